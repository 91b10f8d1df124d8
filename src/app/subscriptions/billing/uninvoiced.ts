import { and, eq, isNull, sql } from 'drizzle-orm';
import { oneOff } from '../../../domain/invoicing/lines';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { items, type Payment, type Refund, type Subscription } from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { givenBackFrom } from '../../payments/refunds/taken-back';
import type { LockedSubscription } from '../record/locked-subscription';
import { addCorrections } from './invoicing';

// A period that began before there were invoices keeps the account of its credits on its item.

const runningItem = ({ id, itemCount }: Subscription) =>
  and(eq(items.subscriptionId, id), eq(items.number, itemCount), isNull(items.invoiceId));

/** The payment of the running period, if it is such a one. */
export async function uninvoicedPayment(db: Sql, row: Subscription): Promise<string | undefined> {
  const [item] = await db.select().from(items).where(runningItem(row));
  return item?.paymentId ?? undefined;
}

export async function recordUninvoicedDraw({ tx, row }: LockedSubscription, amount: number): Promise<void> {
  await tx.sql
    .update(items)
    .set({ amountProrated: sql`${items.amountProrated} + ${amount}` })
    .where(runningItem(row));
}

/** A credit for what the customer has since had back in money is withdrawn, and restored if that money returns. */
export async function withdrawUninvoicedCredit(
  subscription: LockedSubscription,
  payment: Payment,
): Promise<void> {
  const { tx } = subscription;
  if (payment.invoiceId || !payment.itemId || payment.late) return;
  const { id, price, amount, amountProrated, amountWithdrawn } = await load(tx.sql, items, payment.itemId);
  const excess = (await givenBackFrom(tx.sql, payment.id)) + amountProrated - Math.max(price, amount);
  const due = Math.min(Math.max(excess, 0), amountProrated);
  if (due === amountWithdrawn) return;
  await updateRow(tx.sql, items, { id }, { amountWithdrawn: due });
  const description =
    due > amountWithdrawn
      ? 'Credit withdrawn: its period was paid back'
      : 'Credit restored: its period stands paid';
  const line = {
    ...oneOff(description, due - amountWithdrawn),
    kind: 'proration' as const,
    taxedAs: { rates: [], waived: false },
  };
  addCorrections(subscription, [line]);
}

/** After the end, a refund pays out the credit that is left of its period. */
export async function payOutUninvoicedCredit(
  subscription: LockedSubscription,
  payment: Payment,
  refund: Refund,
): Promise<void> {
  const { tx, row } = subscription;
  if (!isOver(row.status) || payment.invoiceId || !payment.itemId || payment.late) return;
  const { id, amountProrated, amountWithdrawn } = await load(tx.sql, items, payment.itemId);
  const paidOut = Math.min(refund.amount, -balanceOf(row), amountProrated - amountWithdrawn);
  if (paidOut <= 0) return;
  await updateRow(tx.sql, items, { id }, { amountProrated: amountProrated - paidOut });
  subscription.update({ balance: row.balance + paidOut });
}
