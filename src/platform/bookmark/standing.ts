import { and, gt, isNull, lt, sql } from 'drizzle-orm';
import { SECOND } from '../../domain/time';
import type { Context } from '../context/context';
import type { Tx } from '../context/transaction';
import { theRow, type Sql } from '../db/connection';
import { bookmark, restores, tenants, type Payment } from '../db/schema';
import { conflict, type Problem } from '../errors/problems';
import { HOME, readMark, type Mark } from './mark';

/**
 * Whether the database knows all that has happened. `behind`: it was restored, and the gap is open.
 * `unverified`: this running copy of it has not been compared with Temporal's mark.
 */
export type Standing = 'current' | 'behind' | 'unverified';

const PATIENCE_AT_CHECKOUT = SECOND / 2;

/** A column for statements that are made anyway. It is as true behind a pooler, where no reconnection shows. */
export const STANDING = sql<Standing>`case
  when exists (select from restores where closed_at is null) then 'behind'
  when exists (select from bookmark where home = ${HOME}) then 'current'
  else 'unverified' end`;

export async function readStanding(db: Sql): Promise<Standing> {
  const { rows } = await db.execute<{ standing: Standing }>(sql`select ${STANDING} as standing`);
  return theRow(rows).standing;
}

/** A dump fills one table after another, and adds the foreign keys last. */
export async function isBeingLoaded(db: Sql): Promise<boolean> {
  const keys = sql`select from pg_constraint where conrelid = 'subscriptions'::regclass and contype = 'f'`;
  return (await db.execute(keys)).rowCount === 0;
}

/** The mark must have been read first: the database is then never behind it by mere timing. */
export async function isBehindMark(db: Sql, mark: Mark | undefined): Promise<boolean> {
  if (!mark) return false;
  const [row] = await db.select({ page: bookmark.page }).from(bookmark);
  if ((row?.page ?? 0) >= mark.page) return false;
  // With no tenant from that time, it is a new installation beside an old Temporal.
  return (await db.$count(tenants, lt(tenants.createdAt, new Date(mark.at)))) > 0;
}

/** Asks Temporal about an `unverified` database, which stays so only if Temporal does not answer in `ms`. */
export async function verify(ctx: Context, db: Sql, standing: Standing, ms?: number): Promise<Standing> {
  if (standing !== 'unverified') return standing;
  if (await isBeingLoaded(db)) return 'behind';
  const mark = await readMark(ctx, ms).catch(() => 'no answer' as const);
  if (mark === 'no answer') return standing;
  // Another process may have recorded the gap, and caught up with the mark, since `standing` was read.
  return (await isBehindMark(db, mark)) || (await readStanding(db)) === 'behind' ? 'behind' : 'current';
}

export const restoreUnderWay = (detail: string): Problem => conflict('restore_under_way', detail);

/** For a request that would move money. A checkout cannot repeat what a backup lacks, so it goes on without Temporal. */
export async function refuseAfterRestore({ ctx, sql: db }: Tx, { isCheckout = false } = {}): Promise<void> {
  const standing = await verify(
    ctx,
    db,
    await readStanding(db),
    isCheckout ? PATIENCE_AT_CHECKOUT : undefined,
  );
  if (standing === 'behind')
    throw restoreUnderWay(
      'The database was restored from a backup. No money moves until the operator has run `perennial reconcile --repair`.',
    );
  if (standing === 'unverified' && !isCheckout)
    throw restoreUnderWay(
      'The database has restarted, and only Temporal can tell whether it was restored. Try again once Temporal is back.',
    );
}

/** Until its provider has listed the whole gap, an older payment may have a refund that the database lacks. */
export async function refuseRefundAfterRestore(tx: Tx, { pspAccountId, openedAt }: Payment): Promise<void> {
  await refuseAfterRestore(tx);
  const isAwaited = sql`${restores.awaited} ? ${pspAccountId}`;
  if (
    await tx.sql.$count(
      restores,
      and(isNull(restores.finishedAt), gt(restores.createdAt, openedAt), isAwaited),
    )
  )
    throw restoreUnderWay(
      'The database was restored, and the provider has yet to list the refunds that it may lack. The operator must run `perennial reconcile --repair` again.',
    );
}
