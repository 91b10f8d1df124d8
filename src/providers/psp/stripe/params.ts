import type Stripe from 'stripe';
import type { PspPayment } from '../port';
import { cut, describePurchase, fitMetadata } from '../purchase';
import { tagsOf } from '../tags';
import { toWire } from './amounts';
import { REFERENCE } from './client';
import { typesOf } from './method-types';

const METADATA_LIMITS = { pairs: 50, keyLength: 40, valueLength: 500 };
const TEXT_LENGTH = 250;

const THREE_DS_REQUESTS = { automatic: 'automatic', required: 'any', challenge: 'challenge' } as const;

export const isSetup = (payment: PspPayment): boolean => payment.amount === 0;

/** Saving anything but a card again would need the customer's consent to a new mandate. */
export const isSavedForGood = ({ method }: PspPayment): boolean => (method?.type ?? 'card') !== 'card';

function metadataOf(payment: PspPayment) {
  const theirs = Object.entries(payment.purchase?.metadata ?? {}).filter(([key]) => /^[^[\]]+$/.test(key));
  const ours = { [REFERENCE]: payment.reference, ...tagsOf(payment) };
  return fitMetadata(ours, Object.fromEntries(theirs), METADATA_LIMITS);
}

/** Stripe shows the business itself, so it is named only where nothing else is known. */
const descriptionOf = ({ purchase }: PspPayment): string | undefined =>
  purchase &&
  (cut(purchase.description ?? '', TEXT_LENGTH) || describePurchase(purchase, TEXT_LENGTH) || undefined);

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
    description: descriptionOf(payment),
    metadata: metadataOf(payment),
  };
}

function chargingParams(payment: PspPayment) {
  const saves = payment.save && payment.mode === 'cit' && !isSavedForGood(payment);
  return {
    capture_method: payment.capture ? 'automatic' : 'manual',
    setup_future_usage: saves ? ('off_session' as const) : undefined,
  };
}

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
  const types = typesOf(payment);
  const metadata = metadataOf(payment);
  const description = descriptionOf(payment);
  const business = cut(payment.purchase?.businessName ?? '', TEXT_LENGTH);
  const shared = {
    customer,
    metadata,
    success_url: payment.returnUrl,
    cancel_url: payment.returnUrl,
    allowed_payment_method_types: types,
    payment_method_options: types.includes('card') ? { card: threeDsOf(payment) } : undefined,
    branding_settings: business ? { display_name: business } : undefined,
    // On by default at some accounts, where Stripe would be the seller and add its own tax.
    managed_payments: { enabled: false },
  };
  if (isSetup(payment)) {
    // This page has no line item to name the plan.
    const custom_text = description ? { submit: { message: description } } : undefined;
    return { ...shared, mode: 'setup', currency, custom_text, setup_intent_data: { description, metadata } };
  }
  const name = description ?? (payment.sequence === undefined ? 'Payment' : 'Subscription');
  return {
    ...shared,
    mode: 'payment',
    line_items: [
      { quantity: 1, price_data: { currency, unit_amount: toWire(payment), product_data: { name } } },
    ],
    payment_intent_data: { ...chargingParams(payment), description, metadata },
    // The customer must pay in our currency, or refunds and totals would not add up.
    adaptive_pricing: { enabled: false },
  };
}
