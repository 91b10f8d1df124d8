import { sql } from 'drizzle-orm';
import { MINUTE, SECOND } from '../../domain/time';
import { AUDITED, HOME, moveMark, readMark } from '../../platform/bookmark/mark';
import { isBehindMark, isBeingLoaded, readStanding, STANDING } from '../../platform/bookmark/standing';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { bookmark } from '../../platform/db/schema';
import { prepared } from '../../platform/db/statements';
import { UserError } from '../../platform/errors/user-error';
import { providersShowLoss } from './ask-providers';
import { lockBookmark, openGap, WARNING } from './open-gap';

const EVERY = 2 * SECOND;

const looking = prepared((db) =>
  db
    .select({ standing: STANDING, changed: sql<boolean>`${bookmark.audited} is distinct from ${AUDITED}` })
    .from(bookmark),
);

/**
 * Compares the database with Temporal's mark at the start, and whenever it has changed or moved since.
 * Gives a function that leaves a last mark, for when the process has done its work.
 */
export async function watchForRestores(ctx: Context): Promise<() => Promise<unknown>> {
  const name = "compare the database with Temporal's mark";
  let atStart = true;
  let mustCompare = true;
  let saidAt = 0;

  async function look(): Promise<boolean> {
    const [row] = await looking(ctx.db).execute();
    mustCompare ||= !row || row.changed || row.standing === 'unverified';
    if (mustCompare) await compareWithTemporal(ctx, { atStart });
    atStart = mustCompare = false;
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

/**
 * Opens a gap if the database is behind the mark, and then moves both on. A process `atStart` cannot know that
 * Temporal was not lost or put back too, so if the database has moved it asks the providers as well.
 */
export async function compareWithTemporal(ctx: Context, { atStart = false } = {}): Promise<void> {
  const mark = await readMark(ctx);
  if (await moveMark(ctx, mark)) return;
  if (await isBeingLoaded(ctx.db)) throw new UserError('The database is still being restored.');

  const isLost = atStart && !(await isBehindMark(ctx.db, mark)) && (await providersShowLoss(ctx));
  await transact(ctx, async (tx) => {
    const { page } = await lockBookmark(tx);
    if (await isBehindMark(tx.sql, mark)) await openGap(tx, { mark });
    else if (isLost && (await readStanding(tx.sql)) !== 'behind') await openGap(tx, { unmarked: true });
    await tx.sql.update(bookmark).set({ page: Math.max(page, mark?.page ?? 0), home: HOME });
  });
  await moveMark(ctx, mark);
}
