import { withSchemeAdvice, type Decline } from '../../../domain/declines';
import type {
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import type { PspPayment } from '../port';
import {
  declineKindOf,
  explanationOf,
  faultyFields,
  inDoubt,
  INVALID_FIELD,
  isDeclined,
  isRefusal,
  OK,
  WANTS_3DS,
} from './codes';
import { keepsParent, needsBrowser, requestTypeOf, SETTLE } from './requests';
import { passed3ds, threeDsOf } from './three-ds';
import { unrecognised, type Outcome, type Transaction } from './webservices';

/** Waiting for the daily batch (0 and 1), in it (10), or settled (100). */
const SETTLING = new Set(['0', '1', '10', '100']);
/** Trust Payments says "never retry" with 4 and 8. Its two-digit codes are Mastercard's already. */
const MASTERCARD_ADVICE: Record<string, string | undefined> = {
  0: undefined,
  1: '01',
  2: '02',
  4: '03',
  8: '03',
};
const BRANDS: Record<string, string> = { DELTA: 'visa', ELECTRON: 'visa', MASTERCARDDEBIT: 'mastercard' };

export const isSettling = (settlestatus = ''): boolean => SETTLING.has(settlestatus);
export const isSuspended = ({ errorcode, settlestatus }: Transaction): boolean =>
  errorcode === OK && settlestatus === SETTLE.suspend;

/** With the customer present, a soft decline is no verdict: they go on to 3DS. */
export const leadsTo3ds = (payment: PspPayment, record: Transaction): boolean =>
  payment.mode === 'cit' && record.errorcode === WANTS_3DS && !record.enrolled;

/** Of the records under our order reference, the one that speaks for the payment. */
export function decisiveAttempt(payment: PspPayment, records: Transaction[]): Transaction | undefined {
  const tries = records.filter(
    (record) => record.requesttypedescription === requestTypeOf(payment) && !isRefusal(record),
  );
  // A browser may have put our reference on a payment of another sum. An unstated sum is not another.
  const attempts = tries.filter(
    ({ baseamount = payment.amount, currencyiso3a = payment.currency }) =>
      baseamount === payment.amount && currencyiso3a === payment.currency,
  );
  if (attempts.length < tries.length && !needsBrowser(payment))
    throw unrecognised('a payment of another sum');
  return (
    attempts.find(({ errorcode, settlestatus }) => errorcode === OK && isSettling(settlestatus)) ??
    attempts.find(isSuspended) ??
    attempts.find((attempt) => !isDeclined(attempt)) ??
    attempts.find((attempt) => !leadsTo3ds(payment, attempt)) ??
    attempts[0]
  );
}

export function declineOf(outcome: Outcome): Decline {
  const kind = declineKindOf(outcome);
  if (!kind) throw inDoubt(outcome);
  const { errorcode: code, acquirerresponsecode: networkCode, acquireradvicecode: advice = '0' } = outcome;
  const adviceCode = advice in MASTERCARD_ADVICE ? MASTERCARD_ADVICE[advice] : advice;
  return withSchemeAdvice({ kind, code, message: explanationOf(outcome), networkCode, adviceCode });
}

/** A request inherits its parent's expiry date. Once that has passed, it may be refused before any bank sees it. */
export function expiryDecline(
  reply: Outcome,
  { expMonth, expYear }: Partial<StoredMethod> = {},
): Decline | undefined {
  const lapsed = expMonth && expYear && Date.UTC(expYear, expMonth) <= Date.now();
  const blamed = reply.errorcode === INVALID_FIELD && faultyFields(reply).includes('expirydate');
  return lapsed && blamed ? { kind: 'hard', code: 'expired_card', message: explanationOf(reply) } : undefined;
}

function verdictOf(payment: PspPayment, record: Transaction): PaymentVerdict {
  if (record.errorcode !== OK) return { kind: 'declined', decline: declineOf(record) };
  if (payment.amount === 0) return { kind: 'succeeded', amountCaptured: 0 };
  if (isSettling(record.settlestatus)) {
    return { kind: 'succeeded', amountCaptured: record.settlebaseamount ?? payment.amount };
  }
  if (record.settlestatus === SETTLE.cancel) return { kind: 'canceled' };
  if (!isSuspended(record)) throw unrecognised('an unknown settle status');
  if (!payment.capture) return { kind: 'authorized' };
  // A suspension that we did not ask for is for the merchant to review.
  return { kind: needsBrowser(payment) ? 'approved' : 'pending' };
}

/** Any approved transaction can be the parent of later ones, which inherit its card. */
export function methodOf(record: Transaction): StoredMethod {
  const { paymenttypedescription: cardType } = record;
  const [expMonth, expYear] =
    /^(\d\d)\/(\d{4})$/
      .exec(record.expirydate ?? '')
      ?.slice(1)
      .map(Number) ?? [];
  return {
    token: record.transactionreference,
    state: { authenticated: passed3ds(record) && record.subscriptiontype === 'RECURRING' },
    type: 'card',
    brand: cardType && (BRANDS[cardType] ?? cardType.toLowerCase()),
    last4: record.maskedpan?.slice(-4),
    ...(expMonth && { expMonth, expYear }),
  };
}

function savedBy(record: Transaction, payment: PspPayment): StoredMethod {
  const { amount, sequence = 0, method } = payment;
  const firstPeriod = amount === 0 ? 0 : sequence;
  const networkTransactionId = record.schemereferencedata?.replaceAll(' ', '');
  if (method && keepsParent(payment)) {
    return { networkTransactionId, ...method, state: { firstPeriod, ...method.state } };
  }
  return {
    ...methodOf(record),
    state: { firstPeriod, authenticated: passed3ds(record) },
    networkTransactionId,
  };
}

/** Until it settles, a payment that we have reported paid can be canceled or lowered in the portal. */
function reversalOf({ state: { paid } }: PspPayment, record: Transaction): PaymentReport | undefined {
  if (typeof paid !== 'number' || record.errorcode !== OK) return undefined;
  const { transactionreference: ref, settlestatus, settlebaseamount = paid } = record;
  const amount = settlestatus === SETTLE.cancel ? paid : paid - settlebaseamount;
  if (amount <= 0) return undefined;
  const reversal = { ref: `${ref}-reversal`, status: 'lost', cause: 'reversal', amount } as const;
  return { kind: 'succeeded', amountCaptured: paid, ref, disputes: [reversal] };
}

export function paymentReport(payment: PspPayment, record: Transaction): PaymentReport {
  const reversal = reversalOf(payment, record);
  if (reversal) return reversal;
  const verdict = verdictOf(payment, record);
  const saved = payment.mode === 'cit' && payment.save && ['succeeded', 'authorized'].includes(verdict.kind);
  return {
    ...verdict,
    ref: record.transactionreference,
    ...(verdict.kind === 'succeeded' && { state: { paid: verdict.amountCaptured } }),
    threeDs: threeDsOf(record),
    method: saved ? savedBy(record, payment) : undefined,
  };
}

export const isRefund = (record: Transaction): boolean =>
  record.requesttypedescription === 'REFUND' && !isRefusal(record);

export function refundReport(record: Transaction): RefundReport {
  const { transactionreference: ref, errorcode, settlestatus } = record;
  if (isDeclined(record)) return { kind: 'failed', ref, failureCode: errorcode };
  if (errorcode !== OK) throw inDoubt(record);
  if (isSettling(settlestatus)) return { kind: 'succeeded', ref };
  if (settlestatus === SETTLE.cancel) return { kind: 'failed', ref, failureCode: 'canceled' };
  if (isSuspended(record)) return { kind: 'pending', ref };
  throw unrecognised('an unknown settle status');
}

/** A refund of unknown outcome is listed as pending, so that it does not hide the payment's own state. */
export function refundsAmong(children: Transaction[], payment: PspPayment): PaymentReport['refunds'] {
  return children.filter(isRefund).map((record) => {
    const { transactionreference: ref, errorcode, baseamount, settlebaseamount, orderreference } = record;
    const amount = settlebaseamount ?? baseamount;
    if (amount === undefined) throw unrecognised('a refund without an amount');
    return {
      ...(errorcode === OK || isDeclined(record) ? refundReport(record) : { kind: 'pending' as const, ref }),
      amount,
      // One made in the portal inherits the payment's reference.
      reference: orderreference === payment.reference ? undefined : orderreference,
    };
  });
}
