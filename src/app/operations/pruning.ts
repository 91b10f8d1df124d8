import { and, inArray, isNotNull, isNull, lt, not, sql, type SQL } from 'drizzle-orm';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import { after, DAY } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import {
  attempts,
  idempotencyKeys,
  inboundWebhooks,
  portalSessions,
  pspCalls,
} from '../../platform/db/schema';

const BATCH = 1000;

/** Until then, an old link to the portal says that it has expired and offers a new one. */
const KEEP_PORTAL_SESSIONS_DAYS = 30;

/** Some providers' statuses are folded from their notices, so these last as long as their payment. */
const isEvidence = sql`(${inboundWebhooks.paymentId} is not null and ${inboundWebhooks.notice} ? 'data')`;

/** Removes one batch of whatever has outlived its time. True if there may be more. */
export async function prune({ db, config }: Context): Promise<boolean> {
  // Locked rows are skipped, so that workers share the job and hold up nobody.
  const batchOf = (table: PgTable & { createdAt: PgColumn }, days: number, ...conditions: SQL[]) =>
    inArray(
      sql`ctid`,
      db
        .select({ ctid: sql`ctid` })
        .from(table)
        .where(and(lt(table.createdAt, after(new Date(), -days * DAY)), ...conditions))
        .limit(BATCH)
        .for('update', { skipLocked: true }),
    );
  const webhooks = (condition: SQL) =>
    batchOf(
      inboundWebhooks,
      config.PERENNIAL_KEEP_PSP_WEBHOOKS_DAYS,
      isNotNull(inboundWebhooks.sealedBody),
      isNull(inboundWebhooks.availableAt),
      condition,
    );

  const results = [
    await db.delete(inboundWebhooks).where(webhooks(not(isEvidence))),
    await db.update(inboundWebhooks).set({ sealedBody: null }).where(webhooks(isEvidence)),
    await db.delete(idempotencyKeys).where(batchOf(idempotencyKeys, config.PERENNIAL_KEEP_IDEMPOTENCY_DAYS)),
    await db.delete(pspCalls).where(batchOf(pspCalls, config.PERENNIAL_KEEP_PSP_CALLS_DAYS)),
    await db.delete(portalSessions).where(batchOf(portalSessions, KEEP_PORTAL_SESSIONS_DAYS)),
    await db.delete(attempts).where(lt(attempts.windowEndsAt, new Date())),
  ];
  return results.some(({ rowCount }) => rowCount === BATCH);
}
