import { z } from 'zod';
import type { Subscription } from '../../../platform/db/schema';
import { isOver } from '../../../domain/subscription';
import { advancePaymentIfDue } from '../../payments/charging/advance';
import { withdraw } from '../../payments/record/withdraw';
import type { Context, TenantContext } from '../../../platform/context/context';
import * as field from '../../../platform/input/fields';
import { closeSubscription } from '../collection/closing';
import { command, paymentInProgress, requireStatus, wrongState } from './command';
import { changeItem, freshStart, owedItem } from '../collection/items';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { takeIfDue } from '../collection/steps';

export const cancelRequest = z.strictObject({ at_period_end: z.boolean().default(false) });
export const subscriptionUpdate = z.strictObject({ metadata: field.metadata });

/** So that the answer shows a waiting payment as canceled too. A charge in flight is not waited for. */
const followWithdrawal = async (ctx: Context, { openPaymentId }: Subscription) =>
  openPaymentId && advancePaymentIfDue(ctx, openPaymentId);

export function cancelSubscription(ctx: TenantContext, id: string, atPeriodEnd: boolean): Promise<void> {
  const decide = async (subscription: LockedSubscription) => {
    if (isOver(subscription.row.status)) throw wrongState(subscription.row, 'canceled');
    if (!atPeriodEnd) return closeSubscription(subscription, 'requested');
    setCancelAtPeriodEnd(subscription, true);
    await takeIfDue(subscription, 'close');
  };
  return command(ctx, id, decide, followWithdrawal);
}

/** For Request Cancellation in the Temporal UI, which may repeat. */
export async function cancelUnlessOver(ctx: Context, id: string): Promise<void> {
  await withSubscription(ctx, id, async (subscription) => {
    if (!isOver(subscription.row.status)) await closeSubscription(subscription, 'requested');
  });
}

export const uncancelSubscription = (ctx: TenantContext, id: string): Promise<void> =>
  command(ctx, id, (subscription) => {
    if (isOver(subscription.row.status)) throw wrongState(subscription.row, 'brought back');
    setCancelAtPeriodEnd(subscription, false);
  });

function setCancelAtPeriodEnd(subscription: LockedSubscription, cancelAtPeriodEnd: boolean): void {
  subscription.update({ cancelAtPeriodEnd });
  subscription.announce('subscription.updated', { detail: { cancel_at_period_end: cancelAtPeriodEnd } });
}

export const setMetadata = (
  ctx: TenantContext,
  id: string,
  metadata: Record<string, string>,
): Promise<void> =>
  command(ctx, id, (subscription) => {
    subscription.update({ metadata });
    subscription.announce('subscription.updated');
  });

export function pauseSubscription(ctx: TenantContext, id: string): Promise<void> {
  const decide = async (subscription: LockedSubscription) => {
    requireStatus(subscription, ['trialing', 'active', 'past_due'], 'paused');
    if (subscription.row.openPaymentId)
      await withdraw(subscription.tx, subscription.row.openPaymentId, 'cancel');
    subscription.update({ status: 'paused', collectRequested: null });
    subscription.announce('subscription.paused');
  };
  return command(ctx, id, decide, followWithdrawal);
}

export const resumeSubscription = (ctx: TenantContext, id: string): Promise<void> =>
  command(ctx, id, async (subscription) => {
    requireStatus(subscription, ['paused'], 'resumed');
    subscription.announce('subscription.resumed');
    await (subscription.now < subscription.row.nextItemAt ? carryOn : startAfresh)(subscription);
  });

/** Within the period, everything is as it was. */
async function carryOn(subscription: LockedSubscription): Promise<void> {
  const { row, now } = subscription;
  if (!row.owedItemId)
    return subscription.update({ status: row.trialEnd && now < row.trialEnd ? 'trialing' : 'active' });
  subscription.update({ status: row.rung > 0 ? 'past_due' : 'active', rungAt: row.rungAt ?? now });
  await takeIfDue(subscription, 'retry');
}

async function startAfresh(subscription: LockedSubscription): Promise<void> {
  const { row, now } = subscription;
  if (row.openPaymentId) throw paymentInProgress(row);
  const abandoned = await owedItem(subscription);
  if (abandoned) await changeItem(subscription, abandoned.id, { status: 'failed' });
  subscription.update({ ...freshStart(row, abandoned, now), status: 'active' });
  await takeIfDue(subscription, 'close');
  await takeIfDue(subscription, 'renew');
}
