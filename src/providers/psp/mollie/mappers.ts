import type { Decline, DeclineKind } from '../../../domain/declines';
import type { PspPayment } from '../port';
import type {
  DisputeReport,
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import type { Mandate, Payment, Refund } from './wire';

const HARD = new Set(
  `card_expired inactive_card invalid_card_number invalid_card_type invalid_card_holder_name invalid_cvv
   possible_fraud AC01 AC04 AC06 AG02 MD01 MD06 MD07 MS02 SL01`.split(/\s+/),
);
const NEEDS_CUSTOMER = new Set([
  'authentication_required',
  'authentication_failed',
  'authentication_abandoned',
]);

function kindOf(code: string): DeclineKind {
  if (HARD.has(code)) return 'hard';
  return NEEDS_CUSTOMER.has(code) ? 'authentication' : 'soft';
}

function declineOf({ details }: Payment): Decline {
  const code = details?.failureReason ?? details?.bankReasonCode ?? 'unknown_reason';
  return { kind: kindOf(code), code };
}

/** A hold stays `authorized` while its capture is under way, and may stay so after a partial one. */
function holdVerdict({ _embedded: { captures }, amount, captureBefore }: Payment): PaymentVerdict {
  if (captures.some(({ status }) => status === 'pending')) return { kind: 'pending' };
  const settled = captures.filter(({ status }) => status === 'succeeded');
  if (settled.length > 0) {
    return {
      kind: 'succeeded',
      amountCaptured: settled.reduce((sum, one) => sum + (one.amount ?? amount), 0),
    };
  }
  const failed = captures.flatMap(({ metadata }) => metadata.attempt ?? []);
  return {
    kind: 'authorized',
    captureBefore: captureBefore ?? undefined,
    failedCapture: failed.length > 0 ? Math.max(...failed) : undefined,
  };
}

function verdictOf(theirs: Payment, ours: PspPayment): PaymentVerdict {
  switch (theirs.status) {
    case 'open': {
      const url = theirs._links.checkout?.href;
      if (!url) return { kind: 'pending' };
      return { kind: ours.method ? 'needs_action' : 'needs_method', nextAction: { type: 'redirect', url } };
    }
    case 'authorized':
      return holdVerdict(theirs);
    case 'paid':
      // Only a payment that was held counts its captures.
      return { kind: 'succeeded', amountCaptured: theirs.amountCaptured || theirs.amount };
    case 'failed':
      return { kind: 'declined', decline: declineOf(theirs) };
    default:
      return { kind: theirs.status };
  }
}

/** A chargeback has no status: the money is gone unless it is reversed. */
function disputesOf({ _embedded }: Payment): DisputeReport[] {
  return _embedded.chargebacks.map(({ id, amount, reason, reversedAt }) => ({
    ref: id,
    status: reversedAt ? 'won' : 'lost',
    amount,
    reason: reason?.code,
  }));
}

export function paymentReport(theirs: Payment, ours: PspPayment): PaymentReport {
  const authenticated = theirs.details?.cardSecurity === '3dsecure' && theirs.status !== 'failed';
  return {
    ...verdictOf(theirs, ours),
    ref: theirs.id,
    threeDs: authenticated ? { result: 'authenticated' } : undefined,
    refunds: theirs._embedded.refunds.map((refund) => ({
      ...refundReport(refund),
      amount: refund.amount,
      reference: refund.metadata.reference,
    })),
    disputes: disputesOf(theirs),
  };
}

export function refundReport({ id: ref, status }: Refund): RefundReport {
  if (status === 'failed' || status === 'canceled') return { kind: 'failed', ref, failureCode: status };
  return { kind: status === 'refunded' ? 'succeeded' : 'pending', ref };
}

export function storedMethod({ id, customerId, method, scopes, details }: Mandate): StoredMethod {
  const isCard = method === 'creditcard';
  const [expYear, expMonth] = details?.cardExpiryDate?.split('-').map(Number) ?? [];
  return {
    token: `${customerId}|${id}`,
    state: { customerPresent: isCard && (scopes ?? []).includes('customer-present') },
    type: isCard ? 'card' : method,
    brand: details?.cardLabel?.toLowerCase(),
    last4: details?.cardNumber?.slice(-4),
    expMonth,
    expYear,
    fingerprint: details?.cardFingerprint ?? undefined,
  };
}
