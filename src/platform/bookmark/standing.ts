import { lt, sql } from 'drizzle-orm';
import type { Context } from '../context/context';
import type { Tx } from '../context/transaction';
import { theRow, type Sql } from '../db/connection';
import { bookmark, tenants } from '../db/schema';
import { conflict, type Problem } from '../errors/problems';
import { readMark, type Mark } from './mark';

/**
 * Whether the database knows all that has happened. `behind`: it was restored, and the gap is open.
 * `unverified`: this running copy of it has not been compared with Temporal's mark.
 */
export type Standing = 'current' | 'behind' | 'unverified';

/** Names a running copy of the database. Any restore starts a server afresh, or writes the table to a new file. */
export const HOME = sql<string>`concat(extract(epoch from pg_postmaster_start_time()), ' ', pg_relation_filepath('bookmark'))`;

/** A column for statements that are made anyway. It is as true behind a pooler, where no reconnection shows. */
export const STANDING = sql<Standing>`case
  when exists (select from restores where closed_at is null) then 'behind'
  when exists (select from bookmark where home = ${HOME}) then 'current'
  else 'unverified' end`;

export async function readStanding(db: Sql): Promise<Standing> {
  const { rows } = await db.execute<{ standing: Standing }>(sql`select ${STANDING} as standing`);
  return theRow(rows).standing;
}

/** The mark must have been read first: the database is then never behind it by mere timing. */
export async function isBehindMark(db: Sql, mark: Mark | undefined): Promise<boolean> {
  if (!mark) return false;
  const [row] = await db.select({ page: bookmark.page }).from(bookmark);
  if ((row?.page ?? 0) >= mark.page) return false;
  // With no tenant from that time, it is a new installation beside an old Temporal.
  return (await db.$count(tenants, lt(tenants.createdAt, new Date(mark.at)))) > 0;
}

/** Asks Temporal about an `unverified` database, which stays so only if Temporal does not answer. */
export async function verify(ctx: Context, db: Sql, standing: Standing): Promise<Standing> {
  if (standing !== 'unverified') return standing;
  const mark = await readMark(ctx).catch(() => 'no answer' as const);
  if (mark === 'no answer') return standing;
  // Another process may have recorded the gap, and caught up with the mark, since `standing` was read.
  return (await isBehindMark(db, mark)) || (await readStanding(db)) === 'behind' ? 'behind' : 'current';
}

export const restoreUnderWay = (detail: string): Problem => conflict('restore_under_way', detail);

/** For a request that would move money. A checkout cannot repeat what a backup lacks, so it need not wait for Temporal. */
export async function refuseAfterRestore({ ctx, sql: db }: Tx, { isCheckout = false } = {}): Promise<void> {
  const read = await readStanding(db);
  const standing = isCheckout ? read : await verify(ctx, db, read);
  if (standing === 'behind')
    throw restoreUnderWay(
      'The database was restored from a backup. No money moves until the operator has run `perennial reconcile --repair`.',
    );
  if (standing === 'unverified' && !isCheckout)
    throw restoreUnderWay(
      'The database has restarted, and only Temporal can tell whether it was restored. Try again once Temporal is back.',
    );
}
