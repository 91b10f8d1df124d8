import { and, desc, eq, ilike, inArray, or, sql, type SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import type { Sql } from '../../platform/db/connection';
import { listOwned, matching, type Page, type PageRequest } from '../../platform/db/lookup';
import {
  creditNotes,
  customers,
  invoices,
  payments,
  pspAccounts,
  subscriptions,
  type CreditNote,
  type Customer,
  type Invoice,
  type Payment,
  type Subscription,
} from '../../platform/db/schema';

/** Text that fits more customers than this finds only the newest, which keeps the search on indexes. */
export const MAX_CUSTOMERS = 500;

export interface Search extends PageRequest {
  q?: string;
  status?: string;
  account?: string;
}

export interface Found<Row> extends Page<{ row: Row; customer: Customer | undefined }> {
  tooBroad: boolean;
}

const literally = (text: string) => text.replace(/[\\%_]/g, '\\$&');
/** In any case. `ilike` would convert the pattern afresh for each row and column. */
const contain = (columns: PgColumn[], text: string) =>
  sql`lower(concat_ws(chr(10), ${sql.join(columns, sql`, `)})) like lower(${`%${literally(text)}%`})`;

export async function searchSubscriptions(
  db: Sql,
  tenantId: string,
  search: Search,
): Promise<Found<Subscription>> {
  const { q } = search;
  const { id, customerId, planId, status, pspAccountId } = subscriptions;
  const people = await customersMatching(db, tenantId, q);
  const text = q ? or(eq(id, q), inArray(customerId, people), contain([planId], q)) : undefined;
  const filters = [text, matching(status, search.status), matching(pspAccountId, search.account)];
  return withCustomers(db, await listOwned(db, subscriptions, tenantId, search, ...filters), people);
}

export async function searchPayments(db: Sql, tenantId: string, search: Search): Promise<Found<Payment>> {
  const { q } = search;
  const { id, customerId, subscriptionId, orderId, pspRef, status, pspAccountId } = payments;
  const people = await customersMatching(db, tenantId, q);
  // A provider's references are indexed by account.
  const accounts = q ? (await accountsOf(db, tenantId)).map((account) => account.id) : [];
  const text = q
    ? or(
        eq(id, q),
        eq(subscriptionId, q),
        eq(orderId, q),
        inArray(customerId, people),
        and(inArray(pspAccountId, accounts), eq(pspRef, q)),
      )
    : undefined;
  const filters = [text, matching(status, search.status), matching(pspAccountId, search.account)];
  return withCustomers(db, await listOwned(db, payments, tenantId, search, ...filters), people);
}

export async function searchCustomers(db: Sql, tenantId: string, search: Search): Promise<Found<Customer>> {
  const text = search.q ? customersCalled(search.q) : undefined;
  const page = await listOwned(db, customers, tenantId, search, text);
  return { ...page, data: page.data.map((row) => ({ row, customer: row })), tooBroad: false };
}

export async function searchInvoices(db: Sql, tenantId: string, search: Search): Promise<Found<Invoice>> {
  const people = await customersMatching(db, tenantId, search.q);
  const filters = [documentsCalled(invoices, search.q, people), matching(invoices.status, search.status)];
  return withCustomers(db, await listOwned(db, invoices, tenantId, search, ...filters), people);
}

export async function searchCreditNotes(
  db: Sql,
  tenantId: string,
  search: Search,
): Promise<Found<CreditNote>> {
  const people = await customersMatching(db, tenantId, search.q);
  const text = documentsCalled(creditNotes, search.q, people);
  return withCustomers(db, await listOwned(db, creditNotes, tenantId, search, text), people);
}

function documentsCalled(
  table: typeof invoices | typeof creditNotes,
  q: string | undefined,
  people: string[],
) {
  if (!q) return undefined;
  // Numbers are indexed by their digits. A prefix may end in digits of its own.
  const digits = /\d{1,15}$/.exec(q)?.[0] ?? '';
  const sequences = [...digits].map((_, from) => Number(digits.slice(from)));
  const numbered =
    digits === q
      ? eq(table.sequence, Number(q))
      : and(inArray(table.sequence, sequences), ilike(table.number, literally(q)));
  return or(eq(table.id, q), eq(table.subscriptionId, q), inArray(table.customerId, people), numbered);
}

function customersCalled(q: string): SQL | undefined {
  const { id, externalId, email, name, company } = customers;
  return or(eq(id, q), eq(externalId, q), contain([email, name, company], q));
}

export const accountsOf = (db: Sql, tenantId: string) =>
  db
    .select({ id: pspAccounts.id, provider: pspAccounts.provider })
    .from(pspAccounts)
    .where(eq(pspAccounts.tenantId, tenantId))
    .orderBy(pspAccounts.seq);

async function customersMatching(db: Sql, tenantId: string, q: string | undefined): Promise<string[]> {
  if (!q) return [];
  const rows = await db
    .select({ id: customers.id })
    .from(customers)
    .where(and(eq(customers.tenantId, tenantId), customersCalled(q)))
    .orderBy(desc(customers.seq))
    .limit(MAX_CUSTOMERS);
  return rows.map((row) => row.id);
}

async function withCustomers<Row extends { customerId: string | null }>(
  db: Sql,
  page: Page<Row>,
  matched: string[],
): Promise<Found<Row>> {
  const ids = page.data.flatMap((row) => row.customerId ?? []);
  const people = await db.select().from(customers).where(inArray(customers.id, ids));
  return {
    data: page.data.map((row) => ({ row, customer: people.find(({ id }) => id === row.customerId) })),
    has_more: page.has_more,
    tooBroad: matched.length === MAX_CUSTOMERS,
  };
}
