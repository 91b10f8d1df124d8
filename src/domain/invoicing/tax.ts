import { roundHalfUp } from '../money';
import { HUNDRED_PERCENT, partsOfPercent, roundTogether, sumOf } from './arithmetic';

export const TAX_STATUSES = ['taxable', 'exempt', 'reverse_charge'] as const;
export type TaxStatus = (typeof TAX_STATUSES)[number];

/** A rate as an invoice keeps it. */
export interface Rate {
  id: string;
  name: string;
  percent: number;
  country: string;
}

/** A rate in the catalogue, with where and when it holds. */
export interface DatedRate extends Rate {
  region: string | null;
  postalCode: string | null;
  taxCode: string | null;
  startsAt: Date | null;
  endsAt: Date | null;
}

/** The rates that may apply to one customer, oldest first, and whether that customer pays them. */
export interface TaxSituation {
  rates: DatedRate[];
  status: TaxStatus;
}

/** How one line is taxed. Waived rates are not charged, but still come out of an inclusive price. */
export interface Taxation {
  rates: Rate[];
  waived: boolean;
}

/** A place with a rate of its own has it for every kind of product, so the place counts for more. */
const specificity = ({ postalCode, region, taxCode }: DatedRate) =>
  (postalCode ? 4 : 0) + (region ? 2 : 0) + (taxCode ? 1 : 0);

const isBetter = (rate: DatedRate, than: DatedRate) =>
  (specificity(rate) - specificity(than) || Number(rate.startsAt) - Number(than.startsAt)) >= 0;

/** Every rate in force for this kind of product; of those with one name, the most specific, then the latest. */
export function taxationOf({ rates, status }: TaxSituation, taxCode: string | null, at: Date): Taxation {
  const byName = new Map<string, DatedRate>();
  for (const rate of rates) {
    const inForce = (!rate.startsAt || rate.startsAt <= at) && (!rate.endsAt || at < rate.endsAt);
    if (!inForce || (rate.taxCode !== null && rate.taxCode !== taxCode)) continue;
    const rival = byName.get(rate.name);
    if (!rival || isBetter(rate, rival)) byName.set(rate.name, rate);
  }
  return {
    rates: [...byName.values()].map(({ id, name, percent, country }) => ({ id, name, percent, country })),
    waived: status !== 'taxable',
  };
}

/** Rates that a reader cannot tell apart are one rate on an invoice. */
export const keyOfRate = ({ name, percent, country }: Rate): string => `${country} ${percent} ${name}`;

export interface Taxable extends Taxation {
  /** After the coupon. */
  amount: number;
  inclusive: boolean;
}

export interface LineTax extends Rate {
  amount: number;
}

const withRates = ({ rates }: Taxation) =>
  rates.reduce((sum, { percent }) => sum + partsOfPercent(percent), HUNDRED_PERCENT);

/**
 * Each line's net and taxes. A rate is rounded once on the sum of its lines, and then shared among them.
 * Inclusive lines are summed apart, so that they come to their price exactly.
 */
export function taxLines(lines: Taxable[]): { net: number; taxes: LineTax[] }[] {
  const taxed = lines.map((line) => ({ line, taxes: line.rates.map((rate) => ({ ...rate, amount: 0 })) }));
  const parts = taxed.flatMap(({ line, taxes }) =>
    taxes.map((tax) => ({
      tax,
      group: `${line.inclusive} ${line.waived} ${keyOfRate(tax)}`,
      numerator: BigInt(line.amount) * partsOfPercent(tax.percent),
      denominator: line.inclusive ? withRates(line) : HUNDRED_PERCENT,
    })),
  );
  for (const group of new Set(parts.map((part) => part.group))) {
    const members = parts.filter((part) => part.group === group);
    const common = [...new Set(members.map(({ denominator }) => denominator))].reduce((a, b) => a * b);
    const numerators = members.map(({ numerator, denominator }) => numerator * (common / denominator));
    const total = roundHalfUp(
      numerators.reduce((a, b) => a + b),
      common,
    );
    const amounts = roundTogether(total, numerators, common);
    members.forEach(({ tax }, index) => (tax.amount = amounts[index] ?? 0));
  }
  return taxed.map(({ line, taxes }) => ({
    net: line.amount - (line.inclusive ? sumOf(taxes, ({ amount }) => amount) : 0),
    taxes: line.waived ? [] : taxes,
  }));
}

/** A line, or a credit note's share of several, once it is taxed. */
export interface Taxed {
  net: number;
  taxes: LineTax[];
}

/** How to tax a credit that takes this back. */
export const taxationIn = ({ taxes }: Taxed): Taxation => ({
  rates: taxes.map(({ amount, ...rate }) => rate),
  waived: false,
});

export const grossOf = ({ net, taxes }: Taxed): number => net + sumOf(taxes, ({ amount }) => amount);

export interface TaxTotal extends LineTax {
  /** The sum that the rate was applied to. */
  net: number;
}

export function totalsOf(lines: Taxed[]): { net: number; taxes: TaxTotal[]; tax: number; total: number } {
  const byRate = new Map<string, TaxTotal>();
  for (const { net, taxes } of lines) {
    for (const tax of taxes) {
      const sofar = byRate.get(keyOfRate(tax)) ?? { ...tax, net: 0, amount: 0 };
      byRate.set(keyOfRate(tax), { ...sofar, net: sofar.net + net, amount: sofar.amount + tax.amount });
    }
  }
  const taxes = [...byRate.values()];
  const [net, tax] = [sumOf(lines, (line) => line.net), sumOf(taxes, ({ amount }) => amount)];
  return { net, taxes, tax, total: net + tax };
}
