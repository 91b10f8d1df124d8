import { z } from 'zod';
import {
  accountsOf,
  MAX_CUSTOMERS,
  searchPayments,
  searchSubscriptions,
  type Found,
  type Search,
} from '../../../app/reports/search';
import { willRenew } from '../../../domain/invoicing/renewal';
import { PAYMENT_STATUSES } from '../../../domain/payment-states';
import { SUBSCRIPTION_STATUSES } from '../../../domain/subscription';
import type { Sql } from '../../../platform/db/connection';
import type { Customer, Payment, Subscription } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { badge, empty, heading, link, notice, twoLines } from '../parts/blocks';
import { select } from '../parts/forms';
import { PAGE_SIZE, paged, pager, table, type Column } from '../parts/tables';
import type { Serve } from '../visit';
import { day, dayAndTime, inWords, money, nameOf, price, providerName } from '../words';

interface Listing<Row> {
  title: 'Subscriptions' | 'Payments';
  subtitle: string;
  placeholder: string;
  statuses: readonly string[];
  search(db: Sql, tenantId: string, search: Search): Promise<Found<Row>>;
  columns: Column<Found<Row>['data'][number]>[];
}

function listPage<Row extends { id: string }>(listing: Listing<Row>): Serve {
  const { title, statuses } = listing;
  const noun = title.toLowerCase();
  const schema = paged.extend({
    q: field.shortText.optional(),
    status: z.enum(statuses).optional(),
    account: field.id.optional(),
  });

  return async ({ ctx: { db, tenant }, input }) => {
    const query = parseInput(schema, input);
    const [{ data, has_more, tooBroad }, accounts] = await Promise.all([
      listing.search(db, tenant.id, { ...query, limit: PAGE_SIZE }),
      accountsOf(db, tenant.id),
    ]);
    const nothing = Object.keys(query).length
      ? empty(`No ${noun} match`, link(`/console/${noun}`, 'Clear the search'))
      : empty(`No ${noun} yet`, `Create one with POST /v1/${noun}.`);
    const body = html`${heading(title, listing.subtitle)}
      <form class="filters" role="search">
        <input
          type="search"
          name="q"
          value="${query.q}"
          placeholder="${listing.placeholder}"
          aria-label="Search"
          maxlength="255"
        />
        ${select('Status', 'status', [['', 'Any status'], ...statuses.map(statusOption)], query.status)}
        ${select('Provider', 'account', [['', 'Any provider'], ...accounts.map(accountOption)], query.account)}
        <button class="button">Search</button>
      </form>
      ${tooBroad && notice('warn', `Only the newest ${MAX_CUSTOMERS} matching customers were searched. Type more to narrow it.`)}
      <div class="card">${data.length ? table(data, listing.columns) : nothing}</div>
      ${pager(query, has_more && data.at(-1)?.row.id)}`;
    return { title, section: title, body };
  };
}

type Account = { id: string; provider: string };
const statusOption = (status: string): [string, string] => [status, inWords(status)];

function accountOption({ id, provider }: Account, _: number, all: Account[]): [string, string] {
  const alone = all.filter((other) => other.provider === provider).length === 1;
  return [id, alone ? providerName(provider) : `${providerName(provider)} (…${id.slice(-4)})`];
}

const customerCell = (href: string, customer: Customer | undefined) =>
  twoLines(link(href, nameOf(customer), 'row'), customer?.name && customer.email);

function nextCharge(row: Subscription): string {
  if (row.status === 'past_due' && row.rungAt)
    return row.retriesStopped ? 'Method blocked' : `Retry ${day(row.rungAt)}`;
  return willRenew(row) ? day(row.nextItemAt) : '—';
}

export const subscriptionsPage = listPage<Subscription>({
  title: 'Subscriptions',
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
    { title: 'Plan', style: 'minor', cell: ({ row }) => row.planId },
    { title: 'Provider', style: 'minor', cell: ({ row }) => providerName(row.provider) },
    { title: 'Price', style: 'figure', cell: ({ row }) => price(row, row.currency) },
    { title: 'Next charge', style: 'figure minor', cell: ({ row }) => nextCharge(row) },
  ],
});

export const paymentsPage = listPage<Payment>({
  title: 'Payments',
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
