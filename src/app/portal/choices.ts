import { inArray } from 'drizzle-orm';
import { averagePeriodDays } from '../../domain/calendar';
import { fixedLinesOf, type SubscriptionLine } from '../../domain/invoicing/lines';
import type { Terms } from '../../domain/subscription';
import type { Sql } from '../../platform/db/connection';
import { prices, type Price, type Subscription, type Tenant } from '../../platform/db/schema';
import { linesField, type LinesInput } from '../catalog/orders';
import { settingsOf } from '../tenants/settings';

/** One of a subscription's lines, and the prices that it may have. None: it stays as it is. */
export interface LineChoice {
  line: SubscriptionLine;
  prices: Price[];
}

/** The tenant's `portal.prices` that can be bought, in its order. */
export async function offeredPrices(db: Sql, tenant: Tenant): Promise<Price[]> {
  const ids = [...new Set(settingsOf(tenant).portal.prices)];
  const found = ids.length ? await db.select().from(prices).where(inArray(prices.id, ids)) : [];
  return ids.flatMap((id) =>
    found.filter((price) => price.id === id && price.active && price.frequency && !price.meter),
  );
}

/** The first line is the plan, which can move to another price. An add-on can only change its quantity. */
export function choicesFor(row: Subscription, offered: Price[]): LineChoice[] {
  const others = (line: SubscriptionLine) => (row.lines ?? []).filter(({ price }) => price !== line.price);
  const fits = (line: SubscriptionLine, { id, currency, frequency, interval }: Price) =>
    currency === row.currency &&
    others(line).every(
      ({ price }) => price !== id && frequency === row.frequency && interval === row.interval,
    );
  return fixedLinesOf(row).map((line, index) => ({
    line,
    prices: offered.filter((price) => (index === 0 ? fits(line, price) : price.id === line.price)),
  }));
}

/** Undefined unless every pick is among the choices. Lines without a choice, and metered ones, are kept. */
export function linesAfter(
  row: Subscription,
  offered: Price[],
  pickFor: (index: number) => { price: string; quantity: number },
): LinesInput | undefined {
  const kept = ({ price, quantity }: SubscriptionLine) => ({ price: price ?? '', quantity });
  const fixed = choicesFor(row, offered).map(({ line, prices }, index) => {
    if (prices.length === 0) return kept(line);
    const pick = pickFor(index);
    const unchanged = pick.price === line.price && pick.quantity === line.quantity;
    return unchanged || (pick.quantity >= 1 && prices.some(({ id }) => id === pick.price)) ? pick : undefined;
  });
  return linesField.safeParse([...fixed, ...(row.lines ?? []).filter(({ meter }) => meter).map(kept)]).data;
}

/** It costs more by the day, and cuts no longer period short. */
export function isUpgrade(from: Terms, to: Terms): boolean {
  const [daysBefore, daysAfter] = [averagePeriodDays(from), averagePeriodDays(to)];
  return daysAfter >= daysBefore && to.amount * daysBefore > from.amount * daysAfter;
}
