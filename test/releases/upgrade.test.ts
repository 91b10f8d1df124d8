import path from 'node:path';
import { Webhook } from 'standardwebhooks';
import { perennial } from '../support/cli';
import { answerAtBank } from '../support/http';
import { Merchant } from '../support/merchant';
import { useReceiver } from '../support/receiver';
import { writeFiles } from '../support/scratch';
import { useStack } from '../support/stack';
import { eventually } from '../support/wait';
import { restoreDatabase, takesFromVersion1 } from './support/database';
import { lossesBetween } from './support/openapi-losses';
import { readRecorded, transplant, VERSIONS } from './support/recording';
import { SUBSCRIBERS } from './support/subscribers';

const { freePort } = requireBuilt('src/dev/ports');

describe.each(VERSIONS)('after an upgrade from version %s', (version) => {
  const read = (name) => readRecorded(version, name);
  const recorded = JSON.parse(read('release.json'));
  let shop, release;

  const receiver = useReceiver();
  const stack = useStack({ PERENNIAL_ENCRYPTION_KEYS: recorded.encryptionKeys }, seed);

  async function seed(databaseUrl, { dir, url }) {
    const port = await freePort();
    const addresses = { api: url, sandbox: `http://127.0.0.1:${port}`, receiver: receiver.url };
    const moved = transplant(recorded, addresses);
    release = JSON.parse(moved(read('release.json')));
    await restoreDatabase(databaseUrl, { ...recorded.database, rows: moved(read('database.jsonl')) });
    writeFiles(dir, { 'sandbox.jsonl': moved(read('sandbox.jsonl')) });
    return { port, stateFile: path.join(dir, 'sandbox.jsonl') };
  }

  // Temporal is empty, so the workflows start again from Postgres. Those that slept are in test/histories.
  beforeAll(async () => {
    shop = Merchant.withKey(stack, recorded.apiKey);
    expect(await perennial(stack.env, 'reconcile', '--repair')).toMatchObject({ code: 0 });
  });

  test('no route, field, value or event type has gone, and no request needs more', async () => {
    const current = await (await fetch(`${stack.url}/openapi.json`)).json();
    expect(lossesBetween(JSON.parse(read('openapi.json')), current)).toEqual([]);
  });

  test('recurring revenue opens with those who were paying', async () => {
    const paying = (await shop.list('/subscriptions')).filter(({ status }) =>
      /^(active|past_due)$/.test(status),
    );
    const { data: months } = await shop.get('/reports/movements?from=2020-01-01&to=2039-12-31');
    const sum = (amounts) => amounts.reduce((a, b) => a + b);
    const perYear = { day: 365, week: 52, month: 12, year: 1 };
    expect(sum(months.map((month) => month.carried_over))).toBe(
      sum(
        paying.map(({ amount, frequency, interval }) =>
          Math.round((amount * perYear[frequency]) / interval / 12),
        ),
      ),
    );
  });

  const takes = (statement, first) => takesFromVersion1(stack.env.DATABASE_URL, statement, first);
  const billing = (subscription, payment) => [
    `update subscriptions set status = 'paused' where id = '${subscription}'`,
    `insert into items (id, tenant_id, subscription_id, number, period_start, period_end, plan_id, price, amount, currency, status)
       select 'item_old', tenant_id, id, 99, '2030-01-01', '2030-02-01', plan_id, amount, amount, currency, 'pending'
       from subscriptions where id = '${subscription}'`,
    `update payments set lease_id = 'old' where id = '${payment}'`,
    `insert into refunds (id, tenant_id, payment_id, amount, currency, status, origin, provider)
       select 're_old', tenant_id, id, 1, currency, 'pending', 'api', provider from payments where id = '${payment}'`,
  ];
  async function takenOf(statements, first) {
    const taken = [];
    for (const statement of statements) taken.push(await takes(statement, first));
    return taken;
  }

  describe('a process of version 1 that is still running', () => {
    const { id, customer, payment_method, latest_payment } = recorded.subscribers['at Stripe'].subscription;
    const ofItsOwn = billing(id, latest_payment.id);
    const setting = (json) => `update tenants set settings = settings || '${JSON.stringify(json)}'`;

    test('bills what is wholly its own', async () =>
      expect(await takenOf(ofItsOwn)).toEqual([true, true, true, true]));

    test.each([
      ['a seller', setting({ seller: { name: 'Shop' } })],
      ['a policy for lost disputes', setting({ lost_dispute: 'cancel' })],
      [
        'a tax rate',
        `insert into tax_rates (id, tenant_id, name, percent, country) select id, id, 'VAT', 19, 'DE' from tenants`,
      ],
      ['a removed method', `update payment_methods set removed_at = now() where id = '${payment_method}'`],
      ['an erased customer', `update customers set erased_at = now() where id = '${customer}'`],
      ['a restore', `insert into restores (id, since) values ('rst_1', now())`],
    ])('bills nothing where it would overlook %s', async (_, first) =>
      expect(await takenOf(ofItsOwn, first)).toEqual([false, false, false, false]),
    );

    test('changes nothing for a key that is not an admin', async () => {
      const audit = `insert into audit_entries (id, tenant_id, type, subject_id, actor)
        select 'aud_old', tenant_id, 'customer.created', 'cus_old', 'api:' || id from api_keys limit 1`;
      expect([await takes(audit), await takes(audit, `update api_keys set role = 'viewer'`)]).toEqual([
        true,
        false,
      ]);
    });

    test('sends events on until a new process has started', async () => {
      const claim = 'update events set dispatched = true where seq = (select min(seq) from events)';
      expect([await takes(claim, 'delete from bookmark'), await takes(claim)]).toEqual([true, false]);
    });
  });

  test.each(Object.keys(recorded.subscribers))('a subscriber %s pays what they bought', async (name) => {
    const { clock, card, subscription, items } = release.subscribers[name];
    const { carryOn, taken, ends } = SUBSCRIBERS[name];
    const sub = {
      ...shop.subscription(subscription.id),
      card: shop.sandboxCard(card),
      advance: (to) => shop.advance({ id: clock }, to),
    };
    expect(await sub.get()).toMatchObject(subscription);
    expect(await sub.items()).toMatchObject(items);

    await carryOn(sub, shop);
    await sub.until(ends);
    await eventually(async () => expect(await sub.card.taken()).toEqual(taken), { timeout: 5000 });
  });

  test("version 1 may not touch what today's release has billed, nor its older payments", async () => {
    const { id, latest_payment: older } = recorded.subscribers['at Stripe'].subscription;
    const { latest_payment: invoiced } = await shop.get(`/subscriptions/${id}`);
    for (const payment of [older, invoiced])
      expect(await takenOf(billing(id, payment.id))).toEqual([false, false, false, false]);
  });

  test('a payment in 3-D Secure is finished', async () => {
    const { answer, card } = release.payments.challenged;
    await answerAtBank(answer);
    await shop.until(`/payments/${answer.id}`, { status: 'succeeded', amount_captured: 1000 });
    expect(await shop.sandboxCard(card).taken()).toEqual([1000]);
  });

  test('a hold is captured', async () => {
    const { answer, card } = release.payments.held;
    await shop.post(`/payments/${answer.id}/capture`, { amount: 600 });
    await shop.until(`/payments/${answer.id}`, { status: 'succeeded', amount_captured: 600 });
    expect(await shop.sandboxCard(card).taken()).toEqual([600]);
  });

  test('a used idempotency key gets its first answer, and charges nothing', async () => {
    const { request, headers, answer, card } = recorded.payments.paid;
    expect(await shop.post('/payments', request, headers)).toMatchObject(answer);
    expect(await shop.sandboxCard(card).taken()).toEqual([1000]);
  });

  test("a pending delivery arrives, signed with the endpoint's secret", async () => {
    const { id, event, secret } = release.delivery;
    await shop.until(`/deliveries/${id}`, { status: 'delivered' });
    const events = receiver.requests.map(({ body, headers }) => new Webhook(secret).verify(body, headers));
    expect(events).toMatchObject([{ id: event, type: 'customer.created' }]);
  });

  test('nothing has needed a person', async () => expect(await shop.list('/attention')).toEqual([]));
});
