import { createHash } from 'node:crypto';
import { and, eq, getTableColumns, sql, type SQL } from 'drizzle-orm';
import { PgDialect, type PgColumn, type PgTable } from 'drizzle-orm/pg-core';
import type { QueryResult, QueryResultRow } from 'pg';
import { theRow, type Sql } from './connection';

// Building a query costs Drizzle more than running it costs Postgres. So the statements that every
// renewal makes are built once per connection, and Postgres plans them once too.

interface Preparable<Query> {
  toSQL(): { sql: string };
  prepare(name: string): Query;
}

/** Named by its text, so that no name means two things to processes that share a pooler. */
const prepare = <Query>(statement: Preparable<Query>): Query =>
  statement.prepare(createHash('sha256').update(statement.toSQL().sql).digest('base64url'));

/** A statement with `sql.placeholder`s for its values. */
export function prepared<Query>(build: (db: Sql) => Preparable<Query>): (db: Sql) => Query {
  const built = new WeakMap<Sql, Query>();
  return (db) => {
    const query = built.get(db) ?? prepare(build(db));
    built.set(db, query);
    return query;
  };
}

/** For `prepared`: a statement that Drizzle's builders cannot write. Its rows are as the driver gives them. */
export function asWritten<Row extends QueryResultRow>(db: Sql, statement: SQL) {
  const query = new PgDialect({ casing: 'snake_case' }).sqlToQuery(statement);
  type Result = { execute: QueryResult<Row>; all: unknown; values: unknown };
  return {
    toSQL: () => query,
    prepare: (name: string) => db._.session.prepareQuery<Result>(query, undefined, name, false),
  };
}

/** A constant written into the statement, so that its plan can count on it. */
export const inlined = (count: number): SQL => sql.raw(String(count));

type Values = Record<string, unknown>;
type Runnable = { execute(values: Values): Promise<unknown> };

const byShape = new WeakMap<PgTable, Map<string, (db: Sql) => Runnable>>();

/** For generic helpers. `shape` must name everything that the statement's text depends on. */
export function preparedFor(
  db: Sql,
  table: PgTable,
  shape: string,
  build: (db: Sql) => Preparable<Runnable>,
): Runnable {
  const statements = byShape.get(table) ?? new Map<string, (db: Sql) => Runnable>();
  const statement = statements.get(shape) ?? prepared(build);
  byShape.set(table, statements.set(shape, statement));
  return statement(db);
}

/** A placeholder for each value that is given, and the values as the driver wants them. */
function bind(table: PgTable, values: object, prefix = '') {
  const columns: Record<string, PgColumn | undefined> = getTableColumns(table);
  const slots: Record<string, SQL> = {};
  const params: Values = {};
  for (const [key, value] of Object.entries(values)) {
    const column = columns[key];
    if (value === undefined || !column) continue;
    slots[key] = sql`${sql.placeholder(prefix + key)}`;
    params[prefix + key] = value === null ? null : column.mapToDriverValue(value);
  }
  return { slots, params, shape: Object.keys(slots).join() };
}

export async function insertRow<T extends PgTable>(
  db: Sql,
  table: T,
  values: T['$inferInsert'],
): Promise<T['$inferSelect']> {
  const { slots, params, shape } = bind(table, values);
  const insert = preparedFor(db, table, `insert ${shape}`, (db) =>
    db.insert<PgTable>(table).values(slots).returning(),
  );
  return theRow((await insert.execute(params)) as T['$inferSelect'][]);
}

export type Keyed = PgTable & { id: PgColumn };

/** For a prepared statement that is given a list as `ids`. */
export const amongIds = (table: Keyed): SQL => sql`${table.id} = any(${sql.placeholder('ids')})`;

type Match<T extends Keyed> = { id: string } & Partial<T['$inferSelect']>;

async function update<T extends Keyed>(
  db: Sql,
  table: T,
  { id, ...where }: Match<T>,
  changes: object,
  whole: boolean,
) {
  const [set, guard] = [bind(table, changes), bind(table, where, 'was_')];
  const statement = preparedFor(db, table, `update ${set.shape} where ${guard.shape} ${whole}`, (db) => {
    const guards = Object.entries(guard.slots).map(
      ([key, slot]) => sql`${Reflect.get(table, key)} is not distinct from ${slot}`,
    );
    const query = db
      .update<PgTable>(table)
      .set(set.slots)
      .where(and(eq(table.id, sql.placeholder('row_id')), ...guards));
    return whole ? query.returning() : query.returning({ id: table.id });
  });
  return (await statement.execute({ ...set.params, ...guard.params, row_id: id })) as T['$inferSelect'][];
}

/** Changes the row if its columns hold the values in `match`, of which null is one. False if they do not. */
export const updateRow = async <T extends Keyed>(
  db: Sql,
  table: T,
  match: Match<T>,
  changes: Partial<T['$inferInsert']>,
): Promise<boolean> => (await update(db, table, match, changes, false)).length > 0;

export const updateAndLoad = async <T extends Keyed>(
  db: Sql,
  table: T,
  id: string,
  changes: Partial<T['$inferInsert']>,
): Promise<T['$inferSelect']> => theRow(await update(db, table, { id }, changes, true));
