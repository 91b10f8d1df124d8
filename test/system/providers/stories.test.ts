import { PSP_PROVIDERS } from '../../../src/providers/psp/registry';
import { finishAtProvider, visit } from '../../support/customer';
import { useStack } from '../../support/stack';
import { eventually } from '../../support/wait';

const stack = useStack();

const CURRENCIES = { razorpay: 'INR' };
const sum = (objects, field) => objects.reduce((total, object) => total + object[field], 0);

/** A merchant who uses one provider, and whose subscriber has given only an e-mail address. */
async function storyAt(provider) {
  const shop = await stack.merchant(provider);
  const currency = CURRENCIES[provider] ?? 'EUR';
  const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { currency } });
  await sub.until({ status: 'active' });

  const paidUntil = (day) =>
    sub.until({ status: 'active', pay_url: null, current_period_end: `${day}T00:00:00.000Z` });
  const expectTotals = (cards, expected) =>
    eventually(async () => {
      const charges = (await Promise.all(cards.map((card) => card.charges()))).flat();
      for (const books of [charges, await shop.list('/payments')]) {
        const totals = { captured: sum(books, 'amount_captured'), refunded: sum(books, 'amount_refunded') };
        expect(totals).toEqual(expected);
      }
    });
  return { shop, sub, currency, paidUntil, expectTotals };
}

async function subscriptionStory({ shop, sub, paidUntil, expectTotals }) {
  await sub.advance('2026-02-01T00:00Z');
  await paidUntil('2026-03-01');

  await sub.card.behave('decline:insufficient_funds');
  await sub.advance('2026-03-01T00:00Z');
  await sub.until({ status: 'past_due', latest_payment: { failure: { kind: 'soft' } } });
  await sub.card.behave('succeed');
  await sub.advance('2026-03-02T00:00Z');
  await paidUntil('2026-04-01');

  await sub.card.fault('drop_reply');
  const forgetOnceCharged = async () => {
    await eventually(async () => expect(await sub.card.taken()).toHaveLength(4));
    await stack.control.post('/forget_idempotency_keys', {});
  };
  await Promise.all([sub.advance('2026-04-01T00:00Z'), forgetOnceCharged()]);
  await paidUntil('2026-05-01');

  await sub.card.fault('http_429', { count: 2 });
  await sub.card.fault('http_500');
  await sub.advance('2026-05-01T00:00Z');
  await paidUntil('2026-06-01');

  const { latest_payment: last } = await sub.get();
  await shop.post(`/payments/${last.id}/refunds`, { amount: 400 });
  await shop.until(`/payments/${last.id}`, { status: 'partially_refunded', amount_refunded: 400 });

  expect((await sub.items()).map((item) => item.rebill_status)).toEqual(Array(5).fill('succeeded'));
  expect((await sub.payments()).filter(({ status }) => status === 'failed')).toHaveLength(1);
  await expectTotals([sub.card], { captured: 5000, refunded: 400 });
  expect(await shop.list('/attention')).toEqual([]);
}

async function payLinkStory({ sub, shop, paidUntil, expectTotals }, { name, capabilities: can }) {
  await sub.card.behave('decline:authentication_required');
  await sub.advance('2026-02-01T00:00Z');
  const { pay_url } = await sub.until({ status: 'past_due' });
  const challenges = can.savedMethodCheckout && !can.debitsWithoutChallenge;
  if (challenges) {
    const bank = await visit(pay_url, {});
    expect(bank.text).toContain('Confirm this payment');
    expect((await finishAtProvider(bank)).url).toContain(`${stack.url}/return/`);
    await paidUntil('2026-03-01');
    await sub.advance('2026-03-01T00:00Z');
  }

  const { psp_token } = await stack.control.post('/cards', { provider: name, behavior: '3ds' });
  const owing = await sub.until({ status: 'past_due' });
  if (can.hostedPageNeedsPhone)
    await shop.patch(`/customers/${sub.customer.id}`, { phone: '+91 (900) 000-0000' });
  const page = await visit(owing.pay_url, { choice: 'new' });
  expect(page.text).toContain('Enter a payment method');
  await finishAtProvider(page, { psp_token });
  await sub.until({ status: 'active' });
  await sub.advance(owing.current_period_end);

  const newCard = shop.sandboxCard(psp_token);
  await expectTotals([sub.card, newCard], { captured: challenges ? 4000 : 3000, refunded: 0 });
  expect(await newCard.taken()).toEqual([1000, 1000]);
}

async function holdStory({ shop, sub, currency, expectTotals }, { capabilities: can }) {
  const { id } = await sub.pay({ currency, capture: !can.hold });
  const path = `/payments/${id}`;
  const amount = can.hold && can.partialCapture ? 600 : 1000;
  if (can.hold) {
    await shop.until(path, { status: 'authorized' });
    await shop.post(`${path}/capture`, { amount });
  }
  await shop.until(path, { status: 'succeeded', amount_captured: amount });

  const [first, second] = await sub.card.charges();
  await stack.control.post(`/charges/${second.psp_ref}/refund`, { amount: 250 });
  await shop.until(path, { status: 'partially_refunded', amount_refunded: 250 });
  if (can.disputes) {
    await stack.control.post(`/charges/${first.psp_ref}/dispute`, {});
    await shop.until('/disputes', { data: [{ payment: sub.created.latest_payment.id, amount: 1000 }] });
  }
  await expectTotals([sub.card], { captured: 1000 + amount, refunded: 250 });
}

/** Most of a story is waiting, so the providers go through it side by side. Gives each failure by provider. */
async function failuresOf(story) {
  const failures = {};
  await Promise.all(
    PSP_PROVIDERS.map((provider) =>
      storyAt(provider.name)
        .then((cast) => story(cast, provider))
        .catch((error) => (failures[provider.name] = error.stack)),
    ),
  );
  return failures;
}

describe('at every provider', () => {
  test.each([
    [
      'a subscriber renews, recovers from a decline, a lost reply, 429s and a 500, and is refunded',
      subscriptionStory,
    ],
    ['the pay link authenticates the saved card, and takes a new one for later renewals', payLinkStory],
    ["a hold is captured, and the dashboard's refund and a dispute are recorded", holdStory],
  ])(
    '%s',
    async (_title, story) => {
      expect(await failuresOf(story)).toEqual({});
      expect((await stack.control.get('/faults')).data).toEqual([]);
    },
    180_000,
  );
});
