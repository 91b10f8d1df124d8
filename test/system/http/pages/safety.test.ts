import { useStack } from '../../../support/stack';
import { ADA, storefront } from '../../../support/storefront';
import { visitor } from '../../../support/visitor';
import { eventually } from '../../../support/wait';

const stack = useStack((stack) => ({ PERENNIAL_SMTP_URL: stack.sandbox.smtpUrl }));
const { open } = visitor();

const BUY = 'and subscribe';
const NO_FUNDS = { behavior: 'decline:insufficient_funds' };

describe('a checkout', () => {
  test('makes one subscription and one charge of a double click, a second tab, a decline and the Back button', async () => {
    const shop = await storefront(stack, 'mollie');
    await stack.control.post('/webhooks', { mode: 'drop' });
    const { id, url } = await shop.checkout();
    const [tab, otherTab] = [await open(url), await open(url)];

    const clicks = await Promise.all([tab.press(BUY, ADA), tab.press(BUY, ADA), otherTab.press(BUY, ADA)]);
    expect(new Set(clicks.map((page) => page.url)).size).toBe(1);
    const declined = await clicks[0].atProvider(NO_FUNDS);
    expect(declined.text).toContain('Your bank declined');

    const paid = await (await declined.press(BUY)).atProvider({ behavior: '3ds' });
    expect(paid.url).toBe(shop.thanks);
    const subscriptions = await shop.list('/subscriptions');
    expect(subscriptions).toMatchObject([{ status: 'active' }]);
    expect(await shop.get(`/checkouts/${id}`)).toMatchObject({
      status: 'complete',
      subscription: subscriptions[0].id,
    });

    expect((await otherTab.press(BUY, ADA)).url).toBe(shop.thanks);
    expect((await open(url)).text).toContain('You are subscribed');
    expect(await shop.taken()).toEqual([1000]);
    expect(await shop.list('/customers')).toMatchObject([{ email: ADA.email }]);
  });

  test('charges only a sum that was shown, and closes the payment of an earlier one', async () => {
    const shop = await storefront(stack);
    await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'once', max_redemptions: 1 });
    const { url } = await shop.checkout({ coupon: 'half' });
    const firstTry = await (await open(url)).press('Pay €5.00', ADA);

    const asked = await (await open(url)).press('Pay €5.00', { country: 'DE' });
    expect(asked).toMatchObject({
      status: 409,
      text: expect.stringMatching(/total has changed.*VAT 19% €0.95.*€11.90 on/),
    });
    expect((await (await asked.press('Pay €5.95')).atProvider()).url).toBe(shop.thanks);
    await firstTry.atProvider();

    expect(await shop.taken()).toEqual([595]);
    expect(await shop.list('/invoices?status=paid')).toMatchObject([
      { number: expect.stringMatching(/0*1$/), total: 595 },
    ]);
    expect(await shop.list('/subscriptions')).toHaveLength(1);
    expect(await shop.list('/coupons')).toMatchObject([{ times_redeemed: 1 }]);
  });

  test('takes ten guesses at a coupon and ten tries at a card', async () => {
    const shop = await storefront(stack);
    await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'once' });
    const page = await open((await shop.checkout()).url);
    const guesses = await Promise.all(
      Array.from({ length: 12 }, (_, n) => page.press('Apply', { coupon: `GUESS${n}` })),
    );
    expect(guesses.filter(({ status }) => status === 422)).toHaveLength(10);
    expect((await page.press('Apply', { coupon: 'HALF' })).status).toBe(429);

    for (let tries = 0; tries < 10; tries++) await page.press(BUY, { ...ADA, name: `Thief ${tries}` });
    expect((await page.press(BUY, ADA)).status).toBe(429);
    expect(await shop.list('/payments')).toHaveLength(10);
  });
});

