import { seller } from '../../support/catalog';
import { perennial } from '../../support/cli';
import { iso } from '../../support/merchant';
import { query } from '../../support/servers';
import { useStack } from '../../support/stack';
import { eventually } from '../../support/wait';

const { restartOverdue } = requireBuilt('src/app/reconcile/overdue');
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

/** Behind its workflow's back. */
function fallDue({ id }) {
  const shift = (column) => `${column} = ${column} - interval '1 month 1 day'`;
  const times = ['start_at', 'anchor_at', 'current_period_start', 'next_item_at', 'wake_at'];
  return stack.sql(`update subscriptions set ${times.map(shift)} where id = $1`, [id]);
}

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
  let lostRefund;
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
    lostRefund = await shop.post(`/payments/${refunded.id}/refunds`, { amount: 400 });
    await shopper.card.behave('decline:insufficient_funds');
    expect(await shopper.pay()).toMatchObject({ status: 'failed' });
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
    expect(await shop.get(`/refunds/${lostRefund.id}`)).toMatchObject({ amount: 400, status: 'succeeded' });
    const atPayPal = listed.at(-1).created.latest_payment;
    expect(await shop.call('POST', `/payments/${atPayPal.id}/refunds`, {})).toMatchObject(refusedForRestore);
    expect(ofKind('lost')).toMatchObject([{ id: newcomer.id, tenant: shop.id }]);
    expect((await stack.temporal.workflow.getHandle(newcomer.id).describe()).status.name).toBe('TERMINATED');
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
    await fallDue(sub);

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

/** Backs up, lets the gap happen, kills the processes at once, and puts the backup in place. */
async function loseWhatHappensIn(gap) {
  await quiet();
  await marked();
  const copy = await backUp();
  await gap();
  await Promise.all([stack.api.kill(), stack.worker.kill()]);
  await putBack(copy);
}
const start = async () =>
  ([stack.api, stack.worker] = await Promise.all([stack.run('api'), stack.run('worker')]));
const gapsOpen = async () => (await stack.sql('select from restores where closed_at is null')).length;
const heldOf = async (shop) => (await openItems(shop, 'held_after_restore')).map(({ subject }) => subject);

test('a refund in the last moment before a crash is not made again', async () => {
  const shop = await stack.merchant('stripe');
  const payment = await (await shop.shopper()).pay();
  const refund = () => shop.call('POST', `/payments/${payment.id}/refunds`, { amount: 400 });
  await loseWhatHappensIn(() => eventually(async () => expect((await refund()).status).toBe(201)));
  await start();
  expect(await refund()).toMatchObject(refusedForRestore);
  await repair();
  expect(await shop.get(`/payments/${payment.id}`)).toMatchObject({ amount_refunded: 400 });
});

test('with Temporal lost as well, the provider shows the restore, and a final invoice is adopted', async () => {
  const shop = await stack.merchant('stripe');
  const sub = await subscriberAt(shop);
  const leaver = await shop.subscriber({ now: APRIL });
  await leaver.act('charges', { description: 'Extra', amount: 700 });
  await leaver.card.behave('decline:insufficient_funds');
  await leaver.act('cancel', { final_invoice: true });
  await leaver.until({ latest_payment: { status: 'failed' } });
  await leaver.card.behave('succeed');
  await loseWhatHappensIn(() => Promise.all([sub, leaver].map((each) => each.advance(MAY))));

  const { differences } = await reconcile(['--since', '2999-01-01'], { PERENNIAL_TASK_QUEUE: 'a-new-one' });
  expect(differences).toContainEqual(expect.objectContaining({ kind: 'restored', repaired: false }));
  await start();
  await repair();
  await Promise.all([sub, leaver].map((each) => each.advance(JUNE)));
  expect([await sub.card.taken(), await leaver.card.taken()]).toEqual([
    [1000, 1000, 1000],
    [1000, 700],
  ]);
  expect(await heldOf(shop)).toEqual([]);
});

