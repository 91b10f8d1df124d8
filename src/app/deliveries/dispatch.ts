import { and, eq, exists, inArray, isNotNull, lte, not } from 'drizzle-orm';
import type { Posted } from '../../domain/bell';
import type { Context } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import {
  customers,
  deliveries,
  events,
  importedSubscriptions,
  tenants,
  webhookEndpoints,
} from '../../platform/db/schema';
import { newId } from '../../platform/keys/ids';
import { settingsOf } from '../tenants/settings';
import { deliveryBell } from './deliveries';

const BATCH = 100;

/** Turns a batch of new events into deliveries, each with its workflow. True if there may be more. */
export async function dispatchEvents(ctx: Context): Promise<boolean> {
  const heldBells: Posted[] = [];
  const count = await transact({ ...ctx, heldBells }, dispatchBatch);
  // Waiting here keeps a backlog in Postgres, instead of flooding Temporal with it.
  await ctx.courier.deliverSoon(heldBells);
  return count >= BATCH;
}

async function dispatchBatch(tx: Tx): Promise<number> {
  const ids = await claim(tx.sql);
  if (!ids.length) return 0;

  const webhooks = await webhooksFor(tx.sql, ids);
  const emails = tx.ctx.config.PERENNIAL_SMTP_URL ? await emailsFor(tx.sql, ids) : [];
  const now = new Date();
  const rows = [...webhooks, ...emails].map((row) => ({
    ...row,
    id: newId('dlv'),
    status: 'pending' as const,
    queuedAt: now,
    nextAttemptAt: now,
  }));
  if (rows.length) await tx.sql.insert(deliveries).values(rows);
  for (const row of rows) tx.ring(deliveryBell(row));
  return ids.length;
}

async function claim(sql: Sql): Promise<string[]> {
  const oldest = await sql
    .select({ id: events.id })
    .from(events)
    .where(not(events.dispatched))
    .orderBy(events.seq)
    .limit(BATCH)
    .for('no key update', { skipLocked: true });
  const ids = oldest.map(({ id }) => id);
  if (ids.length) await sql.update(events).set({ dispatched: true }).where(inArray(events.id, ids));
  return ids;
}

/** What a delivery repeats of its event. */
const about = {
  tenantId: events.tenantId,
  eventId: events.id,
  eventType: events.type,
  subjectId: events.subjectId,
  subscriptionId: events.subscriptionId,
};

async function webhooksFor(sql: Sql, eventIds: string[]) {
  const pairs = await sql
    .select({ ...about, endpointId: webhookEndpoints.id, wanted: webhookEndpoints.eventTypes })
    .from(events)
    .innerJoin(webhookEndpoints, eq(webhookEndpoints.tenantId, events.tenantId))
    .where(
      and(
        inArray(events.id, eventIds),
        eq(webhookEndpoints.enabled, true),
        lte(webhookEndpoints.createdAt, events.recordedAt),
      ),
    )
    .orderBy(events.seq);
  return pairs
    .filter(({ wanted, eventType }) => !wanted || wanted.includes(eventType))
    .map(({ wanted, ...row }) => ({ ...row, channel: 'webhook' as const, notice: null }));
}

/** An import into a test-mode tenant holds real people, who must hear nothing of it. */
const isRehearsal = (sql: Sql) =>
  exists(
    sql
      .select({ key: importedSubscriptions.key })
      .from(importedSubscriptions)
      .where(and(eq(tenants.live, false), eq(importedSubscriptions.customerId, customers.id))),
  );

async function emailsFor(sql: Sql, eventIds: string[]) {
  const notices = await sql
    .select({ ...about, notice: events.notice, settings: tenants.settings })
    .from(events)
    .innerJoin(customers, eq(customers.id, events.customerId))
    .innerJoin(tenants, eq(tenants.id, events.tenantId))
    .where(
      and(
        inArray(events.id, eventIds),
        isNotNull(events.notice),
        isNotNull(customers.email),
        not(isRehearsal(sql)),
      ),
    )
    .orderBy(events.seq);
  return notices
    .filter(
      ({ notice, settings }) =>
        notice === 'portal_link' || (notice && settingsOf({ settings }).email_notices.includes(notice)),
    )
    .map(({ settings, ...row }) => ({ ...row, channel: 'email' as const, endpointId: null }));
}