describe('the portal', () => {
  let shop;
  beforeAll(async () => (shop = await storefront(stack)));

  test("opens one customer's things, for an hour, and leaves no trace of its secret", async () => {
    const [ada, bob] = [await shop.member(), await shop.member({ name: 'Bob Stranger' })];
    const home = await ada.portal();
    expect(home.text).not.toContain('Bob');
    expect(Object.fromEntries(home.headers)).toMatchObject({
      'cache-control': 'no-store',
      'referrer-policy': 'no-referrer',
    });

    const { token } = home.form('Sign out').values;
    const { latest_invoice: invoice } = await bob.get();
    for (const path of [
      `/invoices/${invoice}/pdf`,
      `/invoices?after=${invoice}`,
      `${bob.path}/cancel`,
      `${bob.path}/review`,
    ])
      expect([path, (await open(ada.session.url + path)).status]).toEqual([path, 404]);
    for (const path of [
      `/methods/${bob.card.id}/remove`,
      ...['cancel', 'pause', 'method', 'change', 'pay'].map((verb) => `${bob.path}/${verb}`),
    ])
      expect([path, (await open(ada.session.url + path, { form: { token } })).status]).toEqual([path, 404]);

    const provider = await home.press('Replace payment method');
    expect((await provider.atProvider()).text).toContain('Your new payment method is saved');
    const [setUp] = (await shop.get(`/payments?customer=${ada.customer.id}`)).data;
    const secret = ada.session.url.split('/').at(-1);
    const seenByOthers = [
      (await open(`${stack.url}/return/${setUp.id}`)).markup,
      setUp,
      await shop.list('/events'),
      await shop.list('/audit_entries'),
      stack.logs(),
    ];
    expect(JSON.stringify(seenByOthers)).not.toContain(secret);

    await stack.sql(`update portal_sessions set expires_at = expires_at - interval '1 hour' where id = $1`, [
      ada.session.id,
    ]);
    expect(await ada.portal()).toMatchObject({ status: 410, text: expect.not.stringContaining('Ada') });
    expect((await home.press('Replace payment method')).status).toBe(410);
  });

  test('refuses a forged form, and what the tenant does not allow', async () => {
    const [ada, bob] = [await shop.member(), await shop.member()];
    const { action, values } = (await (await ada.portal()).follow('Cancel subscription')).form('Confirm');
    const forgeries = [
      { form: {} },
      { form: { token: (await bob.portal()).form('Sign out').values.token } },
      { form: values, headers: { 'sec-fetch-site': 'cross-site' } },
      { form: values, headers: { origin: 'https://elsewhere.example' } },
    ];
    for (const forgery of forgeries) expect((await open(action, forgery)).status).toBe(403);

    const unlisted = await shop.price('Secret', 1);
    const review = await (
      await (await ada.portal()).follow('Change plan')
    ).press('Review', { quantity_0: '1' });
    expect((await review.press('Confirm change', { price_0: unlisted.id })).text).toContain('cannot be done');
    await shop.patch('/settings', { portal: { can_cancel: false } });
    expect((await open(action, { form: values })).text).toContain('cannot be done');
    await shop.patch('/settings', { portal: { can_cancel: true } });
    expect(await ada.get()).toMatchObject({ cancel_at_period_end: false, pending_change: null });
  });

  test('charges an upgrade once, at the sum that it showed', async () => {
    const ada = await shop.member();
    await ada.advance('2026-04-16T00:00Z');
    const review = await (
      await (await ada.portal()).follow('Change plan')
    ).press('Review', { quantity_0: '5' });
    expect((await review.press('Pay €15.00', { amount: '1' })).text).toContain('Something has changed');

    const fewer = await (
      await (await ada.portal()).follow('Change plan')
    ).press('Review', { quantity_0: '4' });

    // Three seats for half of April. Twenty minutes later that would be a cent less.
    await ada.advance('2026-04-16T00:20Z');
    await Promise.all([review.press('Pay €15.00'), review.press('Pay €15.00')]);
    expect((await review.press('Pay €15.00')).text).toMatch(
      /has been changed.*Basic × 5.*€50.00 on May 1, 2026/,
    );
    expect((await fewer.press('Pay €10.00')).text).toContain('Something has changed');
    expect(await ada.card.taken()).toEqual([2000, 1500]);
    expect(await shop.list(`/audit_entries?subscription=${ada.id}`)).toContainEqual(
      expect.objectContaining({ type: 'subscription.changed', actor: 'customer' }),
    );
  });

  test('mails a link to a known address three times an hour, and answers alike for any', async () => {
    await shop.member({ email: 'grace@example.com', name: 'Grace Hopper' });
    const page = await open(`${stack.url}/portal/sign-in/${shop.id}`);
    const ask = async (email) => (await page.press('E-mail me a link', { email })).markup;
    const unknown = await ask('nobody@example.com');
    for (let times = 0; times < 5; times++) expect(await ask('Grace@Example.com')).toBe(unknown);

    await eventually(async () =>
      expect(await stack.sql(`select count from attempts where key like 'portal_link:%'`)).toEqual([
        { count: 5 },
      ]),
    );
    const links = await eventually(async () => {
      const found = (await stack.control.get('/emails')).data.flatMap(
        ({ text }) => /http\S+\/portal\/\w{40}/.exec(text) ?? [],
      );
      expect(found).toHaveLength(3);
      return found;
    });
    expect(await shop.list('/events?type=customer.portal_link_requested')).toHaveLength(3);
    expect((await open(links[0])).text).toContain('Grace Hopper');
  });
});
