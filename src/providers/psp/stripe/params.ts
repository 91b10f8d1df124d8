import type Stripe from 'stripe';
import type { PspPayment } from '../port';
import { toWire } from './amounts';
import { REFERENCE } from './client';

/** Methods that can be charged again as they are. iDEAL and its kin turn into another method when saved. */
const COLLECTED_TYPES = ['card', 'sepa_debit'];

const THREE_DS_REQUESTS = { automatic: 'automatic', required: 'any', challenge: 'challenge' } as const;

export const isSetup = (payment: PspPayment): boolean => payment.amount === 0;

const metadataOf = (payment: PspPayment) => ({ [REFERENCE]: payment.reference });
const typesOf = ({ method }: PspPayment) => (method ? [method.type ?? 'card'] : COLLECTED_TYPES);
const threeDsOf = ({ threeDs }: PspPayment) => ({
  request_three_d_secure: THREE_DS_REQUESTS[threeDs?.preference ?? 'automatic'],
});

function cardOptionsOf(payment: PspPayment): Record<string, string | undefined> {
  if (payment.mode === 'mit' && !isSetup(payment)) {
    return { stored_credential_usage: payment.sequence === undefined ? 'unscheduled' : 'recurring' };
  }
  const saves = payment.save || isSetup(payment);
  return { ...threeDsOf(payment), setup_credential_usage: saves ? 'recurring' : undefined };
}

function sharedParams(payment: PspPayment, customer: string | undefined) {
  const types = typesOf(payment);
  return {
    customer,
    payment_method: payment.method?.token,
    allowed_payment_method_types: types,
    payment_method_options: types.includes('card') ? { card: cardOptionsOf(payment) } : undefined,
    metadata: metadataOf(payment),
  };
}

const chargingParams = ({ capture, save, mode }: PspPayment) => ({
  capture_method: capture ? 'automatic' : 'manual',
  setup_future_usage: save && mode === 'cit' ? ('off_session' as const) : undefined,
});

export const paymentIntentParams = (
  payment: PspPayment,
  customer?: string,
): Stripe.PaymentIntentCreateParams => ({
  amount: toWire(payment),
  currency: payment.currency.toLowerCase(),
  ...chargingParams(payment),
  ...sharedParams(payment, customer),
});

export const setupIntentParams = (
  payment: PspPayment,
  customer?: string,
): Stripe.SetupIntentCreateParams => ({
  usage: 'off_session',
  ...sharedParams(payment, customer),
});

/**
 * Never names the payment method. A decline takes the method off the intent,
 * so a confirmation that arrives late is refused instead of trying the card again.
 */
export function confirmParams(payment: PspPayment) {
  if (payment.mode === 'mit' && !isSetup(payment)) return { off_session: true };
  return { return_url: payment.returnUrl, use_stripe_sdk: payment.threeDs?.channel === 'app' || undefined };
}

export function sessionParams(payment: PspPayment, customer?: string): Stripe.Checkout.SessionCreateParams {
  const currency = payment.currency.toLowerCase();
  const metadata = metadataOf(payment);
  const shared = {
    customer,
    metadata,
    success_url: payment.returnUrl,
    cancel_url: payment.returnUrl,
    allowed_payment_method_types: COLLECTED_TYPES,
    payment_method_options: { card: threeDsOf(payment) },
  };
  if (isSetup(payment)) return { ...shared, mode: 'setup', currency, setup_intent_data: { metadata } };
  const name = payment.sequence === undefined ? 'Payment' : 'Subscription';
  return {
    ...shared,
    mode: 'payment',
    line_items: [
      { quantity: 1, price_data: { currency, unit_amount: toWire(payment), product_data: { name } } },
    ],
    payment_intent_data: { ...chargingParams(payment), metadata },
    // The customer must pay in our currency, or refunds and totals would not add up.
    adaptive_pricing: { enabled: false },
  };
}
