import { SECOND } from '../../../../domain/time';
import type { Charge, Dispute, Refund } from '../../ledger';
import { paymentIdOf, type Order, type Records, type Token } from './records';
import { existing } from './requests';

/** A card with `decline:` this code fails at first, and can then be settled as a late authorisation. */
export const TIMED_OUT = 'payment_timed_out';

const CODES_BY_REASON = {
  insufficient_funds: 'insufficient_funds',
  bank_not_available: 'issuer_not_available processing_error try_again_later',
  transaction_limit_exceeded: 'card_velocity_exceeded withdrawal_count_limit_exceeded',
  authentication_failed: 'authentication_failed authentication_required',
  card_expired: 'expired_card',
  card_number_invalid: 'incorrect_number invalid_number',
  debit_instrument_blocked: 'lost_card stolen_card pickup_card restricted_card',
  debit_instrument_inactive: 'invalid_account',
  suspected_fraud_decline: 'fraudulent merchant_blacklist',
  transaction_not_allowed: 'transaction_not_allowed card_not_supported',
  mandate_cancelled: 'stop_payment_order revocation_of_authorization revocation_of_all_authorizations',
  card_network_not_enabled: 'invalid_merchant',
  [TIMED_OUT]: TIMED_OUT,
};

/** Razorpay's own reasons that a card's `decline:` may name. */
const OWN_REASONS = `remitter_account_dormant umn_does_not_exist_payer incorrect_card_details incorrect_cvv
  mpin_not_set_by_customer adequate_funds_not_available_blocked transaction_daily_limit_exceeded
  payment_declined payment_cancelled mandate_paused bank_technical_error`.split(/\s+/);

const reasonOf = (code = '') =>
  Object.entries(CODES_BY_REASON).find(([, codes]) => codes.split(' ').includes(code))?.[0] ??
  (OWN_REASONS.includes(code) ? code : 'card_declined');

/** What the payer types on Razorpay's page, where the merchant has given nothing. */
export const CARD_HOLDER = {
  name: 'Sandbox customer',
  email: 'customer@example.com',
  contact: '+919000000000',
};

const seconds = (ms: number) => Math.floor(ms / SECOND);

export const collection = (items: object[]) => ({ entity: 'collection', count: items.length, items });

function statusOf({ status, declineCode, amount, amountRefunded }: Charge) {
  if (status === 'succeeded') return amountRefunded === amount ? 'refunded' : 'captured';
  if (status === 'canceled') return 'refunded';
  if (status === 'authorized') return status;
  return declineCode ? 'failed' : 'created';
}

/** Records as Razorpay shows them. */
export class Views {
  constructor(private readonly records: Records) {}

  order({ id, amount, currency, receipt, notes, createdAt }: Order) {
    const attempts = this.records.context.ledger.attemptsOf(id);
    const paid = attempts.some(({ status }) => status === 'succeeded');
    const unpaid = attempts.length > 0 ? 'attempted' : 'created';
    return {
      id,
      entity: 'order',
      amount,
      amount_paid: paid ? amount : 0,
      amount_due: paid ? 0 : amount,
      currency,
      receipt: receipt ?? null,
      status: paid ? 'paid' : unpaid,
      attempts: attempts.length,
      notes: notes ?? [],
      created_at: seconds(createdAt),
    };
  }

  link(order: Order) {
    const { id, url, closed } = existing(order.link);
    const registers = id.startsWith('inv_');
    const open = registers ? 'issued' : 'created';
    const tried = this.records.context.ledger.find(order.id) !== undefined;
    return {
      id,
      entity: registers ? 'invoice' : 'payment_link',
      amount: order.amount,
      currency: order.currency,
      status: closed ?? (this.records.isPaid(order) ? 'paid' : open),
      short_url: url,
      customer_id: order.customerId,
      description: order.description,
      order_id: registers || tried ? order.id : undefined,
      notes: order.notes ?? [],
    };
  }

  payment(charge: Charge) {
    const order = existing(this.records.orders.get(charge.ref));
    const status = statusOf(charge);
    const { email, contact } = { ...CARD_HOLDER, ...this.records.customers.get(order.customerId ?? '') };
    return {
      id: paymentIdOf(charge),
      entity: 'payment',
      amount: charge.amount,
      currency: charge.currency,
      status,
      order_id: order.id,
      method: 'card',
      captured: charge.status === 'succeeded',
      amount_refunded: charge.status === 'canceled' ? charge.amount : charge.amountRefunded,
      customer_id: order.customerId,
      email,
      contact,
      description: order.description ?? null,
      token_id: this.records.tokenOf(order, charge)?.id,
      notes: order.notes ?? [],
      error_code: status === 'failed' ? 'BAD_REQUEST_ERROR' : null,
      error_description: status === 'failed' ? 'The bank did not complete the payment' : null,
      error_reason: status === 'failed' ? reasonOf(charge.declineCode) : null,
      created_at: seconds(charge.receivedAt),
    };
  }

  token(token: Token) {
    const { card, status, expiresAt } = this.records.standingOf(token);
    const { last4, expMonth, expYear } = card;
    return {
      id: token.id,
      max_amount: token.maxAmount,
      expired_at: seconds(expiresAt),
      entity: 'token',
      method: 'card',
      recurring: true,
      recurring_details: { status, failure_reason: null },
      card: { entity: 'card', last4, network: 'Visa', expiry_month: expMonth, expiry_year: expYear },
    };
  }

  refund(refund: Refund) {
    return {
      ...this.partOfPayment('refund', refund),
      status: refund.status === 'succeeded' ? 'processed' : refund.status,
      receipt: refund.reference ?? null,
      notes: [],
    };
  }

  dispute(dispute: Dispute) {
    return {
      ...this.partOfPayment('dispute', dispute),
      status: dispute.status,
      amount_deducted: dispute.status === 'lost' ? dispute.amount : 0,
      reason_code: 'chargeback',
      phase: 'chargeback',
    };
  }

  private partOfPayment(entity: string, part: Refund | Dispute) {
    const charge = this.records.context.ledger.chargeOf(part);
    const { ref: id, amount, receivedAt } = part;
    return {
      id,
      entity,
      amount,
      currency: charge.currency,
      payment_id: paymentIdOf(charge),
      created_at: seconds(receivedAt),
    };
  }
}
