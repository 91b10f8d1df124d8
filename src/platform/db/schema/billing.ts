import { sql } from 'drizzle-orm';
import { boolean, check, index, integer, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import { FREQUENCIES } from '../../../domain/calendar';
import type { Redemption } from '../../../domain/invoicing/coupon';
import type { Sale, SubscriptionLine } from '../../../domain/invoicing/lines';
import type { PaidTime } from '../../../domain/invoicing/paid-time';
import type { ChangeUnderWay } from '../../../domain/invoicing/proration';
import {
  ITEM_STATUSES,
  RESTORE_HOLDS,
  SUBSCRIPTION_STATUSES,
  type Terms,
} from '../../../domain/subscription';
import type { UsageAlert } from '../../../domain/usage/alerts';
import { instant, metadata, minorUnits, updatedExplicitly, updatedOnClock } from './columns';
import { customers, paymentMethods } from './customers';
import { owned, pspAccounts } from './tenants';

/** `SubscriptionFacts` explains the columns that the billing rules read. */
export const subscriptions = pgTable(
  'subscriptions',
  {
    ...owned(),
    updatedAt: updatedExplicitly(),
    customerId: text()
      .notNull()
      .references(() => customers.id),
    clockId: text(),
    paymentMethodId: text().references(() => paymentMethods.id),
    pspAccountId: text()
      .notNull()
      .references(() => pspAccounts.id),
    provider: text().notNull(),
    status: text({ enum: SUBSCRIPTION_STATUSES }).notNull(),

    planId: text().notNull(),
    amount: minorUnits().notNull(),
    currency: text().notNull(),
    frequency: text({ enum: FREQUENCIES }).notNull(),
    interval: integer().notNull(),
    timeZone: text().notNull(),
    pendingChange: jsonb().$type<Terms>(),
    balance: minorUnits().notNull().default(0),
    lines: jsonb().$type<SubscriptionLine[]>(),
    waitingLines: jsonb().$type<Sale[]>().notNull().default([]),
    coupon: jsonb().$type<Redemption>(),
    /** Null: those that fit the customer's address. */
    taxRateIds: jsonb().$type<string[]>(),
    paidTime: jsonb().$type<PaidTime>(),
    changeUnderWay: jsonb().$type<ChangeUnderWay>(),
    latestInvoiceId: text(),
    /** It has a metered line, or has had one. No other subscription touches the usage tables. */
    metered: boolean().notNull().default(false),
    graceMinutes: integer().notNull().default(0),
    usageAlerts: jsonb().$type<UsageAlert[]>(),
    /** Its `Outlook`. Where that is null, reports go by `amount`. */
    netAmount: minorUnits(),
    nextCharge: minorUnits(),
    laterCharge: minorUnits(),

    startAt: instant().notNull(),
    anchorAt: instant().notNull(),
    trialEnd: instant(),
    endAt: instant(),
    currentPeriodStart: instant(),
    nextItemAt: instant().notNull(),
    itemCount: integer().notNull().default(0),
    remindedFor: instant(),
    /** The sum that the customer was last told for that renewal. */
    remindedAmount: minorUnits(),
    cancelAtPeriodEnd: boolean().notNull().default(false),
    endedAt: instant(),
    cancelReason: text(),
    /** Whether its end has one. Null: only if it has `lines`. */
    finalInvoice: boolean(),
    finalInvoiceAt: instant(),
    /** A returned debit has gone on its balance, which is therefore collected at the end whatever else is waived. */
    bounced: boolean().notNull().default(false),

    owedItemId: text(),
    owedInvoiceId: text(),
    openPaymentId: text(),
    latestPaymentId: text(),
    rung: integer().notNull().default(0),
    rungAt: instant(),
    /** The method is blocked: the ladder keeps its dates but makes no attempt. */
    retriesStopped: boolean().notNull().default(false),
    collectRequested: text({ enum: ['cit', 'mit'] }),
    restoreHold: text({ enum: RESTORE_HOLDS }),
    /** The secret of the pay link. Each debt gets a new one. */
    payToken: text(),
    /** When the next step is due. The workflow keeps that time: this is for test clocks, and to find what is late. */
    wakeAt: instant(),

    /** The checkout that made it, where a decline is followed by another try. */
    checkoutId: text(),
    returnUrl: text(),
    metadata: metadata(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    index().on(t.tenantId, t.status, t.seq),
    index().on(t.customerId, t.seq),
    index().on(t.clockId, t.wakeAt),
    index('subscriptions_due_by_tenant')
      .on(t.tenantId, t.wakeAt)
      .where(sql`${t.clockId} is null and ${t.wakeAt} is not null`),
    index('subscriptions_that_watch_usage')
      .on(t.customerId)
      .where(sql`${t.metered} and (${t.usageAlerts} is not null or ${t.endedAt} is not null)`),
    uniqueIndex()
      .on(t.payToken)
      .where(sql`${t.payToken} is not null`),
  ],
);

export const items = pgTable(
  'items',
  {
    ...owned(),
    updatedAt: updatedOnClock('subscription'),
    subscriptionId: text()
      .notNull()
      .references(() => subscriptions.id),
    number: integer().notNull(),
    periodStart: instant().notNull(),
    periodEnd: instant().notNull(),
    planId: text().notNull(),
    /** The period's own lines, before coupon and tax. `amount` is what its invoice asks for. */
    price: minorUnits().notNull(),
    amount: minorUnits().notNull(),
    currency: text().notNull(),
    status: text({ enum: ITEM_STATUSES }).notNull(),
    invoiceId: text(),
    /** For one with no invoice: what prorations have credited of it, what was withdrawn, and what disputes kept back. */
    amountProrated: minorUnits().notNull().default(0),
    amountWithdrawn: minorUnits().notNull().default(0),
    amountWithheld: minorUnits().notNull().default(0),
    paymentId: text(),
    pspRef: text(),
    /** How it is counted in the tally of renewals. A trigger sets it. */
    outcome: text(),
  },
  (t) => [
    uniqueIndex().on(t.subscriptionId, t.number),
    index().on(t.tenantId, t.periodStart),
    // A change of frequency in the instant that a period starts cuts that period down to nothing.
    uniqueIndex('one_item_per_period')
      .on(t.subscriptionId, t.periodStart)
      .where(sql`${t.periodEnd} > ${t.periodStart}`),
    check('item_is_sound', sql`${t.periodEnd} >= ${t.periodStart} and ${t.amount} >= 0`),
  ],
);

export type Subscription = typeof subscriptions.$inferSelect;
export type Item = typeof items.$inferSelect;
