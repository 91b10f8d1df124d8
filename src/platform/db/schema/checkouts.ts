import { sql } from 'drizzle-orm';
import { boolean, index, integer, jsonb, pgTable, text } from 'drizzle-orm/pg-core';
import type { BillingDetails } from '../../../domain/billing-details';
import { subscriptions } from './billing';
import { instant, metadata, updatedExplicitly } from './columns';
import { customers, type Customer } from './customers';
import { owned, pspAccounts } from './tenants';

export const CHECKOUT_STATUSES = ['open', 'complete', 'expired'] as const;

export const checkouts = pgTable(
  'checkouts',
  {
    ...owned(),
    updatedAt: updatedExplicitly(),
    /** The secret of its link. */
    token: text().notNull().unique(),
    status: text({ enum: CHECKOUT_STATUSES }).notNull(),
    /** Null until the first attempt to pay, unless the merchant named one. */
    customerId: text().references(() => customers.id),
    clockId: text(),
    emailIsFixed: boolean().notNull(),
    subscriptionId: text()
      .unique()
      .references(() => subscriptions.id),

    lines: jsonb().$type<{ price: string; quantity: number }[]>().notNull(),
    coupon: text(),
    trialDays: integer(),
    pspAccountId: text().references(() => pspAccounts.id),
    locale: text(),
    timeZone: text().notNull(),
    successUrl: text().notNull(),
    cancelUrl: text(),
    metadata: metadata(),

    /** What has been typed, for as long as it is open. */
    draft: jsonb().$type<{ details: BillingDetails } & Pick<Customer, 'taxIdVerdict'>>(),
    /** A digest of the details and sums that the latest attempt was made with. */
    agreed: text(),
    expiresAt: instant().notNull(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.customerId, t.seq),
    index()
      .on(t.expiresAt)
      .where(sql`${t.status} = 'open'`),
  ],
);

export type CheckoutRow = typeof checkouts.$inferSelect;
