import { sql } from 'drizzle-orm';
import {
  bigint,
  boolean,
  check,
  index,
  jsonb,
  numeric,
  pgSequence,
  pgTable,
  primaryKey,
  text,
  uniqueIndex,
} from 'drizzle-orm/pg-core';
import type { SubscriptionLine } from '../../../domain/invoicing/lines';
import { STRETCH_KINDS } from '../../../domain/usage/stretches';
import { subscriptions } from './billing';
import { AGGREGATIONS } from './catalog';
import { instant, minorUnits } from './columns';

/** Numbers every arrival and withdrawal of an event. `src/app/usage/order.ts` says when that order can be trusted. */
export const usageOrder = pgSequence('usage_order');
const position = () => bigint({ mode: 'number' });

/** With no foreign keys: a batch's customers and meters are looked up once, and none is ever deleted. */
export const usageEvents = pgTable(
  'usage_events',
  {
    seq: position().notNull(),
    at: instant().notNull(),
    /** In real time, on a test clock too. */
    createdAt: instant().notNull().defaultNow(),
    tenantId: text().notNull(),
    /** The merchant's own. */
    id: text().notNull(),
    customerId: text().notNull(),
    meter: text().notNull(),
    /** An event of a `unique` meter has a label, and any other a value. */
    value: numeric(),
    label: text(),
    withdrawnSeq: position(),
    withdrawnAt: instant(),
  },
  (t) => [
    primaryKey({ columns: [t.tenantId, t.id] }),
    index('usage_events_by_tenant').on(t.tenantId, t.at, t.seq),
    // Holds all that counting reads, so that it need not visit pages full of other customers' events.
    index('usage_events_by_customer').on(
      t.customerId,
      t.at,
      t.seq,
      t.meter,
      t.withdrawnSeq,
      t.value,
      t.label,
    ),
    index('usage_events_withdrawn')
      .on(t.customerId, t.withdrawnSeq)
      .where(sql`${t.withdrawnSeq} is not null`),
  ],
);

/** A stretch of time in which one price owns a customer's events on one meter. Those of a meter never overlap. */
export const usagePeriods = pgTable(
  'usage_periods',
  {
    id: text().primaryKey(),
    subscriptionId: text()
      .notNull()
      .references(() => subscriptions.id),
    customerId: text().notNull(),
    meter: text().notNull(),
    aggregation: text({ enum: AGGREGATIONS }).notNull(),
    line: jsonb().$type<SubscriptionLine>().notNull(),
    start: instant().notNull(),
    /** Both are null while it runs. */
    end: instant(),
    kind: text({ enum: STRETCH_KINDS }),

    /** How far along `usage_order` it has been billed, and what it came to by then, before coupon and tax. */
    mark: position().notNull().default(0),
    quantity: numeric().notNull().default('0'),
    amount: minorUnits().notNull().default(0),
    /** Its events may have been pruned, so it is never counted again. */
    frozen: boolean().notNull().default(false),
  },
  (t) => [
    index().on(t.subscriptionId, t.start),
    index().on(t.customerId, t.meter, t.start),
    uniqueIndex('one_running_period_per_meter')
      .on(t.customerId, t.meter)
      .where(sql`${t.end} is null`),
    check('usage_period_is_sound', sql`${t.end} > ${t.start} and (${t.end} is null) = (${t.kind} is null)`),
  ],
);

/** Subscriptions whose usage must be looked at before their next step. Rows only come and go, so intake never waits here. */
export const usageChecks = pgTable(
  'usage_checks',
  {
    id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    subscriptionId: text().notNull(),
  },
  (t) => [index().on(t.subscriptionId)],
);

export type UsageEvent = typeof usageEvents.$inferSelect;
export type UsagePeriod = typeof usagePeriods.$inferSelect;
