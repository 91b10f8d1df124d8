import type { z } from 'zod';
import type {
  creditNoteResource,
  invoicePreviewResource,
  invoiceResource,
} from '../../../../app/invoices/resources';
import type { movementsReport } from '../../../../app/reports/movements';
import type { taxReport } from '../../../../app/reports/tax';
import { coupon, price, VAT } from './catalog';
import { customer, firstPayment } from './payments';
import { APRIL, idOf, made, MARCH, MAY, nextIdOf, on } from './setting';

const parties = { customer: customer.id, subscription: idOf('sub') };

/** Every month costs the same: 57.00 less 11.40, and 8.66 of VAT. */
const billFor = (period_start: string, period_end: string) => ({
  ...parties,
  lines: [
    {
      kind: 'period' as const,
      description: price.name,
      price: price.id,
      quantity: 3,
      unit_amount: 1900,
      tiers: null,
      amount: 5700,
      discount: 1140,
      net: 4560,
      tax_inclusive: false,
      period_start,
      period_end,
    },
  ],
  coupon: coupon.code,
  discount: 1140,
  currency: 'EUR',
  net: 4560,
  taxes: [{ ...VAT, net: 4560, amount: 866 }],
  tax: 866,
  total: 5426,
  tax_status: 'taxable' as const,
  balance_applied: 0,
  amount_due: 5426,
  issued_at: period_start,
});

export const invoice: z.infer<typeof invoiceResource> = {
  id: idOf('inv'),
  object: 'invoice',
  number: 'INV-000001',
  status: 'paid',
  reason: 'period',
  item: idOf('item'),
  ...billFor(MARCH, APRIL),
  amount_credited: 0,
  payment: firstPayment.id,
  paid_out_of_band: false,
  note: null,
  paid_at: MARCH,
  voided_at: null,
  ...made(MARCH),
};

export const aprilPreview: z.infer<typeof invoicePreviewResource> = {
  id: null,
  object: 'invoice',
  number: null,
  status: 'draft',
  ...billFor(APRIL, MAY),
};

export const openInvoice: typeof invoice = {
  ...invoice,
  id: nextIdOf('inv'),
  number: 'INV-000002',
  status: 'open',
  item: nextIdOf('item'),
  ...billFor(APRIL, MAY),
  payment: null,
  paid_at: null,
  ...made(APRIL),
};

export const voidedInvoice: typeof invoice = {
  ...openInvoice,
  status: 'void',
  amount_credited: 5426,
  voided_at: on('04-03'),
  updated_at: on('04-03'),
};

export const creditNote: z.infer<typeof creditNoteResource> = {
  id: idOf('cn'),
  object: 'credit_note',
  number: 'CN-000001',
  invoice: invoice.id,
  ...parties,
  reason: 'Outage on 9 March',
  currency: 'EUR',
  net: 1000,
  taxes: [{ ...VAT, net: 1000, amount: 190 }],
  tax: 190,
  total: 1190,
  refund: nextIdOf('re'),
  balance_applied: 0,
  ...made(on('03-10')),
};

const inMarch = { from: '2026-03-01T00:00:00.000Z', to: '2026-04-01T00:00:00.000Z' };

export const revenue: z.infer<typeof movementsReport> = {
  ...inMarch,
  data: [
    {
      month: '2026-03',
      currency: 'EUR',
      opening: 0,
      carried_over: 0,
      new: 4560,
      expansion: 0,
      contraction: 0,
      churn: 0,
      closing: 4560,
    },
  ],
};

/** March's invoice less its credit note. */
export const taxOwed: z.infer<typeof taxReport> = {
  ...inMarch,
  data: [{ ...VAT, treatment: 'taxed', currency: 'EUR', net: 3560, tax: 676 }],
  totals: [{ currency: 'EUR', invoices: 1, credit_notes: 1, net: 3560, tax: 676, total: 4236 }],
};
