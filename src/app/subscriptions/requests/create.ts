import { z } from 'zod';
import { nowFor } from '../../../platform/db/now';
import { findCustomersMethod } from '../../customers/methods';
import { theRow } from '../../../platform/db/connection';
import { findOwned } from '../../../platform/db/lookup';
import { customers, subscriptions } from '../../../platform/db/schema';
import { transact, type Tx } from '../../../platform/context/transaction';
import { addDays } from '../../../domain/calendar';
import { nextRenewal } from '../../../domain/renewal';
import { after, MINUTE } from '../../../domain/time';
import { actNow } from '../../../platform/context/act-now';
import { advanceLeased } from '../../payments/charging/advance';
import { checkoutFields } from '../../payments/requests/create';
import { refusalOfPayment, refusalOfPrice } from '../../payments/routing/refusals';
import { chooseRoute } from '../../payments/routing/routing';
import type { TenantContext } from '../../../platform/context/context';
import * as field from '../../../platform/input/fields';
import { newId } from '../../../platform/keys/ids';
import { invalid } from '../../../platform/errors/problems';
import { pspProvider } from '../../tenants/connections';
import { settingsOf } from '../../tenants/settings';
import { collectOwed, type Checkout } from '../collection/charging';
import { addItem } from '../collection/items';
import { LockedSubscription } from '../record/locked-subscription';
import { beginUnpaid, markPaid } from '../collection/outcomes';
import { checkPeriodLength, termsFields } from '../record/terms';

export const newSubscription = z.strictObject({
  customer: field.id,
  ...termsFields,
  interval: termsFields.interval.default(1),
  currency: field.currency,
  time_zone: field.timeZone.default('UTC'),
  start_at: field.instant.optional().describe('A future start. The method is saved now, without a charge.'),
  anchor_at: field.instant
    .optional()
    .describe('Sets the billing day apart from the start. The first period is prorated.'),
  end_at: field.instant.optional().describe('No period starts at or after it.'),
  trial_days: z.int().min(0).max(730).optional(),
  ...checkoutFields,
});

type NewSubscription = z.infer<typeof newSubscription>;

/** A caller's "now" reaches us a little late. */
const START_TOLERANCE = 5 * MINUTE;

/** Gives the new subscription's id, once its first payment has a first outcome or a few seconds have passed. */
export async function createSubscription(ctx: TenantContext, input: NewSubscription): Promise<string> {
  checkPeriodLength(input);
  const { row } = await actNow(
    ctx,
    (ctx) => transact(ctx, (tx) => openSubscription(tx, ctx, input)),
    async (ctx, { opened }) => opened && advanceLeased(ctx, opened),
  );
  return row.id;
}

async function openSubscription(
  tx: Tx,
  { tenant }: TenantContext,
  input: NewSubscription,
): Promise<LockedSubscription> {
  const customer = await findOwned(tx.sql, customers, tenant.id, input.customer, 'customer');
  const method = input.payment_method
    ? await findCustomersMethod(tx.sql, customer, input.payment_method)
    : undefined;
  const settings = settingsOf(tenant);
  const money = { amount: input.amount, currency: input.currency };
  const request = {
    tenantId: tenant.id,
    rules: settings.routing_rules,
    money,
    method,
    requested: input.psp_account,
  };
  const { account, reason } = await chooseRoute(tx.sql, request);
  const refusal = refusalOfPrice(account.provider, money);
  if (refusal) throw refusal;

  const now = await nowFor(tx.sql, customer);
  const values = {
    ...money,
    ...datesOf(input, now),
    id: newId('sub'),
    tenantId: tenant.id,
    customerId: customer.id,
    clockId: customer.clockId,
    paymentMethodId: method?.id,
    pspAccountId: account.id,
    provider: account.provider,
    status: 'incomplete' as const,
    planId: input.plan_id,
    frequency: input.frequency,
    interval: input.interval,
    timeZone: input.time_zone,
    returnUrl: input.return_url,
    metadata: input.metadata,
    createdAt: now,
  };
  const row = theRow(await tx.sql.insert(subscriptions).values(values).returning());
  const subscription = new LockedSubscription(tx, row, now, settings);
  subscription.announce('subscription.created', { detail: { psp_account: account.id, reason } });
  await begin(subscription, {
    mode: 'cit',
    method,
    collect: input.collect,
    threeDsRequest: input.three_ds,
    routedBy: reason,
  });
  await subscription.save();
  return subscription;
}

function datesOf(input: NewSubscription, now: Date) {
  const startAt = input.start_at ?? now;
  if (startAt < after(now, -START_TOLERANCE)) {
    throw invalid(
      'start_in_the_past',
      'start_at is in the past. Use anchor_at for a billing day, or import a subscriber who has paid ahead.',
      'start_at',
    );
  }
  if (input.end_at && input.end_at <= startAt)
    throw invalid('end_before_start', 'end_at must come after the start.', 'end_at');
  const trialEnd = input.trial_days ? addDays(startAt, input.trial_days, input.time_zone) : null;
  const nextItemAt = trialEnd ?? startAt;
  return { startAt, trialEnd, nextItemAt, anchorAt: input.anchor_at ?? nextItemAt, endAt: input.end_at };
}

/** The first payment is a CIT that saves the method. With nothing due yet, its amount is zero. */
async function begin(subscription: LockedSubscription, checkout: Checkout): Promise<void> {
  const { row, now, chargeable } = subscription;
  const item =
    row.nextItemAt <= now ? await addItem(subscription, nextRenewal(row, chargeable), 'pending') : undefined;
  if (!item?.amount && checkout.method && !pspProvider(row.provider).capabilities.setup) {
    // There is no way to check the method without charging it, so it is taken as saved.
    return item ? markPaid(subscription, item.id) : beginUnpaid(subscription);
  }
  await collectOwed(subscription, checkout);
  const refusal = subscription.opened && refusalOfPayment(row.provider, subscription.opened);
  if (refusal) throw refusal;
}
