import { getTableColumns, is, SQL, sql } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import type { Sql } from './connection';

const defaultOf = (column: PgColumn) =>
  is(column.default, SQL) ? column.default : sql.param(column.default, column);

/** Inserts rows in order, sent as one JSON value. Drizzle's own `values` spends far longer on each field. */
export async function insertMany<T extends PgTable>(
  db: Sql,
  table: T,
  rows: T['$inferInsert'][],
): Promise<void> {
  const given = Object.entries(getTableColumns<PgTable>(table))
    .filter(([key]) => rows.some((row) => Reflect.get(row, key) !== undefined))
    .map(([key, column]) => ({ key, column, name: toSnakeCase(key) }));
  if (given.length === 0) return;
  const json = JSON.stringify(
    rows.map((row) => Object.fromEntries(given.map(({ key, name }) => [name, Reflect.get(row, key)]))),
  );
  const names = given.map(({ name }) => sql.identifier(name));
  const values = given.map(({ name, column }) =>
    column.hasDefault ? sql`coalesce(${sql.identifier(name)}, ${defaultOf(column)})` : sql.identifier(name),
  );
  await db.execute(
    sql`insert into ${table} ${names} select ${sql.join(values, sql`, `)} from json_populate_recordset(null::${table}, ${json})`,
  );
}
