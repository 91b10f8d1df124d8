import { and, eq, inArray, isNull, type SQL } from 'drizzle-orm';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { oneOff } from '../../../domain/invoicing/lines';
import { balanceOf, isOver } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import {
  auditEntries,
  items,
  refunds,
  type Item,
  type Payment,
  type Refund,
  type Subscription,
} from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { takenBackFrom } from '../../payments/refunds/taken-back';
import type { LockedSubscription } from '../record/locked-subscription';
import { addCorrections } from './invoicing';

// A period that began before there were invoices keeps the account of its credits on its item.

async function findUninvoiced(db: Sql, subscriptionId: string, which: SQL): Promise<Item | undefined> {
  const isPaidWithout = and(eq(items.status, 'succeeded'), isNull(items.invoiceId));
  const [item] = await db
    .select()
    .from(items)
    .where(and(eq(items.subscriptionId, subscriptionId), isPaidWithout, which));
  return item;
}

/** The running period, if it is such a one. */
export const runningUninvoiced = (db: Sql, { id, itemCount }: Subscription): Promise<Item | undefined> =>
  findUninvoiced(db, id, eq(items.number, itemCount));

export const uninvoicedPaidBy = async (
  db: Sql,
  { id, subscriptionId, late }: Payment,
): Promise<Item | undefined> =>
  subscriptionId && !late ? findUninvoiced(db, subscriptionId, eq(items.paymentId, id)) : undefined;

/** As `withdrawExcessCredit` does for an invoice. */
export async function withdrawUninvoicedCredit(
  subscription: LockedSubscription,
  item: Item | undefined,
): Promise<void> {
  if (!item) return;
  const { sql } = subscription.tx;
  const { refunded, creditPaidOut, disputed } = await takenBackFrom(sql, item.paymentId);
  const inMoney = refunded - creditPaidOut + disputed;
  const released = disputed ? 0 : item.amountWithheld;
  const inCredits = item.amountProrated + released + (await proratedByVersion1(sql, item));
  const excess = Math.min(inMoney + inCredits - Math.max(item.price, item.amount), inMoney, inCredits);
  const amountWithdrawn = Math.max(excess, 0) - released;
  const amount = amountWithdrawn - item.amountWithdrawn;
  if (amount === 0) return;
  await updateRow(sql, items, { id: item.id }, { amountWithdrawn });
  const description =
    amount > 0 ? 'Credit withdrawn: its period was paid back' : 'Credit restored: its period stands paid';
  addCorrections(subscription, [
    { ...oneOff(description, amount), kind: 'proration', taxedAs: { rates: [], waived: false } },
  ]);
}

/** Its credits less its charges. Version 1 put these straight on the balance, so only the audit trail has them. */
async function proratedByVersion1(db: Sql, item: Item): Promise<number> {
  const { subscriptionId, type, seq } = auditEntries;
  const types = ['subscription.activated', 'subscription.renewed', 'subscription.changed'];
  const trail = await db
    .select()
    .from(auditEntries)
    .where(and(eq(subscriptionId, item.subscriptionId), inArray(type, types)))
    .orderBy(seq);
  let lastPaid: unknown;
  const changes = trail.filter(({ detail }) => {
    lastPaid = detail.item ?? lastPaid;
    return lastPaid === item.id && detail.when === 'now' && !('invoice' in detail);
  });
  return sumOf(changes, ({ detail, createdAt }, index) => {
    // A new frequency ends the period, and its charge is the next one's price.
    const endedIt = index === changes.length - 1 && createdAt >= item.periodEnd;
    return Number(detail.credit) - (endedIt ? 0 : Number(detail.charge));
  });
}

/** After the end, a refund pays out the credit that is left. */
export async function payOutCredit(subscription: LockedSubscription, { id, amount }: Refund): Promise<void> {
  const { tx, row } = subscription;
  const creditPaidOut = Math.min(amount, -balanceOf(row));
  if (!isOver(row.status) || creditPaidOut <= 0) return;
  await updateRow(tx.sql, refunds, { id }, { creditPaidOut });
  subscription.update({ balance: row.balance + creditPaidOut });
}
