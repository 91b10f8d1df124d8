import { and, desc, eq, lt, placeholder, type SQL } from 'drizzle-orm';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import { notFound } from '../errors/problems';
import { theRow, type Sql } from './connection';
import { createdWithin } from './ranges';
import { preparedFor, type Keyed } from './statements';

export type OwnedTable = Keyed & { seq: PgColumn; tenantId: PgColumn; createdAt: PgColumn };
type Row<T extends PgTable> = T['$inferSelect'];

/** Drizzle cannot infer the rows of a generic table, so the casts in this file say what they are. */
const from = (sql: Sql, table: PgTable) => sql.select().from(table);

export async function rowsWithId<T extends Keyed>(sql: Sql, table: T, id: string, locking = false) {
  const statement = preparedFor(sql, table, `select ${locking}`, (db) => {
    const query = from(db, table).where(eq(table.id, placeholder('id')));
    return locking ? query.for('no key update') : query;
  });
  return (await statement.execute({ id })) as Row<T>[];
}

/** For an id that came from our own tables. */
export async function load<T extends Keyed>(sql: Sql, table: T, id: string): Promise<Row<T>> {
  return theRow(await rowsWithId(sql, table, id));
}

/** As `load`, holding the row until the transaction ends. */
export async function lock<T extends Keyed>(sql: Sql, table: T, id: string): Promise<Row<T>> {
  return theRow(await rowsWithId(sql, table, id, true));
}

/** For an id that came from a caller, in the field `param`. Another tenant's object does not exist. */
export async function findOwned<T extends OwnedTable>(
  sql: Sql,
  table: T,
  tenantId: string,
  id: string,
  param = 'id',
): Promise<Row<T>> {
  const [row] = await rowsWithId(sql, table, id);
  if (!row || row.tenantId !== tenantId) throw notFound(id, param);
  return row;
}

export interface PageRequest {
  limit: number;
  starting_after?: string;
  created_from?: Date;
  created_to?: Date;
}

export interface Page<T> {
  data: T[];
  has_more: boolean;
}

/** Newest first. */
export async function listOwned<T extends OwnedTable>(
  sql: Sql,
  table: T,
  tenantId: string,
  { limit, starting_after, ...range }: PageRequest,
  ...filters: (SQL | undefined)[]
): Promise<Page<Row<T>>> {
  const cursor = starting_after && (await findOwned(sql, table, tenantId, starting_after, 'starting_after'));
  const rows = await from(sql, table)
    .where(
      and(
        eq(table.tenantId, tenantId),
        cursor ? lt(table.seq, cursor.seq) : undefined,
        createdWithin(table, range),
        ...filters,
      ),
    )
    .orderBy(desc(table.seq))
    .limit(limit + 1);
  return { data: rows.slice(0, limit) as Row<T>[], has_more: rows.length > limit };
}

/** A filter that applies only when the caller gave a value. */
export const matching = (column: PgColumn, value: string | undefined): SQL | undefined =>
  value === undefined ? undefined : eq(column, value);

export const mapPage = <A, B>(page: Page<A>, present: (row: A) => B): Page<B> => ({
  ...page,
  data: page.data.map((row) => present(row)),
});
