import { visit } from '../../support/customer';
import { answerAtBank } from '../../support/http';
import { iso } from '../../support/merchant';

// Each subscriber is left in some state by a release (`leave`), and billed on by today's code (`carryOn`).
// `taken` is all that their card pays, before and after. Recordings know them by name: add, but never rename.
// Unless it says otherwise, each buys 10.00 a month on 1 April 2025. April has 30 days, so the 16th halves it.

const day = (date) => iso(`2025-${date}T00:00Z`);
const subscribe = (shop, terms, options) => shop.subscriber({ now: day('04-01'), terms, ...options });
const billUntil = (date) => (sub) => sub.advance(day(date));

async function changeHalfway(sub, amount) {
  await sub.advance(day('04-16'));
  await sub.act('change', { amount, when: 'now' });
  return sub;
}

/** Owes 5.00 for April: half a month at 20.00, less half a month at 10.00. */
const upgraded = async (shop) => changeHalfway(await subscribe(shop), 2000);
/** Is owed 5.00 for April. */
const downgraded = async (shop) => changeHalfway(await subscribe(shop, { amount: 2000 }), 1000);

/** The ladder tries on 1, 2, 5 and 12 May. */
async function declinedUntil(sub, date) {
  await sub.card.behave('decline:insufficient_funds');
  await sub.advance(day(date));
  return sub;
}

const paysOn = (date, nextItem) => async (sub) => {
  await sub.advance(day(date));
  await sub.card.behave('succeed');
  await sub.act('retry');
  await sub.until({ status: 'active', next_item_at: day(nextItem) });
  await sub.advance(day(nextItem));
};

const passesChallenge = (date) => async (sub) => {
  await answerAtBank((await sub.get()).latest_payment);
  await sub.until({ status: 'active', latest_payment: { status: 'succeeded' } });
  await sub.advance(day(date));
};

const after = (verb, body, terms) => async (shop) => {
  const sub = await subscribe(shop, terms);
  await sub.act(verb, body);
  return sub;
};

const atProvider = (provider, currency = 'EUR') => ({
  leave: (shop) => subscribe(shop, { currency }, { provider }),
  left: { status: 'active' },
  carryOn: billUntil('05-01'),
  taken: [1000, 1000],
  ends: { status: 'active', next_item_at: day('06-01') },
});

