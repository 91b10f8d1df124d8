import {
  creditNoteResource,
  invoicePreviewResource,
  invoiceResource,
  presentCreditNote,
  presentInvoice,
  presentPreview,
} from '../../../app/invoices/resources';
import { createCreditNote, newCreditNote } from '../../../app/subscriptions/requests/credit-notes';
import { previewInvoice, previewRequest } from '../../../app/subscriptions/requests/preview';
import { outOfBandRequest, settleInvoice } from '../../../app/subscriptions/requests/settle';
import { creditNotes, invoices } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route } from '../route';

export const invoiceRoutes = [
  ...listAndGet({
    path: '/invoices',
    names: ['Invoice', 'Invoices'],
    table: invoices,
    resource: invoiceResource,
    present: presentInvoice,
    filters: {
      customer: invoices.customerId,
      subscription: invoices.subscriptionId,
      status: invoices.status,
      number: invoices.number,
    },
  }),
  route({
    method: 'post',
    path: '/invoices/preview',
    name: 'previewInvoice',
    summary: 'Preview the next invoice',
    body: previewRequest,
    answer: invoicePreviewResource,
    handle: async (ctx, { body }) => presentPreview(await previewInvoice(ctx, body)),
  }),
  route({
    method: 'post',
    path: '/invoices/:id/pay',
    name: 'payInvoice',
    summary: 'Mark an invoice as paid',
    body: outOfBandRequest,
    answer: invoiceResource,
    handle: async (ctx, { id, body }) =>
      presentInvoice(await settleInvoice(ctx, id, { how: 'mark_paid', note: body.note })),
  }),
  route({
    method: 'post',
    path: '/invoices/:id/void',
    name: 'voidInvoice',
    summary: 'Void an unpaid invoice',
    answer: invoiceResource,
    handle: async (ctx, { id }) => presentInvoice(await settleInvoice(ctx, id, { how: 'void' })),
  }),
  route({
    method: 'post',
    path: '/credit_notes',
    name: 'createCreditNote',
    summary: 'Take back all or part of a paid invoice',
    status: 201,
    body: newCreditNote,
    answer: creditNoteResource,
    handle: async (ctx, { body }) => presentCreditNote(await createCreditNote(ctx, body)),
  }),
  ...listAndGet({
    path: '/credit_notes',
    names: ['CreditNote', 'CreditNotes'],
    table: creditNotes,
    resource: creditNoteResource,
    present: presentCreditNote,
    filters: {
      customer: creditNotes.customerId,
      subscription: creditNotes.subscriptionId,
      invoice: creditNotes.invoiceId,
      refund: creditNotes.refundId,
    },
  }),
];
