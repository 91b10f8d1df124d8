import { sql } from 'drizzle-orm';
import { bigint, boolean, check, jsonb, pgTable, primaryKey, text } from 'drizzle-orm/pg-core';
import { identity, instant } from './columns';
import { tenants } from './tenants';

/** One row: how far this database has got. Temporal holds a copy, which a restore does not put back. */
export const bookmark = pgTable(
  'bookmark',
  {
    id: boolean().primaryKey().default(true),
    /** Grows by one with each comparison. */
    page: bigint({ mode: 'number' }).notNull().default(0),
    /** When they were last compared, in which running copy of the database, and how long the audit trail was. */
    comparedAt: instant(),
    home: text(),
    audited: bigint({ mode: 'number' }),
  },
  (t) => [check('one_bookmark', sql`${t.id}`)],
);

/** Each time that the database was found to have been put back. `created_at` is when. */
export const restores = pgTable('restores', {
  ...identity(),
  /** Nothing from before this is missing. */
  since: instant().notNull(),
  /** Until then, no money moves. */
  closedAt: instant(),
  /** The accounts whose lists could not yet show the whole gap. */
  awaited: jsonb().$type<string[]>().notNull().default([]),
  /** The charges that were left to a person. */
  unadopted: jsonb().$type<string[]>().notNull().default([]),
  /** When the workflows were brought back into step. */
  wokenAt: instant(),
  finishedAt: instant(),
});

/** Document numbers that may have been given in a restore's gap, and so are skipped. */
export const lostNumbers = pgTable(
  'lost_numbers',
  {
    tenantId: text()
      .notNull()
      .references(() => tenants.id),
    series: text({ enum: ['invoices', 'credit_notes'] }).notNull(),
    first: bigint({ mode: 'number' }).notNull(),
    last: bigint({ mode: 'number' }).notNull(),
    restoreId: text()
      .notNull()
      .references(() => restores.id),
  },
  (t) => [primaryKey({ columns: [t.tenantId, t.series, t.first] })],
);

export type Restore = typeof restores.$inferSelect;