test('a charge at an account that the backup lacks holds its subscription', async () => {
  const shop = await stack.merchant('stripe');
  const sub = await shop.subscriber();
  await sub.card.behave('decline:insufficient_funds');
  await fallDue(sub);
  await eventually(() => stack.temporal.workflow.getHandle(sub.id).signal('doorbell'));
  const shown = async () => (await stack.temporal.workflow.getHandle(sub.id).describe()).searchAttributes;
  const workflowSees = (status) =>
    eventually(async () => expect((await shown()).PerennialStatus).toEqual([status]));
  await workflowSees('past_due');
  await loseWhatHappensIn(async () => {
    shop.accounts.trustpayments = await shop.addAccount('trustpayments');
    const { id } = await shop.card(sub.customer, 'succeed', 'trustpayments');
    await sub.act('payment_method', { payment_method: id });
    await sub.until({ status: 'active' });
    await quiet();
    await workflowSees('active');
  });
  await start();
  await stack.temporal.workflow.getHandle(sub.id).signal('doorbell');
  await workflowSees('past_due');
  await repair();
  await eventually(async () => expect(await heldOf(shop)).toEqual([sub.id]));
  await sub.card.behave('succeed');
  await sub.attempt('retry');
  expect(await sub.card.taken()).toEqual([1000]);
});

test('what a person has settled stays settled when the repair is run again', async () => {
  const shop = await stack.merchant('trustpayments');
  const sub = await subscriberAt(shop);
  await loseWhatHappensIn(async () => {
    await sub.act('change', { amount: 1500, when: 'period_end' });
    await sub.advance(MAY);
  });
  await start();
  await repair('3600');
  const [item] = await openItems(shop, 'held_after_restore');
  await shop.post(`/attention/${item.id}/resolve`, { resolution: 'mark_paid' });
  await repair();
  expect(await heldOf(shop)).toEqual([]);
  await sub.advance(JUNE);
  expect(await sub.card.taken()).toEqual([1000, 1500, 1000]);
});

test('a dump that is half loaded under running processes is not taken for a new installation', async () => {
  const shopper = await (await stack.merchant('stripe')).shopper();
  await quiet();
  const copy = await backUp();
  await eventually(() => shopper.pay());
  await marked();
  const inCopy = (statement) => query(stack.env.DATABASE_URL.replace(live(), copy), statement);
  const keys = await inCopy(`select conname, pg_get_constraintdef(oid) as definition from pg_constraint
    where conrelid = 'subscriptions'::regclass and contype = 'f'`);
  await inCopy(`alter table subscriptions ${keys.map(({ conname }) => `drop constraint ${conname}`)};
    update tenants set created_at = created_at + interval '1 year'; update bookmark set page = page - 1`);
  await putBack(copy);
  await eventually(() => expect(stack.logs()).toContain('still being restored'));

  await stack.sql(`update tenants set created_at = created_at - interval '1 year'`);
  await stack.sql(
    `alter table subscriptions ${keys.map((key) => `add constraint ${key.conname} ${key.definition}`)}`,
  );
  await eventually(async () => expect(await gapsOpen()).toBe(1));
  await repair();
});

describe('the Schedule', () => {
  test('wakes a workflow that sleeps past its step', async () => {
    const sub = await (await stack.merchant('stripe')).subscriber();
    await quiet();
    await fallDue(sub);
    await stack.schedule.trigger('BUFFER_ONE');
    await eventually(async () => expect(await sub.card.taken()).toEqual([1000, 1000]));
  });

  test('asks after a sample of a backlog, and after all of what is lost', async () => {
    const payment = await (await (await stack.merchant('stripe')).shopper()).pay();
    await stack.schedule.pause();
    await stack.sql(
      `insert into refunds (id, tenant_id, payment_id, amount, currency, status, origin, provider, check_at)
       select 'late_' || n, tenant_id, id, 1, currency, 'pending', 'api', provider, now() - interval '1 hour'
       from payments, generate_series(1, 1000) as n where id = $1`,
      [payment.id],
    );
    async function searchWhere(state) {
      const [asked, rung] = [[], []];
      const getHandle = (id) => ({
        describe: async () => ({
          status: { name: id.startsWith('late_') && asked.push(id) ? state : 'RUNNING' },
          raw: {},
        }),
      });
      const temporal = { withDeadline: (_, work) => work(), workflow: { getHandle } };
      const restarted = await restartOverdue({
        ...stack.ctx,
        temporal,
        courier: { ring: (bell) => rung.push(bell) },
      });
      return [asked.length, rung.length, restarted];
    }
    expect(await searchWhere('RUNNING')).toEqual([100, 0, 0]);
    expect(await searchWhere('TERMINATED')).toEqual([1000, 1000, 1000]);
    await stack.sql(`delete from refunds where id like 'late_%'`);
  });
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
