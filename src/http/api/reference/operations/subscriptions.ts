import { listing, type Entries } from '../entry';
import { OF_COUPON, OF_LINES, OF_REFUND, refusal } from '../errors';
import { coupon } from '../story/catalog';
import { card, customer, firstPayment } from '../story/payments';
import { nextIdOf, on } from '../story/setting';
import {
  aprilRenewal,
  item,
  paused,
  PRORATION,
  recovered,
  seats,
  subscription,
  withFiveSeats,
} from '../story/subscriptions';

const when = (cause: string) => refusal('invalid_subscription_state', cause);
const IS_OVER = when('The subscription is `canceled` or `ended`.');

export const subscriptionEntries: Entries = {
  createSubscription: {
    description:
      'Bills a customer in advance, once each period. Give `lines` from your catalogue, or else `plan_id`, `amount`, `currency` and `frequency`.\n\nThe first period is charged now, and the method is saved for renewals. With a trial or a future start, the method is only saved. While the status is `incomplete`, follow `latest_payment.next_action` if it is set. If that payment fails or is not finished in 24 hours, the subscription is `canceled`.\n\nSends `subscription.created`. Grant access on `subscription.activated` or `subscription.trial_started`.',
    request: {
      customer: customer.id,
      payment_method: card.id,
      lines: seats(3),
      coupon: coupon.code,
      return_url: firstPayment.return_url,
    },
    answer: subscription,
    errors: [
      ...OF_LINES,
      ...OF_COUPON,
      'meter_in_use',
      'period_too_long',
      'start_in_the_past',
      'end_before_start',
      'payment_due_now',
      'no_psp_account',
      'psp_account_mismatch',
      'payment_method_mismatch',
      'method_type_with_method',
      refusal(
        'unsupported_by_provider',
        'The provider cannot take this currency or amount, or make the first payment as it is asked for.',
      ),
      'restore_under_way',
      'not_found',
    ],
  },
  listSubscriptions: listing(
    'Finds subscriptions, newest first. Those that are over are listed too, unless you filter by `status`.',
    subscription,
  ),
  getSubscription: {
    description:
      'Gives a subscription as it stands, with its latest payment. Events can come out of order, so read it when you decide on access.',
    answer: subscription,
  },
  updateSubscription: {
    description:
      "Moves a trial's end, gives free time, sets an end, or changes the coupon, alerts or metadata. Only the fields that you give change, and `metadata` is replaced whole. Nothing is charged by this. For other prices or quantities, use `change`. Sends `subscription.updated`.",
    request: { metadata: { team: 'design' } },
    answer: { ...subscription, metadata: { team: 'design' } },
    errors: [
      when('A date or the coupon is given, and the subscription is `incomplete`, `canceled` or `ended`.'),
      refusal('payment_in_progress', 'A change is being paid for.'),
      'trial_over',
      'period_unpaid',
      'date_too_early',
      refusal('end_before_start', '`end_at` is not after the start, or is in the past.'),
      ...OF_COUPON,
      'currency_mismatch',
      'unknown_meter',
    ],
  },
  listItems: listing(
    'Gives an item for each period so far, newest first. Its `rebill_status` says whether the period is paid.',
    item,
  ),
  listUpcomingRenewals: {
    description:
      'Works out the next periods and what each would be charged as things stand, with coupon, tax, balance and the usage so far. Nothing is stored.',
    query: { count: 1 },
    answer: { data: [aprilRenewal] },
  },
  pauseSubscription: {
    description:
      'Nothing is billed or retried until you resume it. A payment that has not been charged is withdrawn. Meters run on, so stop the service if it is not to be used. Sends `subscription.paused`.',
    answer: paused,
    errors: [when('The subscription is not `trialing`, `active` or `past_due`.')],
  },
  resumeSubscription: {
    description:
      'Within the current period, all goes on as before the pause. After it, a new period starts now and is charged at once, and today becomes the billing day. Sends `subscription.resumed`.',
    answer: subscription,
    errors: [when('The subscription is not `paused`.'), 'payment_in_progress'],
  },
  retrySubscription: {
    description:
      'Charges what is owed to the saved method now, without using up an automatic retry. It also tries a method that is blocked, for which the card schemes may charge you. A decline is no error: see `latest_payment`. Once the period is paid, `subscription.recovered` is sent.',
    answer: recovered,
    errors: [
      when('The subscription is neither `past_due` nor `suspended`, and owes no final invoice.'),
      'no_payment_method',
      'payment_in_progress',
      'scheme_cap_reached',
    ],
  },
  cancelSubscription: {
    description:
      'Ends it now, for good, and sends `subscription.canceled`. With `at_period_end` it runs until its paid time is over, and `uncancel` can undo that. If a period is unpaid, either ends it now and voids that invoice. Usage and charges that are still waiting go on a final invoice: see `final_invoice`.',
    request: { at_period_end: true },
    answer: { ...subscription, cancel_at_period_end: true, next_item_at: null },
    errors: [
      IS_OVER,
      ...[refusal('payment_in_progress'), ...OF_REFUND].map(({ code, cause }) =>
        refusal(code, `${cause} Only with \`refund: unused\`.`),
      ),
    ],
  },
  uncancelSubscription: {
    description:
      'Withdraws a cancellation that was made with `at_period_end` and has not taken effect, so that the subscription renews as before. Sends `subscription.updated`.',
    answer: subscription,
    errors: [IS_OVER],
  },
  addSubscriptionCharge: {
    description:
      'Puts a line on the next invoice, where it is taxed. Nothing is charged now, and until then it shows in `balance`. Sends `subscription.updated`.',
    request: { description: 'Onboarding', amount: 5000 },
    answer: { ...subscription, balance: 5000, updated_at: on('03-05') },
    errors: ['invalid_subscription_state', 'too_many_waiting_lines'],
  },
  setSubscriptionPaymentMethod: {
    description:
      'Bills the subscription to another saved method of its customer. If something is owed it is charged at once, and `latest_payment` shows how that went. A method at another provider moves the subscription there. Sends `subscription.updated`.',
    request: { payment_method: nextIdOf('pm') },
    answer: { ...subscription, payment_method: nextIdOf('pm'), updated_at: on('03-05') },
    errors: [
      when('The subscription is `canceled` or `ended`, and owes nothing.'),
      'payment_method_mismatch',
      'no_psp_account',
      'unsupported_by_provider',
      'not_found',
    ],
  },
  changeSubscription: {
    description:
      'Moves it to other prices or quantities. With `when: period_end` they show as `pending_change` until the renewal. With `when: now` the difference for the time left goes on the next invoice, unless `proration` says otherwise.\n\nA change that is paid at once takes effect only when its `invoice` is paid. `subscription.changed` is sent when the new terms take effect. Try it first with `preview: true`.',
    request: { lines: seats(5), when: 'now' },
    answer: { ...withFiveSeats, proration: PRORATION, invoice: null },
    errors: [
      when(
        'The subscription is `incomplete`, `canceled` or `ended`. Or it is paused or ending, and is given a new frequency now.',
      ),
      'period_unpaid',
      'payment_in_progress',
      'nothing_to_change',
      'lines_required',
      ...OF_LINES,
      'meter_in_use',
      'period_too_long',
      'too_many_waiting_lines',
      'unsupported_by_provider',
      'scheme_cap_reached',
      'restore_under_way',
      'not_found',
    ],
  },
};
