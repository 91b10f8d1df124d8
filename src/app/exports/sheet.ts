import type { Readable } from 'node:stream';
import { and, eq, gt, type SQL } from 'drizzle-orm';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import type { TenantContext } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import type { OwnedTable } from '../../platform/db/lookup';
import { during, type Range } from '../../platform/db/ranges';
import { csvOf, type Cell, type Columns, type Separator } from './csv';

/** A column as it is read, and how its value is then written. */
type Source = PgColumn | SQL;
type Field = Source | { minorUnits: Source };

/** One table as a CSV file. */
export interface Sheet {
  table: OwnedTable;
  /** The time that `from` and `to` select by. */
  dated: PgColumn;
  where?: SQL;
  /** By heading. A sheet with money has one named `currency`. */
  fields: Record<string, Field>;
}

export const money = (minorUnits: Source): Field => ({ minorUnits });

const BATCH = 500;

/** Oldest first. No connection is held between batches, so a slow reader costs nothing. */
async function* batchesOf<Row>(
  db: Sql,
  { table, dated, where }: Omit<Sheet, 'fields'>,
  tenantId: string,
  range: Range,
  selection: Record<string, Source>,
): AsyncGenerator<Row[]> {
  for (let cursor: unknown = 0; cursor !== undefined;) {
    const rows: { seq: unknown }[] = await db
      .select({ ...selection, seq: table.seq })
      .from<PgTable>(table)
      .where(and(eq(table.tenantId, tenantId), gt(table.seq, cursor), during(dated, range), where))
      .orderBy(table.seq)
      .limit(BATCH);
    yield rows as Row[];
    cursor = rows[BATCH - 1]?.seq;
  }
}

type Row = Record<string, Cell>;

export function csvOfSheet(
  { db, tenant }: TenantContext,
  sheet: Sheet,
  { separator, ...range }: Range & { separator: Separator },
): Readable {
  const selection: Record<string, Source> = {};
  const columns: Columns<Row> = {};
  for (const [heading, field] of Object.entries(sheet.fields)) {
    const isMoney = 'minorUnits' in field;
    selection[heading] = isMoney ? field.minorUnits : field;
    columns[heading] = (row) =>
      isMoney ? { amount: Number(row[heading]), currency: String(row.currency) } : row[heading];
  }
  return csvOf(columns, batchesOf<Row>(db, sheet, tenant.id, range, selection), separator);
}
