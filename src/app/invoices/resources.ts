import { z } from 'zod';
import {
  INVOICE_REASONS,
  INVOICE_STATUSES,
  type InvoiceLine,
  type InvoiceSums,
} from '../../domain/invoicing/invoice';
import { LINE_KINDS } from '../../domain/invoicing/lines';
import type { Quantity } from '../../domain/invoicing/pricing';
import { TAX_STATUSES } from '../../domain/invoicing/tax';
import type { CreditNote, Invoice } from '../../platform/db/schema';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';
import { presentTier, presentUnitAmount, shownDecimal, shownTier } from '../catalog/prices';

const taxTotal = z.strictObject({
  name: z.string(),
  percent: z.number(),
  country: z.string(),
  net: z.int(),
  amount: z.int(),
});

const totals = {
  currency: z.string(),
  net: z.int(),
  taxes: z.array(taxTotal),
  tax: z.int(),
  total: z.int().describe('`net` plus `tax`.'),
};

const presentTotals = ({ currency, net, taxes, tax, total }: Pick<Invoice, keyof typeof totals>) => ({
  currency,
  net,
  taxes: taxes.map(({ name, percent, country, net, amount }) => ({ name, percent, country, net, amount })),
  tax,
  total,
});

const line = z.strictObject({
  kind: z.enum(LINE_KINDS),
  description: z.string(),
  price: z.string().nullable(),
  quantity: shownDecimal.describe('A string only where a number could not hold it exactly.'),
  unit_amount: shownDecimal.nullable(),
  tiers: z.array(z.strictObject({ ...shownTier, quantity: shownDecimal })).nullable(),
  amount: z.int().describe('Before the discount. It includes tax where `tax_inclusive` says so.'),
  discount: z.int(),
  net: z.int(),
  tax_inclusive: z.boolean(),
  period_start: timestamp.nullable(),
  period_end: timestamp.nullable(),
});

export const presentQuantity = (quantity: Quantity): Quantity =>
  String(Number(quantity)) === quantity ? Number(quantity) : quantity;

const presentLine = (shown: InvoiceLine): z.infer<typeof line> => ({
  kind: shown.kind,
  description: shown.description,
  price: shown.price,
  quantity: presentQuantity(shown.quantity),
  unit_amount: shown.unitAmount === undefined ? null : presentUnitAmount(shown.unitAmount),
  tiers:
    shown.tiers?.map((tier) =>
      Object.assign(presentTier(tier), { quantity: presentQuantity(tier.quantity) }),
    ) ?? null,
  amount: shown.amount,
  discount: shown.discount,
  net: shown.net,
  tax_inclusive: shown.taxInclusive,
  period_start: shown.periodStart,
  period_end: shown.periodEnd,
});

const sums = {
  lines: z.array(line),
  coupon: z.string().nullable().describe('The code that gave the discount.'),
  discount: z.int(),
  ...totals,
  tax_status: z.enum(TAX_STATUSES),
  balance_applied: z
    .int()
    .describe('Negative for a credit that was used, or a sum that was carried forward.'),
  amount_due: z.int().describe('`total` plus `balance_applied`. It stays the same once it is paid.'),
};

type Sums = InvoiceSums & Pick<Invoice, 'currency' | 'couponCode' | 'taxStatus'>;

const presentSums = (invoice: Sums) => ({
  lines: invoice.lines.map(presentLine),
  coupon: invoice.couponCode,
  discount: invoice.discount,
  ...presentTotals(invoice),
  tax_status: invoice.taxStatus,
  balance_applied: invoice.balanceApplied,
  amount_due: invoice.amountDue,
});

const documentNumber = z.string().nullable().describe('Null for a draft, and for a tenant with no `seller`.');

export const invoiceResource = resource('invoice', {
  number: documentNumber,
  status: z.enum(INVOICE_STATUSES),
  reason: z.enum(INVOICE_REASONS),
  customer: z.string(),
  subscription: z.string(),
  item: z.string().nullable(),
  ...sums,
  amount_credited: z.int(),
  payment: z.string().nullable().describe('The payment that paid it.'),
  paid_out_of_band: z.boolean(),
  note: z.string().nullable().describe('Given when it was marked paid.'),
  issued_at: timestamp.nullable(),
  paid_at: timestamp.nullable(),
  voided_at: timestamp.nullable(),
});

export const presentInvoice = (invoice: Invoice): z.infer<typeof invoiceResource> => ({
  object: 'invoice',
  ...heading(invoice),
  number: invoice.number,
  status: invoice.status,
  reason: invoice.reason,
  customer: invoice.customerId,
  subscription: invoice.subscriptionId,
  item: invoice.itemId,
  ...presentSums(invoice),
  amount_credited: invoice.amountCredited,
  payment: invoice.paymentId,
  paid_out_of_band: invoice.paidNote !== null,
  note: invoice.paidNote || null,
  issued_at: isoOrNull(invoice.issuedAt),
  paid_at: isoOrNull(invoice.paidAt),
  voided_at: isoOrNull(invoice.voidedAt),
});

export const invoicePreviewResource = z
  .strictObject({
    id: z.null(),
    object: z.literal('invoice'),
    number: z.null(),
    status: z.literal('draft'),
    customer: z.string().nullable(),
    subscription: z.string().nullable(),
    ...sums,
    issued_at: timestamp.describe('When it would be issued.'),
  })
  .meta({ id: 'invoice_preview' });

/** An invoice that is worked out and not stored. */
export interface Preview extends Sums {
  customerId: string | null;
  subscriptionId: string | null;
  issuedAt: Date;
}

export const presentPreview = (preview: Preview): z.infer<typeof invoicePreviewResource> => ({
  object: 'invoice',
  id: null,
  number: null,
  status: 'draft',
  customer: preview.customerId,
  subscription: preview.subscriptionId,
  ...presentSums(preview),
  issued_at: preview.issuedAt.toISOString(),
});

export const creditNoteResource = resource('credit_note', {
  number: documentNumber,
  invoice: z.string(),
  customer: z.string(),
  subscription: z.string(),
  reason: z.string().nullable(),
  ...totals,
  refund: z.string().nullable(),
  balance_applied: z
    .int()
    .describe(
      'Negative where it is carried on the balance. Positive where its refund pays out a credit from there.',
    ),
});

export const presentCreditNote = (note: CreditNote): z.infer<typeof creditNoteResource> => ({
  object: 'credit_note',
  ...heading(note),
  number: note.number,
  invoice: note.invoiceId,
  customer: note.customerId,
  subscription: note.subscriptionId,
  reason: note.reason,
  ...presentTotals(note),
  refund: note.refundId,
  balance_applied: note.balanceApplied,
});
