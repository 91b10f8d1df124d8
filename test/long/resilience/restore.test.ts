import { seller } from '../../support/catalog';
import { perennial } from '../../support/cli';
import { iso } from '../../support/merchant';
import { query } from '../../support/servers';
import { useStack } from '../../support/stack';
import { eventually } from '../../support/wait';

const { freePort } = requireBuilt('src/dev/ports');

const stack = useStack();
// A process says so, loudly, when its database goes away or is found to be behind.
beforeEach(() => stack.expectErrors());

const [APRIL, MAY, JUNE, JULY] = ['04', '05', '06', '07'].map((month) => `2026-${month}-01T00:00Z`);
const LISTED = ['stripe', 'trustpayments', 'mollie', 'razorpay', 'paypal'];

const admin = (statement) => query(process.env.TEST_DATABASE_URL, statement);
const live = () => new URL(stack.env.DATABASE_URL).pathname.slice(1);
let copies = 0;

async function shutOutAndCopy() {
  const copy = `${live()}_${++copies}`;
  await admin(`alter database ${live()} allow_connections false`);
  await admin(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${live()}'`);
  await admin(`create database ${copy} template ${live()}`);
  return copy;
}

async function backUp() {
  const copy = await shutOutAndCopy();
  await admin(`alter database ${live()} allow_connections true`);
  return copy;
}

async function putBack(copy) {
  await admin(`drop database ${live()} with (force)`);
  await admin(`alter database ${copy} rename to ${live()}`);
}

async function reconcile(flags, env) {
  const { code, stdout, stderr } = await perennial({ ...stack.env, ...env }, 'reconcile', '--json', ...flags);
  if (!stdout) throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}
/** No provider is asked about the payments that the database has, which is another test's affair. */
const repair = (lagSeconds = '0.01') =>
  reconcile(['--repair', '--since', '2999-01-01'], { PERENNIAL_PSP_LOOKUP_LAG_SECONDS: lagSeconds });

const none = (statement) => eventually(async () => expect(await stack.sql(statement)).toEqual([]));
const quiet = () => none('select from outbox union all select from payments where check_at is not null');
const marked = () =>
  none(`select from bookmark where audited < (select max(seq) from audit_entries)
    or home not like '% ' || pg_relation_filepath('bookmark')`);
const restoresFound = async () => (await stack.sql('select from restores')).length;
const openItems = (shop, type) =>
  shop.list('/attention?status=open').then((items) => items.filter((item) => item.type === type));
const refusedForRestore = { status: 409, body: { code: 'restore_under_way' } };
const subscriberAt = async (shop, provider) => {
  const currency = provider === 'razorpay' ? 'INR' : 'EUR';
  const sub = await shop.subscriber({ now: APRIL, provider, terms: { currency } });
  await sub.until({ status: 'active' });
  return sub;
};

test('a database that moved and lost nothing raises no alarm, with Temporal down, back or new', async () => {
  const shop = await stack.merchant('trustpayments');
  const sub = await subscriberAt(shop);
  const shopper = await shop.shopper();
  const payment = await shopper.pay();
  await sub.advance(MAY);
  await quiet();
  await Promise.all([stack.api.stop(), stack.worker.stop()]);
  await putBack(await shutOutAndCopy());

  const cutOff = await stack.run('api', { TEMPORAL_ADDRESS: `127.0.0.1:${await freePort()}` });
  expect(await shopper.pay()).toMatchObject({ status: 'succeeded' });
  expect(await shop.call('POST', `/payments/${payment.id}/refunds`, {})).toMatchObject(refusedForRestore);
  await cutOff.kill();

  [stack.api, stack.worker] = await Promise.all([stack.run('api'), stack.run('worker')]);
  expect(await shop.post(`/payments/${payment.id}/refunds`, {})).toMatchObject({ amount: 1000 });
  await reconcile(['--since', '2999-01-01'], { PERENNIAL_TASK_QUEUE: 'one-with-no-mark' });
  await sub.advance(JUNE);
  expect(await sub.card.taken()).toEqual([1000, 1000, 1000]);
  expect(await restoresFound()).toBe(0);
});

describe('after renewals that the backup lacks', () => {
  let shop, listed, atAdyen, repriced, bystander, newcomer, refunded, shopper, numbersInGap, metricsUrl;
  const numbers = async () => (await shop.list('/invoices')).map(({ number }) => number);
  const scrape = async () => (await fetch(metricsUrl)).text();

  test('the API, starting alone, moves no money', async () => {
    shop = await seller(stack, {}, ...LISTED, 'adyen');
    [atAdyen, repriced, bystander, ...listed] = await Promise.all(
      ['adyen', 'stripe', 'stripe', ...LISTED].map((provider) => subscriberAt(shop, provider)),
    );
    shopper = await shop.shopper();
    refunded = await shopper.pay();
    await quiet();
    const before = await numbers();
    const copy = await backUp();

    await repriced.act('change', { amount: 1500, when: 'period_end' });
    await Promise.all([
      ...listed.map((sub) => sub.advance(JUNE)),
      ...[atAdyen, repriced].map((sub) => sub.advance(MAY)),
    ]);
    await shop.post(`/payments/${refunded.id}/refunds`, { amount: 400 });
    newcomer = await subscriberAt(shop, 'stripe');
    numbersInGap = (await numbers()).slice(before.length);
    await quiet();
    await marked();
    await Promise.all([stack.api.kill(), stack.worker.kill()]);
    await putBack(copy);

    stack.api = await stack.run('api');
    const refund = await shop.call('POST', `/payments/${refunded.id}/refunds`, { amount: 400 });
    const { customer, payment_method } = shopper.terms;
    const charge = await shop.call('POST', '/payments', {
      customer,
      payment_method,
      amount: 1000,
      currency: 'EUR',
    });
    expect([refund, charge]).toMatchObject([refusedForRestore, refusedForRestore]);
    expect(stack.logs()).toContain('THE DATABASE WAS RESTORED');
    expect(await openItems(shop, 'database_restored')).toHaveLength(1);
  });

  test('the worker charges nothing that falls due', async () => {
    const port = await freePort();
    metricsUrl = `http://127.0.0.1:${port}/metrics`;
    stack.worker = await stack.run('worker', { PERENNIAL_METRICS_PORT: String(port) });
    const [sub] = listed;
    await shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: iso(JUNE) });
    await stack.temporal.workflow.getHandle(sub.id).signal('doorbell');
    await eventually(async () => {
      const details = await stack.temporal.workflow.getHandle(sub.id).fetchHistory();
      const results = details.events.map((event) => event.activityTaskCompletedEventAttributes?.result);
      expect(results.map((result) => String(result?.payloads[0].data)).join()).toContain('was restored');
    });
    expect(await sub.card.taken()).toEqual([1000, 1000, 1000]);
    expect(await scrape()).toContain('perennial_open_restores 1');
  });

  test('a repair adopts what is listed, and holds what a list may still lack', async () => {
    const { code, differences } = await repair('3600');
    const ofKind = (kind) => differences.filter((each) => each.kind === kind);
    expect(code).toBe(2);
    expect(ofKind('adopted')).toHaveLength(2 * LISTED.length);
    expect(ofKind('unadopted')).toHaveLength(2);
    expect(ofKind('unlisted').map(({ id }) => id)).toContain(shop.accounts.paypal.id);
    expect(await shop.get(`/payments/${refunded.id}`)).toMatchObject({ amount_refunded: 400 });
    expect(await openItems(shop, 'unrecorded_charge')).toMatchObject([
      { subject: newcomer.created.latest_payment.id },
    ]);
    const held = async () =>
      (await openItems(shop, 'held_after_restore')).map(({ subject }) => subject).sort();
    expect(await held()).toEqual([atAdyen, repriced, ...listed.slice(1)].map(({ id }) => id).sort());

    expect((await repair()).differences).toMatchObject([{ kind: 'restored', repaired: true }]);
    expect(await held()).toEqual([atAdyen.id, repriced.id].sort());
  });

  test('billing goes on, and each period is paid once', async () => {
    await shop.until(`/test_clocks/${listed[0].clock.id}`, { status: 'ready' });
    await Promise.all([...listed, bystander, atAdyen, repriced].map((sub) => sub.advance(JULY)));
    for (const sub of [...listed, bystander]) {
      expect(await sub.card.taken()).toEqual([1000, 1000, 1000, 1000]);
      expect((await sub.items()).map((item) => item.rebill_status)).toEqual(Array(4).fill('succeeded'));
    }
    expect(await repriced.card.taken()).toEqual([1000, 1500]);
    expect(await atAdyen.card.taken()).toEqual([1000, 1000]);
  });

  test('a person says which periods of a held subscription were paid', async () => {
    for (const resolution of ['mark_paid', 'dismiss']) {
      const item = (await openItems(shop, 'held_after_restore')).find(
        ({ subject }) => subject === atAdyen.id,
      );
      await shop.post(`/attention/${item.id}/resolve`, { resolution });
    }
    await eventually(async () =>
      expect((await atAdyen.items()).map((item) => item.rebill_status)).toEqual(Array(4).fill('succeeded')),
    );
    expect(await atAdyen.card.taken()).toEqual([1000, 1000, 1000, 1000]);
  });

  test('no number of the gap is used again, and every number skipped is on record', async () => {
    expect(numbersInGap).toHaveLength(2 * LISTED.length + 3);
    expect((await numbers()).filter((number) => numbersInGap.includes(number))).toEqual([]);
    const accounted = await stack.sql(
      `select sequence::int as n from invoices where tenant_id = $1 and sequence is not null
       union all select generate_series(first, last)::int from lost_numbers where tenant_id = $1 and series = 'invoices'
       order by n`,
      [shop.id],
    );
    expect(accounted.map(({ n }) => n)).toEqual(accounted.map((_, index) => index + 1));
  });

  test('the Schedule restarts a lost workflow, and counts it', async () => {
    const sub = await shop.subscriber({ provider: 'trustpayments' });
    await sub.until({ status: 'active' });
    await quiet();
    await stack.temporal.workflow.getHandle(sub.id).terminate();
    const shift = (column) => `${column} = ${column} - interval '1 month 1 day'`;
    const times = ['start_at', 'anchor_at', 'current_period_start', 'next_item_at', 'wake_at'];
    await stack.sql(`update subscriptions set ${times.map(shift)} where id = $1`, [sub.id]);

    await stack.schedule.trigger('BUFFER_ONE');
    await eventually(async () => expect(await sub.card.taken()).toEqual([1000, 1000]));
    await eventually(async () => expect(await scrape()).toContain('perennial_restarted_workflows_total 1'));
  });
});

