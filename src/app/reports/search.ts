import { and, desc, eq, ilike, inArray, or } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned, matching, type Page, type PageRequest } from '../../platform/db/lookup';
import {
  customers,
  payments,
  pspAccounts,
  subscriptions,
  type Customer,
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

const containing = (text: string) => `%${text.replace(/[\\%_]/g, '\\$&')}%`;

export async function searchSubscriptions(
  db: Sql,
  tenantId: string,
  search: Search,
): Promise<Found<Subscription>> {
  const { q } = search;
  const { id, customerId, planId, status, pspAccountId } = subscriptions;
  const people = await customersMatching(db, tenantId, q);
  const text = q ? or(eq(id, q), inArray(customerId, people), ilike(planId, containing(q))) : undefined;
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

export const accountsOf = (db: Sql, tenantId: string) =>
  db
    .select({ id: pspAccounts.id, provider: pspAccounts.provider })
    .from(pspAccounts)
    .where(eq(pspAccounts.tenantId, tenantId))
    .orderBy(pspAccounts.seq);

async function customersMatching(db: Sql, tenantId: string, q: string | undefined): Promise<string[]> {
  if (!q) return [];
  const { id, externalId, email, name } = customers;
  const fits = or(eq(id, q), eq(externalId, q), ilike(email, containing(q)), ilike(name, containing(q)));
  const rows = await db
    .select({ id })
    .from(customers)
    .where(and(eq(customers.tenantId, tenantId), fits))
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
