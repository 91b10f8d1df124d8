import { and, eq, ne, notExists } from 'drizzle-orm';
import { disputes, payments, refunds, type Payment } from '../../../platform/db/schema';
import { withdraw } from '../../payments/record/withdraw';
import { needsRestart } from '../billing/restart';
import type { LockedSubscription } from '../record/locked-subscription';

// Money that arrives for a payment we had given up. While we hold it, its period is not collected again.

export function isForWhatIsOwed({ row, now, settings }: LockedSubscription, payment: Payment): boolean {
  // A restart has no item until it is paid, so it is known by the number that the item will have.
  if (needsRestart(row, settings, now))
    return payment.purpose === 'restart' && payment.sequence === row.itemCount + 1;
  if (row.owedItemId) return payment.itemId === row.owedItemId;
  return payment.invoiceId !== null && payment.invoiceId === row.owedInvoiceId;
}

/** It pays its item at once only if nothing else has, or may be about to. */
export const takesLatePayment = (subscription: LockedSubscription, payment: Payment): boolean =>
  isForWhatIsOwed(subscription, payment) && !subscription.row.openPaymentId;

/** Stops the other payment of the same item, if it can still be stopped. */
export async function withdrawRival(subscription: LockedSubscription, late: Payment): Promise<void> {
  const { tx, row } = subscription;
  if (row.openPaymentId && isForWhatIsOwed(subscription, late))
    await withdraw(tx, row.openPaymentId, 'replace');
}

/** Once the rival has ended unpaid, the late payment takes its place, unless it is being refunded or was taken back. */
export async function claimLatePayment(subscription: LockedSubscription): Promise<Payment | undefined> {
  const { sql } = subscription.tx;
  const itsRefunds = sql
    .select({ id: refunds.id })
    .from(refunds)
    .where(and(eq(refunds.paymentId, payments.id), ne(refunds.status, 'failed')));
  const itsLosses = sql
    .select({ id: disputes.id })
    .from(disputes)
    .where(and(eq(disputes.paymentId, payments.id), eq(disputes.status, 'lost')));
  const held = await sql
    .select()
    .from(payments)
    .where(
      and(
        eq(payments.subscriptionId, subscription.row.id),
        eq(payments.late, true),
        notExists(itsRefunds),
        notExists(itsLosses),
      ),
    );
  const payment = held.find((each) => takesLatePayment(subscription, each));
  if (payment) await sql.update(payments).set({ late: false }).where(eq(payments.id, payment.id));
  return payment;
}
