import { and, eq, isNull, lt, or, sql } from 'drizzle-orm';
import type { Redemption } from '../../domain/invoicing/coupon';
import type { Sale, SubscriptionLine } from '../../domain/invoicing/lines';
import type { Sql } from '../../platform/db/connection';
import { coupons } from '../../platform/db/schema';
import { invalid } from '../../platform/errors/problems';

/** What a coupon is wanted for. */
interface Wanted {
  tenantId: string;
  currency: string;
  lines?: SubscriptionLine[] | null;
  waitingLines: Sale[];
}

const refusal = (code: string, detail: string) => invalid(code, detail, 'coupon');
const spent = () => refusal('coupon_spent', 'This coupon has been redeemed as often as it may be.');

/** The coupon with this code in any case, if it can be redeemed now. It counts nothing. */
export async function findCoupon(db: Sql, code: string, wanted: Wanted, now: Date): Promise<Redemption> {
  const [coupon] = await db
    .select()
    .from(coupons)
    .where(and(eq(coupons.tenantId, wanted.tenantId), sql`lower(${coupons.code}) = lower(${code})`));
  if (!coupon) throw refusal('unknown_coupon', 'There is no coupon with this code.');
  if (!coupon.active || (coupon.redeemBy && coupon.redeemBy < now))
    throw refusal('coupon_expired', 'This coupon has expired.');
  if (coupon.timesRedeemed >= (coupon.maxRedemptions ?? Infinity)) throw spent();
  if (coupon.currency && coupon.currency !== wanted.currency)
    throw refusal('currency_mismatch', `This coupon is in ${coupon.currency}, not ${wanted.currency}.`);
  const bought = [...(wanted.lines ?? []), ...wanted.waitingLines].map(({ price }) => price);
  if (coupon.prices && !coupon.prices.some((price) => bought.includes(price)))
    throw refusal('coupon_not_applicable', 'This coupon covers none of these prices.');

  const { id, percentOff, amountOff, duration, months } = coupon;
  return {
    id,
    code: coupon.code,
    percentOff,
    amountOff,
    prices: coupon.prices,
    duration,
    months,
    startedAt: null,
  };
}

/** Counts a redemption, unless others have just taken the last. */
export async function redeem(db: Sql, { id }: Redemption): Promise<void> {
  const { rowCount } = await db
    .update(coupons)
    .set({ timesRedeemed: sql`${coupons.timesRedeemed} + 1` })
    .where(
      and(
        eq(coupons.id, id),
        or(isNull(coupons.maxRedemptions), lt(coupons.timesRedeemed, coupons.maxRedemptions)),
      ),
    );
  if (!rowCount) throw spent();
}

/** A sign-up that was never paid has used none. */
export async function unredeem(db: Sql, { id }: Redemption): Promise<void> {
  await db
    .update(coupons)
    .set({ timesRedeemed: sql`${coupons.timesRedeemed} - 1` })
    .where(eq(coupons.id, id));
}
