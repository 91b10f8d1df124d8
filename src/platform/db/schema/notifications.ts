import { sql } from 'drizzle-orm';
import { boolean, index, integer, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import type { EventType } from '../../../domain/event-types';
import { instant } from './columns';
import { CUSTOMER_NOTICES, events } from './records';
import { owned, tenants } from './tenants';

export const webhookEndpoints = pgTable(
  'webhook_endpoints',
  {
    ...owned(),
    url: text().notNull(),
    /** Null stands for every type, future ones included. */
    eventTypes: text().array().$type<EventType[]>(),
    enabled: boolean().notNull().default(true),
    sealedSecret: text().notNull(),
    /** After a rotation, the old secret signs beside the new one until it expires. */
    sealedPreviousSecret: text(),
    previousSecretExpiresAt: instant(),
  },
  (t) => [index().on(t.tenantId, t.seq)],
);

/** One event on its way to one endpoint, or to the customer. Its times are real, even on a test clock. */
export const deliveries = pgTable(
  'deliveries',
  {
    ...owned(),
    eventId: text()
      .notNull()
      .references(() => events.id),
    eventType: text().$type<EventType>().notNull(),
    subjectId: text().notNull(),
    subscriptionId: text(),
    channel: text({ enum: ['webhook', 'email'] }).notNull(),
    /** No foreign key: the record of a delivery outlives its endpoint. */
    endpointId: text(),
    notice: text({ enum: CUSTOMER_NOTICES }),
    status: text({ enum: ['pending', 'delivered', 'dead', 'canceled'] }).notNull(),
    attempts: integer().notNull().default(0),
    lastError: text(),
    lastAttemptAt: instant(),
    nextAttemptAt: instant(),
    /** When it was created or last resent. The retries are timed from here. */
    queuedAt: instant().notNull().defaultNow(),
    /** When a worker may take it for its first attempt. Null once that is made: any other is a workflow's. */
    availableAt: instant(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.eventId),
    index().on(t.subjectId, t.seq),
    index().on(t.subscriptionId, t.seq),
    index().on(t.endpointId, t.seq),
    index('webhooks_unsent')
      .on(t.endpointId, t.availableAt)
      .where(sql`${t.availableAt} is not null and ${t.channel} = 'webhook'`),
    index('emails_unsent')
      .on(t.tenantId, t.availableAt)
      .where(sql`${t.availableAt} is not null and ${t.channel} = 'email'`),
    index('deliveries_unfinished')
      .on(t.nextAttemptAt)
      .where(sql`${t.status} = 'pending'`),
  ],
);

/** A tenant's own wording of a notice. A null part is the default's. */
export const emailTemplates = pgTable(
  'email_templates',
  {
    tenantId: text()
      .notNull()
      .references(() => tenants.id),
    notice: text({ enum: CUSTOMER_NOTICES }).notNull(),
    subject: text(),
    text: text(),
    html: text(),
  },
  (t) => [primaryKey({ columns: [t.tenantId, t.notice] })],
);

export type WebhookEndpoint = typeof webhookEndpoints.$inferSelect;
export type Delivery = typeof deliveries.$inferSelect;
