import { placeholder, sql, type Placeholder } from 'drizzle-orm';
import { theRow, type Sql } from '../../platform/db/connection';
import { asWritten, prepared } from '../../platform/db/statements';

// Events draw their numbers in one order and commit in another, so "all up to number N" could change after it
// was billed. Hence writers share a lock from before they draw until they commit, and billing takes it for an instant.

export const NEXT_IN_ORDER = sql`nextval('usage_order')`;

/** For what is only shown: all that has committed so far. */
export const LATEST = Number.MAX_SAFE_INTEGER;

const lockOf = (tenantId: string | Placeholder) => sql`hashtextextended('usage order ' || ${tenantId}, 0)`;

const sharing = prepared((db) =>
  asWritten(db, sql`select pg_advisory_xact_lock_shared(${lockOf(placeholder('tenantId'))})`),
);

/** Lets a transaction draw numbers. */
export async function joinOrder(tx: Sql, tenantId: string): Promise<void> {
  await sharing(tx).execute({ tenantId });
}

/** A number below which the tenant's events and withdrawals have all committed, and never change again. */
export async function takeMark(tx: Sql, tenantId: string): Promise<number> {
  // Going back to the savepoint frees the lock, so intake goes on while the period is counted.
  await tx.execute(sql`savepoint mark`);
  const { rows } = await tx.execute<{ mark: string }>(
    sql`select ${NEXT_IN_ORDER} as mark from pg_advisory_xact_lock(${lockOf(tenantId)})`,
  );
  await tx.execute(sql`rollback to savepoint mark; release savepoint mark`);
  return Number(theRow(rows).mark);
}
