import type { SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { z } from 'zod';
import type { TenantContext } from '../../platform/context/context';
import {
  findOwned,
  listOwned,
  matching,
  type OwnedTable,
  type Page,
  type PageRequest,
} from '../../platform/db/lookup';
import { createdRange } from '../../platform/db/ranges';
import * as field from '../../platform/input/fields';
import { takingTurns } from '../../platform/tasks/turns';
import { route, type Route } from './route';

export const pageQuery = z.strictObject({
  ...createdRange,
  limit: z.coerce.number().int().min(1).max(100).default(20),
  starting_after: field.id.optional().describe('The id of the last object on the previous page.'),
});

export const listOf = <T>(item: z.ZodType<T>) =>
  z.strictObject({ data: z.array(item), has_more: z.boolean() });

/** Query parameters, each an exact match on a column or a condition of its own. */
type Filters = Record<string, PgColumn | ((value: string) => SQL)>;

/** A kind of object that is one table's row. */
interface Collection<Table extends OwnedTable, Shown> {
  path: string;
  /** In Pascal case, as operation ids use them. */
  names: [one: string, many: string];
  table: Table;
  resource: z.ZodType<Shown>;
  present(row: Table['$inferSelect'], ctx: TenantContext): Shown;
  filters?: Filters;
}

const inWords = (name: string) => name.replace(/\B[A-Z]/g, ' $&').toLowerCase();

/** A filter on a column with a fixed set of values takes only those, so that a misspelt one is no empty list. */
export function filteredQuery(filters: Filters): z.ZodType<PageRequest> {
  const fields = Object.entries(filters).map(([name, filter]) => {
    const values = typeof filter === 'function' ? undefined : filter.enumValues;
    return [name, (values?.length ? z.enum(values) : field.shortText).optional()] as const;
  });
  return z.strictObject({ ...Object.fromEntries(fields), ...pageQuery.shape });
}

const conditionsOf = (filters: Filters, query: PageRequest) =>
  Object.entries(filters).map(([name, filter]) => {
    const value: string | undefined = Reflect.get(query, name);
    if (typeof filter !== 'function') return matching(filter, value);
    return value === undefined ? undefined : filter(value);
  });

/** The page of a table that a query asks for. */
export const pageOf = <Table extends OwnedTable>(
  { db, tenant }: TenantContext,
  table: Table,
  filters: Filters,
  query: PageRequest,
  only?: SQL,
) => listOwned(db, table, tenant.id, query, only, ...conditionsOf(filters, query));

interface Children<Table extends OwnedTable, Shown> extends Omit<Collection<Table, Shown>, 'names'> {
  name: string;
  summary: string;
  /** The table of the object in the path, and the column that points to it. */
  parent: [OwnedTable, PgColumn];
}

/** The route that lists what belongs to one object. */
export function listChildren<Table extends OwnedTable, Shown>(children: Children<Table, Shown>): Route {
  const { parent, table, resource, present, filters = {}, ...about } = children;
  const [parents, parentId] = parent;
  return route({
    ...about,
    method: 'get',
    query: filteredQuery(filters),
    answer: listOf(resource),
    handle: async (ctx, { id, query }) => {
      await findOwned(ctx.db, parents, ctx.tenant.id, id);
      const page = await pageOf(ctx, table, filters, query, matching(parentId, id));
      return presentInTurns(page, (row) => present(row, ctx));
    },
  });
}

/** The two routes that read a collection. */
export function listAndGet<Table extends OwnedTable, Shown>(collection: Collection<Table, Shown>): Route[] {
  const { path, names, table, resource, present, filters = {} } = collection;
  const [one, many] = names;
  return [
    route({
      method: 'get',
      path,
      name: `list${many}`,
      summary: `List ${inWords(many)}`,
      query: filteredQuery(filters),
      answer: listOf(resource),
      handle: async (ctx, { query }) =>
        presentInTurns(await pageOf(ctx, table, filters, query), (row) => present(row, ctx)),
    }),
    route({
      method: 'get',
      path: `${path}/:id`,
      name: `get${one}`,
      summary: `Get one ${inWords(one)}`,
      answer: resource,
      handle: async (ctx, { id }) => present(await findOwned(ctx.db, table, ctx.tenant.id, id), ctx),
    }),
  ];
}

/** An invoice may have thousands of lines and tiers, so each row is let go once it is shown. */
async function presentInTurns<Row, Shown>(
  page: Page<Row>,
  present: (row: Row) => Shown,
): Promise<Page<Shown>> {
  const giveWay = takingTurns();
  const data: Shown[] = [];
  for (let row; (row = page.data.shift()); await giveWay()) data.push(present(row));
  return { data, has_more: page.has_more };
}
