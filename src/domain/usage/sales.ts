import type { Period } from '../calendar';
import { formatDecimal, parseDecimal, sumOf } from '../invoicing/arithmetic';
import type { InvoiceLine } from '../invoicing/invoice';
import type { Sale, SubscriptionLine, UsageSource } from '../invoicing/lines';
import { costOf, tiersUsed, type Portion } from '../invoicing/pricing';
import { taxationIn } from '../invoicing/tax';
import { prorate } from '../money';

/** What a period's events came to, as far as `mark`. The amount is before coupon and tax. */
export interface Tally {
  mark: number;
  quantity: string;
  amount: number;
}

/** A period of one metered line, with what has been billed of it. A mark of 0: nothing yet. */
export interface TalliedPeriod extends Period, Tally {
  id: string;
  line: SubscriptionLine;
}

export type UsageSale = Sale & { usage: UsageSource };

export const isUsageOf =
  (period: string) =>
  <Line extends Sale>(sale: Line): sale is Line & UsageSale =>
    sale.usage?.period === period;

/** An earlier line of a period, as a credit may take it back. */
export interface Charged extends Pick<Sale, 'taxInclusive' | 'taxedAs'> {
  /** At the price's own terms. Negative for a credit. */
  listed: number;
  /** After its coupon. */
  paid: number;
  /** What lost disputes keep out of `paid`. */
  withheld?: number;
  /** Once that invoice is paid. */
  invoiceId?: string;
}

/** The share of an invoice that was neither given back nor written off, and how much more of it lost disputes hold. */
export interface Kept extends Portion {
  disputed?: number;
}

export function chargedOn(line: InvoiceLine & UsageSale, { part, whole, disputed }: Kept): Charged {
  // Waived rates are not on the line, but have come out of its net.
  const isTaxed = line.taxes.length > 0;
  const charged = isTaxed ? line.amount - line.discount : line.net;
  const paid = prorate(charged, part, whole);
  return {
    listed: line.usage.listed,
    paid,
    withheld: disputed ? prorate(charged, part + disputed, whole) - paid : undefined,
    taxInclusive: isTaxed && line.taxInclusive,
    taxedAs: taxationIn(line),
  };
}

/** Takes `listed` out of the charges, newest first, each at what was paid for it. Gives what it took. */
function takeBack(charges: Charged[], listed: number): Charged[] {
  const taken: Charged[] = [];
  let wanted = listed;
  for (const charge of charges.toReversed()) {
    const part = Math.min(wanted, charge.listed);
    if (part === 0) continue;
    const paid = prorate(charge.paid, part, charge.listed);
    const withheld = charge.withheld && prorate(charge.withheld, part, charge.listed);
    taken.push({ ...charge, listed: part, paid, withheld });
    charge.listed -= part;
    charge.paid -= paid;
    charge.withheld &&= charge.withheld - (withheld ?? 0);
    wanted -= part;
  }
  return taken;
}

/** What earlier credits have left of the charges. */
function chargesLeft(history: Charged[]): Charged[] {
  const charges: Charged[] = [];
  for (const line of history) {
    if (line.listed < 0) takeBack(charges, -line.listed);
    else charges.push({ ...line });
  }
  return charges;
}

export const tallyOf = ({ pricing }: SubscriptionLine, quantity: string, mark: number): Tally => ({
  mark,
  quantity,
  amount: costOf(pricing, quantity),
});

/**
 * The lines that bring a period up to a tally: its whole price the first time, and after that the difference.
 * `history` is its earlier lines, oldest first, which only a credit needs.
 */
export function usageSales(period: TalliedPeriod, tally: Tally, history: Charged[]): UsageSale[] {
  const { name, price, pricing, taxCode, taxInclusive } = period.line;
  const listed = tally.amount - period.amount;
  const sale: UsageSale = {
    kind: 'usage',
    description: name,
    price,
    quantity: formatDecimal(parseDecimal(tally.quantity) - parseDecimal(period.quantity)),
    amount: listed,
    periodStart: period.start.toISOString(),
    periodEnd: period.end.toISOString(),
    taxCode,
    taxInclusive,
    usage: { period: period.id, after: period.mark, upTo: tally.mark, listed },
  };
  if (period.mark === 0) {
    const unitAmount = pricing.model === 'per_unit' ? pricing.unitAmount : undefined;
    return [
      { ...sale, unitAmount, tiers: 'tiers' in pricing ? tiersUsed(pricing, tally.quantity) : undefined },
    ];
  }

  const correction = { ...sale, description: `${name} (correction)` };
  const credits = listed < 0 ? takeBack(chargesLeft(history), -listed) : [];
  if (credits.length === 0) return [{ ...correction, amount: Math.max(listed, 0) }];
  return credits.map(({ listed, paid, withheld, invoiceId, ...taxation }, index) => ({
    ...correction,
    ...taxation,
    quantity: index === 0 ? sale.quantity : '0',
    amount: 0 - paid,
    usage: { ...sale.usage, listed: -listed, creditedFrom: invoiceId, withheld },
  }));
}

/**
 * Takes the period's latest lines back while they still wait for an invoice, to be worked out afresh.
 * A credit beside them would miss the coupon that they are yet to get.
 */
export function withoutWaiting(
  period: TalliedPeriod,
  waiting: Sale[],
): { period: TalliedPeriod; waiting: Sale[] } {
  const own = waiting.filter(isUsageOf(period.id)).filter(({ usage }) => usage.upTo === period.mark);
  const quantity = own.reduce(
    (left, sale) => left - parseDecimal(sale.quantity),
    parseDecimal(period.quantity),
  );
  return {
    period: {
      ...period,
      mark: own[0]?.usage.after ?? period.mark,
      quantity: formatDecimal(quantity),
      amount: period.amount - sumOf(own, ({ usage }) => usage.listed),
    },
    waiting: waiting.filter((sale) => !own.some((taken) => taken === sale)),
  };
}
