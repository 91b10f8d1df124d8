import {
  groupBy,
  isTaken,
  total,
  type Bill,
  type Books,
  type Charge,
  type CreditNote,
  type Expected,
  type Invoice,
  type Story,
} from './evidence';
import { shareOf } from './sums';

const startOf = ({ lines }: Invoice) =>
  Date.parse(lines.find(({ kind }) => kind === 'period')?.period_start ?? '');

const sumsOf = ({ reason, lines, discount, tax, total }: Omit<Bill, 'reason'> & { reason: string }) =>
  `${reason} invoice of ${lines
    .filter(Boolean)
    .sort((a, b) => b - a)
    .join(' + ')} less ${discount}, tax ${tax}, total ${total}`;

const shownSums = (invoice: Invoice) =>
  sumsOf({ ...invoice, lines: invoice.lines.map(({ amount }) => amount) });

export const isInvoiceFor = (bill: Bill, invoice: Invoice): boolean =>
  (bill.from === undefined || bill.from === startOf(invoice)) && sumsOf(bill) === shownSums(invoice);

/**
 * Holds each invoice and credit note to what was bought, and to the ledger.
 * A period that was opened before `upgradedAt` may have no invoice, as the old release made none.
 */
export function judgeInvoices(stories: Story[], ledger: Charge[], books: Books, upgradedAt = 0): string[] {
  const onCard = groupBy(ledger.filter(isTaken), (charge) => charge.psp_token);
  const invoicesOf = groupBy(books.invoices ?? [], (invoice) => invoice.subscription);
  const notesByInvoice = groupBy(books.creditNotes ?? [], (note) => note.invoice);
  const notesOf = ({ id }: Invoice) => notesByInvoice.get(id) ?? [];
  const ofOldPeriods = paymentsOfPeriodsBefore(upgradedAt, books);

  const findings = stories.flatMap(({ name, card, expected, subscription }) => {
    if (!subscription) return [];
    const invoices = invoicesOf.get(subscription.id) ?? [];
    invoicesOf.delete(subscription.id);
    const charges = onCard.get(card) ?? [];
    const paid = invoices.filter(({ status }) => status === 'paid');
    const uninvoiced = charges.filter(({ reference }) => !paid.some((each) => paidBy(each) === reference));
    const isOld = ({ reference }: Charge) => ofOldPeriods.has(reference ?? '');
    return [
      ...againstPurchases(paid, expected, uninvoiced.filter(isOld), notesOf),
      ...paid.flatMap((invoice) => againstLedger(invoice, charges, notesOf(invoice))),
      ...invoices.flatMap((invoice) => (invoice.status === 'paid' ? [] : unpaid(invoice, notesOf(invoice)))),
      ...uninvoiced.flatMap((charge) => (isOld(charge) ? [] : `${charge.reference} paid no invoice`)),
      ...[...groupBy(paid, paidBy)].flatMap(([by, its]) =>
        its.length > 1 ? `${by} paid ${its.length} invoices` : [],
      ),
    ].map((finding) => `${name}: ${finding}`);
  });
  return [...findings, ...[...invoicesOf.keys()].map((id) => `${id} has invoices, and is no client's`)];
}

const paidBy = ({ payment, note }: Invoice) => payment ?? note;

function paymentsOfPeriodsBefore(time: number, { payments }: Books): Set<string> {
  const items = new Set(
    payments.filter((each) => Date.parse(each.created_at) < time).map(({ item }) => item),
  );
  return new Set(payments.filter(({ item }) => items.has(item)).map(({ id }) => id));
}

function againstPurchases(
  paid: Invoice[],
  expected: Expected[],
  excused: Charge[],
  notesOf: (invoice: Invoice) => CreditNote[],
): string[] {
  const [unclaimed, excuses] = [new Set(paid), new Set(excused)];
  const findings = expected.flatMap(({ bill, charged, refunded }) => {
    if (!bill || charged === 'must_not') return [];
    const invoice = take(unclaimed, (each) => isInvoiceFor(bill, each));
    if (invoice) return againstRefund(invoice, refunded, notesOf(invoice));
    if (charged === 'may' || take(excuses, (charge) => charge.amount_captured === bill.total)) return [];
    return `there is no paid ${sumsOf(bill)}${bill.from ? ` from ${new Date(bill.from).toISOString()}` : ''}`;
  });
  return [...findings, ...[...unclaimed].map((each) => `nobody bought ${each.id}, a ${shownSums(each)}`)];
}

function take<T>(from: Set<T>, matches: (each: T) => boolean): T | undefined {
  const found = [...from].find(matches);
  if (found) from.delete(found);
  return found;
}

function againstRefund(invoice: Invoice, refunded: number, notes: CreditNote[]): string[] {
  const tax = shareOf(invoice.tax, refunded, invoice.total);
  const due = refunded ? `${refunded - tax} + ${tax} = ${refunded}` : 'none';
  const made = notes.map((note) => `${note.net} + ${note.tax} = ${note.total}`).join(', ') || 'none';
  return made === due ? [] : [`the credit notes of ${invoice.id} are ${made}, and should be ${due}`];
}

function againstLedger(invoice: Invoice, charges: Charge[], notes: CreditNote[]): string[] {
  const its = charges.filter(({ reference }) => reference === paidBy(invoice));
  const captured = total(its, (charge) => charge.amount_captured);
  const refunded = total(its, (charge) => charge.amount_refunded);
  const credited = total(notes, (note) => (note.refund ? note.total : 0));
  const { id, net, tax, amount_due: due } = invoice;
  return [
    net + tax !== due && `${id} asks for ${due}, which is not ${net} + ${tax}`,
    captured !== due && `${id} asks for ${due}, and the ledger has ${captured}`,
    refunded !== credited && `${id} has credit notes for ${credited}, and the ledger refunded ${refunded}`,
  ].filter((finding) => finding !== false);
}

/** A cancellation or a declined change leaves a void one. If that was issued, a credit note cancels it. */
function unpaid({ id, status, issued_at, total: sum }: Invoice, notes: CreditNote[]): string[] {
  if (status !== 'void') return [`${id} is still ${status}`];
  const credited = total(notes, (note) => note.total);
  return credited === (issued_at ? sum : 0)
    ? []
    : [`${id} is void for ${sum}, with credit notes for ${credited}`];
}
