import { z } from 'zod';
import { accountsOf, MAX_CUSTOMERS, type Found, type Search } from '../../../app/reports/search';
import type { Sql } from '../../../platform/db/connection';
import { createdRange } from '../../../platform/db/ranges';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html, type Content } from '../../../platform/markup/html';
import type { Section } from '../sections';
import type { Serve } from '../visit';
import { inWords, providerName } from '../words';
import { empty, heading, link, notice } from './blocks';
import { select } from './forms';
import { asTyped, PAGE_SIZE, paged, pager, table, type Column } from './tables';

interface Listing<Row> {
  title: string;
  section: Section;
  subtitle: string;
  tabs?: Content;
  placeholder: string;
  /** Where the first one comes from. */
  origin: string;
  statuses?: readonly string[];
  byProvider?: boolean;
  search(db: Sql, tenantId: string, search: Search): Promise<Found<Row>>;
  columns: Column<Found<Row>['data'][number]>[];
}

export function listPage<Row extends { id: string }>(listing: Listing<Row>): Serve {
  const { title, section, statuses, byProvider } = listing;
  const noun = title.toLowerCase();
  const schema = paged.extend({
    q: field.shortText.optional(),
    status: z.enum(statuses ?? []).optional(),
    account: field.id.optional(),
    ...createdRange,
  });

  return async ({ ctx: { db, tenant }, input }) => {
    const query = parseInput(schema, input);
    const typed = asTyped(query, input);
    const [{ data, has_more, tooBroad }, accounts] = await Promise.all([
      listing.search(db, tenant.id, { ...query, limit: PAGE_SIZE }),
      byProvider && accountsOf(db, tenant.id),
    ]);
    const nothing = Object.keys(typed).length
      ? empty(`No ${noun} match`, link('?', 'Clear the search'))
      : empty(`No ${noun} yet`, listing.origin);
    const body = html`${heading(title, listing.subtitle, listing.tabs)}
      <form class="filters" role="search">
        <input
          type="search"
          name="q"
          value="${query.q}"
          placeholder="${listing.placeholder}"
          aria-label="Search"
          maxlength="255"
        />
        ${statuses && select('Status', 'status', [['', 'Any status'], ...statuses.map(statusOption)], query.status)}
        ${accounts && select('Provider', 'account', [['', 'Any provider'], ...accounts.map(accountOption)], query.account)}
        <label>From <input type="date" name="created_from" value="${typed.created_from}" /></label>
        <label>to <input type="date" name="created_to" value="${typed.created_to}" /></label>
        <button class="button">Search</button>
      </form>
      ${tooBroad && notice('warn', `Only the newest ${MAX_CUSTOMERS} matching customers were searched. Type more to narrow it.`)}
      <div class="card">${data.length ? table(data, listing.columns) : nothing}</div>
      ${pager(typed, has_more && data.at(-1)?.row.id)}`;
    return { title, section, body };
  };
}

type Account = { id: string; provider: string };
const statusOption = (status: string): [string, string] => [status, inWords(status)];

export function accountOption({ id, provider }: Account, _: number, all: Account[]): [string, string] {
  const alone = all.filter((other) => other.provider === provider).length === 1;
  return [id, alone ? providerName(provider) : `${providerName(provider)} (…${id.slice(-4)})`];
}
