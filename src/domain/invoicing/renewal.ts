import { anchorFrom, restOfPeriod, type Period } from '../calendar';
import { prorate } from '../money';
import {
  changesFrequency,
  endsBeforeNextPeriod,
  isOver,
  termsOf,
  type SubscriptionFacts,
  type Terms,
} from '../subscription';
import { laterOf } from '../time';
import { sumOf } from './arithmetic';
import { stillApplies, type Discount, type Redemption } from './coupon';
import { composeInvoice, saleIn, type Circumstances, type InvoiceLine, type InvoiceSums } from './invoice';
import { fixedLinesOf, saleOf, type Sale, type SubscriptionLine } from './lines';
import { grossCostOf, type PaidTime } from './paid-time';
import { costOf, type Portion } from './pricing';
import { taxationOf } from './tax';

/** An invoice that is worked out and not stored yet, with what storing it does to the subscription. */
export interface Bill<Changes = unknown> {
  sums: InvoiceSums;
  /** The coupon that took something off it. */
  coupon: Redemption | null;
  changes: Pick<SubscriptionFacts, 'balance' | 'waitingLines' | 'coupon'> & Changes;
}

/** Bills the sales with all that has been waiting. `couponAt`: the start of their period, if the coupon may apply. */
export function billOf(
  facts: SubscriptionFacts,
  sales: Sale[],
  at: Date,
  circumstances: Circumstances,
  couponAt?: Date,
): Bill {
  const { balance, waitingLines } = facts;
  const applies = couponAt && facts.coupon && stillApplies(facts.coupon, couponAt, facts.timeZone);
  const discount = applies ? facts.coupon : null;
  const sums = composeInvoice({ sales: [...sales, ...waitingLines], discount, balance, at }, circumstances);
  const used =
    couponAt && discount && sums.discount > 0
      ? { ...discount, startedAt: discount.startedAt ?? couponAt.toISOString() }
      : null;
  return {
    sums,
    coupon: used,
    changes: { balance: balance - sums.balanceApplied, waitingLines: [], coupon: used ?? facts.coupon },
  };
}

type Opened = Terms &
  Pick<SubscriptionFacts, 'anchorAt' | 'pendingChange' | 'currentPeriodStart' | 'nextItemAt'> & {
    paidTime: PaidTime;
  };

export interface Renewal extends Period, Bill<Opened> {
  /** The period's own lines, before coupon and tax. */
  price: number;
  /** What to charge. */
  amount: number;
}

/** The next period to bill, as issued at `at`. A change that was waiting for the period's end takes effect with it. */
export function nextRenewal(
  facts: SubscriptionFacts,
  circumstances: Circumstances,
  at = facts.nextItemAt,
): Renewal {
  const terms = termsOf(facts.pendingChange ?? facts);
  const anchorAt = changesFrequency(facts, terms)
    ? anchorFrom(facts, terms, facts.nextItemAt)
    : facts.anchorAt;
  const { portion, ...period } = restOfPeriod({ ...facts, ...terms, anchorAt }, facts.nextItemAt);
  const lines = fixedLinesOf(terms).map((line) => ({
    ...line,
    name: circumstances.names?.get(line.price ?? '') ?? line.name,
  }));
  const sales = lines.map((line) => saleOf('period', line, period, portion));
  const bill = billOf(facts, sales, at, circumstances, period.start);

  const bought = lines.map((line, index) => ({
    ...line,
    discount: forWholePeriod(line, bill.sums.lines[index]),
    taxedAs: taxationOf(circumstances.tax, line.taxCode, at),
  }));
  const paidTime = {
    anchorAt: anchorAt.toISOString(),
    until: period.end.toISOString(),
    discount: discountOfPeriod(facts, bill, portion),
    lines: bought,
    purchases: [{ cost: grossCostOf(bought, circumstances.tax, at), invoiceId: null, waiting: true }],
  };
  return {
    ...period,
    ...bill,
    price: sumOf(sales, ({ amount }) => amount),
    amount: bill.sums.amountDue,
    changes: {
      ...bill.changes,
      ...terms,
      anchorAt,
      paidTime,
      pendingChange: null,
      currentPeriodStart: period.start,
      nextItemAt: period.end,
    },
  };
}

const forWholePeriod = ({ pricing, quantity }: SubscriptionLine, billed: InvoiceLine | undefined) =>
  billed?.discount ? prorate(billed.discount, costOf(pricing, quantity), billed.amount) : 0;

/** The coupon, if it covers the period that starts at `at` whether or not that has anything to take off. */
function runningCoupon({ coupon, timeZone }: SubscriptionFacts, at: Date): Redemption | null {
  const hasBegun = coupon && (coupon.startedAt || coupon.duration === 'forever');
  return hasBegun && stillApplies(coupon, at, timeZone) ? coupon : null;
}

/** The invoice of a change that is paid at once. A running percentage covers its charges; a fixed amount is a period's alone. */
export function changeBill(
  facts: SubscriptionFacts,
  sales: Sale[],
  at: Date,
  circumstances: Circumstances,
): Bill {
  const start = facts.currentPeriodStart ?? at;
  return billOf(facts, sales, at, circumstances, runningCoupon(facts, start)?.percentOff ? start : undefined);
}

/** What a change within the period gets of its coupon. A fixed amount has only what other lines left of it. */
function discountOfPeriod(
  facts: SubscriptionFacts,
  { sums, coupon: used }: Bill,
  { part, whole }: Portion,
): Discount | null {
  const coupon = used ?? runningCoupon(facts, facts.nextItemAt);
  if (!coupon) return null;
  const spent = sumOf(sums.lines, ({ kind, discount }) => (kind === 'period' ? 0 : discount));
  const amountOff = coupon.amountOff === null ? null : prorate(coupon.amountOff - spent, whole, part);
  return { percentOff: coupon.percentOff, amountOff, prices: coupon.prices };
}

/** Whether another period will start by itself, if all goes well. */
export const willRenew = (facts: SubscriptionFacts): boolean =>
  !isOver(facts.status) &&
  facts.status !== 'paused' &&
  facts.status !== 'suspended' &&
  !facts.cancelAtPeriodEnd &&
  !endsBeforeNextPeriod(facts);

export function* upcomingRenewals(
  facts: SubscriptionFacts,
  circumstances: Circumstances,
  count: number,
  now: Date,
): Generator<Renewal> {
  let ahead = facts;
  for (let given = 0; given < count && willRenew(ahead); given++) {
    const renewal = nextRenewal(ahead, circumstances, laterOf(now, ahead.nextItemAt));
    yield renewal;
    // With no usage yet, a metered price may still have a flat amount.
    const metered = (renewal.changes.lines ?? []).filter(({ meter }) => meter);
    const waitingLines = metered.map((line) => saleOf('usage', { ...line, quantity: 0 }, renewal));
    ahead = { ...ahead, ...renewal.changes, waitingLines };
  }
}

/** What goes back to the subscription when an invoice is voided. Only the period's own lines are dropped. */
export function afterVoiding(
  facts: SubscriptionFacts,
  {
    lines,
    balanceApplied,
    couponStartedAt,
  }: Pick<InvoiceSums, 'lines' | 'balanceApplied'> & { couponStartedAt: string | null },
): Bill['changes'] {
  const { coupon } = facts;
  return {
    balance: facts.balance + balanceApplied,
    waitingLines: [...lines.filter(({ kind }) => kind !== 'period').map(saleIn), ...facts.waitingLines],
    coupon: coupon && couponStartedAt === coupon.startedAt ? { ...coupon, startedAt: null } : coupon,
  };
}
