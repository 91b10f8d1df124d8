import { and, desc, eq, inArray, or } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { matching } from '../../platform/db/lookup';
import { prices, type Price } from '../../platform/db/schema';

const MOST_CHOICES = 500;

/** The prices to choose from: those on sale, and any of `held`. */
export const pricesOnSale = (
  db: Sql,
  tenantId: string,
  held: string[] = [],
  currency?: string,
): Promise<Price[]> =>
  db
    .select()
    .from(prices)
    .where(
      and(
        eq(prices.tenantId, tenantId),
        matching(prices.currency, currency),
        or(eq(prices.active, true), inArray(prices.id, held)),
      ),
    )
    .orderBy(...(held.length ? [desc(inArray(prices.id, held))] : []), prices.name, prices.seq)
    .limit(MOST_CHOICES);
