import { and, eq } from 'drizzle-orm';
import type { EventType } from '../../domain/event-types';
import { byRates, composeCreditNote, type GivenBack } from '../../domain/invoicing/credit-note';
import { totalsOf, type Taxed } from '../../domain/invoicing/tax';
import type { JsonObject } from '../../domain/json';
import type { Tx } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { creditNotes, invoices, type CreditNote, type Invoice, type Payment } from '../../platform/db/schema';
import { insertRow, updateAndLoad } from '../../platform/db/statements';
import { newId } from '../../platform/keys/ids';
import { presentCreditNote, presentInvoice } from './resources';

// Invoices change only under their subscription's lock. Their sums never change at all.

type InvoiceChanges = Partial<
  Pick<
    Invoice,
    | 'status'
    | 'itemId'
    | 'paymentId'
    | 'paidNote'
    | 'issuedAt'
    | 'paidAt'
    | 'voidedAt'
    | 'amountWithheld'
    | keyof GivenBack
  >
>;

export const aboutDocument = ({ tenantId, customerId, subscriptionId }: Invoice, at: Date) => ({
  tenantId,
  customerId,
  subscriptionId,
  at,
});

export function announceInvoice(
  tx: Tx,
  type: EventType,
  invoice: Invoice,
  at: Date,
  detail?: JsonObject,
): void {
  // The receipt for a period is its subscription's to send.
  const needsReceipt = type === 'invoice.paid' && invoice.reason !== 'period' && invoice.amountDue > 0;
  const notice = needsReceipt ? 'receipt' : undefined;
  tx.announce(type, { ...aboutDocument(invoice, at), subject: presentInvoice(invoice), detail, notice });
}

export async function addInvoice(tx: Tx, values: typeof invoices.$inferInsert): Promise<Invoice> {
  const invoice = await insertRow(tx.sql, invoices, values);
  announceInvoice(tx, 'invoice.created', invoice, invoice.createdAt);
  return invoice;
}

export const changeInvoice = (tx: Tx, id: string, changes: InvoiceChanges, now: Date): Promise<Invoice> =>
  updateAndLoad(tx.sql, invoices, id, { ...changes, updatedAt: now });

/** A draft is issued, and so numbered, only now. */
export async function payInvoice(
  tx: Tx,
  id: string,
  how: Pick<InvoiceChanges, 'paymentId' | 'paidNote'>,
  now: Date,
): Promise<Invoice> {
  let invoice = await changeInvoice(tx, id, { ...how, status: 'paid', paidAt: now }, now);
  if (!invoice.issuedAt) invoice = await changeInvoice(tx, id, { issuedAt: now }, now);
  announceInvoice(tx, 'invoice.paid', invoice, now);
  return invoice;
}

export async function writeOffInvoice(tx: Tx, id: string, now: Date): Promise<void> {
  announceInvoice(
    tx,
    'invoice.uncollectible',
    await changeInvoice(tx, id, { status: 'uncollectible' }, now),
    now,
  );
}

/** A number that has been given stays, and a credit note cancels its invoice. */
export async function voidInvoice(tx: Tx, invoice: Invoice, now: Date): Promise<void> {
  const isNumbered = invoice.numberPrefix !== null && invoice.issuedAt !== null;
  const amountCredited = isNumbered ? invoice.total : 0;
  const voided = await changeInvoice(tx, invoice.id, { status: 'void', voidedAt: now, amountCredited }, now);
  announceInvoice(tx, 'invoice.voided', voided, now);
  if (isNumbered) await addCreditNote(tx, invoice, byRates(invoice.lines), { balanceApplied: 0 }, now);
}

type NoteDetails = Pick<typeof creditNotes.$inferInsert, 'reason' | 'refundId' | 'balanceApplied'>;

/** Takes back `total` of a paid invoice, tax included. */
export async function creditInvoice(
  tx: Tx,
  invoice: Invoice,
  total: number,
  { about, ...details }: NoteDetails & { about?: Taxed[] },
  now: Date,
): Promise<CreditNote> {
  const earlier = await tx.sql
    .select({ parts: creditNotes.parts })
    .from(creditNotes)
    .where(eq(creditNotes.invoiceId, invoice.id));
  const parts =
    total > 0
      ? composeCreditNote(
          invoice,
          earlier.flatMap((note) => note.parts),
          total,
          about,
        )
      : [];
  await changeInvoice(tx, invoice.id, { amountCredited: invoice.amountCredited + total }, now);
  return addCreditNote(tx, invoice, parts, details, now);
}

async function addCreditNote(
  tx: Tx,
  invoice: Invoice,
  parts: Taxed[],
  details: NoteDetails,
  now: Date,
): Promise<CreditNote> {
  const { at, ...about } = aboutDocument(invoice, now);
  const note = await insertRow(tx.sql, creditNotes, {
    ...about,
    ...details,
    ...totalsOf(parts),
    id: newId('cn'),
    invoiceId: invoice.id,
    numberPrefix: invoice.numberPrefix === null ? null : 'CN-',
    currency: invoice.currency,
    parts,
    createdAt: at,
  });
  tx.announce('credit_note.created', { ...about, at, subject: presentCreditNote(note) });
  return note;
}

/** Undefined for a surplus payment, and for one from before there were invoices. */
export async function invoicePaidBy(db: Sql, { id, subscriptionId }: Payment): Promise<Invoice | undefined> {
  const [invoice] = await db
    .select()
    .from(invoices)
    .where(and(eq(invoices.subscriptionId, subscriptionId ?? ''), eq(invoices.paymentId, id)));
  return invoice;
}
