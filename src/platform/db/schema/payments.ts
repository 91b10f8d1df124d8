import { sql } from 'drizzle-orm';
import { boolean, check, index, integer, jsonb, pgTable, text, uniqueIndex } from 'drizzle-orm/pg-core';
import type { Decline } from '../../../domain/declines';
import type { JsonObject } from '../../../domain/json';
import { PAYMENT_PURPOSES, PAYMENT_STATUSES, REFUND_STATUSES } from '../../../domain/payment-states';
import { METHOD_TYPES, type NextAction } from '../../../domain/provider-reports';
import type { ThreeDsOutcome, ThreeDsRequest } from '../../../domain/three-ds';
import { items, subscriptions } from './billing';
import { identity, instant, metadata, minorUnits, updatedExplicitly, updatedOnClock } from './columns';
import { customers, paymentMethods } from './customers';
import { invoices } from './invoices';
import { owned, pspAccounts } from './tenants';

/** `rejected`: the provider refused the request itself, and the card was never asked. */
export type Failure = Omit<Decline, 'kind'> & { kind: Decline['kind'] | 'rejected' };

/** How a payment or a refund stands with its provider. These times are real, never a test clock's. */
const exchange = () => ({
  updatedAt: updatedExplicitly(),
  provider: text().notNull(),
  pspRef: text(),
  openedAt: instant().notNull().defaultNow(),
  /** Only the holder of the lease may call the provider. */
  leaseId: text(),
  leasedUntil: instant(),
  sends: integer().notNull().default(0),
  /** Null for as long as nothing can have reached the provider. */
  firstSentAt: instant(),
  sentUntil: instant(),
  /** When to call the provider next, and how many calls have brought no news. Null: never. */
  checkAt: instant(),
  checks: integer().notNull().default(0),
  needsPerson: boolean().notNull().default(false),
});

export const payments = pgTable(
  'payments',
  {
    ...owned(),
    customerId: text().references(() => customers.id),
    clockId: text(),
    subscriptionId: text().references(() => subscriptions.id),
    itemId: text().references(() => items.id),
    invoiceId: text().references(() => invoices.id),
    sequence: integer(),
    purpose: text({ enum: PAYMENT_PURPOSES }).notNull(),
    paymentMethodId: text().references(() => paymentMethods.id),
    /** The card's fingerprint, or else the method's id: what the schemes' caps count by. */
    cardKey: text(),
    pspAccountId: text()
      .notNull()
      .references(() => pspAccounts.id),

    amount: minorUnits().notNull(),
    currency: text().notNull(),
    mode: text({ enum: ['cit', 'mit'] }).notNull(),
    capture: boolean().notNull().default(true),
    saveMethod: boolean().notNull().default(false),
    collect: text({ enum: ['embedded', 'hosted'] }).notNull(),
    methodType: text({ enum: METHOD_TYPES }),
    threeDsRequest: jsonb().$type<ThreeDsRequest>(),
    returnUrl: text(),
    /** The pay link that it was made from. */
    payToken: text(),
    orderId: text(),
    description: text(),
    metadata: metadata(),

    status: text({ enum: PAYMENT_STATUSES }).notNull(),
    nextAction: jsonb().$type<NextAction>(),
    threeDs: jsonb().$type<ThreeDsOutcome>(),
    failure: jsonb().$type<Failure>(),
    amountCaptured: minorUnits().notNull().default(0),
    amountRefunded: minorUnits().notNull().default(0),
    /** It pays for nothing: it succeeded after we had given it up, or it bounced and its period is owed again. */
    late: boolean().notNull().default(false),
    expiresAt: instant(),
    closedAt: instant(),
    /** Where the money came only after it was closed. */
    paidAt: instant(),

    /** What we have been asked to do, and whether the provider has taken it on. `replace` cancels to make way. */
    request: text({ enum: ['capture', 'cancel', 'replace', 'expire'] }),
    requestAccepted: boolean().notNull().default(false),
    amountToCapture: minorUnits(),
    captureAttempt: integer().notNull().default(1),

    /** The account, a provider's or a vault's, that must be mended before this can be sent. */
    heldBy: text(),
    /** As it was at the first send, since a repeat must be the same request. Null: it was sent with no `Purchase`. */
    businessName: text(),
    pspState: jsonb().$type<JsonObject>().notNull().default({}),
    ...exchange(),
  },
  (t) => [
    uniqueIndex('one_open_or_paid_payment_per_item')
      .on(t.itemId)
      .where(sql`${t.status} not in ('failed', 'expired', 'canceled') and not ${t.late}`),
    uniqueIndex('one_open_or_paid_payment_per_invoice')
      .on(t.invoiceId)
      .where(sql`${t.status} not in ('failed', 'expired', 'canceled') and not ${t.late}`),
    uniqueIndex('one_open_payment_per_subscription')
      .on(t.subscriptionId)
      .where(sql`${t.closedAt} is null`),
    // A list that filters by the last two passes over the rest without reading their rows.
    index('payments_in_order').on(t.tenantId, t.seq, t.createdAt, t.pspAccountId),
    index().on(t.tenantId, t.status, t.seq),
    index().on(t.customerId, t.seq),
    index().on(t.subscriptionId, t.seq),
    index().on(t.pspRef, t.pspAccountId),
    index().on(t.tenantId, t.provider, t.seq),
    index('failed_attempts_at_an_item')
      .on(t.itemId)
      .where(sql`${t.status} in ('failed', 'expired')`),
    index()
      .on(t.tenantId, t.orderId)
      .where(sql`${t.orderId} is not null`),
    index()
      .on(t.cardKey, t.closedAt)
      .where(sql`${t.status} = 'failed'`),
    index()
      .on(t.payToken)
      .where(sql`${t.payToken} is not null`),
    index()
      .on(t.heldBy)
      .where(sql`${t.heldBy} is not null`),
    index('payments_unfinished')
      .on(t.clockId)
      .where(sql`${t.checkAt} is not null`),
    check(
      'payment_is_sound',
      sql`${t.amount} >= 0 and ${t.amountCaptured} >= 0 and ${t.amountRefunded} >= 0`,
    ),
  ],
);

