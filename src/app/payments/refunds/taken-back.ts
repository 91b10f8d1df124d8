import { and, eq, ne } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import type { Sql } from '../../../platform/db/connection';
import { disputes, refunds } from '../../../platform/db/schema';
import { conflict } from '../../../platform/errors/problems';
import type { LockedPayment } from '../record/locked-payment';

export async function lostInDisputes(db: Sql, paymentId: string): Promise<number> {
  const lost = await db
    .select()
    .from(disputes)
    .where(and(eq(disputes.paymentId, paymentId), eq(disputes.status, 'lost')));
  return sumOf(lost, ({ amount }) => amount);
}

/** What the customer has had back of a payment, or is about to. */
export async function takenBackFrom(db: Sql, paymentId: string): Promise<number> {
  const refunded = await db
    .select()
    .from(refunds)
    .where(and(eq(refunds.paymentId, paymentId), ne(refunds.status, 'failed')));
  return sumOf(refunded, ({ amount }) => amount) + (await lostInDisputes(db, paymentId));
}

/** What bounced is owed again, and so has not been given back. */
export async function bouncedOf(db: Sql, paymentId: string): Promise<number> {
  const bounced = await db
    .select()
    .from(disputes)
    .where(and(eq(disputes.paymentId, paymentId), eq(disputes.status, 'lost'), eq(disputes.cause, 'bounce')));
  return sumOf(bounced, ({ amount }) => amount);
}

export const givenBackFrom = async (db: Sql, paymentId: string): Promise<number> =>
  (await takenBackFrom(db, paymentId)) - (await bouncedOf(db, paymentId));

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
  if (standing.length > 0 && amount > row.amountCaptured - (await takenBackFrom(tx.sql, row.id)))
    throw conflict(
      'payment_disputed',
      'A dispute of this payment was lost, so the customer has had this money back.',
    );
}
