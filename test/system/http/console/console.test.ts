import { freePort } from '../../../../src/dev/ports';
import { launchBrowser } from '../../../support/browser';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';
import { Operator } from './operator';

const TEMPORAL_UI = 'http://127.0.0.1:8233';
const stack = useStack(({ sandbox }) => ({
  PERENNIAL_TEMPORAL_UI_URL: TEMPORAL_UI,
  PERENNIAL_SMTP_URL: sandbox.smtpUrl,
}));

let browser, shop, operator, page;
const complaints = [];

/** A browser tab that is signed in to the shop's console. */
async function tabOf({ apiKey }) {
  const tab = await browser.newPage({ baseURL: `${stack.url}/console/` });
  tab.on(
    'console',
    (message) => /Content Security Policy/i.test(message.text()) && complaints.push(message.text()),
  );
  tab.on('request', (request) => request.url().startsWith(stack.url) || complaints.push(request.url()));
  await tab.goto('/console');
  await tab.getByLabel('API key').fill(apiKey);
  await press(tab, 'Sign in');
  return tab;
}

const click = (tab, target) => Promise.all([tab.waitForEvent('load'), target.click()]);
const press = (tab, name) => click(tab, tab.getByRole('button', { name, exact: true }));
const follow = (tab, name) => click(tab, tab.getByRole('link', { name, exact: true }).first());
const texts = async (locator) =>
  (await locator.allInnerTexts()).map((text) => text.replace(/\s+/g, ' ').trim());
const region = (tab, name) => tab.getByRole('region', { name, exact: true });
const shown = async (name) => (await texts(region(page, name))).join();

async function dispute(payment, merchant = shop) {
  await stack.control.post(`/charges/${payment.psp_ref}/dispute`, {});
  return eventually(async () => {
    const [item] = await merchant.list('/attention?status=open');
    expect(item).toBeDefined();
    return item;
  });
}

beforeAll(async () => {
  [browser, shop] = await Promise.all([launchBrowser(), stack.merchant()]);
  [operator, page] = await Promise.all([Operator.signedIn(shop), tabOf(shop)]);
});
afterEach(() => expect(complaints.splice(0)).toEqual([]));
afterAll(() => browser?.close());

describe('signing in', () => {
  test('a stranger is sent to sign in, and afterwards to the page they wanted', async () => {
    const stranger = new Operator(stack.url);
    const location = (await stranger.request('/payments?status=failed')).headers.get('location');
    const path = location.replace('/console', '');
    expect(await stranger.submit(path, { key: 'prn_test_wrong' })).toMatchObject({
      status: 401,
      body: expect.not.stringContaining('prn_test_wrong'),
    });
    expect((await stranger.submit(path, { key: shop.apiKey })).headers.get('location')).toBe(
      '/console/payments?status=failed',
    );
    const elsewhere = await stranger.submit('/sign-in', { key: shop.apiKey, next: '//example.com/console/' });
    expect(elsewhere.headers.get('location')).toBe('/console');
  });

  test('the cookie is new, holds no key, hides from scripts, and is Secure behind https', async () => {
    const port = await freePort();
    const api = await stack.run('api', {
      PORT: String(port),
      PERENNIAL_PUBLIC_URL: 'https://pay.example.com',
    });
    for (const [url, secure] of [
      [stack.url, ''],
      [`http://127.0.0.1:${port}`, ' Secure;'],
    ]) {
      const visitor = new Operator(url);
      const form = await visitor.form('/sign-in');
      const before = visitor.cookie;
      const { headers } = await visitor.post('/sign-in', { ...form, key: shop.apiKey });
      expect(headers.get('set-cookie')).toBe(
        `${visitor.cookie}; Path=/console; HttpOnly;${secure} SameSite=Lax`,
      );
      expect(visitor.cookie).not.toBe(before);
      expect(visitor.cookie).not.toContain(shop.apiKey.slice(-20));
    }
    await api.stop();
  });

  test.each([
    ['signing out', async (visitor) => visitor.post('/sign-out', await visitor.form(''))],
    [
      'its key',
      (_, { id }) =>
        stack.sql(`update api_keys set expires_at = now() - interval '1s' where tenant_id = $1`, [id]),
    ],
    [
      'age',
      (_, { id }) =>
        stack.sql(
          `update console_sessions set expires_at = now() - interval '1s' where api_key_id in (select id from api_keys where tenant_id = $1)`,
          [id],
        ),
    ],
  ])('a session ends with %s, even if the cookie was kept', async (_, end) => {
    const other = await stack.merchant();
    const visitor = await Operator.signedIn(other);
    const { cookie } = visitor;
    expect((await visitor.request('')).status).toBe(200);
    await end(visitor, other);
    expect((await visitor.request('', { headers: { cookie } })).headers.get('location')).toBe(
      '/console/sign-in',
    );
  });
});

