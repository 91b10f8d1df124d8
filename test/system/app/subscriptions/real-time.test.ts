import { labelsOf, runsOf } from '../../../support/histories';
import { answerAtBank } from '../../../support/http';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

// No test clocks here: every wait is one of Temporal's own timers.

const stack = useStack();
let shop;
beforeAll(async () => {
  shop = await stack.merchant();
  await shop.patch('/settings', { grace_hours: [0.5, 1, 1.5].map((seconds) => seconds / 3600) });
});

/** Its first period, a few seconds of a day, is too cheap to charge. So the first charge is the renewal. */
async function renewingSoon(behavior = 'succeed', inMs = 3000) {
  const shopper = await shop.shopper();
  const dueAt = Date.now() + inMs;
  const { id } = await shop.post('/subscriptions', {
    ...shopper.terms,
    frequency: 'day',
    anchor_at: iso(dueAt),
  });
  await shopper.card.behave(behavior);
  return { ...shopper, ...shop.subscription(id), dueAt };
}

const DAY = 86_400_000;

test('a timer renews it no sooner than the end of the period, in one activity, and it sleeps again', async () => {
  // Time for a worker that has only just started to reach the timer.
  const sub = await renewingSoon('succeed', 8000);
  await sub.until({
    next_item_at: iso(sub.dueAt + DAY),
    latest_payment: { status: 'succeeded', amount: 1000 },
  });
  expect((await sub.card.charges())[0].received_at).toBeGreaterThanOrEqual(sub.dueAt);

  const run = await eventually(async () => {
    const [only, ...others] = await runsOf(stack, sub.id);
    expect([labelsOf(only, 'timerStarted').at(-1), others]).toEqual([
      expect.stringMatching(/^charge period 3/),
      [],
    ]);
    return only;
  });
  expect(labelsOf(run, 'activityTaskScheduled').filter((label) => label !== 'read what comes next')).toEqual([
    expect.stringMatching(/^charge period 2 on \d+ \w+ \d{4}$/),
  ]);
  const { searchAttributes } = await stack.temporal.workflow.getHandle(sub.id).describe();
  expect(searchAttributes).toMatchObject({
    PerennialTenant: [shop.id],
    PerennialCustomer: [sub.customer.id],
    PerennialPsp: ['stripe'],
    PerennialStatus: ['active'],
    PerennialNextBilling: [new Date(sub.dueAt + DAY)],
  });
});

test('a new run begins after every fourth period, and needs no activity to go to sleep', async () => {
  const sub = await shop.subscriber({ now: '2025-01-01T00:00Z', terms: { frequency: 'day' } });
  await sub.advance('2025-01-08T00:00Z');
  await eventually(async () => {
    const runs = await runsOf(stack, sub.id);
    const charged = (run) =>
      labelsOf(run, 'activityTaskScheduled').flatMap((label) => /^charge period (\d)/.exec(label)?.[1] ?? []);
    expect(runs.map((run) => charged(run).join(' '))).toEqual(['2 3 4', '5 6 7 8', '']);
    expect(labelsOf(runs[2], 'activityTaskScheduled')).toEqual([]);
  });
});

test('the whole ladder runs on labelled timers, to suspension', async () => {
  const sub = await renewingSoon('decline:insufficient_funds');
  await sub.until({ status: 'suspended' });
  const times = (await sub.card.charges()).map((charge) => charge.received_at);
  expect(times).toHaveLength(4);
  [500, 1000, 1500].forEach((wait, rung) =>
    expect(times[rung + 1] - times[rung]).toBeGreaterThanOrEqual(wait),
  );
  const labels = labelsOf((await runsOf(stack, sub.id)).at(-1), 'activityTaskScheduled');
  expect([
    ...new Set(labels.filter((label) => label.startsWith('grace')).map((label) => label.slice(0, 22))),
  ]).toEqual([1, 2, 3].map((rung) => `grace ${rung} of 3: retry on`));
});

test('with no webhook, a child workflow finds the end of 3-D Secure by polling', async () => {
  await stack.control.post('/webhooks', { mode: 'drop' });
  const sub = await shop.subscriber({ behavior: '3ds' });
  const child = stack.temporal.workflow.getHandle(sub.created.latest_payment.id);
  expect((await eventually(() => child.describe())).parentExecution.workflowId).toBe(sub.id);
  await answerAtBank(sub.created.latest_payment);
  expect(await child.result()).toBe('succeeded');
  expect((await sub.get()).status).toBe('active');
});

test('canceled while its charge is in flight, the charge is recorded and no other follows', async () => {
  const sub = await renewingSoon();
  await sub.card.fault('delay', { ms: 2000 });
  await eventually(async () => expect(await sub.card.charges()).toHaveLength(1));
  expect((await sub.act('cancel')).status).toBe('canceled');
  expect(await stack.temporal.workflow.getHandle(sub.id).result()).toBe('canceled');
  expect((await sub.items())[1]).toMatchObject({ rebill_status: 'succeeded', amount: 1000 });
  expect(await sub.get()).toMatchObject({ status: 'canceled', latest_payment: { status: 'succeeded' } });
  expect(await sub.card.taken()).toEqual([1000]);
});

test('canceled while the provider answers 429, nothing is sent afterwards', async () => {
  const sub = await renewingSoon();
  await sub.card.fault('http_429', { count: 1000 });
  await sub.until({ latest_payment: { status: 'created', amount: 1000 } });
  await sub.act('cancel');
  await sub.until({ latest_payment: { status: 'canceled' } });
  await stack.calm();
  await stack.temporal.workflow.getHandle(sub.id).result();
  expect(await sub.card.charges()).toEqual([]);
});

test('with the worker down over a renewal, there is one charge on restart and the anchor stays', async () => {
  const sub = await renewingSoon();
  await stack.worker.stop();
  const signedUpMeanwhile = await shop.subscriber({ behavior: '3ds' });
  await answerAtBank(signedUpMeanwhile.created.latest_payment);
  await eventually(() => expect(Date.now()).toBeGreaterThan(sub.dueAt + 500));
  expect(await sub.card.charges()).toEqual([]);

  stack.worker = await stack.run('worker');
  await sub.until({
    anchor_at: iso(sub.dueAt),
    next_item_at: iso(sub.dueAt + DAY),
    latest_payment: { status: 'succeeded', amount: 1000 },
  });
  await signedUpMeanwhile.until({ status: 'active' });
  expect(await sub.card.taken()).toEqual([1000]);
});
