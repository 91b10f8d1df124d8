import { z } from 'zod';
import { amountOfLines, saleOf, type Sale, type SubscriptionLine } from '../../domain/invoicing/lines';
import { costOf } from '../../domain/invoicing/pricing';
import { MAX_AMOUNT } from '../../domain/money';
import type { Terms } from '../../domain/subscription';
import type { Sql } from '../../platform/db/connection';
import { prices, type Price, type Subscription } from '../../platform/db/schema';
import { amongIds, prepared } from '../../platform/db/statements';
import { invalid, notFound } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { quantity } from './prices';

export const MAX_LINES = 50;

export const linesField = z
  .array(z.strictObject({ price: field.id, quantity: quantity.default(1) }))
  .min(1)
  .max(MAX_LINES)
  .describe('Prices from the catalogue, in one currency. Those that recur share one frequency.');

export type LinesInput = z.infer<typeof linesField>;

/** What a caller's `lines` come to. */
export interface Order {
  currency: string;
  terms: Terms;
  /** The lines that are billed once. */
  once: Sale[];
}

const pricesWithIds = prepared((db) => db.select().from(prices).where(amongIds(prices)));

/** Checks the lines against the catalogue. A subscription keeps its currency, and may keep a price that is retired. */
export async function orderOf(
  db: Sql,
  tenantId: string,
  input: LinesInput,
  current?: Pick<Subscription, 'currency' | 'lines'>,
): Promise<Order> {
  const found = await pricesWithIds(db).execute({ ids: input.map(({ price }) => price) });
  const ordered = input.map(({ price: id, quantity }, index) => {
    const price = found.find((each) => each.id === id && each.tenantId === tenantId);
    if (!price) throw notFound(id, `lines.${index}.price`);
    return { price, line: lineOf(price, quantity) };
  });
  const first = ordered.find(({ price }) => price.frequency)?.price;
  if (!first?.frequency)
    throw invalid('no_recurring_price', 'A subscription needs a price with a frequency.', 'lines');
  const { planId, frequency, interval } = first;
  const { currency } = current ?? first;

  let total = 0;
  for (const [index, { price, line }] of ordered.entries()) {
    const refuse = (code: string, detail: string, name = 'price') =>
      invalid(code, detail, `lines.${index}.${name}`);
    const earlier = ordered.slice(0, index).map((each) => each.price);
    if (!price.active && !current?.lines?.some((kept) => kept.price === price.id))
      throw refuse('price_inactive', `${price.id} is no longer sold.`);
    if (price.currency !== currency)
      throw refuse('currency_mismatch', `${price.id} is in ${price.currency}, not ${currency}.`);
    if (price.frequency && (price.frequency !== frequency || price.interval !== interval))
      throw refuse('frequency_mismatch', `${price.id} is not billed as often as ${first.id}.`);
    if (earlier.includes(price))
      throw refuse('duplicate_price', `${price.id} stands twice. Give it a quantity.`);
    if (price.meter && earlier.some(({ meter }) => meter === price.meter))
      throw refuse('duplicate_meter', `Two lines bill the meter ${price.meter}.`);
    if (price.meter && line.quantity !== 1)
      throw refuse('metered_quantity', 'A metered price takes its quantity from its meter.', 'quantity');
    total += price.meter ? 0 : costOf(line.pricing, line.quantity);
    if (total > MAX_AMOUNT)
      throw refuse('amount_too_large', `The lines can come to ${MAX_AMOUNT} at most.`, 'quantity');
  }

  const linesThat = (recur: boolean) =>
    ordered.filter(({ price }) => Boolean(price.frequency) === recur).map(({ line }) => line);
  const lines = linesThat(true);
  return {
    currency,
    terms: { planId, frequency, interval, lines, amount: amountOfLines(lines) },
    once: linesThat(false).map((line) => saleOf('charge', line)),
  };
}

const lineOf = (
  { id, name, pricing, meter, taxCode, taxInclusive }: Price,
  quantity: number,
): SubscriptionLine => ({
  price: id,
  name,
  quantity,
  pricing,
  meter,
  taxCode,
  taxInclusive,
});

/** A price can be renamed, and later invoices follow. */
export async function namesOfPrices(db: Sql, lines: SubscriptionLine[]): Promise<Map<string, string>> {
  const ids = lines.flatMap(({ price }) => price ?? []);
  const found = ids.length ? await pricesWithIds(db).execute({ ids }) : [];
  return new Map(found.map(({ id, name }) => [id, name]));
}
