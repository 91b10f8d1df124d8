import { and, eq, exists, isNotNull, lte, not } from 'drizzle-orm';
import type { Context } from '../../platform/context/context';
import { inTransaction, type Sql } from '../../platform/db/connection';
import { inTurns } from '../../platform/db/in-turns';
import { insertMany } from '../../platform/db/insert-many';
import {
  customers,
  deliveries,
  events,
  importedSubscriptions,
  tenants,
  webhookEndpoints,
} from '../../platform/db/schema';
import { amongIds, prepared } from '../../platform/db/statements';
import { newId } from '../../platform/keys/ids';
import { settingsOf } from '../tenants/settings';

const BATCH = 100;

export const UNDISPATCHED = not(events.dispatched);

/** Turns a batch of new events into deliveries, tenant by tenant. True if there may be more. */
export function dispatchEvents({ db, config }: Context): Promise<boolean> {
  return inTransaction(db, async (sql) => {
    const ids = (await claim(sql).execute()).map(({ id }) => id);
    if (!ids.length) return false;

    const webhooks = await webhooksFor(sql, ids);
    const emails = config.PERENNIAL_SMTP_URL ? await emailsFor(sql, ids) : [];
    const now = new Date();
    const waiting = { status: 'pending' as const, queuedAt: now, nextAttemptAt: now, availableAt: now };
    const rows = [...webhooks, ...emails].map((row) => ({ ...row, ...waiting, id: newId('dlv') }));
    await insertMany(sql, deliveries, rows);
    return ids.length >= BATCH;
  });
}

const claim = prepared((db) =>
  db
    .update(events)
    .set({ dispatched: true })
    .where(
      inTurns(
        { table: events, party: events.tenantId, order: events.seq, waiting: UNDISPATCHED },
        { most: BATCH },
      ),
    )
    .returning({ id: events.id }),
);

/** What a delivery repeats of its event. */
const about = {
  tenantId: events.tenantId,
  eventId: events.id,
  eventType: events.type,
  subjectId: events.subjectId,
  subscriptionId: events.subscriptionId,
};

const endpointsOf = prepared((db) =>
  db
    .select({ ...about, endpointId: webhookEndpoints.id, wanted: webhookEndpoints.eventTypes })
    .from(events)
    .innerJoin(webhookEndpoints, eq(webhookEndpoints.tenantId, events.tenantId))
    .where(
      and(
        amongIds(events),
        eq(webhookEndpoints.enabled, true),
        lte(webhookEndpoints.createdAt, events.recordedAt),
      ),
    )
    .orderBy(events.seq),
);

async function webhooksFor(sql: Sql, ids: string[]) {
  return (await endpointsOf(sql).execute({ ids }))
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

const noticesOf = prepared((db) =>
  db
    .select({ ...about, notice: events.notice, settings: tenants.settings })
    .from(events)
    .innerJoin(customers, eq(customers.id, events.customerId))
    .innerJoin(tenants, eq(tenants.id, events.tenantId))
    .where(and(amongIds(events), isNotNull(events.notice), isNotNull(customers.email), not(isRehearsal(db))))
    .orderBy(events.seq),
);

async function emailsFor(sql: Sql, ids: string[]) {
  return (await noticesOf(sql).execute({ ids }))
    .filter(
      ({ notice, settings }) =>
        notice === 'portal_link' || (notice && settingsOf({ settings }).email_notices.includes(notice)),
    )
    .map(({ settings, ...row }) => ({ ...row, channel: 'email' as const, endpointId: null }));
}
