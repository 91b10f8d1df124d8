import { z } from 'zod';
import { nextRenewal } from '../../../domain/invoicing/renewal';
import { actNow } from '../../../platform/context/act-now';
import type { TenantContext } from '../../../platform/context/context';
import { transact, type Tx } from '../../../platform/context/transaction';
import { findOwned } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { customers, subscriptions } from '../../../platform/db/schema';
import { insertRow } from '../../../platform/db/statements';
import { invalid } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { newId } from '../../../platform/keys/ids';
import { couponCode } from '../../catalog/coupons';
import { linesField } from '../../catalog/orders';
import { redeem } from '../../catalog/redemptions';
import { chosenMethod } from '../../customers/methods';
import { advanceLeased } from '../../payments/charging/advance';
import { checkoutFields } from '../../payments/requests/create';
import { refusalOfPayment } from '../../payments/routing/refusals';
import { chooseRoute } from '../../payments/routing/routing';
import { pspProvider } from '../../tenants/connections';
import { settingsOf } from '../../tenants/settings';
import { usageAlertsField } from '../../usage/thresholds';
import { debtOfItem } from '../billing/debts';
import { openPeriod } from '../billing/items';
import { collectOwed, type Checkout } from '../collection/charging';
import { beginUnpaid, markPaid } from '../collection/outcomes';
import { refusalOfTerms } from '../record/circumstances';
import { LockedSubscription } from '../record/locked-subscription';
import { checkTaxRates, signUpFacts, taxRatesField } from './sign-up';
import { bareTerms, orderFrom } from './terms';
import { setUsageAlerts } from './usage';

export const newSubscription = z.strictObject({
  customer: field.id,
  lines: linesField.optional(),
  ...bareTerms.shape,
  currency: field.currency.optional(),
  coupon: couponCode.optional().describe('A code, in any case.'),
  tax_rates: taxRatesField.optional(),
  collect_method: z
    .enum(['now', 'later'])
    .default('now')
    .describe(
      '`later`: a trial or a free plan begins with no method. The pay link asks for one when something is due.',
    ),
  time_zone: field.timeZone.default('UTC'),
  start_at: field.instant.optional().describe('A future start. The method is saved now, without a charge.'),
  anchor_at: field.instant
    .optional()
    .describe('Sets the billing day apart from the start. The first period is prorated.'),
  end_at: field.instant.optional().describe('No period starts at or after it.'),
  trial_days: z.int().min(0).max(730).optional(),
  usage_alerts: usageAlertsField.optional(),
  ...checkoutFields,
});

export type NewSubscription = z.infer<typeof newSubscription>;

/** Gives the new subscription's id, once its first payment has a first outcome or a few seconds have passed. */
export async function createSubscription(ctx: TenantContext, input: NewSubscription): Promise<string> {
  const { row } = await actNow(
    ctx,
    (ctx) => transact(ctx, (tx) => openSubscription(tx, ctx, input)),
    async (ctx, { opened }) => opened && advanceLeased(ctx, opened),
  );
  return row.id;
}

export async function openSubscription(
  tx: Tx,
  { tenant }: TenantContext,
  input: NewSubscription,
  checkoutId?: string,
): Promise<LockedSubscription> {
  const order = await orderFrom(tx.sql, tenant.id, input);
  const customer = await findOwned(tx.sql, customers, tenant.id, input.customer, 'customer');
  const method = await chosenMethod(tx.sql, customer, input);
  const settings = settingsOf(tenant);
  const money = { amount: order.terms.amount, currency: order.currency };
  const request = {
    tenantId: tenant.id,
    rules: settings.routing_rules,
    money,
    method,
    requested: input.psp_account,
  };
  const { account, reason } = await chooseRoute(tx.sql, request);
  const refusal = refusalOfTerms(account.provider, order.terms, order.currency);
  if (refusal) throw refusal;
  await checkTaxRates(tx.sql, tenant.id, input.tax_rates);

  const now = await nowFor(tx.sql, customer);
  const row = await insertRow(tx.sql, subscriptions, {
    ...(await signUpFacts(tx.sql, tenant.id, order, input, now)),
    id: newId('sub'),
    customerId: customer.id,
    clockId: customer.clockId,
    paymentMethodId: method?.id,
    pspAccountId: account.id,
    provider: account.provider,
    taxRateIds: input.tax_rates,
    checkoutId,
    returnUrl: input.return_url,
    metadata: input.metadata,
  });
  if (row.coupon) await redeem(tx.sql, row.coupon);
  const subscription = new LockedSubscription(tx, row, now, settings);
  if (input.usage_alerts) await setUsageAlerts(subscription, input.usage_alerts);
  subscription.announce('subscription.created', { detail: { psp_account: account.id, reason } });
  const checkout = {
    mode: 'cit',
    method,
    collect: input.collect,
    methodType: input.method_type,
    threeDsRequest: input.three_ds,
    routedBy: reason,
  } as const;
  await beginSubscription(subscription, checkout, input.collect_method);
  await subscription.save();
  return subscription;
}

/** The first payment is a CIT that saves the method. With nothing due yet, its amount is zero. */
export async function beginSubscription(
  subscription: LockedSubscription,
  checkout: Checkout,
  collectMethod: 'now' | 'later',
): Promise<void> {
  const { row, now } = subscription;
  const item =
    row.nextItemAt <= now
      ? await openPeriod(subscription, nextRenewal(row, await subscription.circumstances()), 'draft')
      : undefined;
  if (item?.amount && collectMethod === 'later')
    throw invalid(
      'payment_due_now',
      'Only a trial, a future start or a free plan can begin with no payment.',
      'collect_method',
    );
  // Where a method cannot be checked without charging it, it is taken as saved.
  const takenOnTrust = checkout.method && !pspProvider(row.provider).capabilities.setup;
  if (!item?.amount && (takenOnTrust || collectMethod === 'later'))
    return item ? markPaid(subscription, debtOfItem(item)) : beginUnpaid(subscription);

  await collectOwed(subscription, checkout);
  const refusal = subscription.opened && refusalOfPayment(row.provider, subscription.opened);
  if (refusal) throw refusal;
}
