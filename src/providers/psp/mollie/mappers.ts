import type { ThreeDsOutcome } from '../../../domain/three-ds';
import type { PspPayment } from '../port';
import type {
  DisputeReport,
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import { declineOf } from './declines';
import type { Mandate, Payment, Refund } from './wire';

const SLOW_METHODS = new Set(['directdebit', 'banktransfer']);
const METHOD_TYPES: Record<string, string> = { creditcard: 'card', directdebit: 'sepa_debit' };

const THREE_DS_FAILURES: Record<string, ThreeDsOutcome['result']> = {
  authentication_failed: 'failed',
  authentication_abandoned: 'failed',
  authentication_unavailable_acs: 'unavailable',
};

const pending = ({ method }: Payment): PaymentVerdict => ({
  kind: 'pending',
  slow: SLOW_METHODS.has(method ?? '') || undefined,
});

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
      if (!url) return pending(theirs);
      return { kind: ours.method ? 'needs_action' : 'needs_method', nextAction: { type: 'redirect', url } };
    }
    case 'authorized':
      return holdVerdict(theirs);
    case 'paid':
      // Only a payment that was held counts its captures.
      return { kind: 'succeeded', amountCaptured: theirs.amountCaptured || theirs.amount };
    case 'pending':
      return pending(theirs);
    case 'failed': {
      const { failureReason, failureMessage, bankReasonCode, bankReason } = theirs.details ?? {};
      return {
        kind: 'declined',
        decline: declineOf(failureReason ?? bankReasonCode, failureMessage ?? bankReason),
      };
    }
    default:
      return { kind: theirs.status };
  }
}

/** A chargeback has no status: the money is gone unless it is reversed. Only a debit's has a reason. */
function disputesOf({ _embedded, method }: Payment): DisputeReport[] {
  return _embedded.chargebacks.map(({ id: ref, amount, reason, reversedAt }) => {
    const report = { ref, amount, reason: reason?.code };
    if (reversedAt) return { ...report, status: 'won' };
    if (!reason && method !== 'directdebit') return { ...report, status: 'lost' };
    return {
      ...report,
      status: 'lost',
      cause: 'bounce',
      decline: declineOf(reason?.code, reason?.description),
    };
  });
}

/** `cardSecurity` says only that 3DS was tried, which on a failed payment proves nothing. */
function threeDsOf({ details, status }: Payment): ThreeDsOutcome | undefined {
  const reason = details?.failureReason ?? '';
  const result = THREE_DS_FAILURES[reason];
  if (result) return { result, reason };
  const accepted = status === 'paid' || status === 'authorized';
  return accepted && details?.cardSecurity === '3dsecure' ? { result: 'authenticated' } : undefined;
}

export function paymentReport(theirs: Payment, ours: PspPayment): PaymentReport {
  return {
    ...verdictOf(theirs, ours),
    ref: theirs.id,
    threeDs: threeDsOf(theirs),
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

export function storedMethod(token: string, { method, scopes, details }: Mandate): StoredMethod {
  const isCard = method === 'creditcard';
  const [expYear, expMonth] = details?.cardExpiryDate?.split('-').map(Number) ?? [];
  return {
    token,
    state: { customerPresent: isCard && (scopes ?? []).includes('customer-present') },
    type: METHOD_TYPES[method] ?? method,
    brand: details?.cardLabel?.toLowerCase(),
    // A PayPal mandate's account is an e-mail address.
    last4: (method === 'directdebit' ? details?.consumerAccount : details?.cardNumber)?.slice(-4),
    expMonth,
    expYear,
    fingerprint: details?.cardFingerprint ?? undefined,
  };
}
