import { index, pgTable, text } from 'drizzle-orm/pg-core';
import { subscriptions } from './billing';
import { instant } from './columns';
import { customers } from './customers';
import { payments } from './payments';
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

/** A payment of zero whose method a subscription is to take, whether or not the browser comes back. */
export const methodReplacements = pgTable('method_replacements', {
  paymentId: text()
    .primaryKey()
    .references(() => payments.id),
  subscriptionId: text()
    .notNull()
    .references(() => subscriptions.id),
  availableAt: instant().notNull(),
});

export type PortalSession = typeof portalSessions.$inferSelect;
