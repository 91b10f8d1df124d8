import { averagePeriodDays, restOfPeriod, type Schedule } from '../calendar';
import { prorate } from '../money';
import { changesFrequency, type SubscriptionFacts, type Terms } from '../subscription';
import { DAY, msBetween } from '../time';
import { share, sumOf } from './arithmetic';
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
  givenBack(purchase: Purchase): Returns;
}

/** What has gone back of a purchase. */
export interface Returns {
  /** By credit notes, or by refunds where it has no invoice. */
  credited: number;
  /** By lost disputes, which may yet be won. */
  disputed: number;
}

/** A part of a credit, and the purchase that it comes out of. */
export interface Draw {
  purchase: Purchase;
  amount: number;
  /** How much more it would be but for lost disputes. */
  withheld: number;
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
  const costOfAll = (some: BoughtLine[]) => grossCostOf(some, past.tax, now);
  const { lines, added, dropped } = exchange(time, wanted, costOfAll);
  const forTimeLeft = (some: BoughtLine[]) =>
    some
      .map((line) => prorated(line, { start: now, end: new Date(time.until) }, left))
      .filter(({ amount }) => amount !== 0);
  let [credits, charges] = [forTimeLeft(dropped), forTimeLeft(added)];

  const gross = (sales: Sale[]) => grossOfSales(sales, past.tax, now);
  const sought = Math.max(gross(credits) - gross(charges), 0);
  const extra = costOfAll(added) - costOfAll(dropped);
  const { draws, kept } = drawOn(time.purchases, left, { freed: Math.max(-extra, 0), sought }, past);
  const granted = sumOf(draws, ({ amount }) => amount);
  // Otherwise the lines are worth what was paid for them, and only rounding sets the two apart.
  const mayFallShort = time.unpaidTerms || draws.some(({ purchase }) => hasReturns(past.givenBack(purchase)));
  if (mayFallShort && granted < sought) {
    if (granted === 0) [credits, charges] = [[], []];
    else credits = scaled(credits, gross(charges) + granted, gross(credits));
  }

  const purchases = [...kept, { cost: extra, invoiceId: null, waiting: true }];
  const unchanged = amountOfSales(forTimeLeft(lines.filter((line) => !added.includes(line))));
  return {
    sales: [...credits.map((sale) => ({ ...sale, amount: -sale.amount })), ...charges],
    draws,
    paidTime: { ...time, lines, purchases: purchases.filter(({ cost }) => cost > 0) },
    credit: amountOfSales(credits) + unchanged,
    charge: amountOfSales(charges) + unchanged,
  };
}

/** The period's lines after a change. A downgrade sells nothing, so what it leaves stays taxed as it was bought. */
function exchange(time: PaidTime, wanted: SubscriptionLine[], costOfAll: (lines: BoughtLine[]) => number) {
  const next = withDiscounts(wanted, time.discount);
  const dropped = time.lines.filter((old) => !next.some((line) => isSame(old, line)));
  const keptAs = (line: BoughtLine) => time.lines.find((old) => isSame(old, line));
  const asBought = (line: BoughtLine) => ({
    ...line,
    taxedAs: (keptAs(line) ?? dropped.find(({ taxCode }) => taxCode === line.taxCode))?.taxedAs,
  });
  const isDowngrade = costOfAll(next.filter((line) => !keptAs(line)).map(asBought)) <= costOfAll(dropped);
  const lines = next.map((line) => (isDowngrade || keptAs(line) ? asBought(line) : line));
  return { lines, dropped, added: lines.filter((line) => !keptAs(line)) };
}

const hasReturns = ({ credited, disputed }: Returns) => credited + disputed > 0;

/**
 * Gives up `freed` of a whole period's cost, newest purchase first, and shares the credit `sought` likewise.
 * None gives more than its time left cost, less what it has given back, and none makes up for another.
 */
function drawOn(
  purchases: Purchase[],
  { part, whole }: Portion,
  { freed, sought }: { freed: number; sought: number },
  past: Past,
): { draws: Draw[]; kept: Purchase[] } {
  let unbought = freed;
  const givenUp = purchases.toReversed().map((purchase) => {
    const cost = Math.min(unbought, purchase.cost);
    unbought -= cost;
    return { purchase, cost };
  });
  const shares = share(sought, [...givenUp.map(({ cost }) => cost), unbought]);
  const draws = givenUp.flatMap(({ purchase }, index) => {
    const own = shares[index];
    if (!own) return [];
    const { credited, disputed } = past.givenBack(purchase);
    const within = (givenBack: number) =>
      Math.max(Math.min(own, prorate(purchase.cost, part, whole) - givenBack), 0);
    const amount = within(credited + disputed);
    return { purchase, amount, withheld: within(credited) - amount };
  });
  const kept = givenUp.map(({ purchase, cost }) => ({ ...purchase, cost: purchase.cost - cost }));
  return { draws, kept: kept.toReversed() };
}

/** Rounded down, as this is a limit. */
const scaled = (sales: Sale[], part: number, whole: number): Sale[] =>
  cutTo(sales, Number((BigInt(amountOfSales(sales)) * BigInt(part)) / BigInt(whole)));

/** A change now. A new frequency gives up the time left, and charges a whole new period. */
export function prorateChange(facts: Facts, terms: Terms, now: Date, past: Past): Proration {
  if (!changesFrequency(facts, terms)) return prorateTo(facts, fixedLinesOf(terms), now, past);
  return { ...prorateTo(facts, [], now, past), charge: terms.amount };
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
