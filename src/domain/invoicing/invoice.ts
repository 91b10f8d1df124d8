import { sumOf } from './arithmetic';
import { discountsOn, type Discount } from './coupon';
import type { Sale } from './lines';
import { taxationOf, taxLines, totalsOf, type Taxed, type TaxSituation, type TaxTotal } from './tax';

export const INVOICE_STATUSES = ['draft', 'open', 'paid', 'void', 'uncollectible'] as const;

/** `period`: it has an item. `change`: a change that is paid at once. `final`: what is left at the end. */
export const INVOICE_REASONS = ['period', 'change', 'final'] as const;

/** The amounts that a provider takes in a currency: multiples of `step`, from `minimum` up. */
export interface Chargeable {
  minimum: number;
  step: number;
}

/** What an invoice depends on besides its subscription. */
export interface Circumstances {
  tax: TaxSituation;
  chargeable: Chargeable;
  /** What the prices are called today, by id. */
  names?: Map<string, string>;
}

export interface InvoiceLine extends Sale, Taxed {
  discount: number;
}

export interface InvoiceSums {
  lines: InvoiceLine[];
  discount: number;
  net: number;
  taxes: TaxTotal[];
  tax: number;
  total: number;
  /** What the balance adds to the total: negative for a credit that is used, or a sum that is carried forward. */
  balanceApplied: number;
  amountDue: number;
}

interface InvoiceInput {
  sales: Sale[];
  discount: Discount | null;
  /** Carried from earlier invoices, tax included. */
  balance: number;
  /** The day of issue. */
  at: Date;
}

/** Lines, then the coupon, then tax, then the balance. Whatever is shown or charged is worked out here. */
export function composeInvoice(
  { sales, discount, balance, at }: InvoiceInput,
  { tax, chargeable }: Circumstances,
): InvoiceSums {
  const discounts = discountsOn(sales, discount);
  const discounted = sales.map((sale, index) => ({ ...sale, discount: discounts[index] ?? 0 }));
  const taxed = taxLines(
    discounted.map((line) => ({
      ...(line.taxedAs ?? taxationOf(tax, line.taxCode, at)),
      amount: line.amount - line.discount,
      inclusive: line.taxInclusive,
    })),
  );
  const lines = discounted.map((line, index) => ({ net: 0, taxes: [], ...line, ...taxed[index] }));
  const totals = totalsOf(lines);
  const amountDue = chargeablePart(totals.total + balance, chargeable);
  return {
    lines,
    discount: sumOf(lines, (line) => line.discount),
    ...totals,
    balanceApplied: amountDue - totals.total,
    amountDue,
  };
}

/** The rest stays on the balance: a credit, or too little or too fine a sum to charge. */
function chargeablePart(due: number, { minimum, step }: Chargeable): number {
  const whole = due - (due % step);
  return whole > 0 && whole >= minimum ? whole : 0;
}

/** The line as it was before it was put on an invoice. */
export const saleIn = ({ discount, net, taxes, ...sale }: InvoiceLine): Sale => sale;
