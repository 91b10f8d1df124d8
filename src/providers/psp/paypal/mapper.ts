import type {
  DisputeReport,
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import type { PspPayment } from '../port';
import { seenUnder } from '../seen-under';
import { fromAmount, isSameSum } from './amounts';
import { declineOf, failedAuthentication, threeDsOf } from './declines';
import { unrecognised } from './errors';
import * as wire from './wire';

/** Starts the stand-in token of a method that PayPal has promised to vault. No real token has a colon. */
export const AWAITED_TOKEN = 'order:';

export const paymentsOf = (order: wire.Order): wire.Payments =>
  order.purchase_units[0]?.payments ?? { authorizations: [], captures: [], refunds: [] };

export const vaultOf = (source: wire.Source | undefined) =>
  (source?.card ?? source?.paypal)?.attributes?.vault;

export const hasFailed = ({ status }: wire.Capture): boolean => status === 'DECLINED' || status === 'FAILED';

export function methodOf(token: string, { card }: wire.Source, customerId?: string): StoredMethod {
  const state = customerId ? { customerId } : {};
  if (!card) return { token, state, type: 'paypal' };
  const [expYear, expMonth] = card.expiry?.split('-').map(Number) ?? [];
  const brand = card.brand?.toLowerCase();
  return { token, state, type: 'card', brand, last4: card.last_digits, expMonth, expYear };
}

/** What is open to the payer of an order or a set-up token that awaits them. */
export function awaitingPayer(
  payment: PspPayment,
  { id, links }: wire.Order | wire.SetupToken,
  clientId: string,
): PaymentVerdict {
  const kind = payment.method ? 'needs_action' : 'needs_method';
  const url = links.find(({ rel }) => rel === 'payer-action' || rel === 'approve')?.href;
  if (payment.method || payment.collect === 'hosted') {
    return url ? { kind, nextAction: { type: 'redirect', url } } : { kind };
  }
  const payload = { client_id: clientId, [payment.amount === 0 ? 'setup_token' : 'order_id']: id };
  return { kind, nextAction: { type: 'sdk', url, payload } };
}

function holdVerdict(payment: PspPayment, hold: wire.Authorization, failedCaptures: number): PaymentVerdict {
  const { captureAttempt, failedBefore } = wire.paymentNotes.parse(payment.state);
  const captureBefore = hold.expiration_time;
  if (hold.status === 'DENIED') return { kind: 'declined', decline: declineOf(hold) };
  if (hold.status === 'PENDING') return { kind: 'pending' };
  if (hold.status === 'EXPIRED') return { kind: 'expired' };
  if (hold.status === 'VOIDED') {
    return { kind: captureBefore && captureBefore.getTime() <= Date.now() ? 'expired' : 'canceled' };
  }
  if (failedCaptures > failedBefore)
    return { kind: 'authorized', captureBefore, failedCapture: captureAttempt };
  // A hold can show as captured before its capture is listed.
  return hold.status === 'CREATED' ? { kind: 'authorized', captureBefore } : { kind: 'pending' };
}

/** A browser can change or make an order with nothing but the client id, so our reference proves no sum. */
const isForAnotherSum = (payment: PspPayment, parts: { amount?: wire.Amount }[]): boolean =>
  parts.some(({ amount }) => amount && !isSameSum(amount, payment));

function moneyVerdict(payment: PspPayment, { captures, authorizations }: wire.Payments): PaymentVerdict {
  if (isForAnotherSum(payment, payment.capture ? captures : authorizations)) throw unrecognised('a sum');
  const standing = captures.filter((capture) => !hasFailed(capture));
  if (standing.some(({ status }) => status === 'PENDING')) return { kind: 'pending' };
  if (standing.length > 0) {
    const amountCaptured = standing.reduce((sum, { amount }) => sum + fromAmount(amount), 0);
    return { kind: 'succeeded', amountCaptured };
  }
  const [hold, refused] = [authorizations.at(-1), captures.at(-1)];
  if (hold) return holdVerdict(payment, hold, captures.length);
  if (refused) return { kind: 'declined', decline: declineOf(refused) };
  throw unrecognised('a completed order without a payment');
}

export function refundReport({ id: ref, status, status_details }: wire.Refund): RefundReport {
  if (status === 'COMPLETED') return { kind: 'succeeded', ref };
  if (status === 'PENDING') return { kind: 'pending', ref };
  return { kind: 'failed', ref, failureCode: status_details?.reason ?? status };
}

export function listedRefund(payment: PspPayment, refund: wire.Refund) {
  // A refund made in the dashboard inherits the payment's `custom_id`.
  const reference = refund.custom_id === payment.reference ? undefined : refund.custom_id;
  return { ...refundReport(refund), amount: fromAmount(refund.amount), ...(reference && { reference }) };
}

export function paymentsReport(payment: PspPayment, payments: wire.Payments): PaymentReport {
  const authorizationId = payments.authorizations.at(-1)?.id;
  const captureId = payments.captures.find((capture) => !hasFailed(capture))?.id;
  return {
    ...moneyVerdict(payment, payments),
    state: { ...(authorizationId && { authorizationId }), ...(captureId && { captureId }) },
    refunds: payments.refunds.map((refund) => listedRefund(payment, refund)),
  };
}

function vaultedBy(
  payment: PspPayment,
  { id, payment_source: source }: wire.Order,
): StoredMethod | undefined {
  const vault = vaultOf(source);
  if (!vault || !source) return undefined;
  const method = methodOf(vault.id ?? AWAITED_TOKEN + id, source, vault.customer?.id);
  if (vault.id) return method;
  const { earlierTokens } = wire.paymentNotes.parse(payment.state);
  return { ...method, state: { ...method.state, promisedAt: payment.createdAt.getTime(), earlierTokens } };
}

function savedMethod(payment: PspPayment, order: wire.Order): StoredMethod | undefined {
  const isVaulted = payment.method && !payment.method.token.startsWith(AWAITED_TOKEN);
  const method = isVaulted ? payment.method : (vaultedBy(payment, order) ?? payment.method);
  const { captures, authorizations } = paymentsOf(order);
  const series = (authorizations[0] ?? captures[0])?.network_transaction_reference;
  if (!method || !series?.id) return method;
  return { ...method, networkTransactionId: series.id, state: { ...method.state, series } };
}

function unpaidVerdict(payment: PspPayment, order: wire.Order, clientId: string): PaymentVerdict {
  const authentication = order.payment_source?.card?.authentication_result;
  if (order.status === 'VOIDED' || wire.paymentNotes.parse(payment.state).abandoned)
    return { kind: 'canceled' };
  if (order.status === 'SAVED') return { kind: 'pending' };
  if (isForAnotherSum(payment, order.purchase_units)) {
    return { kind: 'declined', decline: { kind: 'soft', code: 'AMOUNT_CHANGED' } };
  }
  if (failedAuthentication(authentication)) {
    return { kind: 'declined', decline: { kind: 'authentication', code: 'AUTHENTICATION_FAILED' } };
  }
  // A card order keeps its status after a challenge: only the result shows that it is over.
  if (order.status === 'APPROVED' || threeDsOf(authentication)) return { kind: 'approved' };
  if (payment.mode === 'cit') return awaitingPayer(payment, order, clientId);
  if (order.status === 'CREATED') throw unrecognised('an order that ignores its payment method');
  return { kind: 'declined', decline: { kind: 'authentication', code: order.status } };
}

/** `COMPLETED` is no result: the order's capture or authorization may have been declined. */
export function orderReport(payment: PspPayment, order: wire.Order, clientId: string): PaymentReport {
  const threeDs = threeDsOf(order.payment_source?.card?.authentication_result);
  const facts = { ref: order.id, ...(threeDs && { threeDs }) };
  const payments = paymentsOf(order);
  const untouched = payments.captures.length + payments.authorizations.length === 0;
  if (untouched && order.status !== 'COMPLETED')
    return { ...unpaidVerdict(payment, order, clientId), ...facts };

  const report = paymentsReport(payment, payments);
  const paid = report.kind === 'succeeded' || report.kind === 'authorized';
  const method = paid && payment.save ? savedMethod(payment, order) : undefined;
  return { ...report, ...facts, ...(method && { method: seenUnder(clientId, method) }) };
}

const DISPUTE_OUTCOMES = new Map<string | undefined, DisputeReport['status']>([
  ['RESOLVED_SELLER_FAVOUR', 'won'],
  ['CANCELED_BY_BUYER', 'won'],
  ['DENIED', 'won'],
  // PayPal compensated one side out of its own pocket.
  ['RESOLVED_WITH_PAYOUT', 'won'],
  ['RESOLVED_BUYER_FAVOUR', 'lost'],
  ['ACCEPTED', 'lost'],
]);

export function disputeReport(dispute: wire.Dispute): DisputeReport {
  const outcome = DISPUTE_OUTCOMES.get(dispute.dispute_outcome?.outcome_code);
  return {
    ref: dispute.dispute_id,
    status: dispute.status === 'RESOLVED' && outcome ? outcome : 'open',
    amount: fromAmount(dispute.dispute_amount),
    reason: dispute.reason,
  };
}
