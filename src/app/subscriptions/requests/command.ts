import { findOwned } from '../../../platform/db/lookup';
import { subscriptions, type Subscription } from '../../../platform/db/schema';
import type { SubscriptionStatus } from '../../../domain/subscription';
import { actNow } from '../../../platform/context/act-now';
import { advanceLeased } from '../../payments/charging/advance';
import type { TenantContext } from '../../../platform/context/context';
import { conflict, type Problem } from '../../../platform/errors/problems';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';

/** Commits a merchant's command under the row's lock, then makes the charge that it opened, if any. */
export async function command(
  ctx: TenantContext,
  id: string,
  decide: (subscription: LockedSubscription) => Promise<void> | void,
  followUp?: (ctx: TenantContext, subscription: Subscription) => Promise<unknown>,
): Promise<void> {
  await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  await actNow(
    ctx,
    (ctx) => withSubscription(ctx, id, decide),
    async (ctx, { opened, row }) => (opened ? advanceLeased(ctx, opened) : followUp?.(ctx, row)),
  );
}

export const wrongState = ({ status }: Subscription, verb: string): Problem =>
  conflict('invalid_subscription_state', `This subscription is ${status}, so it cannot be ${verb}.`);

export function requireStatus(
  { row }: LockedSubscription,
  allowed: SubscriptionStatus[],
  verb: string,
): void {
  if (!allowed.includes(row.status)) throw wrongState(row, verb);
}

export const paymentInProgress = ({ openPaymentId }: Subscription): Problem =>
  conflict(
    'payment_in_progress',
    `Payment ${openPaymentId} is still under way. Try again when it has ended.`,
  );
