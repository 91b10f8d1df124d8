import { eq } from 'drizzle-orm';
import { usagePeriods } from '../../../platform/db/schema';
import { orderOf, type LinesInput } from '../../catalog/orders';
import { redeem, unredeem } from '../../catalog/redemptions';
import { startAfresh } from '../billing/restart';
import type { LockedSubscription } from '../record/locked-subscription';
import { beginSubscription, type NewSubscription } from './create';
import { signUpFacts } from './sign-up';

type Again = Pick<
  NewSubscription,
  'coupon' | 'trial_days' | 'time_zone' | 'collect' | 'collect_method' | 'three_ds'
> & { lines: LinesInput };

/** Begins an `incomplete` subscription anew from now, as its customer has changed their details or their coupon. */
export async function signUpAgain(subscription: LockedSubscription, input: Again): Promise<void> {
  const { tx, row, now } = subscription;
  const { tenantId, coupon: held } = row;
  await startAfresh(subscription);
  // The time since the earlier attempt was never bought, so its meters start again too.
  await tx.sql.delete(usagePeriods).where(eq(usagePeriods.subscriptionId, row.id));
  const order = await orderOf(tx.sql, tenantId, input.lines);
  const { startAt, trialEnd, waitingLines, coupon, ...facts } = await signUpFacts(
    tx.sql,
    tenantId,
    order,
    { ...input, held },
    now,
  );
  if (held && held.id !== coupon?.id) await unredeem(tx.sql, held);
  if (coupon && coupon.id !== held?.id) await redeem(tx.sql, coupon);
  subscription.update({
    startAt,
    trialEnd,
    waitingLines,
    coupon,
    lines: order.terms.lines,
    anchorAt: facts.anchorAt,
    nextItemAt: facts.nextItemAt,
  });
  const checkout = {
    mode: 'cit',
    method: undefined,
    collect: input.collect,
    threeDsRequest: input.three_ds,
  } as const;
  await beginSubscription(subscription, checkout, input.collect_method);
}
