import { and, eq, gt, inArray, lte, type SQL } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { findOwned, listOwned } from '../../platform/db/lookup';
import {
  attention,
  auditEntries,
  deliveries,
  disputes,
  events,
  items,
  pspCalls,
  refunds,
  type AuditEntry,
  type Delivery,
  type Event,
  type Item,
  type Payment,
  type PspCall,
  type Subscription,
} from '../../platform/db/schema';
import { after, msBetween } from '../../domain/time';

const ENTRIES_PER_PAGE = 50;
const MOST_OF_A_PAYMENT = 200;

/** An audit entry, with the event that it announced and the messages which that sent. */
export interface Happening {
  entry: AuditEntry;
  event: Event | undefined;
  messages: Delivery[];
}

export type Moment = Happening | { period: Item } | { call: PspCall };

/** Newest first. `olderThan` is where the next page starts, if there is one. */
export async function subscriptionTimeline(
  db: Sql,
  { id, tenantId }: Subscription,
  startingAfter: string | undefined,
): Promise<{ moments: Moment[]; olderThan: string | undefined }> {
  const request = { limit: ENTRIES_PER_PAGE, starting_after: startingAfter };
  const page = await listOwned(db, auditEntries, tenantId, request, eq(auditEntries.subscriptionId, id));
  const newest = startingAfter ? await findOwned(db, auditEntries, tenantId, startingAfter) : undefined;
  const oldest = page.has_more ? page.data.at(-1) : undefined;
  const periods = await db
    .select()
    .from(items)
    .where(
      and(
        eq(items.subscriptionId, id),
        newest && lte(items.createdAt, newest.createdAt),
        oldest && gt(items.createdAt, oldest.createdAt),
      ),
    )
    .orderBy(items.number);

  // Much shares one instant on a frozen clock. The sort is stable, so a period comes before its payment.
  const happenings = await withMessages(db, page.data.toReversed());
  const birth = happenings.filter(({ entry }) => entry.type === 'subscription.created');
  const moments = [
    ...birth,
    ...periods.map((period) => ({ period })),
    ...happenings.filter((each) => !birth.includes(each)),
  ];
  const timeOf = (moment: (typeof moments)[number]) =>
    ('period' in moment ? moment.period : moment.entry).createdAt;
  return { moments: newestFirst(moments, timeOf), olderThan: oldest?.id };
}

/** Newest first by the real time, which is all that provider calls have. */
export async function paymentTimeline(db: Sql, { id, tenantId }: Payment): Promise<Moment[]> {
  const idsOf = async (table: typeof refunds | typeof disputes | typeof attention, where: SQL) =>
    (await db.select({ id: table.id }).from(table).where(where)).map((row) => row.id);
  const transfers = [
    id,
    ...(await idsOf(refunds, eq(refunds.paymentId, id))),
    ...(await idsOf(disputes, eq(disputes.paymentId, id))),
  ];
  const subjects = [...transfers, ...(await idsOf(attention, inArray(attention.subjectId, transfers)))];

  const request = { limit: MOST_OF_A_PAYMENT };
  const entries = await listOwned(
    db,
    auditEntries,
    tenantId,
    request,
    inArray(auditEntries.subjectId, subjects),
  );
  const calls = await listOwned(db, pspCalls, tenantId, request, eq(pspCalls.paymentId, id));
  const moments = [
    ...(await withMessages(db, entries.data.toReversed())),
    ...calls.data.map((call) => ({ call })),
  ];
  return newestFirst(moments, (moment) =>
    'call' in moment ? after(moment.call.createdAt, -moment.call.durationMs) : moment.entry.recordedAt,
  );
}

const newestFirst = <T>(moments: T[], timeOf: (moment: T) => Date): T[] =>
  moments.toSorted((a, b) => msBetween(timeOf(b), timeOf(a))).reverse();

/** An entry and its event are written by one transaction, so they share `recorded_at`. */
async function withMessages(db: Sql, entries: AuditEntry[]): Promise<Happening[]> {
  const subjects = entries.map((entry) => entry.subjectId);
  const times = entries.map((entry) => entry.recordedAt);
  const announced = await db
    .select()
    .from(events)
    .where(and(inArray(events.subjectId, subjects), inArray(events.recordedAt, times)));
  const eventIds = announced.map((event) => event.id);
  const sent = await db
    .select()
    .from(deliveries)
    .where(inArray(deliveries.eventId, eventIds))
    .orderBy(deliveries.seq);
  return entries.map((entry) => {
    const event = announced.find(
      ({ type, subjectId, recordedAt }) =>
        type === entry.type && subjectId === entry.subjectId && msBetween(recordedAt, entry.recordedAt) === 0,
    );
    return { entry, event, messages: sent.filter(({ eventId }) => eventId === event?.id) };
  });
}
