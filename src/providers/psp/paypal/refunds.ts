import type { PaymentReport, RefundReport } from '../../../domain/provider-reports';
import { DAY } from '../../../domain/time';
import { afterMoneyMoved, beforeMoneyMoves, ProviderFault, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment, PspRefund } from '../port';
import { readRefund } from './aftermath';
import { toAmount } from './amounts';
import { path, type PayPalClient } from './client';
import { paymentsOf, refundReport } from './mapper';
import { findOrder, orderStatus } from './status';
import * as wire from './wire';

/** PayPal keeps a refund's key for 45 days. */
const REFUND_KEY_LIFE = 44 * DAY;

export async function sendRefund(
  client: PayPalClient,
  payment: PspPayment,
  refund: PspRefund,
  call: Call,
): Promise<RefundReport> {
  const captureId = await beforeMoneyMoves(() => captureIdOf(client, payment, call));
  const { reference } = refund;
  const body = { amount: toAmount(refund), custom_id: reference, invoice_id: reference };
  const request = { path: path`/v2/payments/captures/${captureId}/refund`, body, key: reference };
  const send = () => client.post(request, wire.refund, call);
  // With no order to list an earlier send, a refusal of this one does not show that nothing was refunded.
  const blind = refund.sends > 1 && !(await beforeMoneyMoves(() => orderOf(client, payment, call)));
  return refundReport(await (blind ? afterMoneyMoved(send) : send()));
}

export async function refundStatus(client: PayPalClient, payment: PspPayment, refund: PspRefund, call: Call) {
  if (refund.ref) return refundReport(await readRefund(client, refund.ref, call));
  const order = await orderOf(client, payment, call);
  if (order) {
    const ours = paymentsOf(order).refunds.find(({ custom_id }) => custom_id === refund.reference);
    return ours ? refundReport(ours) : { kind: 'absent' as const };
  }
  if (Date.now() - refund.createdAt.getTime() < REFUND_KEY_LIFE) return { kind: 'resumable' as const };
  throw new ProviderFault('unknown', { code: 'no_lookup', message: 'PayPal no longer lists this order' });
}

async function orderOf(
  client: PayPalClient,
  { ref }: PspPayment,
  call: Call,
): Promise<wire.Order | undefined> {
  return ref ? findOrder(client, ref, call) : undefined;
}

async function captureIdOf(client: PayPalClient, payment: PspPayment, call: Call): Promise<string> {
  const noted = ({ state }: Pick<PaymentReport, 'state'>) => wire.paymentNotes.parse(state ?? {}).captureId;
  const captureId = noted(payment) ?? noted(await orderStatus(client, payment, call));
  if (!captureId) throw rejected('not_captured', 'PayPal has captured nothing to refund');
  return captureId;
}
