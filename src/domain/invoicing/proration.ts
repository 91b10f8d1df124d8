import { averagePeriodDays, restOfPeriod, type Schedule } from '../calendar';
import { prorate } from '../money';
import { changesFrequency, type SubscriptionFacts, type Terms } from '../subscription';
import { DAY, msBetween } from '../time';
import { sumOf } from './arithmetic';
import { amountOfSales, cutTo, fixedLinesOf, type Sale, type SubscriptionLine } from './lines';
import {
  grossCostOf,
  grossOfSales,
  NO_PAID_TIME,
  prorated,
  withDiscounts,
  type BoughtLine,
  type PaidTime,
  type Purchase,
} from './paid-time';
import { costOf, type Portion } from './pricing';
import type { TaxSituation } from './tax';

type Facts = Terms & Schedule & Pick<SubscriptionFacts, 'nextItemAt' | 'paidTime' | 'trialEnd' | 'itemCount'>;

/** What a proration depends on besides its subscription. */
export interface Past {
  tax: TaxSituation;
  /** What credit notes and lost disputes have taken back of a purchase. */
  givenBack(purchase: Purchase): number;
}

const UNEVENTFUL: Past = { tax: { rates: [], status: 'taxable' }, givenBack: () => 0 };

/** A part of a credit, and the purchase that it comes out of. */
export interface Draw {
  purchase: Purchase;
  amount: number;
}

export interface Proration {
  /** Credits first. A line that the change leaves alone has none. */
  sales: Sale[];
  draws: Draw[];
  /** The running period after the change. */
  paidTime: PaidTime;
  /** The old terms and the new for the time left, after the coupon and before tax. */
  credit: number;
  charge: number;
}

/** Time with no record of its purchase counts at its price, untaxed. A trial has none to count. */
export function paidTimeOf(facts: Facts): PaidTime {
  if (facts.paidTime) return facts.paidTime;
  if (facts.trialEnd && facts.itemCount === 0) return NO_PAID_TIME;
  return {
    anchorAt: facts.anchorAt.toISOString(),
    until: facts.nextItemAt.toISOString(),
    discount: null,
    lines: fixedLinesOf(facts).map((line) => ({
      ...line,
      discount: 0,
      taxedAs: { rates: [], waived: false },
    })),
    purchases: [{ cost: facts.amount, invoiceId: null }],
  };
}

/** The paid time after `now`, in periods. An imported subscriber may have paid for many ahead. */
function portionLeft(facts: Facts, time: PaidTime, now: Date): Portion {
  const until = new Date(time.until);
  if (now >= until) return { part: 0, whole: 1 };
  const { end, portion } = restOfPeriod({ ...facts, anchorAt: new Date(time.anchorAt) }, now);
  const periodsAhead = Math.round(msBetween(end, until) / (averagePeriodDays(facts) * DAY));
  return { ...portion, part: portion.part + periodsAhead * portion.whole };
}

const isSame = (a: BoughtLine, b: BoughtLine) =>
  a.price === b.price &&
  a.quantity === b.quantity &&
  a.discount === b.discount &&
  costOf(a.pricing, a.quantity) === costOf(b.pricing, b.quantity);

