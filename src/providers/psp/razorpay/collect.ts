import type { PaymentReport } from '../../../domain/provider-reports';
import { DAY, SECOND } from '../../../domain/time';
import { rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import type { RazorpayApi } from './api';
import { customerIdFor, detailsOf, keptCustomer } from './customers';
import { checkoutTextsOf, descriptionOf, notesOf } from './purchase';
import { linkReport } from './status';
import { Entity, Link } from './wire';

/** ₹15,000, the most that can be debited without the customer approving each time. */
const UNATTENDED_LIMIT = 1_500_000;
const MANDATE_LIFE = 3650 * DAY;
const LINK_LIFE = DAY;
/** The period is in minutes, and the longest that Razorpay allows. */
const MANUAL_CAPTURE = {
  capture: 'manual',
  capture_options: { manual_expiry_period: 7200, refund_speed: 'normal' },
};

const fromNow = (ms: number) => Math.floor((Date.now() + ms) / SECOND);

/** A mandate cannot be raised later, so it leaves room for a higher price. */
const mandateTerms = ({ amount }: PspPayment) => ({
  max_amount: Math.max(amount, UNATTENDED_LIMIT),
  expire_at: fromNow(MANDATE_LIFE),
  frequency: 'as_presented',
});

/** Razorpay tells nobody of the link, so one whose reply was lost can never be paid. */
export async function openLink(api: RazorpayApi, payment: PspPayment, call: Call): Promise<PaymentReport> {
  const { amount, currency, payer } = payment;
  if (!payment.capture) throw rejected('hold_unsupported', "Razorpay's own page cannot place a hold");
  const link = {
    amount,
    currency,
    description: descriptionOf(payment),
    notes: notesOf(payment),
    expire_by: fromNow(LINK_LIFE),
  };
  if (!payment.save) {
    const back = { callback_url: payment.returnUrl, callback_method: 'get' };
    const request = { ...link, ...back, notify: { sms: false, email: false } };
    return linkReport(await api.post('/payment_links', request, Link, call));
  }
  const kept = await keptCustomer(api, payer, call);
  const customer = detailsOf(payer, kept);
  if (!customer.email || !customer.contact) {
    throw rejected(
      'missing_contact',
      "To save a card, Razorpay needs the customer's e-mail address and phone",
    );
  }
  const request = {
    ...link,
    type: 'link',
    customer,
    subscription_registration: { method: 'card', ...mandateTerms(payment) },
    sms_notify: false,
    email_notify: false,
  };
  const made = await api.post('/subscription_registration/auth_links', request, Link, call);
  if (!kept && made.customer_id) await payer?.keepRef?.(made.customer_id, payer.ref);
  return linkReport(made);
}

/** An order cannot be closed. Capturing it ourselves is what lets us cancel: we just never do. */
export async function openCheckout(
  api: RazorpayApi,
  payment: PspPayment,
  call: Call,
): Promise<PaymentReport> {
  const { amount, currency, reference, payer, save } = payment;
  const customerId = save ? await customerIdFor(api, payer, call) : undefined;
  // Each kind of order has its own way to override the account's automatic capture.
  const terms = customerId
    ? { customer_id: customerId, method: 'card', token: mandateTerms(payment), payment_capture: false }
    : { payment: MANUAL_CAPTURE };
  const order = { amount, currency, notes: notesOf(payment), ...terms };
  const { id: ref } = await api.post('/orders', order, Entity, call);
  const payload = {
    key: api.credentials.key_id,
    order_id: ref,
    amount,
    currency,
    ...checkoutTextsOf(payment),
    // The browser sees these, so the merchant's metadata stays on the order.
    notes: { reference },
    callback_url: payment.continueUrl,
    ...(customerId && { customer_id: customerId, recurring: true }),
  };
  return { kind: 'needs_method', nextAction: { type: 'sdk', payload }, ref, state: { checkout: true } };
}
