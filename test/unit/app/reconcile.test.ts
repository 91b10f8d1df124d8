import { compare } from '../../../src/app/reconcile/compare';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';

const provider = { cancelHold: true, lookupLagSeconds: 60 };
const ours = (status) => ({ status, currency: 'EUR', amountCaptured: 1000, amountRefunded: 0 });
const paid = { kind: 'succeeded', amountCaptured: 1000 };

test.each([
  ['succeeded', paid, undefined],
  ['succeeded', { ...paid, amountCaptured: 900 }, 'captured'],
  ['succeeded', { ...paid, refunds: [{ kind: 'succeeded', amount: 1 }] }, 'refunded'],
  ['succeeded', { ...paid, refunds: [{ kind: 'failed', amount: 1 }] }, undefined],
  ['succeeded', { kind: 'absent' }, 'status'],
  ['succeeded', { kind: 'declined' }, 'status'],
  ['failed', paid, 'status'],
  ['unknown', paid, 'status'],
  ['unknown', { kind: 'absent' }, undefined],
  ['expired', { kind: 'canceled' }, undefined],
  ['canceled', { kind: 'authorized' }, 'status'],
  ['canceled', { kind: 'pending' }, 'status'],
  ['requires_action', { kind: 'needs_action' }, undefined],
])('a payment that is %s here and %j at the provider differs in: %s', (status, report, kind) => {
  expect(compare(ours(status), report, provider)?.kind).toBe(kind);
});

test('what a provider cannot do is no difference', () => {
  const limited = { cancelHold: false, lookupLagSeconds: null };
  expect(compare(ours('canceled'), { kind: 'authorized' }, limited)).toBeUndefined();
  expect(compare(ours('succeeded'), { kind: 'absent' }, limited)).toBeUndefined();
});

test('concurrent work keeps its order and its limit', async () => {
  let [running, most] = [0, 0];
  const doubled = await mapConcurrently([1, 2, 3, 4, 5], 2, async (number) => {
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    return number * 2;
  });
  expect([doubled, most]).toEqual([[2, 4, 6, 8, 10], 2]);
});