/** The new lines less the old for the time left. With no new lines, that time is given up. */
export function prorateTo(facts: Facts, wanted: SubscriptionLine[], now: Date, past: Past): Proration {
  const time = paidTimeOf(facts);
  const left = portionLeft(facts, time, now);
  const lines = withDiscounts(wanted, time.discount).map((line) => {
    const kept = time.lines.find((old) => isSame(old, line));
    return kept ? { ...line, taxedAs: kept.taxedAs } : line;
  });
  const forTimeLeft = (some: BoughtLine[]) =>
    some
      .map((line) => prorated(line, { start: now, end: new Date(time.until) }, left))
      .filter(({ amount }) => amount !== 0);
  const dropped = time.lines.filter((old) => !lines.some((line) => isSame(old, line)));
  const added = lines.filter((line) => !time.lines.some((old) => isSame(old, line)));
  let [credits, charges] = [forTimeLeft(dropped), forTimeLeft(added)];

  const gross = (sales: Sale[]) => grossOfSales(sales, past.tax, now);
  const sought = gross(credits) - gross(charges);
  const { draws, isShort } = drawOn(time, left, Math.max(sought, 0), past);
  const granted = sumOf(draws, ({ amount }) => amount);
  if (isShort && granted === 0) [credits, charges] = [[], []];
  else if (isShort) credits = scaled(credits, gross(charges) + granted, gross(credits));

  const extra = grossCostOf(added, past.tax, now) - grossCostOf(dropped, past.tax, now);
  const bought = sought < 0 ? [{ cost: Math.max(extra, 0), invoiceId: null, waiting: true }] : [];
  const purchases = [...time.purchases.map((purchase) => lessDraw(purchase, draws, left)), ...bought];
  const unchanged = amountOfSales(forTimeLeft(lines.filter((line) => !added.includes(line))));
  return {
    sales: [...credits.map((sale) => ({ ...sale, amount: -sale.amount })), ...charges],
    draws,
    paidTime: { ...time, lines, purchases: purchases.filter(({ cost }) => cost > 0) },
    credit: amountOfSales(credits) + unchanged,
    charge: amountOfSales(charges) + unchanged,
  };
}

/** Takes a credit out of the purchases, newest first. None gives more than its time left cost, less what it has given back. */
function drawOn(time: PaidTime, { part, whole }: Portion, sought: number, past: Past) {
  const draws: Draw[] = [];
  let wanted = sought;
  for (const purchase of time.purchases.toReversed()) {
    const amount = Math.min(wanted, prorate(purchase.cost, part, whole) - past.givenBack(purchase));
    if (amount <= 0) continue;
    draws.push({ purchase, amount });
    wanted -= amount;
  }
  // Otherwise the lines are worth what was paid for them, and only rounding sets the two apart.
  const mayFallShort = time.unpaidTerms || time.purchases.some((purchase) => past.givenBack(purchase) > 0);
  return { draws, isShort: Boolean(mayFallShort) && wanted > 0 };
}

function lessDraw(purchase: Purchase, draws: Draw[], { part, whole }: Portion): Purchase {
  const drawn = draws.find((draw) => draw.purchase === purchase)?.amount;
  return drawn ? { ...purchase, cost: purchase.cost - prorate(drawn, whole, part) } : purchase;
}

/** Rounded down, as this is a limit. */
const scaled = (sales: Sale[], part: number, whole: number): Sale[] =>
  cutTo(sales, Number((BigInt(amountOfSales(sales)) * BigInt(part)) / BigInt(whole)));

/** A change now. A new frequency gives up the time left, and charges a whole new period. */
export function prorateChange(facts: Facts, terms: Terms, now: Date, past: Past): Proration {
  if (!changesFrequency(facts, terms)) return prorateTo(facts, fixedLinesOf(terms), now, past);
  return { ...prorateTo(facts, [], now, past), charge: terms.amount };
}

/** What a change now credits and charges. */
export function prorationOf(facts: Facts, terms: Terms, now: Date, past = UNEVENTFUL) {
  const { credit, charge } = prorateChange(facts, terms, now, past);
  return { credit, charge };
}

/** A change that takes effect once its invoice is paid. */
export interface ChangeUnderWay {
  invoiceId: string;
  terms: Terms;
  /** How many of the invoice's lines are the change's own. The rest had been waiting. */
  ownLines: number;
  pendingChange: Terms | null;
  paidTime: PaidTime | null;
  draws: Draw[];
  proration: { credit: number; charge: number };
  /** For a new frequency: the period that it opens. */
  period?: { start: string; end: string; price: number };
}
