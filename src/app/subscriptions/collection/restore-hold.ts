import { nextRenewal } from '../../../domain/invoicing/renewal';
import { endsBeforeNextPeriod, isOver, type RestoreHold } from '../../../domain/subscription';
import { conflict } from '../../../platform/errors/problems';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { debtOfItem, owedDebt, type Debt } from '../billing/debts';
import { issueFinalInvoice } from '../billing/final-invoice';
import { gatherUsage } from '../billing/gather-usage';
import { openPeriod } from '../billing/items';
import type { LockedSubscription } from '../record/locked-subscription';
import { markPaid } from './outcomes';
import { takeIfDue } from './steps';

/** Stops billing it, since a charge that the database lacks may have paid what comes next. */
export async function holdAfterRestore(
  subscription: LockedSubscription,
  restoreHold: RestoreHold,
  reason: string,
): Promise<void> {
  const { tx, row } = subscription;
  const remedy =
    restoreHold === 'awaiting_list'
      ? 'A later `perennial reconcile --repair` settles this by itself.'
      : "Look in the provider's dashboard. Mark it paid if the period that comes next was paid, and otherwise dismiss this, which lets it be charged.";
  subscription.update({ restoreHold });
  await closeAttention(tx, 'held_after_restore', row);
  const message = `The database was restored, and this subscription is not billed for now. ${reason} ${remedy}`;
  await raiseAttention(tx, 'held_after_restore', row, message);
}

export async function releaseHold(subscription: LockedSubscription): Promise<void> {
  subscription.update({ restoreHold: null });
  await closeAttention(subscription.tx, 'held_after_restore', subscription.row);
}

/** The next period, whether or not its time has come. Undefined if there is to be none. */
export async function openNextPeriod(subscription: LockedSubscription): Promise<Debt | undefined> {
  const { row, now } = subscription;
  if (!['scheduled', 'trialing', 'active'].includes(row.status) || endsBeforeNextPeriod(row))
    return undefined;
  await gatherUsage(subscription);
  const renewal = nextRenewal(subscription.row, await subscription.circumstances(), now);
  return debtOfItem(await openPeriod(subscription, renewal, 'open'));
}

/** A person has seen that one period was paid in the gap. If the next is due as well, they are asked again. */
export async function markPaidInGap(subscription: LockedSubscription, note = ''): Promise<void> {
  const { row, now } = subscription;
  if (row.openPaymentId)
    throw conflict('payment_in_progress', `Payment ${row.openPaymentId} is still under way.`);
  await releaseHold(subscription);
  // What was paid may be its final invoice, which comes after its end.
  if (!row.owedItemId && !isOver(row.status)) await takeIfDue(subscription, 'close');
  if (isOver(subscription.row.status) && subscription.row.finalInvoiceAt)
    await issueFinalInvoice(subscription);
  const debt = (await owedDebt(subscription)) ?? (await openNextPeriod(subscription));
  if (!debt)
    throw conflict('invalid_subscription_state', `This subscription is ${row.status}, and owes no period.`);
  await markPaid(subscription, debt, { note });
  const { status, nextItemAt } = subscription.row;
  if (status !== 'active' || nextItemAt > now) return;
  await holdAfterRestore(
    subscription,
    'unexplained',
    'Its next period has begun too, and may have been paid as well.',
  );
}
