import type Stripe from 'stripe';
import type { Charge } from '../../ledger';
import { chargeIdOf, detailsOf, presentCharge, type Some } from './charges';
import { isSetup, mandateIdOf, type IntentRecord, type Records, type SessionRecord } from './records';
import { presentMethod, typeOf } from './saved';

const INTENT_STATUSES = {
  succeeded: 'succeeded',
  authorized: 'requires_capture',
  requires_action: 'requires_action',
  processing: 'processing',
  canceled: 'canceled',
} as const;

/** Declines that Stripe names in `code`, where the others have `card_declined`. */
const OWN_CODES = [
  'authentication_required',
  'expired_card',
  'incorrect_cvc',
  'incorrect_number',
  'processing_error',
];
const NETWORK_CODES: Record<string, string> = {
  insufficient_funds: '51',
  lost_card: '41',
  stolen_card: '43',
};

export function statusOf({ ledger }: Records, intent: IntentRecord) {
  const attempt = ledger.find(intent.id)?.status ?? 'failed';
  if (intent.canceled) return 'canceled';
  if (attempt !== 'failed') return INTENT_STATUSES[attempt];
  return intent.method ? 'requires_confirmation' : 'requires_payment_method';
}

export function failureOf(records: Records, intent: IntentRecord) {
  const charge = records.ledger.find(intent.id);
  if (charge?.status !== 'failed' || intent.canceled) return null;
  const { declineCode = 'generic_decline' } = charge;
  const method = { payment_method: presentMethod(records, intent.lastMethod ?? charge.cardToken) };
  if (typeOf(records, intent.lastMethod) !== 'card') {
    const code = isSetup(intent) ? 'setup_attempt_failed' : 'payment_intent_payment_attempt_failed';
    const message = 'The bank did not pay.';
    return { type: 'card_error', code, decline_code: 'generic_decline', message, ...method } as const;
  }
  if (charge.authentication === 'failed') {
    const code = isSetup(intent)
      ? 'setup_intent_authentication_failure'
      : 'payment_intent_authentication_failure';
    return {
      type: 'invalid_request_error',
      code,
      message: 'The customer failed authentication.',
      ...method,
    } as const;
  }
  return {
    type: 'card_error',
    code: OWN_CODES.includes(declineCode) ? declineCode : 'card_declined',
    decline_code: declineCode,
    network_decline_code: NETWORK_CODES[declineCode],
    message: 'Your card was declined.',
    ...method,
  } as const;
}

function nextActionOf({ returnUrl, challengeUrl: url }: IntentRecord) {
  return returnUrl
    ? { type: 'redirect_to_url', redirect_to_url: { url, return_url: returnUrl } }
    : { type: 'use_stripe_sdk', use_stripe_sdk: { type: 'three_d_secure_redirect', stripe_js: url } };
}

export function presentIntent(
  records: Records,
  intent: IntentRecord,
  expand: string[] = [],
): Some<Stripe.PaymentIntent> | Some<Stripe.SetupIntent> {
  const status = statusOf(records, intent);
  const attempt = records.ledger.find(intent.id);
  const expands = (field: string) => expand.some((path) => `${path}.`.startsWith(`${field}.`));
  const { method = null } = intent;
  const shared = {
    id: intent.id,
    status,
    client_secret: intent.secret,
    created: intent.created,
    livemode: false,
    customer: intent.customer ?? null,
    description: intent.description ?? null,
    metadata: intent.metadata,
    payment_method_types: intent.types,
    payment_method: method && expands('payment_method') ? presentMethod(records, method) : method,
    next_action: status === 'requires_action' ? nextActionOf(intent) : null,
    cancellation_reason: intent.canceled?.reason ?? null,
  };
  const failure = failureOf(records, intent);

  if (isSetup(intent)) {
    const id = attempt ? chargeIdOf(attempt).replace('ch_', 'setatt_') : null;
    const details = attempt && detailsOf(records, attempt);
    const latest = id && expands('latest_attempt') ? { id, payment_method_details: details } : id;
    return {
      ...shared,
      object: 'setup_intent',
      usage: 'off_session',
      mandate: method && records.methods.get(method)?.mandate ? mandateIdOf(method) : null,
      last_setup_error: failure,
      latest_attempt: latest,
    };
  }
  // No charge exists until the customer has passed the challenge.
  const charge =
    attempt?.status === 'requires_action' || attempt?.authentication === 'failed' ? undefined : attempt;
  const latest = (charge: Charge) =>
    expands('latest_charge')
      ? presentCharge(records, charge, expands('latest_charge.refunds'))
      : chargeIdOf(charge);
  return {
    ...shared,
    object: 'payment_intent',
    amount: intent.amount,
    amount_capturable: status === 'requires_capture' ? intent.amount : 0,
    amount_received: charge?.amountCaptured ?? 0,
    currency: intent.currency,
    capture_method: intent.captureMethod,
    setup_future_usage: intent.saves ? 'off_session' : null,
    last_payment_error: failure,
    latest_charge: charge ? latest(charge) : null,
  };
}

export function presentSession(session: SessionRecord): Some<Stripe.Checkout.Session> {
  const { draft, intent = null } = session;
  return {
    id: session.id,
    object: 'checkout.session',
    mode: isSetup(draft) ? 'setup' : 'payment',
    status: session.status,
    url: session.status === 'open' ? session.url : null,
    success_url: session.successUrl,
    customer: draft.customer ?? null,
    amount_total: draft.amount || null,
    currency: draft.currency,
    metadata: session.metadata,
    payment_method_types: draft.types,
    payment_intent: isSetup(draft) ? null : intent,
    setup_intent: isSetup(draft) ? intent : null,
  };
}
