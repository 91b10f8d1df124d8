import { DAY } from '../../../../domain/time';
import type { Card } from '../../cards';
import type { Charge, Dispute, Refund } from '../../ledger';
import type { Books, Order, SetupToken, Token } from './books';
import { money, responseCodeOf, timestamp } from './wire';

const link = (rel: string, href: string) => ({ rel, href, method: 'GET' });

const cardLooks = ({ last4, expMonth, expYear }: Card) => ({
  brand: 'VISA',
  last_digits: last4,
  expiry: `${expYear}-${String(expMonth).padStart(2, '0')}`,
});

const WALLET = { email_address: 'payer@example.com' };
const REFUND_STATUSES = { pending: 'PENDING', succeeded: 'COMPLETED', failed: 'FAILED' };
const DISPUTE_OUTCOMES = { won: 'RESOLVED_SELLER_FAVOUR', lost: 'RESOLVED_BUYER_FAVOUR' };
const HOLD_STATUSES = {
  authorized: 'CREATED',
  succeeded: 'CAPTURED',
  failed: 'DENIED',
  canceled: 'VOIDED',
  processing: 'PENDING',
  requires_action: 'PENDING',
};

function captureStatus({ status, amountCaptured, amountRefunded }: Charge): string {
  if (status === 'processing') return 'PENDING';
  if (status !== 'succeeded') return status === 'failed' ? 'DECLINED' : 'FAILED';
  if (amountRefunded === 0) return 'COMPLETED';
  return amountRefunded < amountCaptured ? 'PARTIALLY_REFUNDED' : 'REFUNDED';
}

function transaction(order: Order, charge: Charge) {
  const card = {
    processor_response: { response_code: charge.declineCode ? responseCodeOf(charge.declineCode) : '0000' },
    network_transaction_reference: {
      id: `${charge.receivedAt}00`,
      date: timestamp(charge.receivedAt).slice(5, 10).replace('-', ''),
      network: 'VISA',
    },
  };
  return {
    invoice_id: order.invoiceId,
    custom_id: order.customId,
    status_details: charge.status === 'processing' ? { reason: 'PENDING_REVIEW' } : undefined,
    create_time: timestamp(charge.receivedAt),
    ...(order.source === 'card' && card),
  };
}

export const hasCapture = (order: Order, charge: Charge): boolean =>
  order.capture || charge.amountCaptured > 0;

export const presentCapture = (order: Order, charge: Charge) => ({
  id: order.captureId,
  status: captureStatus(charge),
  amount: money(charge.amountCaptured || charge.amount, order.currency),
  final_capture: true,
  ...transaction(order, charge),
});

export const presentAuthorization = (order: Order, charge: Charge) => ({
  id: order.authorizationId,
  status: HOLD_STATUSES[charge.status],
  amount: money(charge.amount, order.currency),
  expiration_time: timestamp(charge.receivedAt + (charge.expired ? 0 : 29 * DAY)),
  ...transaction(order, charge),
});

/** A capture or authorization as the Payments API and webhooks show it. */
export const related = (order: Order, resource: object) => ({
  ...resource,
  supplementary_data: { related_ids: { order_id: order.id } },
});

export const presentRefund = ({ context }: Books, order: Order, refund: Refund) => ({
  id: refund.ref,
  status: REFUND_STATUSES[refund.status],
  amount: money(refund.amount, order.currency),
  custom_id: refund.reference ?? order.customId,
  create_time: timestamp(refund.receivedAt),
  links: [link('up', `${context.url}/v2/payments/captures/${order.captureId}`)],
});

/** Shaped like a refund, without the merchant's ids. */
export const presentReversal = ({ context }: Books, order: Order, { ref, amount, receivedAt }: Dispute) => ({
  id: ref.replace('PP-D-', ''),
  status: 'COMPLETED',
  amount: money(amount, order.currency),
  note_to_payer: 'Payment reversed',
  create_time: timestamp(receivedAt),
  links: [link('up', `${context.url}/v2/payments/captures/${order.captureId}`)],
});

/** It names the capture alone, as PayPal does not promise to repeat the merchant's ids. */
export const presentDispute = (order: Order, { ref, status, amount, receivedAt }: Dispute) => ({
  dispute_id: ref,
  create_time: timestamp(receivedAt),
  disputed_transactions: [{ seller_transaction_id: order.captureId }],
  reason: 'UNAUTHORISED',
  status: status === 'open' ? 'WAITING_FOR_SELLER_RESPONSE' : 'RESOLVED',
  dispute_amount: money(amount, order.currency),
  dispute_outcome: status === 'open' ? undefined : { outcome_code: DISPUTE_OUTCOMES[status] },
});

function orderSource(books: Books, order: Order) {
  const card = books.context.cards.find(order.cardToken ?? '');
  if (order.source === 'card' && card) {
    const passed = order.payerAnswer === 'approved';
    const authentication_result = order.payerAnswer && {
      liability_shift: passed ? 'POSSIBLE' : 'NO',
      three_d_secure: { enrollment_status: 'Y', authentication_status: passed ? 'Y' : 'N' },
    };
    return { card: { ...cardLooks(card), authentication_result } };
  }
  const token = books.tokens.get(order.vault?.id ?? '');
  // An order that promised its token never shows it, however long we wait.
  const state = token?.orderId ? { status: 'APPROVED' } : { status: 'VAULTED', id: token?.id };
  const attributes = token && { vault: { ...state, customer: { id: token.customerId } } };
  return { paypal: { ...(card && WALLET), attributes } };
}

function orderStatus(order: Order): string {
  if (order.chargeId) return 'COMPLETED';
  return order.source === 'paypal' && order.cardToken ? 'APPROVED' : 'PAYER_ACTION_REQUIRED';
}

export function presentOrder(books: Books, order: Order) {
  const { url, ledger } = books.context;
  const charge = books.chargeOf(order);
  const refunds = ledger.refundsOf(order.chargeId ?? '').map((refund) => presentRefund(books, order, refund));
  const payments = charge && {
    authorizations: order.capture ? undefined : [presentAuthorization(order, charge)],
    captures: hasCapture(order, charge) ? [presentCapture(order, charge)] : undefined,
    refunds: refunds.length > 0 ? refunds : undefined,
  };
  const status = orderStatus(order);
  const action =
    status === 'PAYER_ACTION_REQUIRED' && order.pageUrl ? [link('payer-action', order.pageUrl)] : [];
  const ids = {
    reference_id: order.referenceId ?? 'default',
    description: order.description,
    invoice_id: order.invoiceId,
    custom_id: order.customId,
  };
  return {
    id: order.id,
    status,
    intent: order.capture ? 'CAPTURE' : 'AUTHORIZE',
    payment_source: orderSource(books, order),
    purchase_units: [{ ...ids, amount: money(order.amount, order.currency), payments }],
    links: [link('self', `${url}/v2/checkout/orders/${order.id}`), ...action],
  };
}

export function presentToken({ context }: Books, token: Token) {
  const card = context.cards.find(token.id);
  return {
    id: token.id,
    customer: { id: token.customerId },
    payment_source: token.source === 'card' && card ? { card: cardLooks(card) } : { paypal: WALLET },
  };
}

export function presentSetupToken({ id, customerId, pageUrl, cardToken, redeemed }: SetupToken) {
  const waiting = cardToken ? 'APPROVED' : 'PAYER_ACTION_REQUIRED';
  return {
    id,
    customer: { id: customerId },
    status: redeemed ? 'VAULTED' : waiting,
    payment_source: { paypal: cardToken ? WALLET : {} },
    links: [link('approve', pageUrl)],
  };
}
