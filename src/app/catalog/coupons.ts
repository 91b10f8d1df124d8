import { z } from 'zod';
import { COUPON_DURATIONS } from '../../domain/invoicing/coupon';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { findOwned } from '../../platform/db/lookup';
import { coupons, prices, type Coupon } from '../../platform/db/schema';
import { invalidField, missingField, Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { changeEntry } from './entries';

export const couponCode = z.string().trim().min(1).max(64);

export const newCoupon = z.strictObject({
  code: couponCode.describe('What a customer types, in any case.'),
  percent_off: field.percent.positive().optional(),
  amount_off: field.amount
    .optional()
    .describe('With `currency`. What an invoice does not use of it is lost.'),
  currency: field.currency.optional(),
  duration: z.enum(COUPON_DURATIONS).describe('Counted from the first invoice that it takes something off.'),
  months: z.int().min(1).max(1200).optional().describe('For `repeating`.'),
  prices: z.array(field.id).min(1).max(100).optional().describe('By default it covers every line.'),
  max_redemptions: z.int().min(1).max(1_000_000_000).optional(),
  redeem_by: field.instant.optional(),
});

export const couponChange = z.strictObject({
  active: z.boolean().describe('False stops new redemptions. Subscriptions that have it keep it.'),
});

export const couponResource = field.resource('coupon', {
  code: z.string(),
  percent_off: z.number().nullable(),
  amount_off: z.int().nullable(),
  currency: z.string().nullable(),
  duration: z.enum(COUPON_DURATIONS),
  months: z.int().nullable(),
  prices: z.array(z.string()).nullable(),
  max_redemptions: z.int().nullable(),
  times_redeemed: z.int(),
  redeem_by: field.timestamp.nullable(),
  active: z.boolean(),
});

export const presentCoupon = (coupon: Coupon): z.infer<typeof couponResource> => ({
  object: 'coupon',
  ...field.heading(coupon),
  code: coupon.code,
  percent_off: coupon.percentOff,
  amount_off: coupon.amountOff,
  currency: coupon.currency,
  duration: coupon.duration,
  months: coupon.months,
  prices: coupon.prices,
  max_redemptions: coupon.maxRedemptions,
  times_redeemed: coupon.timesRedeemed,
  redeem_by: field.isoOrNull(coupon.redeemBy),
  active: coupon.active,
});

type NewCoupon = z.infer<typeof newCoupon>;

function checkCombination({ percent_off, amount_off, currency, duration, months }: NewCoupon): void {
  if (!percent_off === !amount_off) throw invalidField('percent_off', 'give either this or amount_off');
  if (amount_off && !currency) throw missingField('currency', 'amount_off');
  if (percent_off && currency) throw invalidField('currency', 'only amount_off takes one');
  if (duration === 'repeating' && !months) throw missingField('months', 'a repeating coupon');
  if (duration !== 'repeating' && months) throw invalidField('months', 'only a repeating coupon takes them');
}

export function createCoupon(ctx: TenantContext, input: NewCoupon): Promise<Coupon> {
  checkCombination(input);
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    for (const [index, id] of (input.prices ?? []).entries())
      await findOwned(tx.sql, prices, tenantId, id, `prices.${index}`);
    const [coupon] = await tx.sql
      .insert(coupons)
      .values({
        id: newId('coupon'),
        tenantId,
        code: input.code,
        percentOff: input.percent_off,
        amountOff: input.amount_off,
        currency: input.currency,
        duration: input.duration,
        months: input.months,
        prices: input.prices,
        maxRedemptions: input.max_redemptions,
        redeemBy: input.redeem_by,
      })
      .onConflictDoNothing()
      .returning();
    if (!coupon) throw new Problem(409, 'coupon_code_taken', 'Another coupon has this code.', 'code');
    tx.audit('coupon.created', { tenantId, subject: presentCoupon(coupon) });
    return coupon;
  });
}

export const changeCoupon = (
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof couponChange>,
): Promise<Coupon> => changeEntry(ctx, coupons, id, change, presentCoupon);
