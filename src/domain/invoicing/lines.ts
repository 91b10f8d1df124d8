import type { Period } from '../calendar';
import { share, sumOf } from './arithmetic';
import { costOf, tiersUsed, WHOLE, type Portion, type Pricing, type Quantity, type TierUse } from './pricing';
import type { Taxation } from './tax';

/** A price and a quantity on a subscription. It carries the price's terms, which never change. */
export interface SubscriptionLine {
  /** Null for the single line of a subscription with a bare `amount`. */
  price: string | null;
  name: string;
  quantity: number;
  pricing: Pricing;
  /** The code of the meter that gives its quantity, in arrears. */
  meter: string | null;
  taxCode: string | null;
  taxInclusive: boolean;
}

export const LINE_KINDS = ['period', 'proration', 'usage', 'charge'] as const;

/** The events behind a usage line: those of one usage period that came or went between two marks. */
export interface UsageSource {
  period: string;
  after: number;
  upTo: number;
  /** What they changed the period's price by. A credit gives back less where a coupon was used. */
  listed: number;
  /** For a credit: the paid invoice that it comes out of. */
  creditedFrom?: string;
  /** How much more the credit would be but for that invoice's lost disputes. */
  withheld?: number;
}

/** Something sold or taken back, before coupon and tax. It is stored as JSON, so its times are ISO text. */
export interface Sale {
  kind: (typeof LINE_KINDS)[number];
  description: string;
  price: string | null;
  quantity: Quantity;
  /** Negative for a credit. */
  amount: number;
  /** Where a whole period is billed by the unit. */
  unitAmount?: string;
  tiers?: TierUse[];
  periodStart: string | null;
  periodEnd: string | null;
  taxCode: string | null;
  taxInclusive: boolean;
  /** For a credit: how the charge that it takes back was taxed. Otherwise the day of issue decides. */
  taxedAs?: Taxation;
  usage?: UsageSource;
  /** The invoice whose credit this line withdraws, or restores. */
  withdrawnFrom?: string;
}

/** The recurring lines that are billed in advance. */
export function fixedLinesOf(terms: {
  planId: string;
  amount: number;
  lines?: SubscriptionLine[] | null;
}): SubscriptionLine[] {
  if (terms.lines) return terms.lines.filter(({ meter }) => !meter);
  const pricing = { model: 'per_unit', unitAmount: String(terms.amount) } as const;
  return [
    {
      price: null,
      name: terms.planId,
      quantity: 1,
      pricing,
      meter: null,
      taxCode: null,
      taxInclusive: false,
    },
  ];
}

export const amountOfLines = (lines: SubscriptionLine[]): number =>
  sumOf(lines, ({ meter, pricing, quantity }) => (meter ? 0 : costOf(pricing, quantity)));

export const amountOfSales = (sales: Sale[]): number => sumOf(sales, ({ amount }) => amount);

/** The sales in their proportions, adding up to `total`. */
export function cutTo(sales: Sale[], total: number): Sale[] {
  const amounts = share(
    total,
    sales.map(({ amount }) => amount),
  );
  return sales
    .map((sale, index) => ({ ...sale, amount: amounts[index] ?? 0 }))
    .filter(({ amount }) => amount !== 0);
}

/** The line for a portion of its period, or with no period at all if it is billed once. */
export function saleOf(
  kind: Sale['kind'],
  line: SubscriptionLine,
  period?: Period,
  portion: Portion = WHOLE,
): Sale {
  const { price, quantity, pricing, taxCode, taxInclusive } = line;
  const isWhole = portion.part === portion.whole;
  return {
    kind,
    description: line.name,
    price,
    quantity,
    amount: costOf(pricing, quantity, portion),
    unitAmount: isWhole && pricing.model === 'per_unit' ? pricing.unitAmount : undefined,
    tiers: isWhole && 'tiers' in pricing ? tiersUsed(pricing, quantity) : undefined,
    periodStart: period?.start.toISOString() ?? null,
    periodEnd: period?.end.toISOString() ?? null,
    taxCode,
    taxInclusive,
  };
}

/** A sum with no catalogue price behind it. */
export const oneOff = (description: string, amount: number, taxCode: string | null = null): Sale => ({
  kind: 'charge',
  description,
  price: null,
  quantity: 1,
  amount,
  periodStart: null,
  periodEnd: null,
  taxCode,
  taxInclusive: false,
});
