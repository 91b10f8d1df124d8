import { eq, placeholder } from 'drizzle-orm';
import { z } from 'zod';
import { FREQUENCIES } from '../../../domain/calendar';
import { stillApplies } from '../../../domain/invoicing/coupon';
import { fixedLinesOf } from '../../../domain/invoicing/lines';
import { willRenew, type Renewal } from '../../../domain/invoicing/renewal';
import {
  balanceOf,
  isOver,
  ITEM_STATUSES,
  SUBSCRIPTION_STATUSES,
  type Terms,
} from '../../../domain/subscription';
import type { Context } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import {
  payments,
  subscriptions,
  type Item,
  type Payment,
  type Subscription,
} from '../../../platform/db/schema';
import { amongIds, prepared } from '../../../platform/db/statements';
import { heading, isoOrNull, resource, storedMetadata, timestamp } from '../../../platform/input/fields';
import type { Config } from '../../../platform/settings/config';
import { paymentResource, presentPayment } from '../../payments/record/resources';
import { presentThreshold, shownThreshold } from '../../usage/thresholds';

const terms = {
  plan_id: z.string(),
  amount: z.int().describe('The lines that are billed in advance, before coupon and tax.'),
  frequency: z.enum(FREQUENCIES),
  interval: z.int(),
  lines: z.array(
    z.strictObject({
      price: z.string().nullable(),
      name: z.string(),
      quantity: z.int(),
      meter: z.string().nullable(),
    }),
  ),
};

const presentTerms = (terms: Terms) => ({
  plan_id: terms.planId,
  amount: terms.amount,
  frequency: terms.frequency,
  interval: terms.interval,
  lines: (terms.lines ?? fixedLinesOf(terms)).map(({ price, name, quantity, meter }) => ({
    price,
    name,
    quantity,
    meter,
  })),
});

export const subscriptionResource = resource('subscription', {
  status: z.enum(SUBSCRIPTION_STATUSES),
  customer: z.string(),
  payment_method: z.string().nullable(),
  psp: z.string(),
  psp_account: z.string(),
  ...terms,
  currency: z.string(),
  coupon: z.string().nullable().describe('Its code, for as long as it may still take something off.'),
  tax_rates: z.array(z.string()).nullable(),
  time_zone: z.string(),
  start_at: timestamp,
  anchor_at: timestamp,
  trial_end: timestamp.nullable(),
  end_at: timestamp.nullable(),
  current_period_start: timestamp.nullable(),
  current_period_end: timestamp.nullable(),
  next_item_at: timestamp.nullable().describe('Null unless another period will start by itself.'),
  next_retry_at: timestamp.nullable().describe('The next automatic attempt at what is owed.'),
  cancel_at_period_end: z.boolean(),
  cancel_reason: z.string().nullable(),
  ended_at: timestamp.nullable().describe('When it was canceled or ended.'),
  balance: z
    .int()
    .describe(
      'Added to the next invoice: waiting lines before tax, and what was carried forward. Negative is a credit.',
    ),
  pending_change: z.strictObject(terms).nullable().describe('Takes effect with the next period.'),
  usage_alerts: z.array(shownThreshold),
  latest_payment: paymentResource.nullable(),
  latest_invoice: z.string().nullable(),
  pay_url: z.string().nullable().describe('Where the customer can pay, while something is owed.'),
  test_clock: z.string().nullable(),
  metadata: storedMetadata,
});

export type SubscriptionResource = z.infer<typeof subscriptionResource>;

