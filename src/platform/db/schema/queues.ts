import { sql, type SQLWrapper } from 'drizzle-orm';
import { index, integer, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core';
import type { Bell } from '../../../domain/bell';
import type { Notice } from '../../../domain/provider-reports';
import { identity, instant } from './columns';

export const tenantOfBell = ({ bell }: { bell: SQLWrapper }) => sql`coalesce(${bell} ->> 'tenant', '')`;

/** Doorbells that Temporal has yet to accept. */
export const outbox = pgTable(
  'outbox',
  { ...identity(), bell: jsonb().$type<Bell>().notNull(), availableAt: instant().notNull() },
  (t) => [index().on(t.availableAt), index('outbox_by_tenant').on(tenantOfBell(t), t.availableAt)],
);

/** One row per notice in a verified webhook. */
export const inboundWebhooks = pgTable(
  'inbound_webhooks',
  {
    ...identity(),
    accountId: text().notNull(),
    eventId: text(),
    /** The raw body, encrypted, as providers put personal data in it. Null once pruned. */
    sealedBody: text(),
    notice: jsonb().$type<Notice>().notNull(),
    paymentId: text(),
    /** When to act on it. Null once that is done. */
    availableAt: instant(),
    tries: integer().notNull().default(0),
  },
  (t) => [
    uniqueIndex('one_row_per_provider_event').on(t.accountId, t.eventId),
    index().on(t.paymentId, t.seq),
    index()
      .on(t.createdAt)
      .where(sql`${t.sealedBody} is not null`),
    index()
      .on(t.availableAt)
      .where(sql`${t.availableAt} is not null`),
  ],
);

export const idempotencyKeys = pgTable(
  'idempotency_keys',
  {
    tenantId: text().notNull(),
    key: text().notNull(),
    fingerprint: text().notNull(),
    createdAt: instant().notNull().defaultNow(),
    /** The request that holds the key. Null once its answer is final. */
    heldBy: text(),
    heldUntil: instant().notNull(),
    status: integer(),
    /** First written in the transaction that does the work, so that a crash cannot lead to a second go. */
    sealedAnswer: text(),
  },
  (t) => [primaryKey({ columns: [t.tenantId, t.key] }), index().on(t.createdAt)],
);

export type InboundWebhookRow = typeof inboundWebhooks.$inferSelect;
