import { ATTEMPTS_PER_DAY } from '../../../../src/app/subscriptions/pay-link/pay-offer';
import { SCHEME_CAPS } from '../../../../src/domain/ladder';
import { launchBrowser } from '../../../support/browser';
import { finishAtProvider, visit } from '../../../support/customer';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';

const stack = useStack();
let shop;
beforeAll(async () => (shop = await stack.merchant()));

const MANUAL = { redirect: 'manual' };

/** A subscriber whose renewal on 1 February was declined with `code`. */
async function owing(code, { at = shop, ...options } = {}) {
  const sub = await at.subscriber({ now: '2026-01-01T00:00Z', ...options });
  await sub.until({ status: 'active' });
  await sub.card.behave(`decline:${code}`);
  await sub.advance('2026-02-01T00:00Z');
  const { pay_url: url } = await sub.until({ status: 'past_due' });
  return { ...sub, url };
}

describe('the pay link', () => {
  test('recovers a renewal with 3DS, dies, and later renewals need no customer', async () => {
    const sub = await owing('authentication_required', { terms: { return_url: `${stack.url}/welcome` } });
    const page = await visit(sub.url);
    expect(page.text).toMatch(
      /Test Shop.*€10.00.*basic.*February 1, 2026.*March 1, 2026.*confirm this payment/,
    );
    expect(Object.fromEntries(page.headers)).toMatchObject({
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
      'content-security-policy': expect.stringContaining("default-src 'none'"),
    });
    expect(await sub.payments()).toHaveLength(2);

    const result = await finishAtProvider(await visit(sub.url, {}));
    expect(result.text).toContain('Payment received €10.00');
    expect(await sub.get()).toMatchObject({
      status: 'active',
      pay_url: null,
      latest_payment: { mode: 'cit', return_url: null, three_ds: { result: 'authenticated' } },
    });
    expect([(await visit(sub.url)).status, (await visit(sub.url, {})).status]).toEqual([410, 410]);

    await sub.card.behave('3ds');
    await sub.advance('2026-04-01T00:00Z');
    expect(await sub.card.taken()).toHaveLength(4);
  });

  test('does not offer a stolen card or say why, and renews on the one that replaces it', async () => {
    const sub = await owing('stolen_card');
    const page = await visit(sub.url);
    expect(page.buttons).toEqual(['Pay with a new method']);
    expect(page.markup).not.toMatch(/stolen|fraud|lost/i);
    expect((await visit(sub.url, { choice: 'saved' })).status).toBe(409);

    const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
    expect((await finishAtProvider(await visit(sub.url, {}), { psp_token })).text).toContain(
      'Payment received',
    );
    await sub.advance('2026-03-01T00:00Z');
    expect(await shop.sandboxCard(psp_token).taken()).toEqual([1000, 1000]);
    expect(await sub.card.charges()).toHaveLength(2);
  });

  test.each([
    ['within its period resumes on the old day', '2026-02-20', 'Payment due', 'February 1', '2026-03-01'],
    [
      'after its period starts a new one',
      '2026-03-10',
      'Restart your subscription',
      'March 10',
      '2026-04-10',
    ],
  ])('paying a suspended subscription %s', async (_title, today, heading, from, next) => {
    const sub = await owing('insufficient_funds');
    await sub.advance(today);
    expect(await sub.get()).toMatchObject({ status: 'suspended' });
    expect((await visit(sub.url)).text).toContain(`${heading} €10.00 Plan basic From ${from}, 2026`);

    await sub.card.behave('succeed');
    expect((await visit(sub.url, {})).text).toContain('Payment received');
    expect(await sub.get()).toMatchObject({ status: 'active', next_item_at: iso(next) });
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  describe('completed as the 24 h retry fires collects once', () => {
    const RETRY = '2026-02-02T00:00Z';
    const startLink = (sub) => visit(sub.url, {});
    const orders = {
      'link first': async (sub) => {
        await finishAtProvider(await startLink(sub));
        await sub.advance(RETRY);
      },
      'retry first': async (sub) => {
        await sub.advance(RETRY);
        expect((await startLink(sub)).status).toBe(404);
      },
      'retry while the customer is at the bank': async (sub) => {
        const bank = await startLink(sub);
        await sub.advance(RETRY);
        expect((await finishAtProvider(bank)).text).toContain('Payment received');
      },
      'both at once': (sub) => Promise.all([sub.advance(RETRY), startLink(sub).then(finishAtProvider)]),
    };
    test.each(Object.keys(orders))('%s', async (order) => {
      const sub = await owing('insufficient_funds');
      await sub.card.behave('3ds');
      await sub.advance('2026-02-01T23:59Z');
      await orders[order](sub);
      await sub.until({ status: 'active' });
      await sub.advance('2026-02-20T00:00Z');
      expect(await sub.card.taken()).toEqual([1000, 1000]);
    });
  });

  test('makes one payment of a double click, and replaces it when the customer chooses otherwise', async () => {
    const sub = await owing('authentication_required');
    const clicks = await Promise.all([visit(sub.url, {}, MANUAL), visit(sub.url, {}, MANUAL)]);
    const { url: bank } = (await sub.get()).latest_payment.next_action;
    expect(clicks.map(({ status, headers }) => [status, headers.get('location')])).toEqual([
      [303, bank],
      [303, bank],
    ]);

    await finishAtProvider(await visit(sub.url, { choice: 'new' }));
    expect((await sub.payments()).map(({ status }) => status)).toEqual([
      'succeeded',
      'failed',
      'canceled',
      'succeeded',
    ]);
  });

  test('shows a slow payment as in progress, and starts no other', async () => {
    const sub = await owing('insufficient_funds');
    await sub.card.behave('processing');
    const result = await visit(sub.url, {});
    for (const page of [result, await visit(sub.url)]) {
      expect(page).toMatchObject({ buttons: [], text: expect.stringContaining('Payment in progress') });
      expect(page.markup).toContain('http-equiv="refresh"');
    }
    expect((await visit(sub.url, { choice: 'new' })).status).toBe(409);

    await stack.control.post(`/charges/${(await sub.card.charges()).at(-1).psp_ref}/settle`, {
      result: 'succeed',
    });
    await sub.until({ status: 'active' });
    expect((await visit(result.url)).text).toContain('Payment received');
  });

  test("leads back from declines, using no rung, until the scheme's cap and then the day's limit", async () => {
    const sub = await owing('insufficient_funds');
    const { next_retry_at } = await sub.get();
    let attempts = 0;
    for (; (await visit(sub.url)).buttons.length === 2; attempts++) {
      const { text, markup } = await visit(sub.url, {});
      expect(text).toContain('Payment declined');
      expect(markup).toContain(`href="${sub.url}"`);
    }
    expect(await sub.card.charges()).toHaveLength(1 + SCHEME_CAPS[0].declines);
    for (; attempts < ATTEMPTS_PER_DAY; attempts++) {
      expect((await visit(sub.url, {})).text).toContain('Enter a payment method');
      await shop.post(`/payments/${(await sub.get()).latest_payment.id}/cancel`);
      await sub.until({ latest_payment: { status: 'canceled' } });
    }
    expect(await visit(sub.url, {})).toMatchObject({ status: 429, buttons: [] });
    expect(await sub.get()).toMatchObject({ status: 'past_due', next_retry_at });

    await sub.advance('2026-02-02T00:00Z');
    expect((await visit(sub.url)).buttons).not.toEqual([]);
  });

  test('refuses another amount than is due, a card number and a link that never was', async () => {
    const sub = await owing('insufficient_funds');
    expect((await visit(sub.url, { amount: '999' })).status).toBe(409);
    expect((await visit(sub.url, { choice: 'cash' })).status).toBe(400);
    const withCard = await visit(sub.url, { number: '4242 4242 4242 4242' });
    expect(withCard).toMatchObject({ status: 400, markup: expect.not.stringContaining('4242') });
    expect(await sub.payments()).toHaveLength(2);
    for (const path of ['/pay/nothing', '/pay/%00', '/return/pay_nothing'])
      expect((await visit(stack.url + path)).status).toBe(404);
    expect(stack.logs()).not.toContain(sub.url.split('/').at(-1));
  });

  test('asks for a phone number where the provider needs one', async () => {
    const at = await stack.merchant('razorpay');
    const sub = await owing('stolen_card', { at, terms: { currency: 'INR' } });
    expect(await visit(sub.url, {})).toMatchObject({
      status: 422,
      text: expect.stringContaining('phone number'),
    });
    expect((await visit(sub.url, { phone: '+91 90000 00000' })).text).toContain('Enter a payment method');
    expect(await at.get(`/customers/${sub.customer.id}`)).toMatchObject({ phone: '+919000000000' });
  });
});

describe('the return page', () => {
  test("sends the customer on to the merchant's address", async () => {
    const shopper = await shop.shopper({ behavior: '3ds' });
    const payment = await shopper.pay({ return_url: `${stack.url}/healthz` });
    const { status, headers } = await visit(`${stack.url}/return/${payment.id}`, { any: 'field' }, MANUAL);
    expect([status, headers.get('location')]).toEqual([303, payment.return_url]);
  });

  test("shows only the result and amount of a payment that is not a link's", async () => {
    const sub = await owing('stolen_card');
    const page = await visit(`${stack.url}/return/${(await sub.get()).latest_payment.id}`);
    expect(page.text).toContain('Payment declined €10.00');
    expect(page.markup).not.toMatch(/Test Shop|\/pay\/|basic|stolen/);
  });
});

describe('in a browser', () => {
  let browser;
  beforeAll(async () => (browser = await launchBrowser()));
  afterAll(() => browser?.close());

  async function open(url, options) {
    const page = await browser.newPage(options);
    const complaints = [];
    page.on('console', (message) => complaints.push(message.text()));
    await page.goto(url);
    return { page, complaints };
  }

  test('a customer pays by keyboard alone, with no JavaScript', async () => {
    const sub = await owing('authentication_required');
    const { page, complaints } = await open(sub.url, { javaScriptEnabled: false });
    for (const heading of ['Confirm this payment', 'Payment received']) {
      await page.keyboard.press('Tab');
      await page.keyboard.press('Enter');
      await page.getByRole('heading', { name: heading }).waitFor();
    }
    expect(await sub.get()).toMatchObject({ status: 'active' });
    expect(complaints).toEqual([]);
  });

  test("fits a phone, in the customer's locale and zone, and users' text stays text", async () => {
    const at = await stack.merchant();
    const [name, plan] = ['</title><i>Fish & "Chips"', `<script>alert(1)</script>${'x'.repeat(60)}`];
    await stack.sql('update tenants set name = $1 where id = $2', [name, at.id]);
    const sub = await owing('insufficient_funds', {
      at,
      customer: { locale: 'de-DE' },
      terms: { plan_id: plan, amount: 123456, time_zone: 'America/New_York' },
    });
    const { page } = await open(sub.url, { viewport: { width: 320, height: 640 } });
    const text = await page.innerText('body');
    for (const shown of [name, plan, '1.234,56\u00a0€', '31. Januar 2026']) expect(text).toContain(shown);
    expect(await page.locator('script, i').count()).toBe(0);
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(320);
  });
});
