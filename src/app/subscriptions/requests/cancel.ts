import { z } from 'zod';
import { isOver } from '../../../domain/subscription';
import type { Context, TenantContext } from '../../../platform/context/context';
import type { Refund } from '../../../platform/db/schema';
import { invalidField } from '../../../platform/errors/problems';
import { withdraw } from '../../payments/record/withdraw';
import { advanceRefundIfDue } from '../../payments/refunds/advance-refund';
import { closeSubscription } from '../collection/closing';
import { takeIfDue, takeStep } from '../collection/steps';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { command, followWithdrawal, wrongState } from './command';
import { refundUnusedTime } from './unused-time';
import { endGrace } from './usage';

export const cancelRequest = z.strictObject({
  at_period_end: z.boolean().default(false),
  final_invoice: z
    .boolean()
    .optional()
    .describe(
      'Collects what is still waiting at the end. By default, only a subscription with `lines` has one.',
    ),
  refund: z
    .enum(['none', 'unused'])
    .default('none')
    .describe('`unused` gives back the paid time that is left.'),
  reason: z.string().min(1).max(500).optional(),
});

type CancelRequest = z.infer<typeof cancelRequest>;

export async function cancelSubscription(
  ctx: TenantContext,
  id: string,
  request: Partial<CancelRequest>,
): Promise<void> {
  const { at_period_end, final_invoice, refund, reason } = request;
  if (at_period_end && refund === 'unused')
    throw invalidField('refund', 'no time is left unused at the period’s end');
  if (at_period_end) await endGrace(ctx, id);
  let refunded: Refund[] = [];
  const decide = async (subscription: LockedSubscription) => {
    const { row } = subscription;
    if (isOver(row.status)) throw wrongState(row, 'canceled');
    subscription.update({
      finalInvoice: final_invoice ?? row.finalInvoice,
      cancelReason: reason ?? row.cancelReason,
    });
    if (refund === 'unused') refunded = await refundUnusedTime(subscription);
    await (at_period_end ? cancelAtPeriodEnd(subscription) : closeSubscription(subscription, 'requested'));
  };
  return command(ctx, id, decide, async (ctx, row) => {
    for (const { id } of refunded) await advanceRefundIfDue(ctx, id);
    await followWithdrawal(ctx, row);
    if (row.openPaymentId) await takeStep(ctx, id, 'close');
    if (row.owedInvoiceId && isOver(row.status)) await takeStep(ctx, id, 'retry');
  });
}

/** With a period unpaid, the paid time is over: nothing more is sent for it, and the subscription ends now. */
async function cancelAtPeriodEnd(subscription: LockedSubscription): Promise<void> {
  const { tx, row } = subscription;
  setCancelAtPeriodEnd(subscription, true);
  if (row.openPaymentId && (row.status === 'past_due' || row.status === 'suspended'))
    await withdraw(tx, row.openPaymentId, 'cancel');
  await takeIfDue(subscription, 'close');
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
    subscription.update({ finalInvoice: null, cancelReason: null });
    setCancelAtPeriodEnd(subscription, false);
  });

function setCancelAtPeriodEnd(subscription: LockedSubscription, cancelAtPeriodEnd: boolean): void {
  subscription.update({ cancelAtPeriodEnd });
  subscription.announce('subscription.updated', { detail: { cancel_at_period_end: cancelAtPeriodEnd } });
}
