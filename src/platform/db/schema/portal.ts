import { index, pgTable, text } from 'drizzle-orm/pg-core';
import { instant } from './columns';
import { customers } from './customers';
import { owned } from './tenants';

/** A link to one customer's portal. Only the hash of its secret is kept. Its times are real, even on a test clock. */
export const portalSessions = pgTable(
  'portal_sessions',
  {
    ...owned(),
    customerId: text()
      .notNull()
      .references(() => customers.id),
    hash: text().notNull().unique(),
    returnUrl: text(),
    expiresAt: instant().notNull(),
  },
  (t) => [index().on(t.tenantId, t.seq), index().on(t.customerId)],
);

export type PortalSession = typeof portalSessions.$inferSelect;
