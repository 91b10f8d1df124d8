import { getTableColumns, getTableName, is, sql, SQL } from 'drizzle-orm';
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

interface Insert {
  table: PgTable;
  rows: object[];
  skipDuplicates?: boolean;
}

/** Inserts rows in order, sent as one JSON value. Drizzle's own `values` spends far longer on each field. */
export const insertMany = <T extends PgTable>(
  db: Sql,
  table: T,
  rows: T['$inferInsert'][],
  { skipDuplicates = false } = {},
): Promise<void> => insertTogether(db, [{ table, rows, skipDuplicates }]);

/** As `insertMany`, into several tables with one statement. */
export async function insertTogether(db: Sql, inserts: Insert[]): Promise<void> {
  const parts = inserts
    .filter(({ rows }) => rows.length > 0)
    .map((insert) => ({ ...insert, name: getTableName(insert.table), fields: givenFields(insert) }));
  if (!parts[0]) return;
  const shape = parts.map(({ name, fields, skipDuplicates }) => [
    name,
    skipDuplicates,
    fields.map(({ key }) => key),
  ]);
  const statement = preparedFor(db, parts[0].table, `insert many ${shape.join()}`, (db) => {
    const steps = parts.map(
      (part) => sql`${sql.identifier(`into_${part.name}`)} as (${insertFromJson(part)})`,
    );
    return asWritten(db, sql`with ${sql.join(steps, sql`, `)} select`);
  });
  await statement.execute(
    Object.fromEntries(parts.map(({ name, rows, fields }) => [name, asJson(rows, fields)])),
  );
}

const givenFields = ({ table, rows }: Insert) =>
  fieldsOf(table).filter(({ key }) => rows.some((row) => Reflect.get(row, key) !== undefined));

const asJson = (rows: object[], fields: Field[]) =>
  JSON.stringify(
    rows.map((row) => Object.fromEntries(fields.map(({ key, name }) => [name, Reflect.get(row, key)]))),
  );

function insertFromJson({ table, fields, skipDuplicates }: Insert & { fields: Field[] }): SQL {
  const names = fields.map(({ name }) => sql.identifier(name));
  const values = fields.map(({ name, column }) =>
    column.hasDefault ? sql`coalesce(${sql.identifier(name)}, ${defaultOf(column)})` : sql.identifier(name),
  );
  return sql`insert into ${table} ${names} select ${sql.join(values, sql`, `)}
    from json_populate_recordset(null::${table}, ${sql.placeholder(getTableName(table))})
    ${sql`on conflict do nothing`.if(skipDuplicates)}`;
}

const defaultOf = (column: PgColumn) =>
  is(column.default, SQL) ? column.default : sql.param(column.default, column);
