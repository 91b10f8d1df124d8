import { bigint, date, index, jsonb, numeric, pgTable, text } from 'drizzle-orm/pg-core';
import type { JsonObject } from '../../../domain/json';
import { instant, minorUnits } from './columns';

// Triggers write these tables, in the transaction that makes the change. See the migration `reports`.

export const MOVEMENTS = ['new', 'expansion', 'contraction', 'churn'] as const;

/** Each change in what a subscription brings in a month. `opening`: it came here already paying. */
export const revenueMovements = pgTable(
  'revenue_movements',
  {
    id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    tenantId: text().notNull(),
    subscriptionId: text().notNull(),
    /** On the subscription's test clock, if it has one. */
    at: instant().notNull(),
    kind: text({ enum: ['opening', ...MOVEMENTS] }).notNull(),
    currency: text().notNull(),
    amount: minorUnits().notNull(),
  },
  (t) => [index().on(t.tenantId, t.at)],
);

/** Running sums by day in UTC. A sum is spread over as many rows as have been written to at once. */
export const dailyTallies = pgTable(
  'daily_tallies',
  {
    id: bigint({ mode: 'number' }).primaryKey().generatedAlwaysAsIdentity(),
    tenantId: text().notNull(),
    report: text({ enum: ['renewals', 'tax', 'revenue', 'statuses'] }).notNull(),
    /** `statuses` counts the subscriptions as they are now, and keeps to one day. */
    day: date().notNull(),
    currency: text().notNull(),
    /** The line of the report that it belongs to. */
    heading: jsonb().$type<JsonObject>().notNull(),
    count: bigint({ mode: 'number' }).notNull(),
    amount: numeric().notNull(),
    tax: numeric().notNull(),
  },
  (t) => [index('daily_tallies_by_line').on(t.tenantId, t.report, t.day, t.currency, t.heading)],
);
