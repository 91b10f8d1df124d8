import { z } from 'zod';
import { oneOff } from '../../../domain/invoicing/lines';
import { paidTimeOf } from '../../../domain/invoicing/proration';
import { MAX_AMOUNT } from '../../../domain/money';
import { isOver } from '../../../domain/subscription';
import { laterOf } from '../../../domain/time';
import type { TenantContext } from '../../../platform/context/context';
import type { Subscription } from '../../../platform/db/schema';
import { conflict, invalid, invalidField } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { couponCode } from '../../catalog/coupons';
import { findCoupon, redeem } from '../../catalog/redemptions';
import { usageAlertsField } from '../../usage/thresholds';
import { addWaitingLines } from '../billing/invoicing';
import type { LockedSubscription } from '../record/locked-subscription';
import { command, paymentInProgress, wrongState } from './command';
import { setUsageAlerts } from './usage';

export const subscriptionUpdate = z.strictObject({
  metadata: field.metadata.optional(),
  trial_end: field.instant.optional().describe('A new end for a trial that has not ended.'),
  next_item_at: field.instant
    .optional()
    .describe('A later renewal, which becomes the billing day. The time between is a gift.'),
  end_at: field.instant.nullish().describe('No period starts at or after it. Null removes it.'),
  coupon: couponCode.nullish().describe('For the next invoice on. Null removes it.'),
  usage_alerts: usageAlertsField.optional(),
});

export const newCharge = z.strictObject({
  description: field.shortText,
  amount: z
    .int()
    .min(-MAX_AMOUNT)
    .max(MAX_AMOUNT)
    .refine((amount) => amount !== 0, 'cannot be 0')
    .describe('Before tax. Negative is a credit.'),
  tax_code: field.shortText.optional(),
});

type Update = z.infer<typeof subscriptionUpdate>;

export const updateSubscription = (ctx: TenantContext, id: string, update: Update): Promise<void> =>
  command(ctx, id, async (subscription) => {
    const { metadata, usage_alerts, ...billing } = update;
    if (metadata) subscription.update({ metadata });
    if (usage_alerts) await setUsageAlerts(subscription, usage_alerts);
    if (Object.keys(billing).length > 0) await updateBilling(subscription, billing);
    subscription.announce('subscription.updated', { detail: { fields: Object.keys(update) } });
  });

async function updateBilling(
  subscription: LockedSubscription,
  { trial_end, next_item_at, end_at, coupon }: Update,
): Promise<void> {
  const { row, now } = subscription;
  if (isOver(row.status) || row.status === 'incomplete') throw wrongState(row, 'changed');
  if (row.changeUnderWay) throw paymentInProgress(row);
  if (trial_end && next_item_at) throw invalidField('next_item_at', 'give either this or trial_end');
  if (trial_end) moveTrialEnd(subscription, trial_end, 'trial_end');
  if (next_item_at) giveTime(subscription, next_item_at);
  if (end_at && end_at <= laterOf(now, row.startAt))
    throw invalid('end_before_start', 'end_at must come after the start, and after now.', 'end_at');
  if (end_at !== undefined) subscription.update({ endAt: end_at });
  if (coupon !== undefined) await replaceCoupon(subscription, coupon);
}

const isBeforeFirstPeriod = ({ trialEnd, itemCount, status }: Subscription) =>
  itemCount === 0 && (trialEnd !== null || status === 'scheduled');

function checkAhead(at: Date, earliest: Date, param: string): void {
  if (at < earliest)
    throw invalid('date_too_early', `${param} cannot be before ${earliest.toISOString()}.`, param);
}

function moveTrialEnd(subscription: LockedSubscription, trialEnd: Date, param: string): void {
  const { row, now } = subscription;
  if (!isBeforeFirstPeriod(row))
    throw conflict('trial_over', 'This subscription is not in a trial. Give it time with next_item_at.');
  checkAhead(trialEnd, laterOf(now, row.startAt), param);
  // A billing day that the merchant chose stays.
  const anchorAt = Number(row.anchorAt) === Number(row.nextItemAt) ? trialEnd : row.anchorAt;
  subscription.update({ trialEnd, nextItemAt: trialEnd, anchorAt });
}

function giveTime(subscription: LockedSubscription, nextItemAt: Date): void {
  const { row, now } = subscription;
  checkAhead(nextItemAt, laterOf(now, row.nextItemAt), 'next_item_at');
  if (Number(nextItemAt) === Number(row.nextItemAt)) return;
  if (isBeforeFirstPeriod(row)) return moveTrialEnd(subscription, nextItemAt, 'next_item_at');
  if (row.owedItemId || row.status === 'suspended')
    throw conflict(
      'period_unpaid',
      'The current period is not paid yet. Collect it or void its invoice first.',
    );
  subscription.update({ paidTime: paidTimeOf(row), nextItemAt, anchorAt: nextItemAt });
}

async function replaceCoupon(subscription: LockedSubscription, code: string | null): Promise<void> {
  const { tx, row, now } = subscription;
  if (code === null) return subscription.update({ coupon: null });
  // So that asking twice neither counts twice nor starts it again.
  if (code.toLowerCase() === row.coupon?.code.toLowerCase()) return;
  const lines = [...(row.lines ?? []), ...(row.pendingChange?.lines ?? [])];
  const coupon = await findCoupon(tx.sql, code, { ...row, lines }, now);
  await redeem(tx.sql, coupon);
  subscription.update({ coupon });
}

export const addCharge = (
  ctx: TenantContext,
  id: string,
  { description, amount, tax_code }: z.infer<typeof newCharge>,
): Promise<void> =>
  command(ctx, id, (subscription) => {
    const { row } = subscription;
    if (isOver(row.status) || row.status === 'incomplete') throw wrongState(row, 'charged or credited');
    addWaitingLines(subscription, [oneOff(description, amount, tax_code)]);
    subscription.announce('subscription.updated', { detail: { charge: amount } });
  });
