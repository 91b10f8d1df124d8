import { execFile } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { msToTs } from '@temporalio/common';
import { SEARCH_ATTRIBUTE_TYPES } from '../../../src/domain/search-attributes';
import { answerAtBank } from '../../support/http';
import { iso } from '../../support/merchant';
import { PERENNIAL, useStack } from '../../support/stack';
import { eventually } from '../../support/wait';

const stack = useStack();
let shop;
// A tenant each, at a provider that would not stop a second charge.
beforeEach(async () => (shop = await stack.merchant('trustpayments', 'stripe')));

const NOW = '2025-01-01T00:00Z';
const workflow = (id, runId) => stack.temporal.workflow.getHandle(id, runId);
const inState = (id, state) =>
  eventually(async () => {
    const run = await workflow(id).describe();
    expect(run.status.name).toBe(state);
    return run;
  });
const running = (id) => inState(id, 'RUNNING');
const outboxEmpty = () => eventually(async () => expect(await stack.sql('select from outbox')).toEqual([]));

async function terminate(id) {
  await running(id);
  await outboxEmpty();
  await workflow(id).terminate();
}

const perennial = (args, env) =>
  new Promise((resolve) =>
    execFile(
      process.execPath,
      [PERENNIAL, ...args],
      { env: { ...stack.env, ...env } },
      (error, stdout, stderr) => resolve({ code: error?.code ?? 0, stdout, stderr }),
    ),
  );

async function reconcile(flags = [], env = {}) {
  const { code, stdout, stderr } = await perennial(
    ['reconcile', '--json', '--tenant', shop.id, ...flags],
    env,
  );
  if (!stdout) throw new Error(stderr);
  return { code, ...JSON.parse(stdout) };
}

const actorsOf = async (id, type) =>
  (await stack.sql('select actor from audit_entries where subject_id = $1 and type = $2', [id, type])).map(
    ({ actor }) => actor,
  );

/** A subscription whose first payment, a child workflow, waits at the bank. */
async function challenged() {
  const sub = await shop.subscriber({ behavior: '3ds', provider: 'stripe' });
  const payment = sub.created.latest_payment;
  await running(payment.id);
  return { sub, payment };
}

