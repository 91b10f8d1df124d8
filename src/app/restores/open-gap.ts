import { and, inArray, isNull, max, min, sql } from 'drizzle-orm';
import { after, earlierOf, MINUTE } from '../../domain/time';
import { NUMBERS_USED, type Mark } from '../../platform/bookmark/mark';
import type { Context } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { theRow, type Sql } from '../../platform/db/connection';
import { bookmark, payments, refunds, restores, tenants } from '../../platform/db/schema';
import { insertRow } from '../../platform/db/statements';
import { newId } from '../../platform/keys/ids';
import { closeAttention, raiseAttention } from '../attention/raise';
import { RELEASED } from '../payments/calls/lease';
import { skipNumbers } from './numbers';

export const WARNING =
  'THE DATABASE WAS RESTORED FROM A BACKUP: no charge or refund is sent until you run `perennial reconcile --repair`';

/** For providers' clocks, and for transactions that were open when the backup was taken. */
const MARGIN = 10 * MINUTE;

/** Numbers that are skipped beyond those that the mark counts, and where there is no mark. */
const SPARE_NUMBERS = 1000;
const UNCOUNTED_NUMBERS = 100_000;

interface Evidence {
  mark?: Mark;
  /** A time from before the backup, if one is known. */
  since?: Date;
  /** Temporal knows nothing of the gap, so nothing has counted the numbers that it used. */
  unmarked?: boolean;
}

/** Comparisons and gaps take turns by this lock. */
export async function lockBookmark({ sql: db }: Tx) {
  await db.insert(bookmark).values({}).onConflictDoNothing();
  const { page, comparedAt } = bookmark;
  return theRow(await db.select({ page, comparedAt, used: NUMBERS_USED }).from(bookmark).for('update'));
}

/** From this commit on, no process moves money. */
export async function openGap(tx: Tx, { mark, since: known, unmarked }: Evidence): Promise<void> {
  const { comparedAt, used } = await lockBookmark(tx);
  const lastSure = comparedAt ?? (await lastSignOfLife(tx.sql));
  const since = after(earlierOf(known ?? lastSure, lastSure), -MARGIN);
  const restore = await insertRow(tx.sql, restores, { id: newId('rst'), since });
  await doubtUnsent(tx);

  const uncounted = unmarked ? UNCOUNTED_NUMBERS : SPARE_NUMBERS;
  const inGap = (series: keyof typeof used) => Math.max((mark?.[series] ?? 0) - used[series], 0) + uncounted;
  const lost = { invoices: inGap('invoices'), creditNotes: inGap('creditNotes') };
  for (const { id } of await tx.sql.select({ id: tenants.id }).from(tenants)) {
    const skipped = await skipNumbers(tx, id, restore, lost);
    const message = `The database was restored from a backup, and what happened between ${since.toISOString()} and ${restore.createdAt.toISOString()} may be missing. No money moves until the operator has run \`perennial reconcile --repair\`, which recovers renewals, refunds and disputes. Repeat that time's cancellations, changes, erasures and usage events. ${skipped}`;
    await closeAttention(tx, 'database_restored', { id, tenantId: id });
    await raiseAttention(tx, 'database_restored', { id, tenantId: id }, message);
  }
  tx.ctx.log.error({ since }, WARNING);
}

/** For a backup that was never compared, such as one of a release that kept no bookmark. */
async function lastSignOfLife(db: Sql): Promise<Date> {
  const [payment] = await db.select({ at: max(payments.openedAt) }).from(payments);
  const [tenant] = await db.select({ at: min(tenants.createdAt) }).from(tenants);
  return payment?.at ?? tenant?.at ?? new Date();
}

/** What the backup shows as waiting may have been sent in the gap, so it is looked for before it is sent. */
async function doubtUnsent({ sql: db }: Tx): Promise<void> {
  const maybeSent = {
    ...RELEASED,
    sends: sql`greatest(sends, 1)`,
    firstSentAt: sql`coalesce(first_sent_at, opened_at)`,
    sentUntil: new Date(),
  };
  const businessName = sql`case when sends > 0 then business_name
    else (select coalesce(settings ->> 'business_name', name) from tenants where id = payments.tenant_id) end`;
  await db
    .update(payments)
    .set({ ...maybeSent, businessName })
    .where(inArray(payments.status, ['created', 'unknown']));
  await db
    .update(refunds)
    .set(maybeSent)
    .where(and(inArray(refunds.status, ['pending', 'unknown']), isNull(refunds.pspRef)));
}

/** On an operator's word. */
export function declareRestore(ctx: Context, since: Date): Promise<void> {
  return transact(ctx, (tx) => openGap(tx, { since, unmarked: true }));
}
