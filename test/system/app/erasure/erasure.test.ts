import { price, seller } from '../../../support/catalog';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const { SEALED_COLUMNS, nameOf } = requireBuilt('src/app/operations/sealed-columns');

const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));

/** Each of their words has `mark` in it, so that one search finds them all. */
const person = (mark) => ({
  name: `Ada ${mark}`,
  email: `${mark}@example.com`,
  company: `${mark} BV`,
  address: { line1: `${mark}straat 1`, country: 'NL' },
  registration_id: `${mark}-1`,
  external_id: `${mark}-2`,
  metadata: { nickname: mark },
});

const BROWSER = {
  accept_header: 'text/html',
  language: 'nl',
  color_depth: 24,
  screen_height: 800,
  screen_width: 600,
  time_zone_offset: 0,
  java_enabled: false,
};

/** Leaves the person's words wherever the API takes any, with an idempotency key on each request. */
async function liveALife(shop, mark, details = {}) {
  const post = (path, body) => shop.post(path, body, { 'idempotency-key': crypto.randomUUID() });
  const own = { metadata: { note: mark }, return_url: `https://shop.example/${mark}` };
  const clock = await post('/test_clocks', { now: '2026-04-01T00:00:00Z' });
  const { id } = await post('/customers', { ...person(mark), ...details, test_clock: clock.id });
  const card = await shop.card({ id });
  const parties = { customer: id, payment_method: card.id };

  const three_ds = { browser: { ...BROWSER, user_agent: mark } };
  const payment = await post('/payments', {
    ...parties,
    ...own,
    amount: 5000,
    currency: 'EUR',
    description: mark,
    order_id: mark,
    three_ds,
  });
  const refund = await post(`/payments/${payment.id}/refunds`, {
    amount: 100,
    reason: mark,
    metadata: own.metadata,
  });
  await shop.until(`/refunds/${refund.id}`, { status: 'succeeded' });
  await stack.control.post(`/charges/${payment.psp_ref}/dispute`, {});
  const dispute = await eventually(async () => (await shop.get('/attention?status=open')).data[0].id);
  await post(`/attention/${dispute}/resolve`, { resolution: 'dismiss', note: mark });

  const lines = [{ price: await price(shop) }];
  const sub = shop.subscription((await post('/subscriptions', { ...parties, ...own, lines })).id);
  await post('/usage_events', {
    events: [{ id: crypto.randomUUID(), meter: 'users', customer: id, value: mark }],
  });
  await post('/portal_sessions', { customer: id, return_url: own.return_url });
  await post('/checkouts', { customer: id, lines, success_url: own.return_url, metadata: own.metadata });
  await card.behave('decline:insufficient_funds');
  await shop.advance(clock, '2026-05-01T00:00Z');
  await post(`/invoices/${(await sub.get()).latest_invoice}/pay`, { out_of_band: true, note: mark });
  await post(`${sub.path}/charges`, { description: `Setup for ${mark}`, amount: 500 });
  await shop.patch(`/customers/${id}`, { email: `new.${mark}@example.com` });
  const leave = () => post(`${sub.path}/cancel`, { reason: mark, final_invoice: false });
  return { id, card, sub, leave };
}

/** Every column in which one of the words stands, sealed ones opened. */
async function columnsWith(words) {
  const found = new Set();
  const search = (name, value) =>
    words.some((word) => JSON.stringify(value).includes(word)) && found.add(name);
  const tables = await stack.sql(`select tablename from pg_tables where schemaname = 'public'`);
  for (const { tablename } of tables) {
    for (const row of await stack.sql(`select * from ${tablename}`)) {
      for (const [column, value] of Object.entries(row)) {
        const name = `${tablename}.${column}`;
        const sealed = value && SEALED_COLUMNS.find((each) => nameOf(each) === name);
        const owner = sealed && row[nameOf({ column: sealed.owner }).split('.')[1]];
        search(name, sealed ? stack.ctx.keyRing.open(value, owner) : value);
      }
    }
  }
  return [...found].sort();
}

const quiet = () =>
  eventually(async () =>
    expect(
      await stack.sql(`select id from inbound_webhooks where available_at is not null and tries = 0
        union all select id from events where not dispatched union all select id from deliveries where status = 'pending'`),
    ).toEqual([]),
  );

let shop, ada, bystander, words, before;
beforeAll(async () => {
  shop = await seller(stack);
  await shop.post('/meters', { code: 'users', name: 'Users', aggregation: 'unique' });
  ada = await liveALife(shop, 'quibblewick', { phone: '+31 6 5550 1234', tax_id: 'NL004495445B01' });
  bystander = await liveALife(shop, 'farthingale');
  words = ['quibblewick', '5550 1234', 'NL004495445B01', ...ada.card.token.split('|')];
}, 120_000);

test('it is refused while a subscription is live, and nothing is lost', async () => {
  const { status, body } = await shop.call('POST', `/customers/${ada.id}/erase`);
  expect([status, body.code, body.detail]).toEqual([
    409,
    'customer_in_use',
    expect.stringContaining(ada.sub.id),
  ]);
  expect(await shop.list(`/payment_methods?customer=${ada.id}`)).toHaveLength(1);
});

test('afterwards no table holds a detail of theirs, issued documents aside', async () => {
  await Promise.all([ada.leave(), bystander.leave()]);
  await quiet();
  before = {
    invoices: await shop.list(`/invoices?customer=${ada.id}`),
    bystander: await columnsWith(['farthingale']),
  };
  expect(await columnsWith(words)).toEqual(
    expect.arrayContaining([
      'audit_entries.detail',
      'events.object',
      'idempotency_keys.sealed_answer',
      'inbound_webhooks.sealed_body',
    ]),
  );

  const erased = await shop.post(`/customers/${ada.id}/erase`);
  expect(erased).toMatchObject({ name: null, email: null, erased_at: '2026-05-01T00:00:00.000Z' });
  await quiet();
  expect(await columnsWith(words)).toEqual(['invoices.letterhead']);
  expect(await columnsWith(['farthingale'])).toEqual(before.bystander);
  expect(await stack.control.get(`/cards/${encodeURIComponent(ada.card.token)}`)).toMatchObject({
    gone: 'detached',
  });
});

test('the books stay, and an invoice can still be refunded', async () => {
  const sums = ({ number, total, status }) => ({ number, total, status });
  const invoices = await shop.list(`/invoices?customer=${ada.id}`);
  expect(invoices.map(sums)).toEqual(before.invoices.map(sums));
  expect(await shop.get(`/invoices/${invoices[0].id}/xml`)).toContain('quibblewick BV');
  const note = await shop.post('/credit_notes', { invoice: invoices[0].id });
  await shop.until(`/refunds/${note.refund}`, { status: 'succeeded', amount: 1000 });
});

test('it can be repeated, and not undone', async () => {
  await shop.post(`/customers/${ada.id}/erase`);
  expect((await shop.call('PATCH', `/customers/${ada.id}`, { name: 'Ada' })).body.code).toBe(
    'customer_erased',
  );
});

test.each([
  ["another's detail", () => [`set detail = without_personal_details(detail)`, bystander.id]],
  ['more of their detail', () => [`set detail = '{}'`, ada.id]],
  ['their actor', () => [`set actor = 'nobody'`, ada.id]],
])('the audit trail still refuses a change to %s', async (_, edit) => {
  const [change, customer] = edit();
  await expect(
    stack.sql(`update audit_entries ${change} where customer_id = $1`, [customer]),
  ).rejects.toThrow('append-only');
});
