import { index, integer, pgTable, text } from 'drizzle-orm/pg-core';
import { instant } from './columns';

/** How often something has been tried since its window opened. */
export const attempts = pgTable(
  'attempts',
  { key: text().primaryKey(), count: integer().notNull(), windowEndsAt: instant().notNull() },
  (t) => [index().on(t.windowEndsAt)],
);
