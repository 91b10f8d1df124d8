import type { Period } from '../calendar';
import { prorate } from '../money';
import { sumOf } from './arithmetic';
import { discountsOn, type Discount } from './coupon';
import { composeInvoice, type InvoiceSums } from './invoice';
import { saleOf, type Sale, type SubscriptionLine } from './lines';
import { costOf, WHOLE, type Portion } from './pricing';
import { taxationOf, type Taxation, type TaxSituation } from './tax';

/** A line of the running period, as it was bought. */
export interface BoughtLine extends SubscriptionLine {
  /** What the coupon takes off a whole period of it. */
  discount: number;
  /** Absent while its charge waits for an invoice. */
  taxedAs?: Taxation;
}

/** A share of what the running period costs, and where that was settled. */
export interface Purchase {
  /** For a whole period, tax included. */
  cost: number;
  /** Null: a line that waits for an invoice, or time that was bought before it had one. */
  invoiceId: string | null;
  waiting?: boolean;
}

/** What was bought for the running period. A gift of time moves the schedule but not this, and so is never prorated. */
export interface PaidTime {
  anchorAt: string;
  until: string;
  /** The period's coupon, as far as these lines got it. */
  discount: Discount | null;
  lines: BoughtLine[];
  /** Oldest first. */
  purchases: Purchase[];
  /** The terms were changed with no proration, so the lines may be worth more than was paid. */
  unpaidTerms?: boolean;
}

const NEVER = new Date(0).toISOString();

/** For time that was free, forgiven or paid back. */
export const NO_PAID_TIME: PaidTime = {
  anchorAt: NEVER,
  until: NEVER,
  discount: null,
  lines: [],
  purchases: [],
};

/** The lines, each with its share of the period's coupon. */
export function withDiscounts(lines: SubscriptionLine[], discount: Discount | null): BoughtLine[] {
  const discounts = discountsOn(
    lines.map((line) => saleOf('period', line)),
    discount,
  );
  return lines.map((line, index) => ({ ...line, discount: discounts[index] ?? 0 }));
}

/** What a whole period of the lines costs, tax included. Those that are not invoiced yet are taxed as at `at`. */
export const grossCostOf = (lines: BoughtLine[], tax: TaxSituation, at: Date): number =>
  grossOfSales(
    lines.map((line) => prorated(line, undefined, WHOLE)),
    tax,
    at,
  );

/** A portion of the line, after its coupon. */
export function prorated(line: BoughtLine, period: Period | undefined, portion: Portion): Sale {
  const { unitAmount, tiers, ...sale } = saleOf('proration', line, period, portion);
  const amount = line.discount
    ? prorate(costOf(line.pricing, line.quantity) - line.discount, portion.part, portion.whole)
    : sale.amount;
  return { ...sale, amount, taxedAs: line.taxedAs };
}

export const withTax = (sales: Sale[], tax: TaxSituation, at: Date): InvoiceSums =>
  composeInvoice({ sales, discount: null, balance: 0, at }, { tax, chargeable: { minimum: 0, step: 1 } });

export const grossOfSales = (sales: Sale[], tax: TaxSituation, at: Date): number =>
  withTax(sales, tax, at).total;

/** Once the waiting lines are on an invoice, so are the purchases and the lines that they stood for. */
export function invoicedOn(time: PaidTime, invoiceId: string, tax: TaxSituation, at: Date): PaidTime {
  const cost = sumOf(time.purchases, (each) => (each.waiting ? each.cost : 0));
  return {
    ...time,
    lines: time.lines.map((line) => ({
      ...line,
      taxedAs: line.taxedAs ?? taxationOf(tax, line.taxCode, at),
    })),
    purchases: [...time.purchases.filter(({ waiting }) => !waiting), ...(cost ? [{ cost, invoiceId }] : [])],
  };
}

/** After a change with no proration, the lines are new and what was paid for them is not. */
export function unprorated(
  time: PaidTime,
  wanted: SubscriptionLine[],
  tax: TaxSituation,
  at: Date,
): PaidTime {
  const lines = withDiscounts(wanted, time.discount).map((line) => {
    const old = time.lines.find(({ taxCode }) => taxCode === line.taxCode);
    return { ...line, taxedAs: old ? old.taxedAs : taxationOf(tax, line.taxCode, at) };
  });
  return { ...time, lines, unpaidTerms: true };
}
