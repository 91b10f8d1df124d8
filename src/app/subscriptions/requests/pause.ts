import type { TenantContext } from '../../../platform/context/context';
import { withdraw } from '../../payments/record/withdraw';
import { startAfresh } from '../billing/restart';
import { takeIfDue } from '../collection/steps';
import type { LockedSubscription } from '../record/locked-subscription';
import { command, followWithdrawal, paymentInProgress, requireStatus } from './command';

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
    await (subscription.now < subscription.row.nextItemAt ? carryOn : beginAnew)(subscription);
  });

/** Within the period, everything is as it was. */
async function carryOn(subscription: LockedSubscription): Promise<void> {
  const { row, now } = subscription;
  if (!row.owedItemId)
    return subscription.update({ status: row.trialEnd && now < row.trialEnd ? 'trialing' : 'active' });
  subscription.update({ status: row.rung > 0 ? 'past_due' : 'active', rungAt: row.rungAt ?? now });
  await takeIfDue(subscription, 'retry');
}

async function beginAnew(subscription: LockedSubscription): Promise<void> {
  if (subscription.row.openPaymentId) throw paymentInProgress(subscription.row);
  await startAfresh(subscription);
  subscription.update({ status: 'active' });
  await takeIfDue(subscription, 'close');
  await takeIfDue(subscription, 'renew');
}
