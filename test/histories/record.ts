import { writeFileSync } from 'node:fs';
import path from 'node:path';
import { historyToJSON } from '@temporalio/common/lib/proto-utils';
import { labelsOf, runsOf } from '../support/histories';
import { answerAtBank } from '../support/http';
import { iso } from '../support/merchant';
import { useStack } from '../support/stack';
import { eventually } from '../support/wait';

// `npm run record-histories` adds today's histories to this folder, for replay.test.ts to hold later code to.

const stack = useStack();
let shop;
beforeAll(async () => {
  shop = await stack.merchant();
  await shop.patch('/settings', { grace_hours: [0.0002, 0.0002, 0.0002] });
});

/** These name the machine that a history was made on, and play no part in a replay. */
const INCIDENTAL = new Set(['identity', 'stackTrace']);

async function record(name, workflowId) {
  for (const [index, history] of (await runsOf(stack, workflowId)).entries()) {
    const kept = JSON.parse(historyToJSON(history), (key, value) =>
      INCIDENTAL.has(key) ? undefined : value,
    );
    const file = `${iso(Date.now()).slice(0, 10)}-${name}-${index + 1}.json`;
    writeFileSync(path.join(__dirname, file), `${JSON.stringify({ workflowId, history: kept })}\n`);
  }
}

const handle = (id) => stack.temporal.workflow.getHandle(id);
const shows = (id, status) =>
  eventually(async () =>
    expect((await handle(id).describe()).searchAttributes.PerennialStatus).toEqual([status]),
  );
const sleeps = (id, runs, label) =>
  eventually(async () =>
    expect(labelsOf((await runsOf(stack, id))[runs - 1], 'timerStarted').at(-1)).toMatch(label),
  );
const dueSoon = () => ({ start_at: iso(Date.now() + 2000) });

test('a renewal on a timer, and the sleep to the reminder', async () => {
  const sub = await shop.subscriber({ terms: dueSoon() });
  await sleeps(sub.id, 1, /^remind/);
  await record('subscription-renewal', sub.id);
});

test('the ladder, to a suspension that waits to be paid', async () => {
  const sub = await shop.subscriber({ terms: dueSoon() });
  await sub.card.behave('decline:insufficient_funds');
  await shows(sub.id, 'suspended');
  await record('subscription-ladder', sub.id);
});

test('3-D Secure in a child, then a cancellation by an operator', async () => {
  const sub = await shop.subscriber({ behavior: '3ds' });
  const { latest_payment: payment } = sub.created;
  await shows(payment.id, 'requires_action');
  await record('subscription-waiting', sub.id);
  await answerAtBank(payment);
  await shows(sub.id, 'active');
  await handle(sub.id).cancel();
  await handle(sub.id).result();
  await record('subscription-3ds', sub.id);
  await record('payment-3ds', payment.id);
});

test('a trial, a reminder and the end, on a test clock', async () => {
  const terms = { start_at: '2026-01-02T00:00:00Z', trial_days: 10, end_at: '2026-06-01T00:00:00Z' };
  const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms });
  await sub.advance('2026-07-01T00:00Z');
  await Promise.all([handle(sub.id).result(), handle(sub.clock.id).result()]);
  await record('subscription-clock', sub.id);
  await record('testClock', sub.clock.id);
});

test('a hold, a refund and a delivery, each asleep', async () => {
  const shopper = await shop.shopper();
  await stack.control.post('/refunds', { mode: 'hold' });
  const hold = await shopper.pay({ capture: false });
  const paid = await shopper.pay();
  await shop.post('/webhook_endpoints', { url: `${stack.sandbox.url}/nowhere`, events: ['refund.created'] });
  const refund = await shop.post(`/payments/${paid.id}/refunds`);
  const { data } = await shop.until('/deliveries', { data: [{}] });
  for (const [name, { id }] of Object.entries({ 'payment-hold': hold, refund, delivery: data[0] })) {
    await sleeps(id, 1, /wait/);
    await record(name, id);
  }
});

test('a search for what is overdue', async () => {
  await eventually(() => stack.schedule.trigger());
  const { workflowId } = await eventually(
    async () => (await stack.schedule.describe()).info.recentActions[0].action.workflow,
  );
  await handle(workflowId).result();
  await record('findOverdue', workflowId);
});
