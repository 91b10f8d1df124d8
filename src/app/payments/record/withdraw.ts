import { and, eq, inArray, isNull } from 'drizzle-orm';
import { nowFor } from '../../../platform/db/now';
import { payments, type Payment } from '../../../platform/db/schema';
import type { Tx } from '../../../platform/context/transaction';
import type { PaymentStatus } from '../../../domain/payment-states';
import { changeTo, paymentBell } from './records';

export type Withdrawal = 'cancel' | 'replace' | 'expire';

/** A payment that is `processing` is out of our hands. */
const WITHDRAWABLE: PaymentStatus[] = [
  'created',
  'unknown',
  'requires_payment_method',
  'requires_action',
  'authorized',
];

/**
 * From this commit on nothing more is sent for the payment. What was sent already is still followed to its
 * end, so it may yet succeed. Undefined if the payment is past withdrawing, or has a request of its own.
 */
export async function withdraw(
  tx: Tx,
  id: string,
  request: Withdrawal,
  ...onlyWhile: PaymentStatus[]
): Promise<Payment | undefined> {
  const statuses = WITHDRAWABLE.filter((status) => onlyWhile.length === 0 || onlyWhile.includes(status));
  const [payment] = await tx.sql
    .update(payments)
    .set({ request, requestAccepted: false, checkAt: new Date(), checks: 0 })
    .where(and(eq(payments.id, id), isNull(payments.request), inArray(payments.status, statuses)))
    .returning();
  if (!payment) return undefined;
  tx.audit('payment.withdrawn', {
    ...changeTo(payment, await nowFor(tx.sql, payment)),
    detail: { reason: request },
  });
  tx.ring(paymentBell(payment));
  return payment;
}
