import { sql } from 'drizzle-orm';
import { bigint, check, index, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { INVOICE_REASONS, INVOICE_STATUSES, type InvoiceLine } from '../../../domain/invoicing/invoice';
import type { Letterhead } from '../../../domain/invoicing/parties';
import { TAX_STATUSES, type Taxed, type TaxTotal } from '../../../domain/invoicing/tax';
import { subscriptions } from './billing';
import { instant, minorUnits, updatedExplicitly } from './columns';
import { customers } from './customers';
import { owned, tenants } from './tenants';

/** The last number given in each series. One row for both, so that a transaction takes a single lock. */
export const documentCounters = pgTable('document_counters', {
  tenantId: text()
    .primaryKey()
    .references(() => tenants.id),
  invoices: bigint({ mode: 'number' }).notNull().default(0),
  creditNotes: bigint({ mode: 'number' }).notNull().default(0),
});

const document = () => ({
  ...owned(),
  updatedAt: updatedExplicitly(),
  customerId: text()
    .notNull()
    .references(() => customers.id),
  subscriptionId: text()
    .notNull()
    .references(() => subscriptions.id),
  /** Null for a tenant with no seller. With one, a trigger sets `sequence` and `number` as the issue commits. */
  numberPrefix: text(),
  sequence: bigint({ mode: 'number' }),
  number: text(),
  currency: text().notNull(),
  net: minorUnits().notNull(),
  taxes: jsonb().$type<TaxTotal[]>().notNull(),
  tax: minorUnits().notNull(),
  total: minorUnits().notNull(),
});

export const invoices = pgTable(
  'invoices',
  {
    ...document(),
    status: text({ enum: INVOICE_STATUSES }).notNull(),
    reason: text({ enum: INVOICE_REASONS }).notNull(),
    itemId: text(),
    lines: jsonb().$type<InvoiceLine[]>().notNull(),
    discount: minorUnits().notNull(),
    couponCode: text(),
    /** Set where this invoice was the coupon's first, so that voiding it gives the coupon back. */
    couponStartedAt: text(),
    taxStatus: text({ enum: TAX_STATUSES }).notNull(),
    balanceApplied: minorUnits().notNull(),
    amountDue: minorUnits().notNull(),
    /** The part of its total that a later invoice collects, and that only a note on that one can credit. */
    carriedForward: minorUnits().notNull().default(0),
    letterhead: jsonb().$type<Letterhead>(),

    /** The payment that paid it. */
    paymentId: text(),
    /** Set where the money came another way. */
    paidNote: text(),
    amountCredited: minorUnits().notNull().default(0),
    amountProrated: minorUnits().notNull().default(0),
    amountDisputed: minorUnits().notNull().default(0),
    /** Credits that were not given because of lost disputes, and are due if those are won. */
    amountWithheld: minorUnits().notNull().default(0),
    issuedAt: instant(),
    paidAt: instant(),
    voidedAt: instant(),
  },
  (t) => [
    // A list of some dates passes over the rest without reading their rows.
    index('invoices_in_order').on(t.tenantId, t.seq, t.createdAt),
    index().on(t.customerId, t.seq),
    index().on(t.subscriptionId, t.seq),
    index().on(t.tenantId, t.issuedAt),
    index('invoices_not_paid')
      .on(t.tenantId, t.status, t.seq)
      .where(sql`${t.status} <> 'paid'`),
    uniqueIndex('one_invoice_per_item').on(t.itemId),
    uniqueIndex('one_invoice_per_number').on(t.tenantId, t.sequence),
    check(
      'invoice_adds_up',
      sql`${t.total} = ${t.net} + ${t.tax} and ${t.amountDue} = ${t.total} + ${t.balanceApplied} and ${t.amountDue} >= 0`,
    ),
  ],
);

export const creditNotes = pgTable(
  'credit_notes',
  {
    ...document(),
    invoiceId: text()
      .notNull()
      .references(() => invoices.id),
    reason: text(),
    /** What it takes back, for each set of rates. */
    parts: jsonb().$type<Taxed[]>().notNull(),
    refundId: text(),
    /** What it does to the balance: negative if it is carried there, positive if its refund pays out a credit. */
    balanceApplied: minorUnits().notNull(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.invoiceId, t.seq),
    index().on(t.customerId, t.seq),
    index().on(t.subscriptionId, t.seq),
    uniqueIndex('one_credit_note_per_refund').on(t.refundId),
    uniqueIndex('one_credit_note_per_number').on(t.tenantId, t.sequence),
    check('credit_note_adds_up', sql`${t.total} = ${t.net} + ${t.tax}`),
  ],
);

export type Invoice = typeof invoices.$inferSelect;
export type CreditNote = typeof creditNotes.$inferSelect;
