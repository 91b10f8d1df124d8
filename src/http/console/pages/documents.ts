import { eq } from 'drizzle-orm';
import { pdfOf } from '../../../app/documents/documents';
import { presentInvoice } from '../../../app/invoices/resources';
import { findOwned, listOwned, load } from '../../../platform/db/lookup';
import {
  creditNotes,
  customers,
  invoices,
  payments,
  refunds,
  type Invoice,
} from '../../../platform/db/schema';
import { html, type Content } from '../../../platform/markup/html';
import { doneNotice } from '../actions/done';
import { invoiceButtons } from '../actions/invoice';
import { badge, card, facts, heading, link, twoLines } from '../parts/blocks';
import { code, customerFact, sideBySide } from '../parts/detail';
import { creditNoteTable, fateOf, invoiceSums, purposeOf, taxLines, totals } from '../parts/invoice';
import { table } from '../parts/tables';
import type { Serve } from '../visit';
import { addressOf, day, dayAndTime, documentName, inWords, money, nameOf, providerName } from '../words';

const MOST = { limit: 100 };

export const pdfFrom =
  (documents: typeof invoices | typeof creditNotes): Serve =>
  async ({ ctx, id }) => ({
    download: await pdfOf(ctx, await findOwned(ctx.db, documents, ctx.tenant.id, id)),
    mediaType: 'application/pdf',
  });

function billedTo({ letterhead }: Invoice): Content {
  const { company, name, address, tax_id } = letterhead?.buyer ?? {};
  return (
    (company ?? name ?? address) &&
    twoLines(company ?? name, [address && addressOf(address), tax_id].filter(Boolean).join(' · '))
  );
}

export const invoicePage: Serve = async (visit) => {
  const {
    ctx: { db, tenant },
    id,
    input,
  } = visit;
  const invoice = await findOwned(db, invoices, tenant.id, id);
  const { currency, subscriptionId, issuedAt, paidAt, voidedAt, paidNote, number } = invoice;
  const [customer, attempts, notes] = await Promise.all([
    load(db, customers, invoice.customerId),
    listOwned(
      db,
      payments,
      tenant.id,
      MOST,
      eq(payments.subscriptionId, subscriptionId),
      eq(payments.invoiceId, id),
    ),
    listOwned(db, creditNotes, tenant.id, MOST, eq(creditNotes.invoiceId, id)),
  ]);
  const sum = (amount: number) => amount !== 0 && money({ amount, currency });
  const attemptTable = table(attempts.data, [
    {
      title: 'Tried (UTC)',
      cell: (row) =>
        twoLines(
          link(`/console/payments/${row.id}`, dayAndTime(row.createdAt), 'row'),
          row.failure && inWords(row.failure.code),
        ),
    },
    { title: 'Status', cell: ({ status }) => badge(status) },
    { title: 'Provider', style: 'minor', cell: ({ provider }) => providerName(provider) },
    { title: 'Amount', style: 'figure', cell: (row) => money(row) },
  ]);
  const details = facts([
    ['Customer', customerFact(customer)],
    ['Billed to', billedTo(invoice)],
    ['Subscription', link(`/console/subscriptions/${subscriptionId}`, 'View its timeline')],
    ['Issued', issuedAt && day(issuedAt)],
    [
      'Paid',
      paidAt && twoLines(day(paidAt), paidNote !== null && ['Another way', paidNote && `: ${paidNote}`]),
    ],
    ['Voided', voidedAt && day(voidedAt)],
    ['Credited', sum(invoice.amountCredited)],
    ['Lost in disputes', sum(invoice.amountDisputed)],
    ['Number', !number && (issuedAt ? 'None, as no seller was set' : 'None until it is issued')],
    ['Id', code(id)],
  ]);
  const title = `Invoice ${documentName(invoice)}`;
  const buttons = [
    number && link(`/console/invoices/${id}/pdf`, 'Download PDF', 'button'),
    invoiceButtons(visit, invoice),
  ];
  const main = [
    card('Lines', invoiceSums(presentInvoice(invoice))),
    attempts.data.length > 0 && card('Payments', attemptTable),
    notes.data.length > 0 && card('Credit notes', creditNoteTable(notes.data)),
  ];
  const body = html`${heading(html`${title} ${badge(invoice.status)}`, `${nameOf(customer)} · ${purposeOf(invoice)}`, buttons)}
  ${doneNotice(input)} ${sideBySide(main, card('Details', details))}`;
  return { title, section: 'Invoices', body };
};

export const creditNotePage: Serve = async ({ ctx: { db, tenant }, id }) => {
  const note = await findOwned(db, creditNotes, tenant.id, id);
  const [customer, invoice, refund] = await Promise.all([
    load(db, customers, note.customerId),
    load(db, invoices, note.invoiceId),
    note.refundId ? load(db, refunds, note.refundId) : undefined,
  ]);
  const sums = totals(note.currency, [
    ['Before tax', note.net],
    ...taxLines(note),
    ['Total', note.total, true],
  ]);
  const details = facts([
    ['Customer', customerFact(customer)],
    ['Invoice', link(`/console/invoices/${invoice.id}`, documentName(invoice))],
    ['Reason', note.reason],
    [
      'Money',
      refund
        ? html`${link(`/console/payments/${refund.paymentId}`, `Refund of ${money(refund)}`)}
          ${badge(refund.status)}`
        : fateOf(note),
    ],
    ['Id', code(id)],
  ]);
  const title = `Credit note ${documentName(note)}`;
  const pdf = note.number && link(`/console/credit_notes/${id}/pdf`, 'Download PDF', 'button');
  const body = html`${heading(title, `${nameOf(customer)} · ${day(note.createdAt)}`, pdf)}
  ${sideBySide(card('Taken back', sums), card('Details', details))}`;
  return { title, section: 'Invoices', body };
};