export function presentSubscription(
  config: Config,
  row: Subscription,
  latestPayment: Payment | undefined,
): SubscriptionResource {
  const { pendingChange: pending, coupon } = row;
  const isOnLadder = row.status === 'past_due' || (isOver(row.status) && row.rung > 0);
  return {
    object: 'subscription',
    ...heading(row),
    status: row.status,
    customer: row.customerId,
    payment_method: row.paymentMethodId,
    psp: row.provider,
    psp_account: row.pspAccountId,
    ...presentTerms(row),
    currency: row.currency,
    coupon: coupon && stillApplies(coupon, row.nextItemAt, row.timeZone) ? coupon.code : null,
    tax_rates: row.taxRateIds,
    time_zone: row.timeZone,
    start_at: row.startAt.toISOString(),
    anchor_at: row.anchorAt.toISOString(),
    trial_end: isoOrNull(row.trialEnd),
    end_at: isoOrNull(row.endAt),
    current_period_start: isoOrNull(row.currentPeriodStart),
    current_period_end: isoOrNull(row.currentPeriodStart && row.nextItemAt),
    next_item_at: willRenew(row) ? row.nextItemAt.toISOString() : null,
    next_retry_at: isOnLadder && !row.retriesStopped ? isoOrNull(row.rungAt) : null,
    cancel_at_period_end: row.cancelAtPeriodEnd,
    cancel_reason: row.cancelReason,
    ended_at: isoOrNull(row.endedAt),
    balance: balanceOf(row),
    pending_change: pending && presentTerms(pending),
    usage_alerts: (row.usageAlerts ?? []).map(presentThreshold),
    latest_payment: latestPayment ? presentPayment(latestPayment) : null,
    latest_invoice: row.latestInvoiceId,
    pay_url: row.payToken && `${config.publicUrl}/pay/${row.payToken}`,
    test_clock: row.clockId,
    metadata: row.metadata,
  };
}

const paymentsWithIds = prepared((db) => db.select().from(payments).where(amongIds(payments)));

export async function showSubscriptions(
  { db, config }: Context,
  rows: Subscription[],
): Promise<SubscriptionResource[]> {
  const ids = rows.flatMap(({ latestPaymentId }) => latestPaymentId ?? []);
  const latest = new Map(
    (await paymentsWithIds(db).execute({ ids })).map((payment) => [payment.id, payment]),
  );
  return rows.map((row) => presentSubscription(config, row, latest.get(row.latestPaymentId ?? '')));
}

/** One statement, so that the subscription and its payment are from the same moment. */
const withLatestPayment = prepared((db) =>
  db
    .select({ row: subscriptions, latest: payments })
    .from(subscriptions)
    .leftJoin(payments, eq(payments.id, subscriptions.latestPaymentId))
    .where(eq(subscriptions.id, placeholder('id'))),
);

export async function showSubscription({ db, config }: Context, id: string): Promise<SubscriptionResource> {
  const { row, latest } = theRow(await withLatestPayment(db).execute({ id }));
  return presentSubscription(config, row, latest ?? undefined);
}

export const itemResource = resource('item', {
  subscription: z.string(),
  plan_id: z.string(),
  period_start: timestamp,
  period_end: timestamp,
  price: z.int().describe("The period's own lines, before coupon and tax."),
  amount: z.int().describe('What is charged: all that its invoice asks for.'),
  currency: z.string(),
  rebill_status: z.enum(ITEM_STATUSES),
  payment: z.string().nullable().describe('The payment that paid it, or else the latest attempt.'),
  psp_ref: z.string().nullable(),
  invoice: z.string().nullable(),
});

export const presentItem = (item: Item): z.infer<typeof itemResource> => ({
  object: 'item',
  ...heading(item),
  subscription: item.subscriptionId,
  plan_id: item.planId,
  period_start: item.periodStart.toISOString(),
  period_end: item.periodEnd.toISOString(),
  price: item.price,
  amount: item.amount,
  currency: item.currency,
  rebill_status: item.status,
  payment: item.paymentId,
  psp_ref: item.pspRef,
  invoice: item.invoiceId,
});

export const renewalResource = z
  .strictObject({ period_start: timestamp, period_end: timestamp, amount: z.int(), currency: z.string() })
  .meta({ id: 'renewal' });

export const presentRenewal = (
  { start, end, amount }: Pick<Renewal, 'start' | 'end' | 'amount'>,
  currency: string,
) => ({
  period_start: start.toISOString(),
  period_end: end.toISOString(),
  amount,
  currency,
});
