import { load } from '../../../platform/db/lookup';
import { items, type Item } from '../../../platform/db/schema';
import { insertRow, updateAndLoad } from '../../../platform/db/statements';
import { nextRenewal, type Chargeable, type Renewal } from '../../../domain/renewal';
import type { SubscriptionFacts } from '../../../domain/subscription';
import { newId } from '../../../platform/keys/ids';
import type { LockedSubscription } from '../record/locked-subscription';
import { presentRenewal } from '../record/resources';

export const NOTHING_OWED = {
  owedItemId: null,
  rung: 0,
  rungAt: null,
  retriesStopped: false,
  collectRequested: null,
};

/** Opens the renewal's period. The unique index on its start keeps it from being opened twice. */
export async function addItem(
  subscription: LockedSubscription,
  renewal: Renewal,
  status: Item['status'],
): Promise<Item> {
  const { tx, row, now } = subscription;
  const values = {
    id: newId('item'),
    tenantId: row.tenantId,
    subscriptionId: row.id,
    number: row.itemCount + 1,
    periodStart: renewal.start,
    periodEnd: renewal.end,
    planId: renewal.changes.planId,
    price: renewal.price,
    amount: renewal.amount,
    currency: row.currency,
    status,
    createdAt: now,
  };
  const item = await insertRow(tx.sql, items, values);
  if (row.pendingChange) subscription.announce('subscription.changed', { detail: { when: 'period_end' } });
  subscription.update({ ...renewal.changes, itemCount: item.number });
  if (status === 'pending')
    subscription.update({ ...NOTHING_OWED, owedItemId: item.id, rungAt: item.periodStart });
  return item;
}

export function changeItem(
  { tx }: LockedSubscription,
  id: string,
  changes: Partial<Pick<Item, 'status' | 'paymentId' | 'pspRef'>>,
): Promise<Item> {
  return updateAndLoad(tx.sql, items, id, changes);
}

export async function owedItem({
  tx,
  row,
}: Pick<LockedSubscription, 'tx' | 'row'>): Promise<Item | undefined> {
  return row.owedItemId ? load(tx.sql, items, row.owedItemId) : undefined;
}

/** What starting afresh at `now` changes. The balance that an abandoned item had absorbed comes back. */
export const freshStart = (facts: SubscriptionFacts, abandoned: Item | undefined, now: Date) => ({
  ...NOTHING_OWED,
  anchorAt: now,
  nextItemAt: now,
  balance: facts.balance + (abandoned ? abandoned.amount - abandoned.price : 0),
});

/** Once its unpaid period is over, a suspended subscription pays for a new one instead. */
export const needsRestart = ({ status, nextItemAt }: SubscriptionFacts, now: Date): boolean =>
  status === 'suspended' && now >= nextItemAt;

export const restartRenewal = (
  facts: SubscriptionFacts,
  abandoned: Item | undefined,
  now: Date,
  chargeable: Chargeable,
): Renewal => nextRenewal({ ...facts, ...freshStart(facts, abandoned, now) }, chargeable);

/** For an event's `detail`. */
export const aboutItem = (item: Item) => ({
  item: item.id,
  ...presentRenewal({ start: item.periodStart, end: item.periodEnd, amount: item.amount }, item.currency),
});
