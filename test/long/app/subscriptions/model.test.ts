import fc from 'fast-check';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';

const stack = useStack();
const HOUR = 3_600_000;
const SEED = Number(process.env.MODEL_SEED ?? 20260301);
const LIVES = Number(process.env.MODEL_LIVES ?? 12);

const behavior = fc.constantFrom(
  'succeed',
  'succeed',
  'decline:insufficient_funds',
  'decline:stolen_card',
  'decline:authentication_required',
);
const amount = fc.constantFrom(30, 700, 1000, 2500);
const frequency = fc.constantFrom('week', 'month');
const weighted = (weight, shape) => ({ weight, arbitrary: fc.record(shape) });

const step = fc.oneof(
  weighted(8, { advance: fc.constantFrom(0, 1, 24, 72, 7 * 24, 20 * 24, 31 * 24) }),
  weighted(4, { behave: behavior }),
  weighted(2, { newCard: behavior }),
  weighted(6, { verb: fc.constantFrom('pause', 'resume', 'resume', 'retry', 'retry', 'uncancel') }),
  weighted(1, {
    verb: fc.constant('cancel'),
    body: fc.record({ at_period_end: fc.constantFrom(true, true, false) }),
  }),
  weighted(3, {
    verb: fc.constant('change'),
    body: fc.record(
      { amount, frequency, when: fc.constantFrom('now', 'period_end') },
      { requiredKeys: ['amount', 'when'] },
    ),
  }),
  weighted(1, { fault: fc.constantFrom('drop_reply', 'http_429') }),
  weighted(1, { refund: fc.constantFrom(100, 5000) }),
);

const life = fc.record({
  terms: fc.record({
    amount,
    frequency,
    trial_days: fc.constantFrom(0, 0, 10),
    time_zone: fc.constantFrom('UTC', 'Europe/Paris'),
  }),
  steps: fc.array(step, { minLength: 18, maxLength: 18 }),
});

const sum = (objects, field) => objects.reduce((total, object) => total + object[field], 0);

/** Our model of a subscription: its cards, its time, and whether the merchant has told it to stop. */
async function live({ terms, steps }) {
  const shop = await stack.merchant();
  let now = Date.parse('2026-01-31T09:00Z');
  const sub = await shop.subscriber({ now, terms });
  const cards = [sub.card];
  const ledger = async () => (await Promise.all(cards.map((card) => card.charges()))).flat();
  const stopped = ['paused', 'suspended', 'canceled'];

  for (const step of steps) {
    const [before, attemptsBefore] = [await sub.get(), (await ledger()).length];
    if (step.behave) await cards.at(-1).behave(step.behave);
    if (step.fault) await cards.at(-1).fault(step.fault);
    if (step.newCard) cards.push(await shop.card(sub.customer, step.newCard));
    const answer =
      (step.newCard && (await sub.attempt('payment_method', { payment_method: cards.at(-1).id }))) ||
      (step.verb && (await sub.attempt(step.verb, step.body))) ||
      (step.refund &&
        (await shop.call('POST', `/payments/${before.latest_payment.id}/refunds`, { amount: step.refund })));
    if (answer) expect([200, 201, 409, 422]).toContain(answer.status);
    await sub.advance((now += (step.advance ?? 0) * HOUR));

    const asked = step.newCard || ['retry', 'resume'].includes(step.verb);
    const mayCharge = !stopped.includes(before.status) || (asked && before.status !== 'canceled');
    if (!mayCharge) expect(await ledger()).toHaveLength(attemptsBefore);
    const { status, current_period_end, latest_payment } = await sub.get();
    if (status === 'active' && latest_payment.status !== 'requires_action')
      expect(current_period_end > iso(now)).toBe(true);
  }

  await shop.until('/refunds?status=unknown', { data: [] });
  await shop.until('/refunds?status=pending', { data: [] });
  const [items, payments, charges] = [await sub.items(), await sub.payments(), await ledger()];
  items.slice(1).forEach((item, index) => expect(item.period_start >= items[index].period_end).toBe(true));

  const taken = charges.filter(({ status }) => status === 'succeeded');
  const paidItems = items.filter((item) => item.rebill_status === 'succeeded' && item.amount > 0);
  const asPairs = (objects, reference, amount) =>
    objects.map((object) => `${object[reference]} ${object[amount]}`).sort();
  expect(asPairs(taken, 'reference', 'amount_captured')).toEqual(asPairs(paidItems, 'payment', 'amount'));
  expect(sum(payments, 'amount_captured')).toBe(sum(taken, 'amount_captured'));
  expect(sum(payments, 'amount_refunded')).toBe(sum(taken, 'amount_refunded'));
  return (await shop.list(`/audit_entries?subject=${sub.id}`)).map((entry) => entry.to_status);
}

test(
  `random lives keep the promises (seed ${SEED})`,
  async () => {
    const lives = fc.sample(life, { seed: SEED, numRuns: LIVES });
    const seen = new Set();
    const liveOn = async () => {
      for (let next; (next = lives.pop());) {
        const statuses = await live(next).catch((error) => {
          error.message += `\nin the life ${JSON.stringify(next)}`;
          throw error;
        });
        for (const status of statuses) seen.add(status);
      }
    };
    await Promise.all(Array.from({ length: 4 }, liveOn));
    expect([...seen]).toEqual(
      expect.arrayContaining(['trialing', 'active', 'past_due', 'suspended', 'paused', 'canceled']),
    );
  },
  LIVES * 15_000,
);
