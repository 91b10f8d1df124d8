import { index, pgTable, text } from 'drizzle-orm/pg-core';
import { instant } from './columns';
import { apiKeys } from './tenants';

/** A browser that is signed in to the console. Only the hash of its cookie is kept. */
export const consoleSessions = pgTable(
  'console_sessions',
  {
    hash: text().primaryKey(),
    apiKeyId: text()
      .notNull()
      .references(() => apiKeys.id, { onDelete: 'cascade' }),
    expiresAt: instant().notNull(),
  },
  (t) => [index().on(t.expiresAt)],
);
