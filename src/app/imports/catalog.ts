import { gt, isNull, or, type SQL } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned, type OwnedTable } from '../../platform/db/lookup';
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

const PAGE = 1000;

/** A page at a time, as there may be a rate for each postal code, or a price for each subscriber. */
async function allOf<T extends OwnedTable>(db: Sql, table: T, tenantId: string, filter?: SQL) {
  const rows: T['$inferSelect'][] = [];
  for (let more = true; more;) {
    const request = { limit: PAGE, starting_after: rows.at(-1)?.id as string | undefined };
    const page = await listOwned(db, table, tenantId, request, filter);
    rows.push(...page.data);
    more = page.has_more;
  }
  return rows;
}

export async function catalogOf(db: Sql, tenantId: string, now: Date): Promise<Catalog> {
  const [itsPrices, itsCoupons] = [await allOf(db, prices, tenantId), await allOf(db, coupons, tenantId)];
  return {
    prices: new Map(itsPrices.map((price) => [price.id, price])),
    coupons: new Map(itsCoupons.map((coupon) => [coupon.code.toLowerCase(), coupon])),
    rates: await allOf(db, taxRates, tenantId, or(isNull(taxRates.endsAt), gt(taxRates.endsAt, now))),
  };
}