describe('perennial reconcile', () => {
  test('reports a terminated subscription, and with --repair it renews again', async () => {
    const sub = await shop.subscriber({ now: NOW });
    await terminate(sub.id);

    const { code, stdout } = await perennial(['reconcile', '--tenant', shop.id]);
    expect(stdout).toContain(`${sub.id}  no_workflow: its workflow is terminated`);
    expect(code).toBe(2);
    await inState(sub.id, 'TERMINATED');

    expect(await reconcile(['--repair'])).toMatchObject({
      code: 0,
      checked: { subscriptions: 1, payments_at_providers: 1 },
      differences: [{ id: sub.id, tenant: shop.id, kind: 'no_workflow', repaired: true }],
    });
    await running(sub.id);
    await sub.advance('2025-02-01T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('finds a refund from the dashboard whose webhook never came, within --since', async () => {
    const payment = await (await shop.shopper({ provider: 'stripe' })).pay();
    await eventually(async () => {
      expect(await stack.control.get('/webhooks')).toMatchObject({ pending: 0 });
      expect(await stack.sql('select from inbound_webhooks where available_at is not null')).toEqual([]);
      expect(
        await stack.sql('select from payments where id = $1 and check_at is null', [payment.id]),
      ).toHaveLength(1);
    });
    await stack.control.post('/webhooks', { mode: 'drop' });
    await stack.control.post(`/charges/${payment.psp_ref}/refund`, { amount: 300 });

    expect(await reconcile(['--since', iso(Date.now())])).toMatchObject({ code: 0, differences: [] });
    expect(await reconcile(['--repair'])).toMatchObject({
      code: 0,
      differences: [{ id: payment.id, kind: 'refunded', repaired: true }],
    });
    expect(await shop.get(`/payments/${payment.id}`)).toMatchObject({ amount_refunded: 300 });
    expect(await actorsOf(payment.id, 'payment.check_requested')).toEqual(['operator:cli']);
  });

  test('does not take a silent provider for agreement', async () => {
    const payment = await (await shop.shopper()).pay();
    await stack.control.post('/outage', { provider: 'trustpayments', down: true });
    expect(await reconcile(['--repair'])).toMatchObject({
      code: 2,
      differences: [{ id: payment.id, kind: 'unchecked', repaired: false }],
    });
  });

  test('names a wrong flag', async () => {
    const answers = await Promise.all([
      perennial(['reconcile', '--since', 'yesterday']),
      perennial(['reconcile', '--tenant', 'ten_none']),
    ]);
    expect(answers).toMatchObject([
      { code: 1, stderr: expect.stringContaining('--since takes a date') },
      { code: 1, stderr: expect.stringContaining('No tenant has the id or name ten_none') },
    ]);
  });
});

describe('Request Cancellation', () => {
  test('cancels a subscription as the API would, and records its charge in flight', async () => {
    const sub = await shop.subscriber({ now: NOW });
    await sub.card.fault('delay', { ms: 2000 });
    await shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: iso('2025-02-01T00:00Z') });
    await eventually(async () => expect(await sub.card.taken()).toHaveLength(2));
    await workflow(sub.id).cancel();

    await sub.until({ status: 'canceled', latest_payment: { status: 'succeeded', mode: 'mit' } });
    await inState(sub.id, 'COMPLETED');
    expect((await sub.items()).map((item) => item.rebill_status)).toEqual(['succeeded', 'succeeded']);
    expect(await actorsOf(sub.id, 'subscription.canceled')).toEqual(['operator:temporal']);
    expect(await sub.card.taken()).toHaveLength(2);
  });

  test('releases a hold', async () => {
    const shopper = await shop.shopper({ provider: 'stripe' });
    const { id } = await shopper.pay({ capture: false });
    await running(id);
    await workflow(id).cancel();

    await shop.until(`/payments/${id}`, { status: 'canceled' });
    expect(await shopper.card.charges()).toMatchObject([{ status: 'canceled' }]);
    expect(await actorsOf(id, 'payment.withdrawn')).toEqual(['operator:temporal']);
  });

  test('records a payment that was charged before its reply was lost', async () => {
    const shopper = await shop.shopper();
    await stack.control.post('/webhooks', { mode: 'drop' });
    await shopper.card.fault('drop_reply');
    stack.worker.signal('SIGSTOP');
    const { id, status } = await shopper.pay();
    await stack.control.post('/outage', { provider: 'trustpayments', down: true });
    stack.worker.signal('SIGCONT');
    expect(status).toBe('unknown');
    await running(id);
    await workflow(id).cancel();
    await eventually(async () => expect(await actorsOf(id, 'payment.withdrawn')).toHaveLength(1));

    await stack.calm();
    await shop.until(`/payments/${id}`, { status: 'succeeded' });
    expect(await shopper.card.taken()).toEqual([1000]);
  });
});

test('a terminated child is started again by its subscription', async () => {
  const { sub, payment } = await challenged();
  const { runId } = await running(payment.id);
  await terminate(payment.id);
  const again = await running(payment.id);
  expect(again.runId).not.toBe(runId);
  expect(again.parentExecution.workflowId).toBe(sub.id);

  await answerAtBank(payment);
  await sub.until({ status: 'active' });
  expect(await sub.card.taken()).toEqual([1000]);
});

