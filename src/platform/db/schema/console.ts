import { sql } from 'drizzle-orm';
import { check, index, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { ROLES } from '../../../domain/roles';
import { instant } from './columns';
import { apiKeys, owned } from './tenants';

/** A person who may sign in to a tenant's console. */
export const members = pgTable(
  'members',
  { ...owned(), email: text().notNull(), role: text({ enum: ROLES }).notNull() },
  (t) => [index().on(t.tenantId, t.seq), uniqueIndex('one_member_an_address').on(t.email, t.tenantId)],
);

/** A link that signs a member in, once. Only the hash of its secret is kept. */
export const signInLinks = pgTable(
  'sign_in_links',
  {
    hash: text().primaryKey(),
    memberId: text()
      .notNull()
      .references(() => members.id, { onDelete: 'cascade' }),
    expiresAt: instant().notNull(),
  },
  (t) => [index().on(t.memberId)],
);

/** A browser that is signed in to the console, by a key or as a member. Only the hash of its cookie is kept. */
export const consoleSessions = pgTable(
  'console_sessions',
  {
    hash: text().primaryKey(),
    apiKeyId: text().references(() => apiKeys.id, { onDelete: 'cascade' }),
    memberId: text().references(() => members.id, { onDelete: 'cascade' }),
    expiresAt: instant().notNull(),
  },
  (t) => [
    index().on(t.expiresAt),
    check('session_has_one_owner', sql`num_nonnulls(${t.apiKeyId}, ${t.memberId}) = 1`),
  ],
);

export type Member = typeof members.$inferSelect;
