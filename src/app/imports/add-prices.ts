import { and, eq, inArray, isNull, sql } from 'drizzle-orm';
import type { Redemption } from '../../domain/invoicing/coupon';
import type { Tx } from '../../platform/context/transaction';
import { coupons, prices, type Price } from '../../platform/db/schema';
import { newId } from '../../platform/keys/ids';
import { presentPrice } from '../catalog/prices';
import { added, changeIn, type Batch } from './batch';
import type { Placed } from './match';

type Terms = Pick<Price, 'planId' | 'currency' | 'frequency' | 'interval' | 'pricing' | 'taxInclusive'>;

const unitAmountOf = ({ pricing }: Pick<Terms, 'pricing'>) =>
  pricing.model === 'per_unit' && pricing.unitAmount;

const keyOfTerms = ({ planId, currency, frequency, interval, pricing, taxInclusive }: Terms) =>
  JSON.stringify([planId, currency, frequency, interval, taxInclusive, unitAmountOf({ pricing })]);

/**
 * Gives each line the catalogue's price with its plan and terms. One that the catalogue lacks is added, and is
 * not for sale: it may be an old price that only these subscribers have.
 */
export async function withPrices<Row extends Placed>(batch: Batch, placed: Row[]): Promise<Row[]> {
  const { tx, tenantId, dryRun } = batch;
  const wanted = placed.map(({ subscriber: { planId, currency, frequency, interval, line } }) =>
    line && !line.price.id ? { ...line.price, planId, currency, frequency, interval } : undefined,
  );
  const plans = wanted.flatMap((terms) => terms?.planId ?? []);
  if (plans.length === 0) return placed;
  const amounts = wanted.flatMap((terms) => (terms && unitAmountOf(terms)) || []);
  const listed = await tx.sql
    .select()
    .from(prices)
    .where(
      and(
        eq(prices.tenantId, tenantId),
        inArray(prices.planId, plans),
        inArray(sql`${prices.pricing} ->> 'unitAmount'`, amounts),
        isNull(prices.meter),
      ),
    )
    .orderBy(prices.active, prices.seq);
  const byTerms = new Map(listed.map((price) => [keyOfTerms(price), price]));

  const lacking = new Map(
    wanted.flatMap((terms) =>
      terms && !byTerms.has(keyOfTerms(terms)) ? [[keyOfTerms(terms), terms] as const] : [],
    ),
  );
  const values = [...lacking.values()].map((terms) => ({
    ...terms,
    id: newId('price'),
    tenantId,
    active: false,
  }));
  for (const price of dryRun ? [] : await added(tx, prices, values)) {
    byTerms.set(keyOfTerms(price), price);
    tx.audit('price.created', { ...changeIn(batch), subject: presentPrice(price) });
  }

  return placed.map((row, index) => {
    const [terms, { subscriber }] = [wanted[index], row];
    const price = terms && byTerms.get(keyOfTerms(terms));
    return price && subscriber.line
      ? { ...row, subscriber: { ...subscriber, line: { ...subscriber.line, price } } }
      : row;
  });
}

/** They were redeemed elsewhere, so they count even past a coupon's limit. */
export async function countRedemptions(tx: Tx, changes: [Redemption | null, 1 | -1][]): Promise<void> {
  const sums = new Map<string, number>();
  for (const [coupon, change] of changes)
    if (coupon) sums.set(coupon.id, (sums.get(coupon.id) ?? 0) + change);
  for (const [id, sum] of sums)
    await tx.sql
      .update(coupons)
      .set({ timesRedeemed: sql`${coupons.timesRedeemed} + ${sum}` })
      .where(eq(coupons.id, id));
}
