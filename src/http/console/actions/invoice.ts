import { createCreditNote, newCreditNote } from '../../../app/subscriptions/requests/credit-notes';
import { outOfBandRequest, settleInvoice } from '../../../app/subscriptions/requests/settle';
import { leftToCredit } from '../../../domain/invoicing/credit-note';
import type { TenantContext } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import { customers, invoices, refunds, type Invoice } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html, type Content } from '../../../platform/markup/html';
import { facts } from '../parts/blocks';
import { oneOf, type Option } from '../parts/choices';
import { amount, text } from '../parts/fields';
import type { Visit } from '../visit';
import { documentName, money, nameOf } from '../words';
import { action, buttonTo } from './action';

const ofAnInvoice = {
  collection: 'invoices',
  section: 'Invoices',
  table: invoices,
  back: (id: string) => `/console/invoices/${id}`,
} as const;

const summary = async ({ db }: TenantContext, invoice: Invoice, name: string, sum: number) =>
  facts([
    ['Customer', nameOf(await load(db, customers, invoice.customerId))],
    ['Invoice', documentName(invoice)],
    [name, money({ amount: sum, currency: invoice.currency })],
  ]);

const markPaid = action({
  ...ofAnInvoice,
  verb: 'pay',
  as: 'post /invoices/:id/pay',
  records: 'invoice',
  done: 'pay',
  fields: () => [text('note', 'Note (optional)', '', { placeholder: 'Bank transfer of 3 March' })],
  ask: async (ctx, invoice) => ({
    title: 'Mark this invoice as paid?',
    body: [
      await summary(ctx, invoice, 'Owed', invoice.amountDue),
      html`<p>
        For money that came another way. Nothing is charged, and retries stop. This cannot be undone.
      </p>`,
    ],
    button: 'Mark as paid',
  }),
  perform: (ctx, { id }, values) =>
    settleInvoice(ctx, id, {
      how: 'mark_paid',
      note: parseInput(outOfBandRequest, { ...values, out_of_band: true }).note,
    }),
});

const forgive = action({
  ...ofAnInvoice,
  verb: 'void',
  as: 'post /invoices/:id/void',
  records: 'invoice',
  done: 'void',
  ask: async (ctx, invoice) => ({
    title: 'Void this invoice?',
    body: [
      await summary(ctx, invoice, 'Owed', invoice.amountDue),
      html`<p>
        Its period is forgiven, and retries stop. Usage and other charges on it go on to the next invoice.
        This cannot be undone.
      </p>`,
    ],
    button: 'Void invoice',
    danger: true,
  }),
  perform: (ctx, { id }) => settleInvoice(ctx, id, { how: 'void' }),
});

const REFUND: Option = ['refund', 'Refund it', 'The money goes back to the method that paid.'];
const CARRY: Option = ['balance', 'Keep it as a credit', 'It comes off the next invoice.'];

const takeBack = action({
  ...ofAnInvoice,
  verb: 'credit',
  as: 'post /credit_notes',
  records: 'credit_note',
  done: 'credited',
  fields: (invoice) => [
    amount('amount', 'Amount', invoice.currency, leftToCredit(invoice), { hint: 'With its tax.' }),
    invoice.paymentId
      ? oneOf('how', 'The money', [REFUND, CARRY], 'refund')
      : oneOf('how', 'The money', [CARRY], 'balance'),
    text('reason', 'Reason (optional)', '', { hint: 'The customer sees it on the credit note.' }),
  ],
  ask: async (ctx, invoice) => ({
    title: 'Refund or credit this invoice?',
    body: [
      await summary(ctx, invoice, 'Left to credit', leftToCredit(invoice)),
      html`<p>A credit note is issued. This cannot be undone.</p>`,
    ],
    button: 'Issue credit note',
    danger: true,
  }),
  perform: (ctx, { id }, { how, ...values }) =>
    createCreditNote(ctx, parseInput(newCreditNote, { ...values, invoice: id, refund: how === 'refund' })),
  outcome: async ({ refundId }, { db }) =>
    refundId && (await load(db, refunds, refundId)).status === 'failed' ? { done: 'not_refunded' } : {},
});

export const invoiceActions = [markPaid, forgive, takeBack];

export function invoiceButtons(visit: Visit, invoice: Invoice, query = ''): Content {
  const to = { id: invoice.id, query };
  const { status, itemId } = invoice;
  if (status === 'void') return undefined;
  if (status === 'paid')
    return leftToCredit(invoice) > 0 && buttonTo(visit, takeBack, 'Refund or credit', to);
  return [
    (status !== 'draft' || itemId) && buttonTo(visit, markPaid, 'Mark as paid', to),
    buttonTo(visit, forgive, 'Void', to),
  ];
}
