import { sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import type { Seller } from '../../domain/invoicing/parties';
import type { Tx } from '../../platform/context/transaction';
import { insertMany } from '../../platform/db/insert-many';
import type { OwnedTable } from '../../platform/db/lookup';
import type { Setting } from './match';

/** One transaction of an import. */
export interface Batch extends Setting {
  tx: Tx;
  seller: Seller | null;
  dryRun: boolean;
  importId?: string;
}

export const changeIn = ({ tenantId, now, importId }: Batch) => ({
  tenantId,
  at: now,
  detail: { import: importId ?? null },
});

/** Gives the rows as Postgres completed them. */
export async function added<T extends OwnedTable>(
  tx: Tx,
  table: T,
  values: (T['$inferInsert'] & { id: string })[],
) {
  await insertMany(tx.sql, table, values);
  const ids = sql.param(values.map(({ id }) => id));
  const rows = await tx.sql
    .select()
    .from<PgTable>(table)
    .where(sql`${table.id} = any(${ids})`)
    .orderBy(table.seq);
  return rows as T['$inferSelect'][];
}
