import { and, desc, eq, getTableColumns, isNull } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned } from '../../platform/db/lookup';
import {
  creditNotes,
  deliveries,
  events,
  invoices,
  paymentMethods,
  payments,
  subscriptions,
  type Customer,
} from '../../platform/db/schema';

const LATEST = { limit: 10 };

/** The latest of all that there is about one customer. */
export async function customerFile(db: Sql, { id, tenantId }: Customer) {
  const [subscribed, invoiced, credited, paid, methods, emails] = await Promise.all([
    listOwned(db, subscriptions, tenantId, LATEST, eq(subscriptions.customerId, id)),
    listOwned(db, invoices, tenantId, LATEST, eq(invoices.customerId, id)),
    listOwned(db, creditNotes, tenantId, LATEST, eq(creditNotes.customerId, id)),
    listOwned(db, payments, tenantId, LATEST, eq(payments.customerId, id)),
    listOwned(
      db,
      paymentMethods,
      tenantId,
      { limit: 50 },
      eq(paymentMethods.customerId, id),
      isNull(paymentMethods.removedAt),
    ),
    emailsTo(db, id, LATEST.limit),
  ]);
  return {
    subscriptions: subscribed,
    invoices: invoiced,
    creditNotes: credited,
    payments: paid,
    methods,
    emails,
  };
}

export type CustomerFile = Awaited<ReturnType<typeof customerFile>>;

/** Newest first. `at` is the time of its cause, which may be a test clock's. */
const emailsTo = (db: Sql, customerId: string, limit: number) =>
  db
    .select({ ...getTableColumns(deliveries), at: events.createdAt })
    .from(events)
    .innerJoin(deliveries, eq(deliveries.eventId, events.id))
    .where(and(eq(events.customerId, customerId), eq(deliveries.channel, 'email')))
    .orderBy(desc(events.seq))
    .limit(limit);
