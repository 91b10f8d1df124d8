import { boolean, index, integer, jsonb, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import { subscriptions } from './billing';
import { instant } from './columns';
import { owned } from './tenants';

/** `row` is the line of the file that the row starts on. */
export type RowError = { row: number; column: string | null; message: string };

/** What a dry run's new subscriptions come to in one currency. */
export type Forecast = {
  currency: string;
  charges: number;
  amount: number;
  recurring_revenue: number;
  in_trials: number;
};

export type ImportFailure = { code: string; detail: string; param: string | null };

export const imports = pgTable(
  'imports',
  {
    ...owned(),
    dryRun: boolean().notNull(),
    totalRows: integer().notNull(),
    created: integer().notNull().default(0),
    skipped: integer().notNull().default(0),
    failed: integer().notNull().default(0),
    overdue: integer().notNull().default(0),
    mended: integer().notNull().default(0),
    /** The other biller whose export it was. */
    format: text(),
    forecast: jsonb().$type<Forecast[]>(),
    /** Why it stopped, where no request was left to tell. */
    failure: jsonb().$type<ImportFailure>(),
    errors: jsonb().$type<RowError[]>().notNull().default([]),
    warnings: jsonb().$type<string[]>().notNull().default([]),
    progressAt: instant().notNull().defaultNow(),
    finishedAt: instant(),
  },
  (t) => [index().on(t.tenantId, t.seq)],
);

/** Who has been imported, as the file knew them. Its primary key is what makes a second run harmless. */
export const importedSubscriptions = pgTable(
  'imported_subscriptions',
  {
    tenantId: text().notNull(),
    /** A digest of the old system's subscription id, or else of the customer and the plan. */
    key: text().notNull(),
    keyedBySourceId: boolean().notNull(),
    customerId: text().notNull(),
    planId: text().notNull(),
    subscriptionId: text()
      .notNull()
      .references(() => subscriptions.id),
    importId: text().references(() => imports.id),
  },
  (t) => [
    primaryKey({ name: 'one_subscription_per_imported_row', columns: [t.tenantId, t.key] }),
    index().on(t.customerId),
  ],
);

export type Import = typeof imports.$inferSelect;
