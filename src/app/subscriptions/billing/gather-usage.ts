import { describeDay } from '../../../domain/calendar';
import type { Sale } from '../../../domain/invoicing/lines';
import { grossOfSales } from '../../../domain/invoicing/paid-time';
import { after, MINUTE } from '../../../domain/time';
import { graceMinutesFor } from '../../../domain/usage/stretches';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { takeArrears } from '../../usage/arrears';
import { endPeriod, runningPeriods } from '../../usage/periods';
import type { LockedSubscription } from '../record/locked-subscription';
import { recordDraws, withdrawExcessCredit, withinTotals } from './credits';

/**
 * Ends the running periods where the next begins, and puts all usage that is due among the waiting lines.
 * Opening that period starts the meters again.
 */
export async function gatherUsage(subscription: LockedSubscription): Promise<void> {
  if (!subscription.row.metered) return;
  await subscription.followUsage();
  const { tx, row, now } = subscription;
  for (const period of await runningPeriods(tx.sql, row.id))
    await endPeriod(tx.sql, row, period, row.nextItemAt);
  const {
    waitingLines,
    heldBack: [held],
  } = await takeArrears(tx.sql, row);
  subscription.update({ waitingLines });
  await recordCredits(subscription, row.waitingLines);

  if (!held) return void (await closeAttention(tx, 'usage_too_large', row, { at: now }));
  const message = `The usage of ${held.meter} from ${describeDay(held.start, row.timeZone)} comes to more than can be charged, and is left off the invoice. Withdraw the wrong events, and the next invoice bills the rest.`;
  await raiseAttention(tx, 'usage_too_large', row, message, now);
}

/** Notes new credits on the invoices that they come out of, so that the same money is not refunded too. */
async function recordCredits(subscription: LockedSubscription, before: Sale[]): Promise<void> {
  const {
    row: { waitingLines: gathered },
    now,
  } = subscription;
  const { tax } = await subscription.circumstances();
  const sources = [...before, ...gathered].flatMap(({ usage }) => usage?.creditedFrom ?? []);
  for (const invoiceId of new Set(sources)) {
    const added = (amountOf: (sale: Sale) => number) => {
      const sumIn = (sales: Sale[]) => {
        const own = sales.filter(({ usage }) => usage?.creditedFrom === invoiceId);
        return grossOfSales(
          own.map((sale) => ({ ...sale, amount: amountOf(sale) })),
          tax,
          now,
        );
      };
      return sumIn(gathered) - sumIn(before);
    };
    const amount = added((sale) => -sale.amount);
    const withheld = added(({ usage }) => usage?.withheld ?? 0);
    const draw = { purchase: { invoiceId, cost: amount }, amount, withheld };
    await recordDraws(subscription, await withinTotals(subscription.tx.sql, [draw]));
    await withdrawExcessCredit(subscription, invoiceId);
  }
}

/** When a final invoice is made, so that it has the stragglers. */
export const afterGrace = ({ row, settings }: LockedSubscription, at: Date): Date =>
  after(at, graceMinutesFor(row, settings.usage_grace_minutes) * MINUTE);
