import { eq, placeholder } from 'drizzle-orm';
import { z } from 'zod';
import { theRow } from '../../../platform/db/connection';
import {
  payments,
  subscriptions,
  type Item,
  type Payment,
  type Subscription,
} from '../../../platform/db/schema';
import { amongIds, prepared } from '../../../platform/db/statements';
import { FREQUENCIES } from '../../../domain/calendar';
import { willRenew, type Renewal } from '../../../domain/renewal';
import { ITEM_STATUSES, SUBSCRIPTION_STATUSES } from '../../../domain/subscription';
import { paymentResource, presentPayment } from '../../payments/record/resources';
import type { Config } from '../../../platform/settings/config';
import type { Context } from '../../../platform/context/context';
import { heading, isoOrNull, resource, storedMetadata, timestamp } from '../../../platform/input/fields';

const terms = { plan_id: z.string(), amount: z.int(), frequency: z.enum(FREQUENCIES), interval: z.int() };

export const subscriptionResource = resource('subscription', {
  status: z.enum(SUBSCRIPTION_STATUSES),
  customer: z.string(),
  payment_method: z.string().nullable(),
  psp: z.string(),
  psp_account: z.string(),
  ...terms,
  currency: z.string(),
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
  ended_at: timestamp.nullable().describe('When it was canceled or ended.'),
  balance: z.int().describe('Added to the next renewal. Negative is a credit.'),
  pending_change: z.strictObject(terms).nullable().describe('Takes effect with the next period.'),
  latest_payment: paymentResource.nullable(),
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
  const { pendingChange: pending } = row;
  return {
    object: 'subscription',
    ...heading(row),
    status: row.status,
    customer: row.customerId,
    payment_method: row.paymentMethodId,
    psp: row.provider,
    psp_account: row.pspAccountId,
    plan_id: row.planId,
    amount: row.amount,
    currency: row.currency,
    frequency: row.frequency,
    interval: row.interval,
    time_zone: row.timeZone,
    start_at: row.startAt.toISOString(),
    anchor_at: row.anchorAt.toISOString(),
    trial_end: isoOrNull(row.trialEnd),
    end_at: isoOrNull(row.endAt),
    current_period_start: isoOrNull(row.currentPeriodStart),
    current_period_end: isoOrNull(row.currentPeriodStart && row.nextItemAt),
    next_item_at: willRenew(row) ? row.nextItemAt.toISOString() : null,
    next_retry_at: row.status === 'past_due' && !row.retriesStopped ? isoOrNull(row.rungAt) : null,
    cancel_at_period_end: row.cancelAtPeriodEnd,
    ended_at: isoOrNull(row.endedAt),
    balance: row.balance,
    pending_change: pending && {
      plan_id: pending.planId,
      amount: pending.amount,
      frequency: pending.frequency,
      interval: pending.interval,
    },
    latest_payment: latestPayment ? presentPayment(latestPayment) : null,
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
  price: z.int().describe("The period's own price."),
  amount: z.int().describe('What is charged: the price with the balance settled.'),
  currency: z.string(),
  rebill_status: z.enum(ITEM_STATUSES),
  payment: z.string().nullable().describe('The payment that paid it, or else the latest attempt.'),
  psp_ref: z.string().nullable(),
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
