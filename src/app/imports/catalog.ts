import { and, eq, gt, isNull, or } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { coupons, prices, taxRates, type Coupon, type Price, type TaxRate } from '../../platform/db/schema';

/** What rows may refer to, as it stood when the import began. */
export interface Catalog {
  prices: Map<string, Price>;
  /** By their code in lower case. */
  coupons: Map<string, Coupon>;
  /** Those that have not ended. */
  rates: TaxRate[];
}

export const NO_CATALOG: Catalog = { prices: new Map(), coupons: new Map(), rates: [] };

export async function catalogOf(db: Sql, tenantId: string, now: Date): Promise<Catalog> {
  const itsPrices = await db.select().from(prices).where(eq(prices.tenantId, tenantId));
  const itsCoupons = await db.select().from(coupons).where(eq(coupons.tenantId, tenantId));
  return {
    prices: new Map(itsPrices.map((price) => [price.id, price])),
    coupons: new Map(itsCoupons.map((coupon) => [coupon.code.toLowerCase(), coupon])),
    rates: await db
      .select()
      .from(taxRates)
      .where(and(eq(taxRates.tenantId, tenantId), or(isNull(taxRates.endsAt), gt(taxRates.endsAt, now)))),
  };
}
