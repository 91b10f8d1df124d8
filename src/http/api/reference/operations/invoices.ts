import { listing, type Entries, type Entry } from '../entry';
import { OF_COUPON, OF_LINES, OF_REFUND, refusal } from '../errors';
import { aprilPreview, creditNote, invoice, openInvoice, voidedInvoice } from '../story/invoices';
import { on } from '../story/setting';

const NOTE = 'Bank transfer of 3 April';
const BUSY = refusal(
  'rate_limited',
  'You are over the request rate, or too many documents are being drawn. Wait for `Retry-After` seconds.',
);

const pdf = (description: string, ...errors: NonNullable<Entry['errors']>): Entry => ({
  description: `${description} It is Factur-X, with the same facts inside as XML, or a plain PDF where EN 16931 cannot hold them.`,
  answer: '%PDF-…',
  errors: [...errors, 'no_seller', BUSY],
});

const xml = (...errors: NonNullable<Entry['errors']>): Entry => ({
  description: 'Gives the XML that its PDF carries, for accounting software that takes electronic invoices.',
  answer: '<?xml version="1.0" encoding="UTF-8"?>\n<rsm:CrossIndustryInvoice …',
  errors: [...errors, 'no_seller', 'no_xml', BUSY],
});

export const invoiceEntries: Entries = {
  listInvoices: listing(
    'Finds invoices, newest first. Subscriptions make them: one for each period, for a change that is paid at once, and for what is left at the end.',
    invoice,
  ),
  getInvoice: {
    description:
      'Gives an invoice with its lines and sums. `total` is `net` plus `tax`, and `amount_due` is `total` plus `balance_applied`.',
    answer: invoice,
  },
  previewInvoice: {
    description:
      "Works out an invoice as the real one will be, and stores nothing. Give a `subscription` for its next invoice, or a `customer` with `lines` for a sign-up's first.",
    request: { subscription: invoice.subscription },
    answer: aprilPreview,
    errors: ['no_next_invoice', ...OF_LINES, ...OF_COUPON, 'no_psp_account', 'not_found'],
  },
  payInvoice: {
    description:
      'Records money that came another way, and charges nothing. Retries stop, and the subscription goes on as if its payment had succeeded. Sends `invoice.paid`.',
    request: { out_of_band: true, note: NOTE },
    answer: {
      ...openInvoice,
      status: 'paid',
      paid_out_of_band: true,
      note: NOTE,
      paid_at: on('04-03'),
      updated_at: on('04-03'),
    },
    errors: [
      refusal('invalid_invoice_state', 'The invoice is `paid` or `void`, or is the draft of a change.'),
      'payment_in_progress',
    ],
  },
  voidInvoice: {
    description:
      'Gives up collecting it, so retries stop. Its period is forgiven, and its other lines go on to the next invoice. If it has a number, a credit note cancels it. Sends `invoice.voided`.',
    answer: voidedInvoice,
    errors: [refusal('invalid_invoice_state', 'The invoice is `paid` or `void`.'), 'payment_in_progress'],
  },
  getInvoicePdf: pdf('Gives the invoice as the customer gets it.', 'not_issued'),
  getInvoiceXml: xml('not_issued'),

  createCreditNote: {
    description:
      "Issues a credit note, tax included, and refunds that sum. With `refund: false` the sum goes on the subscription's balance instead, and lowers the next invoice. The subscription goes on. Sends `credit_note.created`.",
    request: { invoice: invoice.id, amount: creditNote.total, reason: creditNote.reason },
    answer: creditNote,
    errors: [
      refusal('invalid_invoice_state', 'The invoice is not `paid`. An unpaid one can be voided.'),
      'credit_exceeds_invoice',
      'nothing_to_refund',
      'refund_exceeds_captured',
      ...OF_REFUND,
      'not_found',
    ],
  },
  listCreditNotes: listing(
    'Finds credit notes, newest first: those that you created, and those that came of a refund or a voided invoice.',
    creditNote,
  ),
  getCreditNote: {
    description:
      'Gives a credit note, with the tax that it takes back. Get its `refund` to see whether the money has gone.',
    answer: creditNote,
  },
  getCreditNotePdf: pdf('Gives the credit note as a document for the customer.'),
  getCreditNoteXml: xml(),
};
