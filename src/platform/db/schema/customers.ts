import { sql, type SQLWrapper } from 'drizzle-orm';
import { index, integer, jsonb, pgTable, primaryKey, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { TAX_ID_VERDICTS, type Address } from '../../../domain/invoicing/parties';
import { TAX_STATUSES } from '../../../domain/invoicing/tax';
import type { StoredMethod } from '../../../domain/provider-reports';
import { instant, metadata, updatedOnClock } from './columns';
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
    updatedAt: updatedOnClock(),
    email: text(),
    name: text(),
    phone: text(),
    locale: text(),
    company: text(),
    address: jsonb().$type<Address>(),
    registrationId: text(),
    taxId: text(),
    taxStatus: text({ enum: TAX_STATUSES }).notNull().default('taxable'),
    /** Null where there is nothing that VIES could check. */
    taxIdVerdict: text({ enum: TAX_ID_VERDICTS }),
    taxIdCheckedAt: instant(),
    /** VIES's consultation number, which proves the check to a tax office. */
    taxIdProof: text(),
    externalId: text(),
    erasedAt: instant(),
    clockId: text().references(() => testClocks.id),
    defaultPaymentMethodId: text(),
    metadata: metadata(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.tenantId, t.email),
    index('customers_by_email_in_any_case').on(t.tenantId, sql`lower(${t.email})`),
    uniqueIndex('one_customer_per_external_id').on(t.tenantId, t.externalId),
  ],
);

/** Customers whose VAT id VIES has yet to answer for. */
export const taxIdChecks = pgTable(
  'tax_id_checks',
  {
    id: text()
      .primaryKey()
      .references(() => customers.id),
    availableAt: instant().notNull(),
    tries: integer().notNull(),
  },
  (t) => [index().on(t.availableAt)],
);

/** A token may begin with the provider's id of its customer, as in `cus_…|pm_…`. */
export const lastPartOf = (token: SQLWrapper | string) => sql`substring(${token}::text from '[^|]*$')`;

export const paymentMethods = pgTable(
  'payment_methods',
  {
    ...owned(),
    updatedAt: updatedOnClock('customer'),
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
    /** Those that a hard decline was about, where the card itself is sound. */
    blockedCurrencies: jsonb().$type<string[]>().notNull().default([]),
    /** It is never charged again. The row stays for the payments that it made. */
    removedAt: instant(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.customerId, t.seq),
    index('payment_methods_by_own_token').on(t.tenantId, lastPartOf(t.token)),
    index('payment_methods_by_token').using('gin', t.storedAt.op('jsonb_path_ops')),
  ],
);

/** One customer of ours is one customer at each provider account. */
export const pspCustomers = pgTable(
  'psp_customers',
  {
    customerId: text()
      .notNull()
      .references(() => customers.id),
    pspAccountId: text()
      .notNull()
      .references(() => pspAccounts.id),
    ref: text().notNull(),
  },
  (t) => [primaryKey({ columns: [t.customerId, t.pspAccountId] })],
);

export type TestClock = typeof testClocks.$inferSelect;
export type Customer = typeof customers.$inferSelect;
export type PaymentMethod = typeof paymentMethods.$inferSelect;