describe('a reset to before the charge', () => {
  const eventsOf = async (id, runId) => (await workflow(id, runId).fetchHistory()).events;
  const schedules = (activity) => (event) =>
    event.activityTaskScheduledEventAttributes?.activityType.name === activity;

  /** Resets to the task that first scheduled `activity`, and waits until the workflow has done all it then will. */
  async function resetBefore(activity, id, runId) {
    const { activityTaskScheduledEventAttributes: scheduled } = (await eventsOf(id, runId)).find(
      schedules(activity),
    );
    const { runId: newRun } = await stack.temporal.workflowService.resetWorkflowExecution({
      namespace: 'default',
      workflowExecution: { workflowId: id, runId },
      workflowTaskFinishEventId: scheduled.workflowTaskCompletedEventId,
      requestId: randomUUID(),
      // Without the signals since, nothing tells the new run that it is out of date.
      resetReapplyExcludeTypes: [1],
    });
    await eventually(async () => {
      const events = await eventsOf(id, newRun);
      const again = events.find(schedules(activity));
      const ends = (event) =>
        event.activityTaskCompletedEventAttributes?.scheduledEventId.equals(again.eventId);
      expect(events.some(ends)).toBe(true);
    });
  }

  test('of a renewal charges nothing again, and the next period is billed', async () => {
    const sub = await shop.subscriber({ now: NOW, terms: { frequency: 'day' } });
    const { runId } = await running(sub.id);
    await sub.advance('2025-01-02T00:00Z');
    await resetBefore('chargeRenewal', sub.id, runId);
    expect(await sub.card.charges()).toHaveLength(2);

    await sub.advance('2025-01-03T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 1000, 1000]);
  });

  test('of a run on the grace ladder makes no extra attempt', async () => {
    const sub = await shop.subscriber({ now: NOW });
    const { runId } = await running(sub.id);
    await sub.card.behave('decline:insufficient_funds');
    await sub.advance('2025-02-02T00:00Z');
    await sub.card.behave('succeed');
    await resetBefore('retryCharge', sub.id, runId);
    expect((await sub.card.charges()).map(({ status }) => status)).toEqual(['succeeded', 'failed', 'failed']);

    await sub.advance('2025-02-05T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('of a payment that its workflow sent charges nothing again', async () => {
    const shopper = await shop.shopper();
    await shopper.card.fault('http_429');
    const { id, status } = await shopper.pay();
    expect(status).toBe('created');
    const { runId } = await inState(id, 'COMPLETED');
    await resetBefore('checkPayment', id, runId);

    await inState(id, 'COMPLETED');
    expect(await shopper.card.taken()).toEqual([1000]);
  });
});

// Last, as it stops the first worker for good.
test('reconcile --repair rebuilds an empty Temporal from Postgres', async () => {
  // A webhook would restart a workflow by itself.
  await stack.control.post('/webhooks', { mode: 'drop' });
  const renewing = await shop.subscriber({ now: NOW });
  const { sub: waiting, payment: child } = await challenged();
  const shopper = await shop.shopper({ provider: 'stripe' });
  const hold = await shopper.pay({ capture: false });
  await stack.control.post('/refunds', { mode: 'hold' });
  const refund = await shop.post(`/payments/${(await shopper.pay()).id}/refunds`, {});
  await outboxEmpty();
  await stack.worker.kill();
  await shop.post(`/test_clocks/${renewing.clock.id}/advance`, { to: iso('2025-02-01T00:00Z') });
  await running(renewing.clock.id);
  await stack.sql('update payments set leased_until = null');
  await stack.sql('update refunds set leased_until = null');
  await stack.sql('delete from outbox');

  const env = { TEMPORAL_NAMESPACE: await newNamespace() };
  await stack.run('worker', env);
  const { code, differences } = await reconcile(['--repair'], env);
  expect(differences.map(({ id }) => id)).toEqual(
    expect.arrayContaining([renewing.id, renewing.clock.id, waiting.id, child.id, hold.id, refund.id]),
  );
  expect(code).toBe(0);

  await stack.control.post('/webhooks', { mode: 'normal' });
  await answerAtBank(child);
  await waiting.until({ status: 'active' });
  await shop.until(`/test_clocks/${renewing.clock.id}`, { status: 'ready' });
  expect(await renewing.card.taken()).toEqual([1000, 1000]);
});

async function newNamespace() {
  const namespace = `empty-${randomUUID()}`;
  const { workflowService, operatorService } = stack.temporal.connection;
  await workflowService.registerNamespace({ namespace, workflowExecutionRetentionPeriod: msToTs('1 day') });
  const types = { Keyword: 2, Datetime: 6 };
  const searchAttributes = Object.fromEntries(
    Object.entries(SEARCH_ATTRIBUTE_TYPES).map(([name, type]) => [name, types[type]]),
  );
  await eventually(() => operatorService.addSearchAttributes({ namespace, searchAttributes }));
  return namespace;
}
