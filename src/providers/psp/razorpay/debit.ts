import type { PaymentReport } from '../../../domain/provider-reports';
import { afterMoneyMoved, beforeMoneyMoves, ProviderFault } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { MoneyCall, PspPayment } from '../port';
import { DEBIT_PATH, isBadRequest, type RazorpayApi } from './api';
import { debitContacts } from './customers';
import { debitDecline, leavesDoubt } from './declines';
import { descriptionOf, notesOf } from './purchase';
import { debitStatus } from './status';
import { idsOf, obstacleOf, readMandate } from './tokens';
import { Accepted, Entity } from './wire';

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
  const request = { amount, currency, receipt: reference, notes: notesOf(payment), payment_capture: capture };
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
    ...(await beforeMoneyMoves(() => debitContacts(api, payment, customerId, call))),
    amount: payment.amount,
    currency: payment.currency,
    order_id: orderId,
    customer_id: customerId,
    token: tokenId,
    recurring: true,
    description: descriptionOf(payment),
    notes: notesOf(payment),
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

/** A 400 after which the order shows no payment. */
async function explain(
  api: RazorpayApi,
  fault: ProviderFault,
  { sends, amount }: PspPayment,
  token: string,
  call: Call,
): Promise<PaymentReport> {
  const { code, message } = fault.details;
  const mayBeOurOwn = sends > 1 && code === 'mandate_current_cycle_allowed_debit_exceeds';
  if (leavesDoubt(code) || mayBeOurOwn) throw new ProviderFault('unknown', fault.details);
  const decline = debitDecline(code);
  if (decline) return { kind: 'declined', decline: { ...decline, message } };
  if (fault.kind === 'unknown') throw fault;

  const mandate = await beforeMoneyMoves(() => readMandate(api, token, call));
  const obstacle = obstacleOf(mandate);
  if (obstacle) return { kind: 'declined', decline: obstacle };
  if (amount <= (mandate?.max_amount ?? Infinity)) throw fault;
  // Only the customer can give a mandate with a higher ceiling.
  return { kind: 'declined', decline: { kind: 'authentication', code: 'mandate_limit_exceeded', message } };
}
