import { iso } from '../../support/merchant';
import { startReceiver } from '../../support/receiver';
import { useStack } from '../../support/stack';
import { eventually } from '../../support/wait';

const { dispatchEvents } = requireBuilt('src/app/deliveries/dispatch');
const { makeFirstAttempts } = requireBuilt('src/app/deliveries/first-attempts');
const { Lanes } = requireBuilt('src/platform/tasks/lanes');

const stack = useStack((self) => ({ PERENNIAL_SMTP_URL: self.sandbox.smtpUrl }));
let big, small;
const receivers = [];
beforeEach(async () => ([big, small] = [await stack.merchant(), await stack.merchant()]));
afterAll(() => receivers.forEach((receiver) => receiver.close()));

const times = (count, make) => Promise.all(Array.from({ length: count }, make));
const workflow = (id) => stack.temporal.workflow.getHandle(id);
const outboxEmpty = () => eventually(async () => expect(await stack.sql('select from outbox')).toEqual([]));

async function listen(shop, events, answer) {
  const receiver = await startReceiver(answer);
  receivers.push(receiver);
  await shop.post('/webhook_endpoints', { url: receiver.url, events });
  return receiver;
}

/** Bells that no relay takes for a day, unless they are `due`. */
const postBells = (shop, count, { due = false } = {}) =>
  stack.sql(
    `insert into outbox (id, bell, available_at)
     select 'bell_' || $1 || n, jsonb_build_object('workflow', 'payment', 'tenant', $1::text, 'onlyIfRunning', true,
       'input', jsonb_build_object('id', 'pay_' || n)), now() + $3::interval
     from generate_series(1, $2) as n`,
    [shop.id, count, due ? '-1 second' : '1 day'],
  );

describe('one batch of each relay, with a backlog ahead', () => {
  beforeAll(() => stack.worker.stop());
  afterAll(async () => (stack.worker = await stack.run('worker')));

  test("the outbox rings a small tenant's bell", async () => {
    await postBells(big, 120, { due: true });
    await postBells(small, 1, { due: true });
    await stack.ctx.courier.relay();
    expect(
      await stack.sql(`select bell ->> 'tenant' as tenant, count(*)::int from outbox group by 1`),
    ).toEqual([{ tenant: big.id, count: 71 }]);
    await stack.sql('delete from outbox');
  });

  test("a small tenant's event is fanned out and sent, with no workflow", async () => {
    const [busy, quiet] = [
      await listen(big, ['customer.created']),
      await listen(small, ['customer.created']),
    ];
    await times(120, () => big.post('/customers', {}));
    await small.post('/customers', {});

    await dispatchEvents(stack.ctx);
    expect((await big.list('/deliveries')).length).toBeLessThan(100);
    const [{ id }] = await small.list('/deliveries');

    await makeFirstAttempts(stack.ctx, new Lanes(10), 'webhook');
    await small.until(`/deliveries/${id}`, { status: 'delivered', attempts: 1 });
    await busy.request(10);
    expect([busy.requests.length, quiet.requests.length]).toEqual([10, 1]);
    await expect(workflow(id).describe()).rejects.toThrow('not found');
  });

  test("a small tenant's e-mail is sent", async () => {
    const cancel = async (shop) => (await shop.subscriber()).act('cancel');
    await times(11, () => cancel(big));
    await cancel(small);
    while (await dispatchEvents(stack.ctx));

    await makeFirstAttempts(stack.ctx, new Lanes(10), 'email');
    await small.until('/deliveries', { data: [{ channel: 'email', status: 'delivered' }] });
    expect(
      (await big.list('/deliveries')).filter(({ status }) => status === 'pending').length,
    ).toBeGreaterThan(1);
  });
});

test('a first attempt that its worker did not live to finish is made by another', async () => {
  const hook = await listen(small, ['customer.created'], () => undefined);
  await small.post('/customers', {});
  await hook.request(1);
  await stack.worker.kill();
  hook.answer = 200;
  stack.worker = await stack.run('worker');
  await small.until('/deliveries', { data: [{ status: 'delivered' }] });
  expect(hook.requests).toHaveLength(2);
});

describe('a renewal whose workflow does not get its turn', () => {
  afterEach(() => stack.sql('delete from outbox where available_at > now() + $1', ['1 hour']));
  beforeAll(() => stack.schedule.pause());

  /** A terminated workflow stands for one whose timer waits behind thousands. */
  async function stuck(shop) {
    const dueAt = Date.now() + 8000;
    const sub = await shop.subscriber({ terms: { frequency: 'day', anchor_at: iso(dueAt) } });
    await outboxEmpty();
    await workflow(sub.id).terminate();
    return { ...sub, dueAt };
  }

  test("is charged once in a neighbour's backlog, and the neighbour's is left to its workflow", async () => {
    const hook = await listen(small, ['subscription.renewed']);
    const [theirs, ours] = [await stuck(big), await stuck(small)];
    await postBells(big, 60);

    await hook.request(1);
    expect((await ours.card.charges())[0].received_at).toBeGreaterThanOrEqual(ours.dueAt);
    await eventually(async () => expect((await workflow(ours.id).describe()).status.name).toBe('RUNNING'));
    expect([await ours.card.taken(), await theirs.card.taken()]).toEqual([[1000], []]);
  });

  test('is left alone if it fell due before this copy of the database ran, as it may have been charged', async () => {
    const [earlier, later] = [await stuck(small), await stuck(small)];
    await stack.sql(`update subscriptions set wake_at = now() - interval '1 hour' where id = $1`, [
      earlier.id,
    ]);
    await postBells(big, 60);

    await later.until({ latest_payment: { status: 'succeeded', amount: 1000 } });
    expect(await earlier.card.charges()).toEqual([]);
  });
});

// These lean on parts of the SDK that an upgrade could change without a word.
test('a sleeper is woken through the shared queue, by a worker that keeps no stack traces', async () => {
  const sub = await small.subscriber({ terms: { frequency: 'day', anchor_at: iso(Date.now() + 18_000) } });
  await sub.until({ latest_payment: { status: 'succeeded', amount: 1000 } });
  const { events } = await workflow(sub.id).fetchHistory();
  const waking = events[events.findIndex((event) => event.timerFiredEventAttributes) + 1];
  expect(waking.workflowTaskScheduledEventAttributes.taskQueue.name).toBe(stack.env.PERENNIAL_TASK_QUEUE);
  expect(await workflow(sub.id).query('__stack_trace')).toBe('');
});

test("two workers share a burst, and the account's rate limit", async () => {
  const second = await stack.run('worker');
  await big.patch(`/psp_accounts/${big.accounts.stripe.id}`, { charges_per_second: 4 });
  const shopper = await big.shopper();
  const dueAt = Date.now() + 15_000;
  const terms = { ...shopper.terms, frequency: 'day', anchor_at: iso(dueAt) };
  const subscriptions = await times(24, () => big.post('/subscriptions', terms));

  const workers = await eventually(
    async () => {
      expect(await shopper.card.taken()).toEqual(Array(24).fill(1000));
      const histories = await Promise.all(subscriptions.map(({ id }) => workflow(id).fetchHistory()));
      const charging = histories.map(({ events }) =>
        events.findLast((event) => event.activityTaskStartedEventAttributes),
      );
      return new Set(charging.map((event) => event.activityTaskStartedEventAttributes.identity));
    },
    { timeout: 45_000 },
  );
  expect(workers.size).toBe(2);
  const last = Math.max(...(await shopper.card.charges()).map((charge) => charge.received_at));
  expect(last - dueAt).toBeGreaterThanOrEqual((23 * 1000) / 4);
  await second.stop();
});
