import {
  searchCreditNotes,
  searchCustomers,
  searchInvoices,
  searchPayments,
  searchSubscriptions,
} from '../../../app/reports/search';
import { INVOICE_STATUSES } from '../../../domain/invoicing/invoice';
import { willRenew } from '../../../domain/invoicing/renewal';
import { PAYMENT_STATUSES } from '../../../domain/payment-states';
import { SUBSCRIPTION_STATUSES } from '../../../domain/subscription';
import type { CreditNote, Customer, Invoice, Payment, Subscription } from '../../../platform/db/schema';
import { html } from '../../../platform/markup/html';
import { badge, link, tabs, twoLines } from '../parts/blocks';
import { fateOf, purposeOf } from '../parts/invoice';
import { listPage } from '../parts/list-page';
import {
  countryName,
  day,
  dayAndTime,
  documentName,
  inWords,
  money,
  nameOf,
  planOf,
  price,
  providerName,
} from '../words';

const customerCell = (href: string, customer: Customer | undefined) =>
  twoLines(link(href, nameOf(customer), 'row'), customer?.name && customer.email);

function nextCharge(row: Subscription): string {
  if (row.status === 'past_due' && row.rungAt)
    return row.retriesStopped ? 'Method blocked' : `Retry ${day(row.rungAt)}`;
  return willRenew(row) ? day(row.nextItemAt) : '—';
}

export const subscriptionsPage = listPage<Subscription>({
  title: 'Subscriptions',
  section: 'Subscriptions',
  origin: 'They come from a checkout, an import or POST /v1/subscriptions.',
  byProvider: true,
  subtitle: 'Newest first',
  placeholder: 'Name, e-mail, plan or id',
  statuses: SUBSCRIPTION_STATUSES,
  search: searchSubscriptions,
  columns: [
    {
      title: 'Customer',
      cell: ({ row, customer }) => customerCell(`/console/subscriptions/${row.id}`, customer),
    },
    { title: 'Status', cell: ({ row }) => badge(row.status) },
    { title: 'Plan', style: 'minor', cell: ({ row }) => planOf(row) },
    { title: 'Provider', style: 'minor', cell: ({ row }) => providerName(row.provider) },
    { title: 'Price', style: 'figure', cell: ({ row }) => price(row, row.currency) },
    { title: 'Next charge', style: 'figure minor', cell: ({ row }) => nextCharge(row) },
  ],
});

export const paymentsPage = listPage<Payment>({
  title: 'Payments',
  section: 'Payments',
  origin: 'They come from subscriptions, or from POST /v1/payments.',
  byProvider: true,
  subtitle: 'Every attempt, newest first',
  placeholder: 'Name, e-mail, id, order or provider reference',
  statuses: PAYMENT_STATUSES,
  search: searchPayments,
  columns: [
    { title: 'Customer', cell: ({ row, customer }) => customerCell(`/console/payments/${row.id}`, customer) },
    { title: 'Status', cell: ({ row }) => badge(row.status) },
    {
      title: 'For',
      style: 'minor',
      cell: ({ row }) =>
        twoLines(inWords(row.purpose), row.failure ? inWords(row.failure.code) : row.orderId),
    },
    { title: 'Provider', style: 'minor', cell: ({ row }) => providerName(row.provider) },
    { title: 'Amount', style: 'figure', cell: ({ row }) => html`<strong>${money(row)}</strong>` },
    { title: 'Created (UTC)', style: 'figure minor', cell: ({ row }) => dayAndTime(row.createdAt) },
  ],
});

export const customersPage = listPage<Customer>({
  title: 'Customers',
  section: 'Customers',
  subtitle: 'Newest first',
  placeholder: 'Name, company, e-mail or id',
  origin: 'They come from a checkout, an import or POST /v1/customers.',
  search: searchCustomers,
  columns: [
    { title: 'Customer', cell: ({ row }) => customerCell(`/console/customers/${row.id}`, row) },
    { title: 'Company', style: 'minor', cell: ({ row }) => (row.erasedAt ? badge('erased') : row.company) },
    { title: 'Country', style: 'minor', cell: ({ row }) => row.address && countryName(row.address.country) },
    { title: 'Since', style: 'figure', cell: ({ row }) => day(row.createdAt) },
  ],
});

const documents = (title: 'Invoices' | 'Credit notes') =>
  ({
    title,
    section: 'Invoices',
    subtitle: 'Newest first',
    placeholder: 'Number, name, e-mail or id',
    tabs: tabs([
      { label: 'Invoices', href: '/console/invoices', current: title === 'Invoices' },
      { label: 'Credit notes', href: '/console/credit_notes', current: title === 'Credit notes' },
    ]),
  }) as const;

const totalCell = ({ row }: { row: Invoice | CreditNote }) =>
  html`<strong>${money({ amount: row.total, currency: row.currency })}</strong>`;

export const invoicesPage = listPage<Invoice>({
  ...documents('Invoices'),
  origin: 'Each period of a subscription has one.',
  statuses: INVOICE_STATUSES,
  search: searchInvoices,
  columns: [
    { title: 'Customer', cell: ({ row, customer }) => customerCell(`/console/invoices/${row.id}`, customer) },
    { title: 'Status', cell: ({ row }) => badge(row.status) },
    { title: 'Number', style: 'minor', cell: ({ row }) => twoLines(documentName(row), purposeOf(row)) },
    { title: 'Total', style: 'figure', cell: totalCell },
    { title: 'Date', style: 'figure minor', cell: ({ row }) => day(row.issuedAt ?? row.createdAt) },
  ],
});

export const creditNotesPage = listPage<CreditNote>({
  ...documents('Credit notes'),
  origin: 'Refunding, crediting or voiding an invoice issues one.',
  search: searchCreditNotes,
  columns: [
    {
      title: 'Customer',
      cell: ({ row, customer }) => customerCell(`/console/credit_notes/${row.id}`, customer),
    },
    { title: 'Number', cell: ({ row }) => twoLines(documentName(row), row.reason) },
    { title: 'Money', style: 'minor', cell: ({ row }) => fateOf(row) },
    { title: 'Total', style: 'figure', cell: totalCell },
    { title: 'Date', style: 'figure minor', cell: ({ row }) => day(row.createdAt) },
  ],
});
