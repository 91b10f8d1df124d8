import type { Circumstances } from '../../../domain/invoicing/invoice';
import { nextRenewal, type Renewal } from '../../../domain/invoicing/renewal';
import type { Sql } from '../../../platform/db/connection';
import type { Item, Subscription } from '../../../platform/db/schema';
import type { Settings } from '../../tenants/settings';
import { withUsage } from '../../usage/arrears';
import type { LockedSubscription } from '../record/locked-subscription';
import { debtWith, dropPeriod, owedDebt, returnedBy } from './debts';
import { gatherUsage } from './gather-usage';
import { cutLatestItem, openPeriod } from './items';

/** A suspended subscription pays for a new period instead of the unpaid one once that is over, or at once by its tenant's choice. */
export function needsRestart(
  { status, nextItemAt, endAt }: Subscription,
  { after_suspension }: Settings,
  now: Date,
): boolean {
  const byChoice = after_suspension === 'restart' && !(endAt && endAt <= now);
  return status === 'suspended' && (byChoice || now >= nextItemAt);
}

export const freshStart = (now: Date) => ({ anchorAt: now, nextItemAt: now, graceMinutes: 0 });

/** The period that starting afresh at `now` would open, with all that the unpaid one had taken up. */
export async function restartRenewal(
  db: Sql,
  row: Subscription,
  circumstances: Circumstances,
  now: Date,
): Promise<Renewal> {
  const returned = await returnedBy(db, row, await debtWith(db, row.owedItemId, row.owedInvoiceId));
  return nextRenewal(
    { ...(await withUsage(db, { ...row, ...returned }, now)), ...freshStart(now) },
    circumstances,
  );
}

/** Gives up the unpaid period, if there is one, and lets the next begin now. */
export async function startAfresh(subscription: LockedSubscription): Promise<void> {
  const abandoned = await owedDebt(subscription);
  if (abandoned) await dropPeriod(subscription, abandoned);
  await cutLatestItem(subscription, subscription.now);
  subscription.update(freshStart(subscription.now));
}

/** Opens the period that a suspended subscription has just paid `amount` for. */
export async function restart(subscription: LockedSubscription, amount: number): Promise<Item> {
  await startAfresh(subscription);
  await gatherUsage(subscription);
  const { row } = subscription;
  const renewal = nextRenewal(row, await subscription.circumstances());
  // The price may have changed while the payment was under way, and the balance takes the difference.
  const sums = { ...renewal.sums, amountDue: amount, balanceApplied: amount - renewal.sums.total };
  const changes = { ...renewal.changes, balance: row.balance - sums.balanceApplied };
  return openPeriod(subscription, { ...renewal, amount, sums, changes }, 'open');
}
