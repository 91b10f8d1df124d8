import { sql } from 'drizzle-orm';
import { index, integer, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import type { StoredMethod } from '../../../domain/provider-reports';
import { instant, metadata } from './columns';
import { owned, pspAccounts, vaultAccounts } from './tenants';

export const testClocks = pgTable(
  'test_clocks',
  {
    ...owned(),
    now: instant().notNull(),
    /** Set while the clock is advancing. */
    target: instant(),
  },
  (t) => [index().on(t.tenantId, t.seq)],
);

export const customers = pgTable(
  'customers',
  {
    ...owned(),
    email: text(),
    name: text(),
    phone: text(),
    locale: text(),
    externalId: text(),
    clockId: text().references(() => testClocks.id),
    metadata: metadata(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.tenantId, t.email),
    index('customers_by_email_in_any_case').on(t.tenantId, sql`lower(${t.email})`),
    uniqueIndex('one_customer_per_external_id').on(t.tenantId, t.externalId),
  ],
);

export const paymentMethods = pgTable(
  'payment_methods',
  {
    ...owned(),
    customerId: text()
      .notNull()
      .references(() => customers.id),
    /** A method is either one provider's token or one vault's. */
    pspAccountId: text().references(() => pspAccounts.id),
    vaultAccountId: text().references(() => vaultAccounts.id),
    token: text().notNull(),
    /** The method as each provider account knows it, by account id. Filled in on first use there. */
    storedAt: jsonb().$type<Record<string, StoredMethod>>().notNull().default({}),
    type: text(),
    brand: text(),
    last4: text(),
    expMonth: integer(),
    expYear: integer(),
    fingerprint: text(),
    networkTransactionId: text(),
    transactionLinkId: text(),
    /** The decline that stopped automatic attempts. A later success clears it. */
    blockedBy: text({ enum: ['hard', 'authentication'] }),
  },
  (t) => [index().on(t.tenantId, t.seq), index().on(t.customerId, t.seq)],
);

export type TestClock = typeof testClocks.$inferSelect;
export type Customer = typeof customers.$inferSelect;
export type PaymentMethod = typeof paymentMethods.$inferSelect;
