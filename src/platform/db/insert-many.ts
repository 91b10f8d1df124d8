import { getTableColumns, is, sql, SQL } from 'drizzle-orm';
import { toSnakeCase } from 'drizzle-orm/casing';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import type { Sql } from './connection';
import { asWritten, preparedFor } from './statements';

interface Field {
  key: string;
  name: string;
  column: PgColumn;
}

const fieldsByTable = new WeakMap<PgTable, Field[]>();

function fieldsOf(table: PgTable): Field[] {
  const fields =
    fieldsByTable.get(table) ??
    Object.entries(getTableColumns(table)).map(([key, column]) => ({ key, column, name: toSnakeCase(key) }));
  fieldsByTable.set(table, fields);
  return fields;
}

/** Inserts rows in order, sent as one JSON value. Drizzle's own `values` spends far longer on each field. */
export async function insertMany<T extends PgTable>(
  db: Sql,
  table: T,
  rows: T['$inferInsert'][],
  { skipDuplicates = false } = {},
): Promise<void> {
  if (rows.length === 0) return;
  const given = fieldsOf(table).filter(({ key }) => rows.some((row) => Reflect.get(row, key) !== undefined));
  const shape = `insert many ${given.map(({ key }) => key).join()} ${skipDuplicates}`;
  const statement = preparedFor(db, table, shape, (db) =>
    asWritten(db, insertFromJson(table, given, skipDuplicates)),
  );
  const records = rows.map((row) =>
    Object.fromEntries(given.map(({ key, name }) => [name, Reflect.get(row, key)])),
  );
  await statement.execute({ rows: JSON.stringify(records) });
}

function insertFromJson(table: PgTable, fields: Field[], skipDuplicates: boolean): SQL {
  const names = fields.map(({ name }) => sql.identifier(name));
  const values = fields.map(({ name, column }) =>
    column.hasDefault ? sql`coalesce(${sql.identifier(name)}, ${defaultOf(column)})` : sql.identifier(name),
  );
  return sql`insert into ${table} ${names} select ${sql.join(values, sql`, `)}
    from json_populate_recordset(null::${table}, ${sql.placeholder('rows')})
    ${sql`on conflict do nothing`.if(skipDuplicates)}`;
}

const defaultOf = (column: PgColumn) =>
  is(column.default, SQL) ? column.default : sql.param(column.default, column);
