import type Stripe from 'stripe';
import type { ThreeDsOutcome } from '../../../domain/three-ds';
import { SECOND } from '../../../domain/time';
import type { PspPayment } from '../port';
import type {
  DisputeReport,
  NextAction,
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import { fromWire } from './amounts';
import { unrecognised } from './client';
import { declineOf } from './declines';

export type Intent = Stripe.PaymentIntent | Stripe.SetupIntent;
type ThreeDSecure = Stripe.SetupAttempt.PaymentMethodDetails.Card.ThreeDSecure;

const THREE_DS_RESULTS: Record<string, ThreeDsOutcome['result']> = {
  authenticated: 'authenticated',
  attempt_acknowledged: 'attempted',
  exempted: 'exempted',
  data_share_only: 'exempted',
  failed: 'failed',
  not_supported: 'not_supported',
};

const REFUND_KINDS: Record<string, RefundReport['kind']> = {
  pending: 'pending',
  requires_action: 'pending',
  succeeded: 'succeeded',
  failed: 'failed',
  canceled: 'failed',
};

/** Any other status still needs a person. A prevented dispute was settled by giving the money back. */
const CLOSED_DISPUTES: Record<string, DisputeReport['status']> = {
  won: 'won',
  warning_closed: 'won',
  lost: 'lost',
  prevented: 'lost',
};

export const expanded = <T extends object>(field: string | T | null | undefined): T | undefined =>
  typeof field === 'string' ? undefined : (field ?? undefined);

export const idOf = (field: string | { id: string } | null | undefined): string | undefined =>
  typeof field === 'string' ? field : field?.id;

export const chargeOf = (intent: Intent): Stripe.Charge | undefined =>
  intent.object === 'payment_intent' ? expanded(intent.latest_charge) : undefined;

export function methodOf(method: Stripe.PaymentMethod): StoredMethod {
  const { card } = method;
  const details = card ?? method.sepa_debit;
  return {
    token: method.id,
    state: { customer: idOf(method.customer) },
    type: method.type,
    brand: card?.brand,
    last4: details?.last4 ?? undefined,
    expMonth: card?.exp_month,
    expYear: card?.exp_year,
    fingerprint: details?.fingerprint ?? undefined,
  };
}

/** The method of a CIT, if Stripe has attached it to a customer. */
function savedMethodOf(intent: Intent, payment: PspPayment): StoredMethod | undefined {
  const method = expanded(intent.payment_method);
  if (!payment.save || payment.mode === 'mit' || !method?.customer) return undefined;
  const card = chargeOf(intent)?.payment_method_details?.card;
  return {
    ...methodOf(method),
    ...(card?.network_transaction_id && { networkTransactionId: card.network_transaction_id }),
    ...(card?.transaction_link_id && { transactionLinkId: card.transaction_link_id }),
  };
}

/** Stripe reports no liability shift, so none is given. */
function threeDsOf(intent: Intent): ThreeDsOutcome | undefined {
  const attempt = intent.object === 'setup_intent' ? expanded(intent.latest_attempt) : chargeOf(intent);
  const secure: ThreeDSecure | null | undefined = attempt?.payment_method_details?.card?.three_d_secure;
  if (!secure?.result) return undefined;
  return {
    result: THREE_DS_RESULTS[secure.result] ?? 'unavailable',
    version: secure.version ?? undefined,
    eci: secure.electronic_commerce_indicator ?? undefined,
    directoryServerId: secure.transaction_id ?? undefined,
    challenged: secure.authentication_flow ? secure.authentication_flow === 'challenge' : undefined,
  };
}

function nextActionOf(intent: Intent): NextAction {
  const url = intent.next_action?.redirect_to_url?.url;
  if (url) return { type: 'redirect', url };
  return { type: 'sdk', payload: { object: intent.object, client_secret: intent.client_secret } };
}

/** Stripe has no failed status: after a decline an intent asks for another method. */
function unpaidVerdictOf(intent: Intent, payment: PspPayment): PaymentVerdict {
  if (payment.state.embedded) return { kind: 'needs_method', nextAction: nextActionOf(intent) };
  if (intent.status === 'requires_confirmation') return { kind: 'resumable' };
  const failure = intent.object === 'setup_intent' ? intent.last_setup_error : intent.last_payment_error;
  if (!failure) throw unrecognised('intent, with neither a method nor an error');
  return { kind: 'declined', decline: declineOf(failure) };
}

function verdictOf(intent: Intent, payment: PspPayment): PaymentVerdict {
  switch (intent.status) {
    case 'succeeded': {
      const isSetup = intent.object === 'setup_intent';
      return {
        kind: 'succeeded',
        amountCaptured: isSetup ? 0 : fromWire(intent.amount_received, intent.currency),
      };
    }
    case 'requires_capture': {
      const deadline = chargeOf(intent)?.payment_method_details?.card?.capture_before;
      return { kind: 'authorized', captureBefore: deadline ? new Date(deadline * SECOND) : undefined };
    }
    case 'processing':
      return { kind: 'pending' };
    case 'requires_action':
      return { kind: 'needs_action', nextAction: nextActionOf(intent) };
    case 'requires_confirmation':
    case 'requires_payment_method':
      return unpaidVerdictOf(intent, payment);
    case 'canceled':
      return {
        kind: ['automatic', 'expired'].includes(intent.cancellation_reason ?? '') ? 'expired' : 'canceled',
      };
    default:
      throw unrecognised('status');
  }
}

export function reportOf(intent: Intent, payment: PspPayment): PaymentReport {
  const verdict = verdictOf(intent, payment);
  const paid = verdict.kind === 'succeeded' || verdict.kind === 'authorized';
  const method = paid ? savedMethodOf(intent, payment) : undefined;
  // Once a debit is under way the front end is gone, so a failure from here on is final.
  const state = verdict.kind === 'pending' && payment.state.embedded ? { embedded: false } : undefined;
  return { ...verdict, ref: intent.id, threeDs: threeDsOf(intent), method, state };
}

export function refundReportOf(refund: Stripe.Refund): RefundReport {
  const kind = REFUND_KINDS[refund.status ?? ''];
  if (!kind) throw unrecognised('refund status');
  const failureCode = kind === 'failed' ? (refund.failure_reason ?? 'canceled') : undefined;
  return { kind, ref: refund.id, failureCode };
}

export const disputeReportOf = (dispute: Stripe.Dispute): DisputeReport => ({
  ref: dispute.id,
  status: CLOSED_DISPUTES[dispute.status] ?? 'open',
  amount: fromWire(dispute.amount, dispute.currency),
  reason: dispute.reason,
});