export const SUBSCRIBERS = {
  'at Stripe': atProvider('stripe'),
  'at Adyen': atProvider('adyen'),
  'at Mollie': atProvider('mollie'),
  'at PayPal': atProvider('paypal'),
  'at Razorpay': atProvider('razorpay', 'INR'),
  'at Trust Payments': atProvider('trustpayments'),

  'signing up, in 3-D Secure': {
    leave: (shop) => subscribe(shop, {}, { behavior: '3ds' }),
    left: { status: 'incomplete', latest_payment: { status: 'requires_action' } },
    carryOn: passesChallenge('05-01'),
    taken: [1000, 1000],
    ends: { status: 'active', next_item_at: day('06-01') },
  },
  'starting later': {
    leave: (shop) => subscribe(shop, { start_at: day('05-10') }),
    left: { status: 'scheduled' },
    carryOn: billUntil('05-10'),
    taken: [1000],
    ends: { status: 'active', next_item_at: day('06-10') },
  },
  'on trial': {
    leave: (shop) => subscribe(shop, { trial_days: 14 }),
    left: { status: 'trialing' },
    carryOn: billUntil('04-15'),
    taken: [1000],
    ends: { status: 'active', next_item_at: day('05-15') },
  },

  'owing a balance': {
    leave: upgraded,
    left: { status: 'active', balance: 500 },
    carryOn: billUntil('06-01'),
    taken: [1000, 2000 + 500, 2000],
    ends: { status: 'active', balance: 0 },
  },
  'with a credit of two and a half months': {
    leave: after('change', { amount: 1000, when: 'now' }, { amount: 3500 }),
    left: { status: 'active', balance: -2500 },
    carryOn: billUntil('07-01'),
    taken: [3500, 3 * 1000 - 2500],
    ends: { status: 'active', balance: 0, next_item_at: day('08-01') },
  },
  'with a waiting change': {
    leave: after('change', { plan_id: 'plus', amount: 3000, when: 'period_end' }),
    left: { status: 'active', pending_change: { amount: 3000 } },
    carryOn: billUntil('05-01'),
    taken: [1000, 3000],
    ends: { plan_id: 'plus', amount: 3000, pending_change: null },
  },

  'on the ladder, and paid at the next rung': {
    leave: async (shop) => declinedUntil(await upgraded(shop), '05-03'),
    left: { status: 'past_due', next_retry_at: day('05-05') },
    async carryOn(sub) {
      expect((await visit((await sub.get()).pay_url)).text).toContain('25.00');
      await sub.card.behave('succeed');
      await sub.advance(day('06-01'));
      const dates = (await sub.payments()).map((payment) => payment.created_at);
      expect(dates).toEqual(['04-01', '05-01', '05-02', '05-05', '06-01'].map(day));
    },
    taken: [1000, 2000 + 500, 2000],
    ends: { status: 'active', balance: 0, next_item_at: day('07-01') },
  },
  'on the ladder, and never paid': {
    leave: async (shop) => declinedUntil(await subscribe(shop), '05-06'),
    left: { status: 'past_due', next_retry_at: day('05-12') },
    async carryOn(sub) {
      await sub.advance(day('07-01'));
      expect(await sub.card.charges()).toHaveLength(1 + 4);
    },
    taken: [1000],
    ends: { status: 'suspended' },
  },
  'on the ladder, with a new card in 3-D Secure': {
    async leave(shop) {
      const sub = await declinedUntil(await subscribe(shop), '05-01');
      const card = await shop.card(sub.customer, '3ds');
      await sub.act('payment_method', { payment_method: card.id });
      return { ...sub, card };
    },
    left: { status: 'past_due', latest_payment: { status: 'requires_action' } },
    carryOn: passesChallenge('06-01'),
    taken: [1000, 1000],
    ends: { status: 'active', next_item_at: day('07-01') },
  },
  'with a renewal that the bank is processing': {
    async leave(shop) {
      const sub = await subscribe(shop);
      await sub.card.behave('processing');
      await sub.advance(day('05-01'));
      return sub;
    },
    left: { status: 'active', latest_payment: { status: 'processing' } },
    async carryOn(sub, shop) {
      await sub.card.behave('succeed');
      await shop.control.post(`/charges/${(await sub.card.charges()).at(-1).psp_ref}/settle`, {});
      await sub.until({ latest_payment: { status: 'succeeded' } });
      await sub.advance(day('06-01'));
    },
    taken: [1000, 1000, 1000],
    ends: { status: 'active', next_item_at: day('07-01') },
  },

  'suspended with a debt in the unpaid item, and paid within its period': {
    leave: async (shop) => declinedUntil(await upgraded(shop), '05-13'),
    left: { status: 'suspended', balance: 0 },
    carryOn: paysOn('05-20', '06-01'),
    taken: [1000, 2000 + 500, 2000],
    ends: { status: 'active', balance: 0 },
  },
  // May is dropped, but what April left over is not.
  'suspended with a debt in the unpaid item, and paid after its period': {
    leave: async (shop) => declinedUntil(await upgraded(shop), '05-13'),
    left: { status: 'suspended', balance: 0 },
    carryOn: paysOn('06-10', '07-10'),
    taken: [1000, 2000 + 500, 2000],
    ends: { status: 'active', balance: 0 },
  },
  'suspended with a credit in the unpaid item, and paid after its period': {
    leave: async (shop) => declinedUntil(await downgraded(shop), '05-13'),
    left: { status: 'suspended', balance: 0 },
    carryOn: paysOn('06-10', '07-10'),
    taken: [2000, 1000 - 500, 1000],
    ends: { status: 'active', balance: 0 },
  },

  paused: {
    leave: after('pause'),
    left: { status: 'paused' },
    async carryOn(sub) {
      await sub.advance(day('06-10'));
      await sub.act('resume');
    },
    taken: [1000, 1000],
    ends: { status: 'active', next_item_at: day('07-10') },
  },
  "leaving at the period's end": {
    leave: after('cancel', { at_period_end: true }),
    left: { status: 'active', cancel_at_period_end: true },
    carryOn: billUntil('06-01'),
    taken: [1000],
    ends: { status: 'canceled', ended_at: day('05-01') },
  },
  'canceled with a balance': {
    async leave(shop) {
      const sub = await upgraded(shop);
      await sub.act('cancel');
      return sub;
    },
    left: { status: 'canceled', balance: 500 },
    carryOn: billUntil('06-01'),
    taken: [1000],
    ends: { status: 'canceled' },
  },
  ended: {
    async leave(shop) {
      const sub = await subscribe(shop, { end_at: day('04-20') });
      await sub.advance(day('05-01'));
      return sub;
    },
    left: { status: 'ended' },
    carryOn: billUntil('06-01'),
    taken: [1000],
    ends: { status: 'ended' },
  },

  'imported, with April paid elsewhere': {
    async leave(shop) {
      const clock = await shop.post('/test_clocks', { now: day('04-10') });
      const { psp_token } = await shop.control.post('/cards', { behavior: 'succeed' });
      const file = `email,psp_token,amount,currency,frequency,paid_through
        moved@example.com,${psp_token},10.00,EUR,month,2025-05-01`.replaceAll(' ', '');
      await shop.post(`/imports?test_clock=${clock.id}`, file, { 'content-type': 'text/csv' });
      const [customer] = await shop.list('/customers?email=moved@example.com');
      const [{ id }] = await shop.list(`/subscriptions?customer=${customer.id}`);
      return { ...shop.subscription(id), clock, card: shop.sandboxCard(psp_token) };
    },
    left: { status: 'active', next_item_at: day('05-01') },
    carryOn: async (sub) => (await changeHalfway(sub, 2000)).advance(day('05-01')),
    taken: [2000 + 500],
    ends: { status: 'active', balance: 0, next_item_at: day('06-01') },
  },
  'partly refunded': {
    async leave(shop) {
      const sub = await subscribe(shop);
      await shop.post(`/payments/${sub.created.latest_payment.id}/refunds`, { amount: 300 });
      return sub;
    },
    left: { status: 'active', latest_payment: { status: 'partially_refunded', amount_refunded: 300 } },
    async carryOn(sub, shop) {
      const path = `/payments/${(await sub.get()).latest_payment.id}`;
      expect((await shop.call('POST', `${path}/refunds`, { amount: 701 })).status).toBe(422);
      await shop.post(`${path}/refunds`, { amount: 700 });
      await shop.until(path, { status: 'refunded', amount_refunded: 1000 });
      await sub.advance(day('05-01'));
    },
    taken: [1000, 1000],
    ends: { status: 'active', balance: 0, next_item_at: day('06-01') },
  },
};
