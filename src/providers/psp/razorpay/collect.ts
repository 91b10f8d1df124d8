import type { PaymentReport } from '../../../domain/provider-reports';
import { DAY, SECOND } from '../../../domain/time';
import { rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { Payer, PspPayment } from '../port';
import type { RazorpayApi } from './api';
import { linkReport } from './status';
import { Entity, Link } from './wire';

/** ₹15,000, the most that can be debited without the customer approving each time. */
const UNATTENDED_LIMIT = 1_500_000;
const MANDATE_LIFE = 3650 * DAY;
const LINK_LIFE = DAY;

const fromNow = (ms: number) => Math.floor((Date.now() + ms) / SECOND);

/** A mandate cannot be raised later, so it leaves room for a higher price. */
const mandateTerms = ({ amount }: PspPayment) => ({
  max_amount: Math.max(amount, UNATTENDED_LIMIT),
  expire_at: fromNow(MANDATE_LIFE),
  frequency: 'as_presented',
});

/** Razorpay takes a phone number only without spaces, brackets and dashes. */
export const contactOf = (payer: Payer | undefined) => payer?.phone?.replace(/[^+\d]/g, '');

/** A name must be 3 to 50 letters, digits and a few marks. */
function nameOf(payer: Payer | undefined): string {
  const name = (payer?.name ?? '')
    .normalize('NFKD')
    .replace(/\p{Mark}/gu, '')
    .replace(/[^a-z\d.'()]+/gi, ' ')
    .trim()
    .slice(0, 50);
  return name.length < 3 ? 'Customer' : name;
}

const customerOf = (payer: Payer | undefined) => ({
  name: nameOf(payer),
  email: payer?.email,
  contact: contactOf(payer),
});

/** Razorpay tells nobody of the link, so one whose reply was lost can never be paid. */
export async function openLink(api: RazorpayApi, payment: PspPayment, call: Call): Promise<PaymentReport> {
  const { amount, currency, reference, payer } = payment;
  if (!payment.capture) throw rejected('hold_unsupported', "Razorpay's own page cannot place a hold");
  const link = {
    amount,
    currency,
    description: reference,
    notes: { reference },
    expire_by: fromNow(LINK_LIFE),
  };
  if (!payment.save) {
    const back = { callback_url: payment.returnUrl, callback_method: 'get' };
    const request = { ...link, ...back, notify: { sms: false, email: false } };
    return linkReport(await api.post('/payment_links', request, Link, call));
  }
  if (!payer?.email || !payer.phone) {
    throw rejected(
      'missing_contact',
      "To save a card, Razorpay needs the customer's e-mail address and phone",
    );
  }
  const request = {
    ...link,
    type: 'link',
    customer: customerOf(payer),
    subscription_registration: { method: 'card', ...mandateTerms(payment) },
    sms_notify: false,
    email_notify: false,
  };
  return linkReport(await api.post('/subscription_registration/auth_links', request, Link, call));
}

/** An order cannot be closed. Capturing it ourselves is what lets us cancel: we just never do. */
export async function openCheckout(
  api: RazorpayApi,
  keyId: string,
  payment: PspPayment,
  call: Call,
): Promise<PaymentReport> {
  const { amount, currency, reference, payer, save } = payment;
  const customer = save
    ? await api.post('/customers', { ...customerOf(payer), fail_existing: '0' }, Entity, call)
    : undefined;
  const mandate = customer && { customer_id: customer.id, method: 'card', token: mandateTerms(payment) };
  const order = { amount, currency, notes: { reference }, payment_capture: false, ...mandate };
  const { id: ref } = await api.post('/orders', order, Entity, call);
  const payload = {
    key: keyId,
    order_id: ref,
    amount,
    currency,
    notes: { reference },
    callback_url: payment.continueUrl,
    ...(customer && { customer_id: customer.id, recurring: true }),
  };
  return { kind: 'needs_method', nextAction: { type: 'sdk', payload }, ref, state: { checkout: true } };
}
