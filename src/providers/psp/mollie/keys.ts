import { isRejection } from '../../transport/faults';
import type { MoneyCall, PspPayment } from '../port';

/** The send that first used the payment's present idempotency key. */
const keyedSince = ({ state }: PspPayment) => (typeof state.keyedSince === 'number' ? state.keyedSince : 1);

export const keyOf = (payment: PspPayment): string =>
  keyedSince(payment) === 1 ? payment.reference : `${payment.reference}-${keyedSince(payment)}`;

/** Mollie may replay a refusal for an hour. A key can be given up only if this refusal is all it has met. */
export async function retireKey(payment: PspPayment, refusal: unknown, call: MoneyCall): Promise<void> {
  const mendable = isRejection(refusal) && refusal.details.misconfigured === 'configuration';
  if (mendable && payment.sends === keyedSince(payment)) {
    await call.checkpoint({ state: { keyedSince: payment.sends + 1 } });
  }
}
