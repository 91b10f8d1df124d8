import type { PaymentReport } from '../../../domain/provider-reports';
import { afterMoneyMoved, beforeMoneyMoves, ProviderFault, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { MoneyCall, PspPayment } from '../port';
import { DEBIT_PATH, isBadRequest, type RazorpayApi } from './api';
import { contactOf } from './collect';
import { finalDecline } from './mappers';
import { debitStatus } from './status';
import { idsOf, readMandate } from './tokens';
import { Accepted, Customer, Entity } from './wire';

/** Errors that say nothing of the bank's verdict. */
const IN_DOUBT = new Set(
  `payment_timed_out request_timed_out payment_pending deemed_transaction gateway_technical_error
   bank_technical_error order_already_paid`.split(/\s+/),
);

/**
 * Debits a mandate. The request itself makes Razorpay send the pre-debit notice and debit after the
 * legal delay. It takes no idempotency key, so every send for a payment goes to one committed order.
 */
export async function debit(api: RazorpayApi, payment: PspPayment, token: string, call: MoneyCall) {
  const ref = payment.ref ?? (await beforeMoneyMoves(() => orderFor(api, payment, call)));
  await call.checkpoint({ ref });
  if (payment.sends > 1) {
    const earlier = await afterMoneyMoved(() => debitStatus(api, payment, ref, call));
    if (earlier.kind !== 'absent') return { ...earlier, ref };
  }
  return { ...(await sendDebit(api, payment, ref, token, call)), ref };
}

/** Razorpay may refuse a second order with the same receipt, so a repeat takes up the first. */
async function orderFor(api: RazorpayApi, payment: PspPayment, call: Call): Promise<string> {
  const { amount, currency, reference, capture, sends } = payment;
  const existing = sends > 1 ? await api.orderIdOf(reference, call) : undefined;
  const request = { amount, currency, receipt: reference, notes: { reference }, payment_capture: capture };
  return existing ?? (await api.post('/orders', request, Entity, call)).id;
}

async function sendDebit(
  api: RazorpayApi,
  payment: PspPayment,
  orderId: string,
  token: string,
  call: MoneyCall,
) {
  const { customerId, tokenId } = idsOf(token);
  const request = {
    ...(await beforeMoneyMoves(() => contactsOf(api, payment, customerId, call))),
    amount: payment.amount,
    currency: payment.currency,
    order_id: orderId,
    customer_id: customerId,
    token: tokenId,
    recurring: true,
    notes: { reference: payment.reference },
  };
  let debitId: string;
  try {
    debitId = (await api.post(DEBIT_PATH, request, Accepted, call)).razorpay_payment_id;
  } catch (error) {
    if (!isBadRequest(error)) throw error;
    const attempt = await afterMoneyMoved(() => debitStatus(api, payment, orderId, call));
    return attempt.kind === 'absent' ? explain(api, error, payment, token, call) : attempt;
  }
  const state = { debitId };
  try {
    await call.checkpoint({ state });
    return { ...(await debitStatus(api, { ...payment, state }, orderId, call)), state };
  } catch (error) {
    // The debit is under way, even if the payment has been withdrawn meanwhile or the order cannot be read.
    if (error instanceof ProviderFault) return { kind: 'pending', state } as const;
    throw error;
  }
}

/** A debit must name both. The mandate's own customer has those that the payer registered with. */
async function contactsOf(api: RazorpayApi, { payer }: PspPayment, customerId: string, call: Call) {
  const customer = await api.get(`/customers/${customerId}`, Customer, call);
  const email = customer.email || payer?.email;
  const contact = customer.contact || contactOf(payer);
  if (email && contact) return { email, contact };
  throw rejected('missing_contact', "Razorpay needs the customer's e-mail address and phone number");
}

/** A 400 after which the order shows no payment. */
async function explain(
  api: RazorpayApi,
  fault: ProviderFault,
  { sends }: PspPayment,
  token: string,
  call: Call,
): Promise<PaymentReport> {
  const { code } = fault.details;
  const mayBeOurOwn = sends > 1 && code === 'mandate_current_cycle_allowed_debit_exceeds';
  if (IN_DOUBT.has(code) || mayBeOurOwn) throw new ProviderFault('unknown', fault.details);
  if (fault.kind === 'unknown' && !finalDecline(code)) throw fault;
  const decline = finalDecline(code) ?? (await beforeMoneyMoves(() => readMandate(api, token, call))).decline;
  if (decline) return { kind: 'declined', decline };
  throw fault;
}
