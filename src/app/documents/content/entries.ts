import {
  DECIMALS,
  formatDecimal,
  HUNDRED_PERCENT,
  ONE,
  parseDecimal,
  partsOfPercent,
} from '../../../domain/invoicing/arithmetic';
import type { InvoiceLine } from '../../../domain/invoicing/invoice';
import type { TierUse } from '../../../domain/invoicing/pricing';
import type { Taxed } from '../../../domain/invoicing/tax';
import { prorate, roundHalfUp } from '../../../domain/money';
import { after, laterOf } from '../../../domain/time';
import type { Voice } from './voice';

/** A row of a document. Its sums are before tax, whether or not its price included it. */
export interface Entry extends Taxed {
  name: string;
  /** What kind of line it is, and how its sum came about. */
  label: string | null;
  details: string[];
  /** Its first and last instants. */
  period: { first: Date; last: Date } | null;
  quantity: string;
  /** Minor units, as a decimal. Null where no one price holds for every unit. */
  unitPrice: string | null;
  /** Before the discount: `net` is after it. */
  amount: number;
}

export function entryOf(line: InvoiceLine, voice: Voice): Entry {
  const { net, taxes, periodStart, periodEnd } = line;
  const amount = net + discountBeforeTax(line);
  const includedTax = line.taxInclusive && amount !== line.amount;
  return {
    name: line.description,
    label: labelOf(line, voice),
    details: [
      ...(line.tiers ?? []).map((tier) => describeTier(tier, voice)),
      ...(includedTax ? [voice.words.withTax(voice.money(line.amount))] : []),
    ],
    period: periodStart && periodEnd ? spanOf(new Date(periodStart), new Date(periodEnd)) : null,
    quantity: String(line.quantity),
    unitPrice: unitPriceOf(line, amount),
    amount,
    net,
    taxes,
  };
}

/** A row that is one sum. */
export const plainEntry = (name: string, { net, taxes }: Taxed = { net: 0, taxes: [] }): Entry => ({
  name,
  label: null,
  details: [],
  period: null,
  quantity: '1',
  unitPrice: String(net),
  amount: net,
  net,
  taxes,
});

const spanOf = (start: Date, end: Date) => ({ first: start, last: laterOf(start, after(end, -1)) });

function labelOf({ kind, amount, periodStart }: InvoiceLine, { words }: Voice): string | null {
  if (kind === 'proration' && periodStart) return amount < 0 ? words.unusedTime : words.remainingTime;
  if (kind === 'usage') return words.usage;
  return amount < 0 ? words.credit : null;
}

function describeTier({ upTo, quantity, unitAmount, flatAmount }: TierUse, voice: Voice): string {
  const { words } = voice;
  const units = `${voice.number(quantity)} × ${voice.money(unitAmount)}`;
  const flat = words.flat(voice.money(flatAmount));
  const cost = flatAmount === 0 ? units : parseDecimal(unitAmount) === 0n ? flat : `${units} + ${flat}`;
  return `${upTo === null ? words.topTier : words.tierUpTo(voice.number(upTo))}: ${cost}`;
}

/** What came off an inclusive price had tax in it too. */
function discountBeforeTax({ taxInclusive, discount, amount, net, taxes }: InvoiceLine): number {
  if (!taxInclusive || discount === 0) return discount;
  // A waived rate is not kept on the line, but shows in what is left of the price.
  if (taxes.length === 0) return amount === discount ? discount : prorate(discount, net, amount - discount);
  const withRates = taxes.reduce((sum, { percent }) => sum + partsOfPercent(percent), HUNDRED_PERCENT);
  return roundHalfUp(BigInt(discount) * HUNDRED_PERCENT, withRates);
}

/** The catalogue's price, or else the shortest one that gives the amount when a reader multiplies it out. */
function unitPriceOf(line: InvoiceLine, amount: number): string | null {
  const quantity = parseDecimal(line.quantity);
  if (line.unitAmount !== undefined && amount === line.amount) return line.unitAmount;
  if (line.tiers || quantity === 0n) return null;
  const isByTheUnit = line.unitAmount !== undefined || line.kind === 'proration';
  for (let decimals = 0; decimals <= (isByTheUnit ? DECIMALS : 0); decimals++) {
    const step = 10n ** BigInt(DECIMALS - decimals);
    const price = BigInt(roundHalfUp(BigInt(amount) * ONE * ONE, quantity * step)) * step;
    if (roundHalfUp(price * quantity, ONE * ONE) === amount) return formatDecimal(price);
  }
  return null;
}