describe('guards', () => {
  test('pages allow no script, nothing inline and no other host, and are not cached', async () => {
    const { headers } = await operator.request('');
    expect(headers.get('content-security-policy')).toBe(
      "default-src 'none';style-src 'self';img-src 'self';form-action 'self';frame-ancestors 'none';base-uri 'none'",
    );
    expect(headers.get('cache-control')).toBe('no-store');
  });

  test("a form without this session's token, or from another site, changes nothing", async () => {
    const sub = await shop.subscriber();
    const path = `${sub.path}/pause`;
    const { csrf, ...form } = await operator.form(path);
    const foreign = await (await Operator.signedIn(shop)).form(path);
    const refusals = [
      await operator.post(path, form),
      await operator.post(path, foreign),
      await operator.post(path, { ...form, csrf }, { 'sec-fetch-site': 'same-site' }),
      await operator.post('/sign-out', {}),
      await new Operator(stack.url).post('/sign-in', { key: shop.apiKey, csrf }),
    ];
    expect(refusals.map(({ status }) => status)).toEqual([403, 403, 403, 403, 403]);
    expect(await sub.get()).toMatchObject({ status: 'active' });
    expect((await operator.post(path, { ...form, csrf })).status).toBe(303);
  });

  test("another tenant's objects cannot be seen, found or acted on", async () => {
    const other = await stack.merchant();
    const sub = await other.subscriber({ now: '2026-01-01T00:00Z', customer: { name: 'Their Customer' } });
    const payment = sub.created.latest_payment;
    const item = await dispute(payment, other);
    const form = await operator.form('');
    const actions = [
      `${sub.path}/cancel`,
      `/payments/${payment.id}/refund`,
      `/attention/${item.id}/resolve`,
      `/clocks/${sub.clock.id}/advance`,
    ];

    for (const path of [sub.path, `/payments/${payment.id}`, ...actions])
      expect((await operator.request(path)).status).toBe(404);
    for (const path of actions)
      expect((await operator.post(path, { ...form, form_id: path })).status).toBe(404);
    for (const path of [
      '',
      '/attention',
      '/clocks',
      `/subscriptions?q=${sub.id}`,
      `/payments?q=${payment.psp_ref}`,
      '/payments?q=their',
    ])
      expect((await operator.request(path)).body).not.toMatch(
        new RegExp(`Their Customer|${item.id}|${sub.clock.id}`),
      );
  });

  test("users' text stays text", async () => {
    const text = `"><i id='planted'>&amp;`;
    const sub = await shop.subscriber({
      customer: { name: text },
      terms: { plan_id: text, frequency: 'day', metadata: { [text]: text } },
    });
    const payment = await sub.pay({ order_id: text, metadata: { note: text } });
    const search = `?q=${encodeURIComponent(text)}`;
    for (const path of [
      '',
      sub.path,
      `${sub.path}/cancel`,
      `/payments/${payment.id}`,
      `/payments${search}`,
      `/subscriptions${search}`,
      `/payments/${encodeURIComponent(text)}`,
    ]) {
      await page.goto(`/console${path}`);
      expect(await page.locator('#planted').count()).toBe(0);
      expect(await page.locator('main').innerText()).toContain(text);
    }
  });

  test('a bad query gets a page that names the cause', async () => {
    expect(await operator.request('/payments?status=paid')).toMatchObject({
      status: 400,
      body: expect.stringContaining('status: '),
    });
    expect(await operator.request('/payments?q=%00')).toMatchObject({
      status: 400,
      body: expect.stringContaining('NUL'),
    });
  });
});

describe('refunds', () => {
  test('a form that is sent three times refunds once, in major units', async () => {
    const shopper = await shop.shopper();
    const path = `/payments/${(await shopper.pay()).id}/refund`;
    const form = { ...(await operator.form(path)), amount: '2.5' };
    const answers = [
      ...(await Promise.all([operator.post(path, form), operator.post(path, form)])),
      await operator.post(path, form),
    ];
    expect(answers.map(({ status }) => status)).toEqual([303, 303, 303]);
    expect((await operator.post(path, { ...form, amount: '3' })).status).toBe(409);
    expect(await shopper.card.charges()).toMatchObject([{ amount_refunded: 250 }]);
  });

  test('a bad amount or a card number is explained, and refunds nothing', async () => {
    const { id } = await (await shop.shopper()).pay({ currency: 'JPY' });
    const refuse = async (fields, cause) => {
      const { status, body } = await operator.submit(`/payments/${id}/refund`, fields);
      expect(status).toBeGreaterThanOrEqual(400);
      expect(body).toContain(cause);
      expect(body).not.toContain('4242424242424242');
    };
    for (const amount of ['', '0', '-1', '1.5', '1,000']) await refuse({ amount }, 'Type an amount of JPY');
    await refuse({ amount: '1001' }, '1000 JPY of this payment is left');
    await refuse({ amount: '1', reason: 'to 4242424242424242' }, 'looks like a card number');
    expect(await shop.list(`/payments/${id}/refunds`)).toEqual([]);
  });

  test("the payment's timeline shows the refund, who made it and the provider's calls", async () => {
    const { id } = await (await shop.shopper()).pay();
    await page.goto(`payments/${id}`);
    await follow(page, 'Refund');
    await press(page, 'Refund payment');
    expect(await texts(page.locator('h1'))).toEqual(['€10.00 Refunded']);
    expect(await shown('Timeline')).toMatch(
      /Refund created €10.00 · by console:key_\w+ .*Payment succeeded.*Call to Stripe.*attempt started/,
    );
    expect(await page.getByRole('link', { name: 'Refund', exact: true }).count()).toBe(0);
  });
});

