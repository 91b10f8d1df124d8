import { gte, sql } from 'drizzle-orm';
import { MINUTE, SECOND } from '../../domain/time';
import type { Seen } from '../../domain/views';
import { readMark, writeMark } from '../../platform/bookmark/mark';
import { HOME, isBehindMark, STANDING } from '../../platform/bookmark/standing';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { load, rowsWithId } from '../../platform/db/lookup';
import { bookmark, payments, restores, subscriptions, tenants } from '../../platform/db/schema';
import { differsFromSeen } from '../subscriptions/record/view';
import { numbersUsed } from './numbers';
import { lockBookmark, openGap, WARNING } from './open-gap';

const EVERY = 2 * SECOND;
const AUDITED = sql<number>`coalesce(pg_sequence_last_value(pg_get_serial_sequence('audit_entries', 'seq')), 0)`;

/**
 * Compares the database with Temporal's mark at the start, and whenever it has changed or moved since.
 * Gives a function that leaves a last mark, for when the process has done its work.
 */
export async function watchForRestores(ctx: Context): Promise<() => Promise<unknown>> {
  const name = "compare the database with Temporal's mark";
  let mustCompare = true;
  let saidAt = 0;

  async function look(): Promise<boolean> {
    const [row] = await ctx.db
      .select({ standing: STANDING, changed: sql<boolean>`${bookmark.audited} is distinct from ${AUDITED}` })
      .from(bookmark);
    mustCompare ||= !row || row.changed || row.standing === 'unverified';
    if (mustCompare) await compareWithTemporal(ctx);
    mustCompare = false;
    if (row?.standing === 'behind' && Date.now() > saidAt + MINUTE) {
      saidAt = Date.now();
      ctx.log.error(WARNING);
    }
    return false;
  }

  await ctx.background.run(name, look);
  ctx.background.every(EVERY, name, look);
  return () => ctx.background.run(name, look);
}

/** Opens a gap if the database is behind the mark, and then moves both on. */
export async function compareWithTemporal(ctx: Context): Promise<void> {
  const last = await readMark(ctx);
  const next = await transact(ctx, async (tx) => {
    const { page } = await lockBookmark(tx);
    if (await isBehindMark(tx.sql, last)) await openGap(tx, { mark: last });
    const mark = { page: Math.max(page, last?.page ?? 0) + 1, ...(await numbersUsed(tx.sql)) };
    const { at } = theRow(
      await tx.sql
        .update(bookmark)
        .set({ page: mark.page, comparedAt: sql`now()`, home: HOME, audited: AUDITED })
        .returning({ at: sql`now()`.mapWith(bookmark.comparedAt) }),
    );
    return { ...mark, at: at.toISOString() };
  });
  await writeMark(ctx, next, last);
}

/** The mark trails the database by a moment. A workflow that has seen more than its row holds shows a restore even so. */
export async function compareWithWorkflow(ctx: Context, id: string, seen: Seen): Promise<void> {
  const { db } = ctx;
  const row = await load(db, subscriptions, id);
  if (!differsFromSeen(row, seen)) return;
  const paymentIsKnown =
    !seen.latestPayment || (await rowsWithId(db, payments, seen.latestPayment)).length > 0;
  if (paymentIsKnown && row.itemCount >= seen.periods) return;

  const [latest] = await rowsWithId(db, payments, row.latestPaymentId ?? '');
  await transact(ctx, async (tx) => {
    await lockBookmark(tx);
    const foundSince = gte(restores.createdAt, new Date(seen.readAt ?? 0));
    if (await tx.sql.$count(restores, foundSince)) return;
    await openGap(tx, { since: latest?.openedAt ?? (await load(tx.sql, tenants, row.tenantId)).createdAt });
  });
}
