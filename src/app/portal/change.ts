import type { InvoiceSums } from '../../domain/invoicing/invoice';
import { nextRenewal, type Renewal } from '../../domain/invoicing/renewal';
import { isSameTerms } from '../../domain/invoicing/waiting-change';
import type { Terms } from '../../domain/subscription';
import type { BrowserData } from '../../domain/three-ds';
import type { TenantContext } from '../../platform/context/context';
import { mayAttempt } from '../../platform/db/attempts';
import type { Sql } from '../../platform/db/connection';
import { load } from '../../platform/db/lookup';
import { paymentMethods, type PaymentMethod, type Subscription } from '../../platform/db/schema';
import { orderOf, type LinesInput } from '../catalog/orders';
import { tooManyAttempts } from '../checkouts/details';
import { withBrowser } from '../payments/requests/three-ds-request';
import { returnedByChange } from '../subscriptions/billing/change-under-way';
import { canPayWith } from '../subscriptions/pay-link/pay-offer';
import { circumstancesOf } from '../subscriptions/record/circumstances';
import { changeSubscription } from '../subscriptions/requests/change';
import { planChange, type ChangeRequest } from '../subscriptions/requests/change-plan';
import { amountChanged, type InPerson } from '../subscriptions/requests/in-person';
import { settingsOf } from '../tenants/settings';
import { withUsage } from '../usage/arrears';
import { isUpgrade } from './choices';
import { CARD_ATTEMPTS } from './replace-method';

/** What a change would come to. An upgrade is paid at once, and anything else waits for the period's end. */
export interface ChangeQuote {
  terms: Terms;
  atOnce: boolean;
  /** The moment that the time left is counted from. */
  pricedAt: Date;
  today?: InvoiceSums;
  next: Renewal;
  /** The saved method, if it can pay today's sum. */
  method?: PaymentMethod;
}

const requestFor = (lines: LinesInput, atOnce: boolean): ChangeRequest =>
  atOnce
    ? { lines, when: 'now', proration: 'immediate', preview: false }
    : { lines, when: 'period_end', proration: 'next_renewal', preview: false };

const termsWith = async (db: Sql, row: Subscription, lines: LinesInput) =>
  (await orderOf(db, row.tenantId, lines, row)).terms;

/** Undefined if those are the subscription's lines already. */
export async function quoteChange(
  { db, tenant }: TenantContext,
  stored: Subscription,
  lines: LinesInput,
  now: Date,
): Promise<ChangeQuote | undefined> {
  const row = { ...stored, ...(await returnedByChange(db, stored)) };
  const terms = await termsWith(db, row, lines);
  if (isSameTerms(row, terms)) return undefined;
  const atOnce = isUpgrade(row, terms);
  const circumstances = await circumstancesOf(db, row, settingsOf(tenant));
  const { changes, sales, bill } = await planChange(db, row, circumstances, requestFor(lines, atOnce), now);
  const changed = { ...row, waitingLines: [...row.waitingLines, ...sales], ...changes, ...bill?.changes };
  const next = nextRenewal(await withUsage(db, changed), circumstances);
  return { terms, atOnce, pricedAt: now, today: bill?.sums, next, method: await usableMethod(db, row, now) };
}

async function usableMethod(db: Sql, row: Subscription, now: Date): Promise<PaymentMethod | undefined> {
  const method = row.paymentMethodId ? await load(db, paymentMethods, row.paymentMethodId) : undefined;
  return method && (await canPayWith(db, row, method, now)) ? method : undefined;
}

interface Agreed extends Pick<InPerson, 'pricedAt' | 'amountDue'> {
  atOnce: boolean;
  browser?: BrowserData;
}

/** Gives the payment that the change waits for, or else when it takes effect. */
export async function makeChange(
  ctx: TenantContext,
  row: Subscription,
  lines: LinesInput,
  agreed: Agreed,
  now: Date,
) {
  const terms = await termsWith(ctx.db, row, lines);
  if (isSameTerms(row, terms)) return 'changed';
  // A change in another tab can turn an upgrade into a downgrade.
  if (isUpgrade(row, terms) !== agreed.atOnce) throw amountChanged();
  if (!agreed.atOnce) {
    await changeSubscription(ctx, row.id, requestFor(lines, false));
    return 'scheduled';
  }
  const method = await usableMethod(ctx.db, row, now);
  if (!method && !(await mayAttempt(ctx.db, CARD_ATTEMPTS, row.customerId))) throw tooManyAttempts();
  const checkout = {
    mode: 'cit',
    collect: 'hosted',
    method,
    returnUrl: null,
    threeDsRequest: withBrowser(agreed.browser),
  } as const;
  const { invoice, latest_payment } = await changeSubscription(ctx, row.id, requestFor(lines, true), {
    ...agreed,
    checkout,
  });
  return invoice?.amount_due && latest_payment ? { payment: latest_payment.id } : 'changed';
}

/** Asking for the present terms withdraws a change that waits. */
export async function withdrawChange(ctx: TenantContext, { id, lines, planId }: Subscription): Promise<void> {
  const present = lines
    ? { lines: lines.map(({ price, quantity }) => ({ price: price ?? '', quantity })) }
    : { plan_id: planId };
  await changeSubscription(ctx, id, {
    ...present,
    when: 'period_end',
    proration: 'next_renewal',
    preview: false,
  });
}