describe('in a browser', () => {
  test('a payment links to Temporal only if it has a run', async () => {
    const shopper = await shop.shopper();
    const [instant, held] = [await shopper.pay(), await shopper.pay({ capture: false })];
    expect((await operator.request(`/payments/${instant.id}`)).body).not.toContain(TEMPORAL_UI);
    await page.goto(`payments/${held.id}`);
    expect(await shown('Next step')).toContain('Hold: wait for capture');
    expect(await page.getByRole('link', { name: 'Temporal' }).getAttribute('href')).toContain(held.id);
  });

  test('pause, resume and cancel each ask first, and are audited as the console', async () => {
    const sub = await shop.subscriber();
    await page.goto(`.${sub.path}`);
    const steps = [
      ['Pause', { status: 'paused' }],
      ['Resume', { status: 'active' }],
      ['Cancel', { status: 'active', cancel_at_period_end: true }],
      ['Keep', { cancel_at_period_end: false }],
      ['Cancel', { status: 'canceled' }, /^Now/],
    ];
    for (const [verb, outcome, option] of steps) {
      await follow(page, verb);
      expect(await sub.get()).not.toMatchObject(outcome);
      if (option) await page.getByRole('radio', { name: option }).check();
      await press(page, `${verb} subscription`);
      expect(await sub.get()).toMatchObject(outcome);
    }
    const entries = await shop.list(`/audit_entries?subject=${sub.id}`);
    expect(entries.slice(-5).map(({ actor }) => actor)).toEqual(
      steps.map(() => expect.stringMatching(/^console:key_/)),
    );
    expect(await operator.submit(`${sub.path}/pause`)).toMatchObject({
      status: 409,
      body: expect.stringContaining('is canceled'),
    });
  });

  test('advancing a clock climbs the ladder, the timeline tells it, and a retry recovers', async () => {
    const sub = await shop.subscriber({ now: '2026-01-10T00:00Z' });
    await sub.card.behave('decline:insufficient_funds');
    await page.goto(`clocks/${sub.clock.id}/advance`);
    await page.getByLabel('Advance to').fill('2026-02-12T00:00');
    await press(page, 'Advance clock');
    expect(await page.locator('tbody').innerText()).toContain('customer@example.com');
    // That page reloads itself while a clock advances.
    await page.goto('/console');
    await shop.until(`/test_clocks/${sub.clock.id}`, { status: 'ready', now: iso('2026-02-12T00:00Z') });

    await eventually(async () => {
      await page.goto(`.${sub.path}`);
      expect(await shown('Timeline')).toMatch(
        /Grace step 2[^:]*: [^:]*E-mail to the customer \(failed\): delivered/,
      );
    });
    expect(await shown('Next step')).toContain('Grace 2 of 3: retry on 14 February 2026');
    expect(await shown('Timeline')).toMatch(
      /Grace step 2: retry on 14 Feb 2026.*Payment failed.*Grace step 1: retry on 11 Feb 2026.*Payment failed €10.00 · Insufficient funds.*Period 2 Pending.*Period 1 Succeeded.*Subscription created/,
    );
    expect(await page.getByRole('link', { name: 'Temporal' }).getAttribute('href')).toBe(
      `${TEMPORAL_UI}/namespaces/default/workflows/${sub.id}`,
    );

    await sub.card.behave('succeed');
    await follow(page, 'Retry');
    await press(page, 'Retry subscription');
    await sub.until({ status: 'active' });
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('a long timeline has each period on exactly one page', async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { frequency: 'day' } });
    await sub.advance('2026-01-03T00:00Z');
    await Promise.all(Array.from({ length: 42 }, () => shop.patch(sub.path, { metadata: {} })));
    await sub.advance('2026-01-04T00:00Z');
    await page.goto(`.${sub.path}`);
    const newer = await shown('Timeline');
    await follow(page, 'Older');
    const periods = `${newer} ${await shown('Timeline')}`.match(/(?<=Period )\d+/g);
    expect(periods.map(Number)).toEqual([4, 3, 2, 1]);
  });

  test('a dispute waits under Attention until it is resolved', async () => {
    const payment = await (await shop.shopper()).pay();
    const { id } = await dispute(payment);
    await page.goto('/console');
    expect(await page.getByRole('link', { name: 'View payment' }).getAttribute('href')).toContain(payment.id);
    await follow(page, 'Resolve');
    await page.getByLabel('Note').fill('Evidence sent');
    await press(page, 'Resolve');
    expect(await shop.get(`/attention/${id}`)).toMatchObject({
      resolution: 'dismiss',
      note: 'Evidence sent',
    });
    expect(await page.locator('main').innerText()).toContain('All clear');
  });

  test('search, filters and paging combine', async () => {
    const paying = await shop.shopper({ customer: { name: 'Paging Ltd', email: 'books@paging.example' } });
    const [first] = await Promise.all(
      Array.from({ length: 26 }, (_, n) => paying.pay({ order_id: `order-${n}` })),
    );
    await paying.card.behave('decline:insufficient_funds');
    await paying.pay();
    const rows = () => texts(page.locator('tbody tr'));

    await page.goto('payments');
    await page.getByRole('searchbox').fill('PAGING');
    await page.getByLabel('Status').selectOption('succeeded');
    await press(page, 'Search');
    const newer = await rows();
    await follow(page, 'Older');
    expect([newer.length, new Set([...newer, ...(await rows())]).size]).toEqual([25, 26]);

    const found = {
      [first.id]: 1,
      [first.psp_ref]: 1,
      'order-0': 1,
      'books@&status=failed': 1,
      '%25': 0,
      'paging&account=none': 0,
    };
    for (const [q, count] of Object.entries(found)) {
      await page.goto(`payments?q=${q}`);
      expect([q, (await rows()).length]).toEqual([q, count]);
    }
  });

  test('the overview adds up known data by currency, at the time of its clock, and fits a phone', async () => {
    const known = await stack.merchant('stripe', 'adyen');
    const tab = await tabOf(known);
    const figures = (name) => texts(region(tab, name).getByRole('listitem'));
    expect(await tab.locator('main').innerText()).toMatch(/No revenue yet.*No renewals in this time/s);

    const clock = await known.post('/test_clocks', { now: iso('2031-01-10T00:00Z') });
    const subscribe = (terms) => known.subscriber({ customer: { test_clock: clock.id }, terms });
    const [, , , , recovers, lost, leaves] = await Promise.all([
      subscribe({ amount: 1000 }),
      subscribe({ amount: 24000, frequency: 'year' }),
      subscribe({ amount: 600, currency: 'JPY', frequency: 'week' }),
      subscribe({ amount: 7000, trial_days: 30 }),
      subscribe({ amount: 2000, currency: 'USD' }),
      subscribe({ amount: 5000 }),
      subscribe({ amount: 300 }),
    ]);
    await Promise.all([recovers, lost].map(({ card }) => card.behave('decline:insufficient_funds')));
    await known.advance(clock, '2031-02-10T12:00Z');
    await recovers.card.behave('succeed');
    await known.advance(clock, '2031-02-22T00:00Z');
    await leaves.act('cancel', { at_period_end: true });
    await tab.reload();

    expect(await figures('Monthly recurring revenue')).toEqual([
      '€103.00 4 subscriptions',
      '¥2,600 1 subscription',
      '$20.00 1 subscription',
    ]);
    expect(await figures('Due in the next 30 days')).toEqual([
      '¥2,400 4 renewals',
      '€80.00 2 renewals',
      '$20.00 1 renewal',
    ]);
    expect(await figures('Renewals')).toEqual([
      'Collected 9 €83.00 ¥3,600',
      'Recovered 1 $20.00',
      'Lost 1 €50.00',
    ]);
    expect((await tab.locator('.chart title').allTextContents()).slice(-2)).toEqual([
      'January 2031: 3 collected, 0 recovered, 0 lost',
      'February 2031: 6 collected, 1 recovered, 1 lost',
    ]);
    expect(await figures('Providers')).toEqual([
      expect.stringMatching(/^Stripe \(default\) 0 faults in .* Healthy$/),
      'Adyen Idle',
    ]);

    await tab.setViewportSize({ width: 360, height: 740 });
    for (const path of [
      '',
      '/subscriptions',
      lost.path,
      '/payments',
      `/payments/${lost.created.latest_payment.id}`,
      '/clocks',
    ]) {
      await tab.goto(`/console${path}`);
      expect([path, await tab.evaluate('document.documentElement.scrollWidth')]).toEqual([path, 360]);
    }
  });
});
