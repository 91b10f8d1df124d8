import { prorate } from '../money';
import { share, sumOf } from './arithmetic';
import type { InvoiceSums } from './invoice';
import { grossOf, keyOfRate, totalsOf, type Taxed } from './tax';

/** What can be taken back of an invoice: its lines by their rates, and any earlier debt that it collected. */
function creditableParts({ lines, balanceApplied, total, amountDue }: InvoiceSums): Taxed[] {
  const earlierDebt = amountDue > 0 && amountDue > total ? [{ net: balanceApplied, taxes: [] }] : [];
  return byRates([...lines, ...earlierDebt]);
}

const keyOfRates = ({ taxes }: Taxed) => taxes.map(keyOfRate).sort().join('\n');

/** One part for each set of rates. */
export function byRates(lines: Taxed[]): Taxed[] {
  const parts = new Map<string, Taxed[]>();
  for (const line of lines) {
    const key = keyOfRates(line);
    parts.set(key, [...(parts.get(key) ?? []), line]);
  }
  return [...parts.values()]
    .map(totalsOf)
    .map(({ net, taxes }) => ({ net, taxes: taxes.map(({ net, ...tax }) => tax) }));
}

const negated = ({ net, taxes }: Taxed): Taxed => ({
  net: -net,
  taxes: taxes.map((tax) => ({ ...tax, amount: -tax.amount })),
});

/**
 * Splits `amount`, tax included, over what earlier notes have left of an invoice. Each rate comes back as it
 * was charged, and the note that exhausts the invoice takes exactly the tax that is left.
 * `about`: the lines that it takes back, where it is not for the invoice as a whole.
 */
export function composeCreditNote(
  invoice: InvoiceSums,
  earlier: Taxed[],
  amount: number,
  about: Taxed[] = [],
): Taxed[] {
  const charged = creditableParts(invoice);
  const left = byRates([...charged, ...earlier.map(negated)]);
  if (amount === sumOf(left, grossOf)) return left.filter((part) => part.net !== 0 || grossOf(part) !== 0);

  const shares = sharesLike(about, left, amount) ?? share(amount, left.map(grossOf));
  return shares.flatMap((gross, index) => {
    const [original, rest] = [charged[index], left[index]];
    if (!original || !rest || gross === 0) return [];
    if (gross === grossOf(rest)) return [rest];
    const taxes = rest.taxes.map((tax, rate) => {
      const due = prorate(original.taxes[rate]?.amount ?? 0, gross, grossOf(original) || 1);
      return { ...tax, amount: Math.abs(due) < Math.abs(tax.amount) ? due : tax.amount };
    });
    return [{ net: gross - sumOf(taxes, (tax) => tax.amount), taxes }];
  });
}

/** Undefined unless the invoice has that much left at each of the lines' rates. */
function sharesLike(lines: Taxed[], left: Taxed[], amount: number): number[] | undefined {
  const keys = left.map(keyOfRates);
  if (lines.length === 0 || lines.some((line) => !keys.includes(keyOfRates(line)))) return undefined;
  const weights = keys.map((key) => sumOf(lines, (line) => (keyOfRates(line) === key ? grossOf(line) : 0)));
  const shares = share(amount, weights);
  return left.every((part, index) => (shares[index] ?? 0) <= Math.max(grossOf(part), 0)) ? shares : undefined;
}

export interface GivenBack {
  /** By credit notes. */
  amountCredited: number;
  /** By prorations on later invoices. */
  amountProrated: number;
  /** By lost disputes. */
  amountDisputed: number;
}

/** What the customer can still get back of a paid invoice. Negative: they have had more than it cost. */
export const leftToCredit = (invoice: GivenBack & Pick<InvoiceSums, 'total' | 'amountDue'>): number =>
  Math.max(invoice.total, invoice.amountDue) -
  invoice.amountCredited -
  invoice.amountProrated -
  invoice.amountDisputed;

/** How much of a credit an invoice's total has no room for, because credits among its lines helped to pay for it. */
export function beyondTotal(invoice: GivenBack & InvoiceSums, amount: number): number {
  const earlierCredits = sumOf(invoice.lines, (line) => Math.max(-grossOf(line), 0));
  return Math.min(Math.max(amount - Math.max(leftToCredit(invoice), 0), 0), earlierCredits);
}