test('a restore under running processes, which the mark is too old to show, is shown by a workflow', async () => {
  const shop = await stack.merchant('trustpayments');
  const sub = await subscriberAt(shop);
  await quiet();
  const copy = await backUp();
  await sub.advance(MAY);
  await quiet();
  await query(stack.env.DATABASE_URL.replace(live(), copy), 'update bookmark set page = page + 1000');
  await putBack(copy);
  await marked();
  const before = await restoresFound();

  await shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: iso(MAY) });
  await eventually(async () => expect(await restoresFound()).toBe(before + 1));
  await repair();
  await shop.until(`/test_clocks/${sub.clock.id}`, { status: 'ready' });
  await sub.advance(JUNE);
  expect(await sub.card.taken()).toEqual([1000, 1000, 1000]);
  expect(await restoresFound()).toBe(before + 1);
});

test('an operator can declare a restore that nothing shows', async () => {
  const shopper = await (await stack.merchant()).shopper();
  const declared = await reconcile(['--restored-from', iso(Date.now()), '--since', '2999-01-01']);
  expect(declared).toMatchObject({ code: 2, differences: [{ kind: 'restored', repaired: false }] });
  await expect(shopper.pay()).rejects.toThrow('restore_under_way');
  await repair();
  expect(await shopper.pay()).toMatchObject({ status: 'succeeded' });
});

test('a webhook about a charge of ours that has no row raises attention', async () => {
  const shop = await stack.merchant('stripe');
  const reference = 'pay_aaaaaaaaaabbbbbbbbbb';
  const notice = { type: 'payment_intent.succeeded', reference, announces: 'succeeded' };
  await stack.sql(
    'insert into inbound_webhooks (id, account_id, notice, available_at) values ($1, $2, $3, now())',
    ['hook_lost', shop.accounts.stripe.id, notice],
  );
  await eventually(async () =>
    expect(await openItems(shop, 'unrecorded_charge')).toMatchObject([{ subject: reference }]),
  );
});
