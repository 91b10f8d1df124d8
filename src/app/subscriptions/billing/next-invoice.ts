import type { Circumstances } from '../../../domain/invoicing/invoice';
import { nextRenewal, upcomingRenewals, type Bill, type Renewal } from '../../../domain/invoicing/renewal';
import { endsBeforeNextPeriod, isOver } from '../../../domain/subscription';
import { laterOf } from '../../../domain/time';
import type { Sql } from '../../../platform/db/connection';
import type { Subscription } from '../../../platform/db/schema';
import { nextTurn, takingTurns } from '../../../platform/tasks/turns';
import type { Preview } from '../../invoices/resources';
import type { Settings } from '../../tenants/settings';
import { withUsage } from '../../usage/arrears';
import { circumstancesOf } from '../record/circumstances';
import { readSubscription } from '../record/locked-subscription';
import { collectsAtTheEnd, wantsFinalInvoice } from '../record/records';
import { finalBill } from './final-invoice';
import { needsRestart, restartRenewal } from './restart';

export const previewOf = (
  { sums, coupon }: Bill,
  row: Pick<Subscription, 'currency'> & Partial<Subscription>,
  { tax }: Circumstances,
  issuedAt: Date,
): Preview => ({
  ...sums,
  currency: row.currency,
  couponCode: coupon?.code ?? null,
  taxStatus: tax.status,
  customerId: row.customerId ?? null,
  subscriptionId: row.id ?? null,
  issuedAt,
});

/** The invoice that comes next if nobody acts, or else once it is resumed or paid. Undefined: none will. */
export async function nextInvoice(
  db: Sql,
  row: Subscription,
  settings: Settings,
  now: Date,
): Promise<Preview | undefined> {
  const circumstances = await circumstancesOf(db, row, settings);
  const preview = (bill: Bill | undefined, at: Date) => bill && previewOf(bill, row, circumstances, at);
  const at = laterOf(now, row.nextItemAt);
  const final = async (at: Date) =>
    preview(finalBill(wantsFinalInvoice(row) ? await withUsage(db, row) : row, circumstances, at), at);

  if (isOver(row.status)) return row.finalInvoiceAt ? final(now) : undefined;
  if (row.cancelAtPeriodEnd || endsBeforeNextPeriod(row))
    return collectsAtTheEnd(row) ? final(at) : undefined;
  if (needsRestart(row, settings, now) || (row.status === 'paused' && now >= row.nextItemAt))
    return preview(await restartRenewal(db, row, circumstances, now), now);
  const facts = await withUsage(db, row);
  await nextTurn();
  return preview(nextRenewal(facts, circumstances, at), at);
}

export async function upcomingOf(db: Sql, id: string, count: number): Promise<Renewal[]> {
  const { row, settings, now } = await readSubscription(db, id);
  const [facts, circumstances] = [await withUsage(db, row), await circumstancesOf(db, row, settings)];
  const giveWay = takingTurns();
  const renewals: Renewal[] = [];
  for (const renewal of upcomingRenewals(facts, circumstances, count, now)) {
    renewals.push(renewal);
    await giveWay();
  }
  return renewals;
}
