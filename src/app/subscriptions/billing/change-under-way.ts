import type { ChangeUnderWay } from '../../../domain/invoicing/proration';
import { afterVoiding, type Bill } from '../../../domain/invoicing/renewal';
import type { Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import { invoices, type Item, type Subscription } from '../../../platform/db/schema';
import { newId } from '../../../platform/keys/ids';
import { changeInvoice, voidInvoice } from '../../invoices/records';
import { recordBilled } from '../../usage/arrears';
import type { LockedSubscription } from '../record/locked-subscription';
import { recordDraws, withdrawExcessCredit } from './credits';
import { cutLatestItem, insertItem } from './items';
import { runningUninvoiced, withdrawUninvoicedCredit } from './uninvoiced';

// A change that is paid at once waits here, beside its draft invoice. Until that is paid nothing else has changed.

/** Gives the item that a new frequency opens. */
export async function completeChange(
  subscription: LockedSubscription,
  change: ChangeUnderWay,
): Promise<Item | undefined> {
  const { terms, pendingChange, paidTime, draws, proration, invoiceId, period } = change;
  subscription.update({ ...terms, pendingChange, paidTime, changeUnderWay: null });
  subscription.announce('subscription.changed', {
    detail: { when: 'now', ...proration, invoice: invoiceId },
  });
  await recordDraws(subscription, draws);
  // The time that it credits may have been refunded while the payment was under way.
  for (const { purchase } of draws)
    if (purchase.invoiceId) await withdrawExcessCredit(subscription, purchase.invoiceId);
  await withdrawUninvoicedCredit(
    subscription,
    await runningUninvoiced(subscription.tx.sql, subscription.row),
  );
  if (!period) return undefined;

  const [periodStart, periodEnd] = [new Date(period.start), new Date(period.end)];
  const id = newId('item');
  const { amountDue: amount, lines } = await changeInvoice(
    subscription.tx,
    invoiceId,
    { itemId: id },
    subscription.now,
  );
  await cutLatestItem(subscription, periodStart);
  subscription.update({ anchorAt: periodStart, currentPeriodStart: periodStart, nextItemAt: periodEnd });
  const opening = {
    id,
    periodStart,
    periodEnd,
    planId: terms.planId,
    price: period.price,
    amount,
    invoiceId,
  };
  const item = await insertItem(subscription, { ...opening, status: 'pending' });
  await recordBilled(subscription.tx.sql, lines.slice(0, change.ownLines));
  return item;
}

/** What the draft took up of the subscription. Its own lines are not among that. */
export async function returnedByChange(db: Sql, row: Subscription): Promise<Partial<Bill['changes']>> {
  if (!row.changeUnderWay) return {};
  const { invoiceId, ownLines } = row.changeUnderWay;
  const draft = await load(db, invoices, invoiceId);
  return afterVoiding(row, { ...draft, lines: draft.lines.slice(ownLines) });
}

/** Its payment was declined or abandoned. */
export async function abandonChange(
  subscription: LockedSubscription,
  { invoiceId }: ChangeUnderWay,
): Promise<void> {
  const { tx, row, now } = subscription;
  subscription.update({ ...(await returnedByChange(tx.sql, row)), changeUnderWay: null });
  await voidInvoice(tx, await load(tx.sql, invoices, invoiceId), now);
}
