import { and, eq, or, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { attention, auditEntries, deliveries, events } from '../../platform/db/schema';
import { ERASED, redacted } from './redact';
import { among, type Traces } from './traces';

/** Events keep their shape, so whatever reads or resends one still can. */
export async function redactHistory(db: Sql, { customerId, ids }: Traces): Promise<void> {
  const stored = await db
    .select({ id: events.id, object: events.object })
    .from(events)
    .where(or(eq(events.customerId, customerId), among(events.subjectId, ids)));
  await db.execute(sql`
    update events set object = clean.object, detail = without_personal_details(detail)
    from jsonb_to_recordset(${JSON.stringify(stored.map(redacted))}) as clean (id text, object jsonb)
    where events.id = clean.id`);

  const detail = sql`without_personal_details(${auditEntries.detail})`;
  await db
    .update(auditEntries)
    .set({ detail })
    .where(and(eq(auditEntries.customerId, customerId), sql`${auditEntries.detail} <> ${detail}`));

  // A mail server's refusal quotes the address, and a provider's may quote anything.
  await db.update(deliveries).set({ lastError: null }).where(among(deliveries.id, ids));
  await db.update(attention).set({ message: ERASED, note: null }).where(among(attention.id, ids));
}
