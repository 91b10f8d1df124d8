import { listing, type Entries } from '../entry';
import { OF_REFUND, refusal } from '../errors';
import {
  attentionItem,
  card,
  customer,
  DISMISSAL,
  dispute,
  payment,
  pspCall,
  refund,
  resolvedItem,
  unpaid,
} from '../story/payments';

const { amount, currency, order_id, return_url } = payment;

export const paymentEntries: Entries = {
  createPayment: {
    description:
      'Charges a sum once, with no invoice. It waits up to 5 seconds for the provider, then answers with the payment as it stands. A decline is no error: the `status` is `failed`.\n\nIf `next_action` is set, the customer has to give a method or authenticate. While the status is `created`, `processing` or `unknown`, do not charge again: wait for `payment.succeeded` or `payment.failed`.',
    request: { amount, currency, customer: customer.id, payment_method: card.id, order_id, return_url },
    answer: payment,
    errors: [
      'no_psp_account',
      'psp_account_mismatch',
      'payment_method_mismatch',
      'payment_method_required',
      'method_type_with_method',
      'cannot_save_method',
      'amount_too_small',
      refusal(
        'unsupported_by_provider',
        'The provider cannot do what `param` names, such as a hold, an amount or a way to collect.',
      ),
      'scheme_cap_reached',
      'restore_under_way',
      'not_found',
    ],
  },
  listPayments: listing(
    'Finds payments, newest first: one-off ones and those of subscriptions. Each attempt is a payment of its own, so failed ones are here too.',
    payment,
  ),
  getPayment: {
    description:
      'Gives a payment as it was last recorded, without asking the provider. Poll it until its `status` is final, or wait for its event.',
    answer: payment,
  },
  continuePayment: {
    description:
      "Call it when your front end has finished a `next_action`, with whatever the provider's library handed back. Perennial passes that on and asks the provider for the outcome. A payment that has ended is answered as it is.",
    request: { details: {} },
    answer: payment,
  },
  capturePayment: {
    description:
      'Takes the money of a payment that was made with `capture: false` and is `authorized`. A hold is captured once. `payment.succeeded` is sent when the provider confirms it, which can be after this answer.',
    request: { amount: 1500 },
    answer: { ...payment, capture: false, amount_captured: 1500 },
    errors: [
      refusal('invalid_payment_state', 'The payment is not `authorized`, or is being captured or canceled.'),
      'hold_lapsed',
      'capture_exceeds_hold',
      refusal('unsupported_by_provider', 'The provider cannot capture part of a hold, or this amount.'),
    ],
  },
  cancelPayment: {
    description:
      'Releases a hold, or withdraws a payment that has not been charged. `payment.canceled` is sent once that is certain, which can be after this answer. If the money was taken meanwhile, the payment succeeds and you can refund it.',
    answer: { ...payment, ...unpaid, capture: false, status: 'canceled' },
    errors: [
      refusal(
        'invalid_payment_state',
        'The payment has ended, is `processing`, or is being captured or canceled.',
      ),
      refusal('unsupported_by_provider', 'The provider cannot release a hold. It lapses by itself.'),
    ],
  },
  listPaymentCalls: listing(
    'Shows each call that Perennial made about a payment, newest first, with its duration and outcome. Use it to see why a payment is stuck. Calls are kept for 180 days by default.',
    pspCall,
  ),

  createRefund: {
    description:
      'Sends money back to the method that paid. It waits up to 5 seconds for the provider. If the refund is then `pending` or `unknown`, wait for `refund.succeeded` or `refund.failed`. If the payment paid an invoice, a credit note is issued too. A subscription goes on.',
    request: { amount: refund.amount, reason: refund.reason },
    answer: refund,
    errors: ['payment_not_refundable', 'refund_exceeds_captured', ...OF_REFUND],
  },
  listPaymentRefunds: listing(
    "Gives one payment's refunds, newest first. Those under way count against what is left to refund.",
    refund,
  ),
  listRefunds: listing(
    "Finds the refunds of all payments, newest first, with those that were made in a provider's dashboard.",
    refund,
  ),
  getRefund: {
    description:
      'Gives a refund as it was last recorded. One that has `succeeded` can still fail, if the bank sends the money back.',
    answer: refund,
  },

  listDisputes: listing(
    "Finds chargebacks, and money that a bank or a provider took back, newest first. You contest one in the provider's dashboard.",
    dispute,
  ),
  getDispute: {
    description:
      'Gives a dispute as its provider last reported it. While it is `open`, its payment cannot be refunded.',
    answer: dispute,
  },

  listAttentionItems: listing(
    'Finds what Perennial has left for a person to decide, newest first. Filter by `status=open` for what still waits.',
    attentionItem,
  ),
  getAttentionItem: {
    description: 'Gives one item. Its `message` says what happened, and `resolutions` what you can decide.',
    answer: attentionItem,
  },
  resolveAttentionItem: {
    description:
      'Closes the item and acts on your decision. `succeeded` and `failed` settle a payment or refund whose outcome is unknown, so look it up at the provider first. `refund` sends a late payment back, `resend` starts a delivery again, `mark_paid` and `void` end a debt, and `dismiss` accepts things as they are. Sends `attention.resolved`.',
    request: DISMISSAL,
    answer: resolvedItem,
    errors: [
      'already_resolved',
      'invalid_resolution',
      'endpoint_unavailable',
      'payment_in_progress',
      refusal(
        'invalid_subscription_state',
        'With `mark_paid` after a restore: the subscription owes no period.',
      ),
      'payment_not_refundable',
      'refund_exceeds_captured',
      ...OF_REFUND,
    ],
  },
};
