import { sql } from 'drizzle-orm';
import { boolean, index, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import type { EventType } from '../../../domain/event-types';
import type { JsonObject } from '../../../domain/json';
import { identity, instant } from './columns';
import { owned } from './tenants';

/** `created_at` follows the subject's test clock; `recorded_at` is the real time. */
const record = () => ({
  ...identity(),
  tenantId: text().notNull(),
  subjectId: text().notNull(),
  subscriptionId: text(),
  customerId: text(),
  recordedAt: instant().notNull().defaultNow(),
});

/** A trigger refuses every update and delete. */
export const auditEntries = pgTable(
  'audit_entries',
  {
    ...record(),
    type: text().notNull(),
    actor: text().notNull(),
    requestId: text(),
    fromStatus: text(),
    toStatus: text(),
    detail: jsonb().$type<JsonObject>().notNull().default({}),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.subjectId, t.seq),
    index().on(t.subscriptionId, t.seq),
    index().on(t.customerId, t.seq),
  ],
);

/** On until a tenant says otherwise. */
export const DEFAULT_NOTICES = [
  'renewed',
  'failed',
  'action_needed',
  'renewing_soon',
  'trial_ending',
  'suspended',
  'canceled',
] as const;

export const CUSTOMER_NOTICES = [
  ...DEFAULT_NOTICES,
  'signed_up',
  'receipt',
  'short_trial_ending',
  'card_expiring',
  'price_changed',
  'amount_changed',
  'cancel_scheduled',
  'refunded',
  'portal_link',
] as const;
export type CustomerNotice = (typeof CUSTOMER_NOTICES)[number];

export const events = pgTable(
  'events',
  {
    ...record(),
    type: text().$type<EventType>().notNull(),
    object: jsonb().$type<JsonObject>().notNull(),
    detail: jsonb().$type<JsonObject>().notNull().default({}),
    /** The e-mail that the customer is to get about it. */
    notice: text({ enum: CUSTOMER_NOTICES }),
    /** Its deliveries have been made ready. */
    dispatched: boolean().notNull().default(false),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.tenantId, t.type, t.seq),
    index().on(t.subjectId, t.seq),
    index().on(t.subscriptionId, t.seq),
    index().on(t.customerId, t.seq),
    index('events_to_dispatch')
      .on(t.tenantId, t.seq)
      .where(sql`not ${t.dispatched}`),
  ],
);

export const ATTENTION_KINDS = [
  'unknown_payment',
  'unknown_refund',
  'late_success',
  'payment_reversed',
  'refund_failed',
  'provider_rejected',
  'provider_unavailable',
  'account_refused',
  'method_not_saved',
  'dispute',
  'dead_delivery',
  'mail_refused',
  'debt_not_chargeable',
  'usage_too_large',
  'missing_exchange_rate',
  'database_restored',
  'held_after_restore',
  'unrecorded_charge',
] as const;
export type AttentionKind = (typeof ATTENTION_KINDS)[number];

export const attention = pgTable(
  'attention',
  {
    ...owned(),
    kind: text({ enum: ATTENTION_KINDS }).notNull(),
    subjectId: text().notNull(),
    message: text().notNull(),
    status: text({ enum: ['open', 'resolved'] }).notNull(),
    resolution: text(),
    note: text(),
    resolvedAt: instant(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.subjectId),
    uniqueIndex('one_open_attention_per_subject')
      .on(t.subjectId, t.kind)
      .where(sql`${t.status} = 'open'`),
  ],
);

export type AuditEntry = typeof auditEntries.$inferSelect;
export type Event = typeof events.$inferSelect;
export type Attention = typeof attention.$inferSelect;
