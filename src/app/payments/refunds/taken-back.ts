import { and, eq, ne } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { isPaid } from '../../../domain/payment-states';
import type { Sql } from '../../../platform/db/connection';
import { disputes, refunds, type Payment } from '../../../platform/db/schema';
import { conflict } from '../../../platform/errors/problems';
import type { LockedPayment } from '../record/locked-payment';

/** What the customer has had back of a payment, or is about to. */
export interface TakenBack {
  refunded: number;
  /** The part of `refunded` that paid out a credit with no credit note. */
  creditPaidOut: number;
  /** In lost disputes. */
  disputed: number;
  /** Returned by their bank, and so owed again. */
  bounced: number;
}

export async function takenBackFrom(db: Sql, paymentId: string | null): Promise<TakenBack> {
  if (!paymentId) return { refunded: 0, creditPaidOut: 0, disputed: 0, bounced: 0 };
  const made = await db
    .select()
    .from(refunds)
    .where(and(eq(refunds.paymentId, paymentId), ne(refunds.status, 'failed')));
  const lost = await db
    .select()
    .from(disputes)
    .where(and(eq(disputes.paymentId, paymentId), eq(disputes.status, 'lost')));
  return {
    refunded: sumOf(made, ({ amount }) => amount),
    creditPaidOut: sumOf(made, ({ creditPaidOut }) => creditPaidOut),
    disputed: sumOf(lost, ({ amount, cause }) => (cause === 'bounce' ? 0 : amount)),
    bounced: sumOf(lost, ({ amount, cause }) => (cause === 'bounce' ? amount : 0)),
  };
}

export async function leftToRefund(db: Sql, { id, status, amountCaptured }: Payment): Promise<number> {
  if (!isPaid(status)) return 0;
  const { refunded, disputed, bounced } = await takenBackFrom(db, id);
  return Math.max(amountCaptured - refunded - disputed - bounced, 0);
}

/** Refuses a refund that would have the merchant pay twice. Without an `amount`, it is of whatever is left. */
export async function checkUndisputed({ tx, row }: LockedPayment, amount = 1): Promise<void> {
  const standing = await tx.sql
    .select()
    .from(disputes)
    .where(and(eq(disputes.paymentId, row.id), ne(disputes.status, 'won')));
  if (standing.some(({ status }) => status === 'open'))
    throw conflict(
      'payment_disputed',
      'A dispute of this payment is open. If it is lost, the customer gets the money back that way.',
    );
  if (standing.length > 0 && amount > (await leftToRefund(tx.sql, row)))
    throw conflict(
      'payment_disputed',
      'A dispute of this payment was lost, so the customer has had this money back.',
    );
}
