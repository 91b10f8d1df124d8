import type Stripe from 'stripe';
import type {
  NextAction,
  PaymentReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import type { ThreeDsOutcome } from '../../../domain/three-ds';
import { SECOND } from '../../../domain/time';
import type { PspPayment } from '../port';
import { fromWire } from './amounts';
import { declineOf, FAILED_AUTHENTICATION } from './declines';
import { isBankDebit, isSingleUse } from './method-types';
import { unrecognised } from './refusals';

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

const expanded = <T extends object>(field: string | T | null | undefined): T | undefined =>
  typeof field === 'string' ? undefined : (field ?? undefined);

export const idOf = (field: string | { id: string } | null | undefined): string | undefined =>
  typeof field === 'string' ? field : field?.id;

export const chargeOf = (intent: Intent): Stripe.Charge | undefined =>
  intent.object === 'payment_intent' ? expanded(intent.latest_charge) : undefined;

/** What the latest try showed of its method, be that a charge or a set-up. */
const detailsOf = (intent: Intent) =>
  (intent.object === 'setup_intent' ? expanded(intent.latest_attempt) : chargeOf(intent))
    ?.payment_method_details;

export const failureOf = (intent: Intent) =>
  intent.object === 'setup_intent' ? intent.last_setup_error : intent.last_payment_error;

export function methodOf(method: Stripe.PaymentMethod, mandate?: string): StoredMethod {
  const { card } = method;
  const details =
    card ??
    method.sepa_debit ??
    method.us_bank_account ??
    method.bacs_debit ??
    method.acss_debit ??
    method.au_becs_debit;
  return {
    token: method.id,
    state: { customer: idOf(method.customer), ...(mandate && { mandate }) },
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
  if (!payment.save || payment.mode === 'mit' || !method?.customer || isSingleUse(method.type))
    return undefined;
  const { card, sepa_debit: debit } = chargeOf(intent)?.payment_method_details ?? {};
  const mandate = intent.object === 'setup_intent' ? intent.mandate : debit?.mandate;
  return {
    ...methodOf(method, isBankDebit(method.type) ? idOf(mandate) : undefined),
    ...(card?.network_transaction_id && { networkTransactionId: card.network_transaction_id }),
    ...(card?.transaction_link_id && { transactionLinkId: card.transaction_link_id }),
  };
}

/** The ids of the SEPA debit and the mandate that Stripe makes when iDEAL or Bancontact is saved. */
export function generatedDebitOf(intent: Intent): { method?: string; mandate?: string } {
  const { ideal, bancontact } = detailsOf(intent) ?? {};
  const redirect = ideal ?? bancontact;
  return {
    method: idOf(redirect?.generated_sepa_debit),
    mandate: idOf(redirect?.generated_sepa_debit_mandate),
  };
}

/** Stripe reports no liability shift and no cryptogram. After a failed challenge it has no charge to report on. */
function threeDsOf(intent: Intent): ThreeDsOutcome | undefined {
  const secure: ThreeDSecure | null | undefined = detailsOf(intent)?.card?.three_d_secure;
  if (!secure?.result) {
    const { code = '', payment_method: method } = failureOf(intent) || {};
    return FAILED_AUTHENTICATION.has(code) && method?.card ? { result: 'failed' } : undefined;
  }
  const id = secure.transaction_id ?? undefined;
  return {
    result: THREE_DS_RESULTS[secure.result] ?? 'unavailable',
    version: secure.version ?? undefined,
    eci: secure.electronic_commerce_indicator ?? undefined,
    ...(secure.version?.startsWith('1.') ? { xid: id } : { directoryServerId: id }),
    reason: secure.result_reason ?? undefined,
    challenged: secure.authentication_flow ? secure.authentication_flow === 'challenge' : undefined,
  };
}

function nextActionOf(intent: Intent, publishableKey: string | undefined): NextAction {
  const url = intent.next_action?.redirect_to_url?.url;
  if (url) return { type: 'redirect', url };
  const { object, client_secret } = intent;
  return { type: 'sdk', payload: { object, client_secret, publishable_key: publishableKey } };
}

/** Stripe has no failed status: after a decline an intent asks for another method. */
function unpaidVerdictOf(intent: Intent): PaymentVerdict {
  if (intent.status === 'requires_confirmation') return { kind: 'resumable' };
  const failure = failureOf(intent);
  if (!failure) throw unrecognised('intent, with neither a method nor an error');
  return { kind: 'declined', decline: declineOf(failure, chargeOf(intent)?.failure_code) };
}

function verdictOf(intent: Intent, payment: PspPayment, nextAction: NextAction): PaymentVerdict {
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
    case 'processing': {
      const type = detailsOf(intent)?.type ?? expanded(intent.payment_method)?.type ?? payment.method?.type;
      return { kind: 'pending', slow: isBankDebit(type) || undefined };
    }
    case 'requires_action':
      return { kind: 'needs_action', nextAction };
    case 'requires_confirmation':
    case 'requires_payment_method':
      return payment.state.embedded ? { kind: 'needs_method', nextAction } : unpaidVerdictOf(intent);
    case 'canceled':
      return {
        kind: ['automatic', 'expired'].includes(intent.cancellation_reason ?? '') ? 'expired' : 'canceled',
      };
    default:
      throw unrecognised('status');
  }
}

export function reportOf(intent: Intent, payment: PspPayment, publishableKey?: string): PaymentReport {
  const verdict = verdictOf(intent, payment, nextActionOf(intent, publishableKey));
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
