import { withdraw } from '../../payments/record/withdraw';
import { changeItem, NOTHING_OWED } from './items';
import type { LockedSubscription } from '../record/locked-subscription';

export type ClosingReason = 'requested' | 'period_end' | 'first_payment_failed' | 'end_at';

/** Ends the subscription for good. A payment under way is withdrawn, and recorded if it goes through anyway. */
export async function closeSubscription(
  subscription: LockedSubscription,
  reason: ClosingReason,
  at = subscription.now,
): Promise<void> {
  const { tx, row } = subscription;
  if (row.openPaymentId) await withdraw(tx, row.openPaymentId, 'cancel');
  else if (row.owedItemId) await changeItem(subscription, row.owedItemId, { status: 'failed' });

  const status = reason === 'end_at' ? 'ended' : 'canceled';
  subscription.update({ ...NOTHING_OWED, status, endedAt: at, pendingChange: null });
  const everBegan = row.status !== 'incomplete';
  subscription.announce(`subscription.${status}`, {
    detail: { reason },
    notice: status === 'canceled' && everBegan ? 'canceled' : undefined,
  });
}
