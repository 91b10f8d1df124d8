import { placeholder, sql } from 'drizzle-orm';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import { after } from '../../domain/time';
import type { Sql } from './connection';
import { inlined, preparedFor, type Keyed } from './statements';

/** Takes a queue's due rows by putting them off for `ms`, after which another process may try them. */
export async function claimDue<T extends Keyed & { availableAt: PgColumn }>(
  db: Sql,
  table: T,
  { limit, ms }: { limit: number; ms: number },
): Promise<T['$inferSelect'][]> {
  const statement = preparedFor(db, table, `claim ${limit}`, (db) => {
    // An array, so that Postgres picks the rows once whatever plan it chooses.
    const due = sql`array(select ${table.id} from ${table} where ${table.availableAt} <= ${placeholder('now')}
      order by ${table.availableAt} limit ${inlined(limit)} for update skip locked)`;
    return db
      .update<PgTable>(table)
      .set({ availableAt: sql`${placeholder('until')}` })
      .where(sql`${table.id} = any(${due})`)
      .returning();
  });
  const now = new Date();
  return (await statement.execute({ now, until: after(now, ms) })) as T['$inferSelect'][];
}
