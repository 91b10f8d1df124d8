import { describeDay } from '../../../domain/calendar';
import { after, MINUTE } from '../../../domain/time';
import { graceMinutesFor } from '../../../domain/usage/stretches';
import { closeAttention, raiseAttention } from '../../attention/raise';
import { takeArrears } from '../../usage/arrears';
import { endPeriod, runningPeriods } from '../../usage/periods';
import type { LockedSubscription } from '../record/locked-subscription';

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

  if (!held) return void (await closeAttention(tx, 'usage_too_large', row, { at: now }));
  const message = `The usage of ${held.meter} from ${describeDay(held.start, row.timeZone)} comes to more than can be charged, and is left off the invoice. Withdraw the wrong events, and the next invoice bills the rest.`;
  await raiseAttention(tx, 'usage_too_large', row, message, now);
}

/** When a final invoice is made, so that it has the stragglers. */
export const afterGrace = ({ row, settings }: LockedSubscription, at: Date): Date =>
  after(at, graceMinutesFor(row, settings.usage_grace_minutes) * MINUTE);