const aboutPayment = () => ({
  ...owned(),
  paymentId: text()
    .notNull()
    .references(() => payments.id),
  amount: minorUnits().notNull(),
  currency: text().notNull(),
  reason: text(),
});

export const refunds = pgTable(
  'refunds',
  {
    ...aboutPayment(),
    status: text({ enum: REFUND_STATUSES }).notNull(),
    /** `provider`: made in its dashboard. */
    origin: text({ enum: ['api', 'provider'] }).notNull(),
    failureCode: text(),
    /** The provider got it and could not say how it ended, so it is never sent again. */
    unaccountedFor: boolean().notNull().default(false),
    /** How much of its subscription's credit it pays out, where it has no credit note to say so. */
    creditPaidOut: minorUnits().notNull().default(0),
    metadata: metadata(),
    ...exchange(),
  },
  (t) => [
    index().on(t.tenantId, t.seq),
    uniqueIndex().on(t.paymentId, t.pspRef),
    index('refunds_unfinished')
      .on(t.checkAt)
      .where(sql`${t.checkAt} is not null`),
    check('refund_is_sound', sql`${t.amount} > 0`),
  ],
);

export const disputes = pgTable(
  'disputes',
  {
    ...aboutPayment(),
    updatedAt: updatedOnClock('payment'),
    pspRef: text().notNull(),
    status: text({ enum: ['open', 'won', 'lost'] }).notNull(),
    cause: text({ enum: ['reversal', 'bounce'] }),
  },
  (t) => [index().on(t.tenantId, t.seq), uniqueIndex().on(t.paymentId, t.pspRef)],
);

/** One row per call to a provider or a vault. Only these fields are kept, never a request or a reply. */
export const pspCalls = pgTable(
  'psp_calls',
  {
    ...identity(),
    tenantId: text().notNull(),
    accountId: text().notNull(),
    provider: text().notNull(),
    paymentId: text(),
    operation: text().notNull(),
    outcome: text().notNull(),
    durationMs: integer().notNull(),
    code: text(),
    message: text(),
    httpStatus: integer(),
    requestId: text(),
  },
  (t) => [index().on(t.paymentId, t.seq), index().on(t.accountId, t.seq), index().on(t.createdAt)],
);

export type Payment = typeof payments.$inferSelect;
export type Refund = typeof refunds.$inferSelect;
export type Dispute = typeof disputes.$inferSelect;
export type PspCall = typeof pspCalls.$inferSelect;
