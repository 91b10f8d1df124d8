import { NOTHING_OWED } from '../../../domain/subscription';
import { load } from '../../../platform/db/lookup';
import { payments } from '../../../platform/db/schema';
import { unredeem } from '../../catalog/redemptions';
import { withdraw } from '../../payments/record/withdraw';
import { dropPeriod, owedDebt } from '../billing/debts';
import { issueFinalInvoice } from '../billing/final-invoice';
import { afterGrace } from '../billing/gather-usage';
import type { LockedSubscription } from '../record/locked-subscription';
import { collectsAtTheEnd } from '../record/records';

export type ClosingReason = 'requested' | 'period_end' | 'first_payment_failed' | 'end_at' | 'lost_dispute';

/** Ends the subscription for good. A payment under way is withdrawn, and recorded if it goes through anyway. */
export async function closeSubscription(
  subscription: LockedSubscription,
  reason: ClosingReason,
  at = subscription.now,
): Promise<void> {
  const { tx, row } = subscription;
  const everBegan = row.status !== 'incomplete';
  const debt = await owedDebt(subscription);
  const open = row.openPaymentId ? await load(tx.sql, payments, row.openPaymentId) : undefined;
  if (open) await withdraw(tx, open.id, 'cancel');
  // A period that may yet be paid is given up when its payment has ended.
  if (debt && open?.itemId !== row.owedItemId) await dropPeriod(subscription, debt);
  if (!everBegan && row.coupon) await unredeem(tx.sql, row.coupon);

  const status = reason === 'end_at' ? 'ended' : 'canceled';
  const billAt = reason === 'period_end' || reason === 'end_at' ? afterGrace(subscription, at) : at;
  const finalInvoiceAt = everBegan && collectsAtTheEnd(row) ? billAt : null;
  subscription.update({ ...NOTHING_OWED, status, endedAt: at, pendingChange: null, finalInvoiceAt });
  if (!everBegan) subscription.update({ waitingLines: [] });
  subscription.announce(`subscription.${status}`, {
    detail: { reason, cancel_reason: row.cancelReason ?? undefined },
    notice: status === 'canceled' && everBegan ? 'canceled' : undefined,
  });
  if (finalInvoiceAt && finalInvoiceAt <= subscription.now && !open) await issueFinalInvoice(subscription);
}
