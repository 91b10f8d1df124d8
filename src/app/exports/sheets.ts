import { sql, type SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { SubscriptionLine } from '../../domain/invoicing/lines';
import type { TaxTotal } from '../../domain/invoicing/tax';
import { creditNotes, customers, invoices, payments, refunds, subscriptions } from '../../platform/db/schema';
import { money, type Sheet } from './sheet';

const inJson = (column: PgColumn | SQL, path: string) =>
  sql`${column} #>> ${`{${path.replaceAll('.', ',')}}`}`;
const asJson = (column: PgColumn) => sql`nullif(${column}::text, '{}')`;

/** A column of the row that another points to. Its names are written out, as Drizzle drops a lone table's. */
const lookUp = (column: string, table: string, pointer: string) =>
  sql.raw(`(select ${column} from ${table} as other where other.id = ${pointer})`);

const whose = (table: string) => ({
  customer: sql.raw(`${table}.customer_id`),
  customer_name: lookUp('name', 'customers', `${table}.customer_id`),
  customer_email: lookUp('email', 'customers', `${table}.customer_id`),
});

const addressIn = (address: PgColumn) =>
  Object.fromEntries(
    ['line1', 'line2', 'city', 'region', 'postal_code', 'country'].map((part) => [
      part,
      inJson(address, part),
    ]),
  );

/** As the document names them. */
const buyerIn = (letterhead: PgColumn | SQL) => ({
  buyer_name: inJson(letterhead, 'buyer.name'),
  buyer_company: inJson(letterhead, 'buyer.company'),
  buyer_country: inJson(letterhead, 'buyer.address.country'),
  buyer_tax_id: inJson(letterhead, 'buyer.tax_id'),
});

const sumsOf = ({
  currency,
  net,
  tax,
  total,
  taxes,
  balanceApplied,
}: typeof invoices | typeof creditNotes) => ({
  currency,
  net: money(net),
  tax: money(tax),
  total: money(total),
  tax_rates: sql`${taxes}`.mapWith((rates: TaxTotal[]) =>
    rates.map(({ country, name, percent }) => `${country} ${name} ${percent}%`).join(' + '),
  ),
  balance_applied: money(balanceApplied),
});

const { status, closedAt, paidAt, amountCaptured } = payments;

export const SHEETS = {
  customers: {
    table: customers,
    dated: customers.createdAt,
    fields: {
      id: customers.id,
      created_at: customers.createdAt,
      external_id: customers.externalId,
      name: customers.name,
      email: customers.email,
      phone: customers.phone,
      company: customers.company,
      ...addressIn(customers.address),
      tax_id: customers.taxId,
      tax_status: customers.taxStatus,
      locale: customers.locale,
      erased_at: customers.erasedAt,
      metadata: asJson(customers.metadata),
    },
  },
  subscriptions: {
    table: subscriptions,
    dated: subscriptions.createdAt,
    fields: {
      id: subscriptions.id,
      created_at: subscriptions.createdAt,
      ...whose('subscriptions'),
      status: subscriptions.status,
      plan_id: subscriptions.planId,
      lines: sql`${subscriptions.lines}`.mapWith((lines: SubscriptionLine[]) =>
        lines.map(({ name, quantity, meter }) => (meter ? name : `${quantity} × ${name}`)).join(' + '),
      ),
      currency: subscriptions.currency,
      amount: money(subscriptions.amount),
      frequency: subscriptions.frequency,
      interval: subscriptions.interval,
      coupon: inJson(subscriptions.coupon, 'code'),
      monthly_revenue: money(sql`monthly_revenue(${subscriptions})`),
      trial_end: subscriptions.trialEnd,
      current_period_start: subscriptions.currentPeriodStart,
      current_period_end: subscriptions.nextItemAt,
      cancel_at_period_end: subscriptions.cancelAtPeriodEnd,
      end_at: subscriptions.endAt,
      ended_at: subscriptions.endedAt,
      cancel_reason: subscriptions.cancelReason,
      psp: subscriptions.provider,
      metadata: asJson(subscriptions.metadata),
    },
  },
  payments: {
    table: payments,
    dated: payments.createdAt,
    fields: {
      id: payments.id,
      created_at: payments.createdAt,
      paid_at: sql`case when ${amountCaptured} > 0 then coalesce(${paidAt}, ${closedAt}) end`.mapWith(paidAt),
      status,
      currency: payments.currency,
      amount: money(payments.amount),
      amount_captured: money(amountCaptured),
      amount_refunded: money(payments.amountRefunded),
      amount_lost_in_disputes: money(
        sql`(select coalesce(sum(amount), 0) from disputes where payment_id = payments.id and status = 'lost')`,
      ),
      ...whose('payments'),
      subscription: payments.subscriptionId,
      invoice: payments.invoiceId,
      invoice_number: lookUp('number', 'invoices', 'payments.invoice_id'),
      purpose: payments.purpose,
      description: payments.description,
      order_id: payments.orderId,
      psp: payments.provider,
      psp_ref: payments.pspRef,
      failure_code: inJson(payments.failure, 'code'),
      metadata: asJson(payments.metadata),
    },
  },
  refunds: {
    table: refunds,
    dated: refunds.createdAt,
    fields: {
      id: refunds.id,
      created_at: refunds.createdAt,
      status: refunds.status,
      currency: refunds.currency,
      amount: money(refunds.amount),
      payment: refunds.paymentId,
      customer: lookUp('customer_id', 'payments', 'refunds.payment_id'),
      reason: refunds.reason,
      origin: refunds.origin,
      psp: refunds.provider,
      psp_ref: refunds.pspRef,
      metadata: asJson(refunds.metadata),
    },
  },
  invoices: {
    table: invoices,
    dated: invoices.issuedAt,
    // Those that the tax report counts, so that the two agree.
    where: sql`${invoices.issuedAt} is not null and (${invoices.status} <> 'void' or ${invoices.number} is not null)`,
    fields: {
      id: invoices.id,
      number: invoices.number,
      issued_at: invoices.issuedAt,
      status: invoices.status,
      customer: invoices.customerId,
      ...buyerIn(invoices.letterhead),
      subscription: invoices.subscriptionId,
      coupon: invoices.couponCode,
      discount: money(invoices.discount),
      ...sumsOf(invoices),
      amount_due: money(invoices.amountDue),
      amount_credited: money(invoices.amountCredited),
      tax_status: invoices.taxStatus,
      exchange_rate: inJson(invoices.letterhead, 'exchangeRate').mapWith(Number),
      paid_at: invoices.paidAt,
      payment: invoices.paymentId,
    },
  },
  credit_notes: {
    table: creditNotes,
    dated: creditNotes.createdAt,
    fields: {
      id: creditNotes.id,
      number: creditNotes.number,
      issued_at: creditNotes.createdAt,
      invoice: creditNotes.invoiceId,
      invoice_number: lookUp('number', 'invoices', 'credit_notes.invoice_id'),
      customer: creditNotes.customerId,
      ...buyerIn(lookUp('letterhead', 'invoices', 'credit_notes.invoice_id')),
      subscription: creditNotes.subscriptionId,
      ...sumsOf(creditNotes),
      refund: creditNotes.refundId,
      reason: creditNotes.reason,
    },
  },
} satisfies Record<string, Sheet>;

export type SheetName = keyof typeof SHEETS;
