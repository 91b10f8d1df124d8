import { and, eq, gt } from 'drizzle-orm';
import { invoicedOn, NO_PAID_TIME } from '../../../domain/invoicing/paid-time';
import type { Renewal } from '../../../domain/invoicing/renewal';
import { NOTHING_OWED } from '../../../domain/subscription';
import { items, type Item } from '../../../platform/db/schema';
import { insertRow, updateAndLoad } from '../../../platform/db/statements';
import { newId } from '../../../platform/keys/ids';
import type { LockedSubscription } from '../record/locked-subscription';
import { presentRenewal } from '../record/resources';
import { invoiceFor } from './invoicing';

type Opening = Pick<
  Item,
  'id' | 'periodStart' | 'periodEnd' | 'planId' | 'price' | 'amount' | 'invoiceId' | 'status'
>;

/** The unique index on a period's start keeps it from being opened twice. */
export async function insertItem(subscription: LockedSubscription, opening: Opening): Promise<Item> {
  const { tx, row, now } = subscription;
  const item = await insertRow(tx.sql, items, {
    ...opening,
    tenantId: row.tenantId,
    subscriptionId: row.id,
    number: row.itemCount + 1,
    currency: row.currency,
    createdAt: now,
  });
  subscription.update({ itemCount: item.number });
  await subscription.followUsage();
  return item;
}

/** Opens the renewal's period with its invoice. Unless it is forgiven, it is then owed. */
export async function openPeriod(
  subscription: LockedSubscription,
  renewal: Renewal,
  status: 'draft' | 'open' | 'void',
): Promise<Item> {
  const { row, now } = subscription;
  const { start: periodStart, end: periodEnd, price, amount, changes } = renewal;
  const id = newId('item');
  const invoice = await invoiceFor(subscription, renewal, { reason: 'period', status, itemId: id });
  const opening = { id, periodStart, periodEnd, planId: changes.planId, price, invoiceId: invoice.id };
  if (row.pendingChange) subscription.announce('subscription.changed', { detail: { when: 'period_end' } });

  if (status === 'void') {
    subscription.update({
      ...changes,
      balance: row.balance,
      waitingLines: row.waitingLines,
      coupon: row.coupon,
      paidTime: NO_PAID_TIME,
    });
    return insertItem(subscription, { ...opening, amount: 0, status: 'skipped' });
  }
  const paidTime = invoicedOn(changes.paidTime, invoice.id, (await subscription.circumstances()).tax, now);
  subscription.update({
    ...changes,
    paidTime,
    ...NOTHING_OWED,
    owedItemId: id,
    owedInvoiceId: invoice.id,
    rungAt: periodStart,
  });
  return insertItem(subscription, { ...opening, amount, status: 'pending' });
}

export function changeItem(
  { tx }: LockedSubscription,
  id: string,
  changes: Partial<Pick<Item, 'status' | 'paymentId' | 'pspRef'>>,
): Promise<Item> {
  return updateAndLoad(tx.sql, items, id, changes);
}

/** Ends the latest period early, since another begins at `at`. */
export async function cutLatestItem({ tx, row }: LockedSubscription, at: Date): Promise<void> {
  await tx.sql
    .update(items)
    .set({ periodEnd: at })
    .where(and(eq(items.subscriptionId, row.id), eq(items.number, row.itemCount), gt(items.periodEnd, at)));
}

/** For an event's `detail`. */
export const aboutItem = (item: Item) => ({
  item: item.id,
  invoice: item.invoiceId,
  ...presentRenewal({ start: item.periodStart, end: item.periodEnd, amount: item.amount }, item.currency),
});
