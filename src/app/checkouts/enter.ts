import { and, eq } from 'drizzle-orm';
import type { BillingDetails } from '../../domain/billing-details';
import { DAY } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { mayAttempt, type Limit } from '../../platform/db/attempts';
import { load } from '../../platform/db/lookup';
import { checkouts, customers, type CheckoutRow } from '../../platform/db/schema';
import { checkTaxId } from '../customers/tax-id';
import { detailsOf, TAX_ID_ATTEMPTS, tooManyAttempts } from './details';
import { isAboutCoupon, quoteWithCoupon } from './quote';

/** So that a link is of no use for guessing codes. */
const COUPON_ATTEMPTS: Limit = { name: 'coupon', most: 10, window: DAY };

interface Entry {
  checkout: CheckoutRow;
  couponRefused?: 'unusable' | 'too_many_attempts';
}

/** Keeps what has been typed, mistakes and all. An empty `code` removes the coupon, and none leaves it. */
export async function enter(
  ctx: TenantContext,
  checkout: CheckoutRow,
  typed: BillingDetails,
  code?: string,
): Promise<Entry> {
  const draft = await draftOf(ctx, checkout, typed);
  const { coupon, couponRefused } = await tryCoupon(ctx, checkout, code);
  const changes = { draft, ...(coupon !== checkout.coupon && { coupon }) };
  await ctx.db
    .update(checkouts)
    .set(changes)
    .where(and(eq(checkouts.id, checkout.id), eq(checkouts.status, 'open')));
  return { checkout: { ...checkout, ...changes }, couponRefused };
}

async function draftOf(
  ctx: TenantContext,
  { id, customerId, emailIsFixed, draft }: CheckoutRow,
  typed: BillingDetails,
) {
  const customer = customerId ? await load(ctx.db, customers, customerId) : undefined;
  const details = emailIsFixed ? { ...typed, email: customer?.email ?? '' } : typed;
  const before = draft ?? { details: detailsOf(customer), taxIdVerdict: customer?.taxIdVerdict ?? null };
  if (details.tax_id === before.details.tax_id) return { details, taxIdVerdict: before.taxIdVerdict };
  if (!(await mayAttempt(ctx.db, TAX_ID_ATTEMPTS, id))) throw tooManyAttempts();
  return { details, taxIdVerdict: (await checkTaxId(ctx, details.tax_id || null, customer)).taxIdVerdict };
}

async function tryCoupon(ctx: TenantContext, checkout: CheckoutRow, code: string | undefined) {
  const kept = { coupon: checkout.coupon, couponRefused: undefined };
  if (code === undefined || code.toLowerCase() === checkout.coupon?.toLowerCase()) return kept;
  if (code === '') return { ...kept, coupon: null };
  if (!(await mayAttempt(ctx.db, COUPON_ATTEMPTS, checkout.id)))
    return { ...kept, couponRefused: 'too_many_attempts' as const };
  try {
    return { ...kept, coupon: (await quoteWithCoupon(ctx, { ...checkout, coupon: code })).coupon ?? null };
  } catch (error) {
    if (!isAboutCoupon(error)) throw error;
    return { ...kept, couponRefused: 'unusable' as const };
  }
}
