import type { BillingDetails, DetailField } from '../../domain/billing-details';
import { describeDay } from '../../domain/calendar';
import type { Circumstances, InvoiceSums } from '../../domain/invoicing/invoice';
import { nextRenewal, type Renewal } from '../../domain/invoicing/renewal';
import type { SubscriptionFacts } from '../../domain/subscription';
import type { TenantContext } from '../../platform/context/context';
import { load } from '../../platform/db/lookup';
import {
  customers,
  subscriptions,
  type CheckoutRow,
  type Customer,
  type Tenant,
} from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { takingTurns } from '../../platform/tasks/turns';
import type { Order } from '../catalog/orders';
import type { Taxpayer } from '../catalog/tax-rates';
import { previewSignUp } from '../subscriptions/requests/sign-up';
import { pspProvider } from '../tenants/connections';
import { settingsOf } from '../tenants/settings';
import { changeOf, detailsOf, requiredDetails } from './details';

/** What a checkout offers, as things stand with what has been entered. */
export interface Quote {
  checkout: CheckoutRow;
  order: Pick<Order, 'currency' | 'terms'>;
  details: BillingDetails;
  required: DetailField[];
  verdict: Customer['taxIdVerdict'];
  /** The code that applies. */
  coupon?: string;
  /** None in a trial. */
  today?: InvoiceSums;
  /** Those after today: the next, and each whose sum differs from the one before. */
  renewals: Renewal[];
  provider: string;
  /** Whether the customer is sent to the provider. */
  collects: boolean;
  canCancel: boolean;
  /** The sums and the date that the customer agrees to. */
  shown: string;
}

const MOST_RENEWALS = 400;

export const strangerTo = ({ id }: Tenant): Taxpayer => ({
  tenantId: id,
  address: null,
  taxId: null,
  taxIdVerdict: null,
  taxStatus: 'taxable',
});

/** A coupon that can no longer be redeemed is left out, which shows in the sums. */
export const quoteOf = (ctx: TenantContext, checkout: CheckoutRow): Promise<Quote> =>
  quoteWithCoupon(ctx, checkout).catch((error: unknown) => {
    if (!isAboutCoupon(error)) throw error;
    return quoteWithCoupon(ctx, { ...checkout, coupon: null });
  });

export const isAboutCoupon = (error: unknown): boolean =>
  error instanceof Problem && error.param === 'coupon';

export const signUpOf = (checkout: CheckoutRow) => ({
  lines: checkout.lines,
  coupon: checkout.coupon ?? undefined,
  trial_days: checkout.trialDays ?? undefined,
  time_zone: checkout.timeZone,
  psp_account: checkout.pspAccountId ?? undefined,
});

export async function quoteWithCoupon(ctx: TenantContext, checkout: CheckoutRow): Promise<Quote> {
  const { db, tenant } = ctx;
  const { customerId, subscriptionId, draft } = checkout;
  const customer = customerId ? await load(db, customers, customerId) : undefined;
  const held = subscriptionId ? (await load(db, subscriptions, subscriptionId)).coupon : null;
  const details = draft?.details ?? detailsOf(customer);
  const verdict = (draft ?? customer)?.taxIdVerdict ?? null;
  const { address, tax_id: taxId } = changeOf(details);
  const buyer = {
    ...(customer ?? strangerTo(tenant)),
    address: field.address.safeParse(address).data ?? null,
    taxId,
    taxIdVerdict: verdict,
  };

  const { facts, provider, circumstances } = await previewSignUp(ctx, buyer, { ...signUpOf(checkout), held });
  const periods = await periodsOf(facts, circumstances);
  const today = facts.trialEnd ? undefined : periods[0]?.sums;
  const renewals = periods.slice(today ? 1 : 0);
  const { setup, hostedPageNeedsPhone } = pspProvider(provider).capabilities;
  const costsLater =
    renewals.some(({ amount }) => amount > 0) || Boolean(facts.lines?.some(({ meter }) => meter));
  const collects = Boolean(today?.amountDue) || (setup && costsLater);
  const required = await requiredDetails(db, tenant, details.country);
  const nextDay = describeDay(renewals[0]?.start ?? facts.startAt, facts.timeZone);
  return {
    checkout,
    order: { currency: facts.currency, terms: facts },
    details,
    required: collects && hostedPageNeedsPhone ? [...required, 'phone'] : required,
    verdict,
    coupon: facts.coupon?.code,
    today,
    renewals,
    provider,
    collects,
    canCancel: settingsOf(tenant).portal.can_cancel,
    shown: [...new Set(periods.map(({ amount }) => amount)), nextDay].join(':'),
  };
}

/** Looks ahead while a coupon may end. */
async function periodsOf(facts: SubscriptionFacts, circumstances: Circumstances): Promise<Renewal[]> {
  const giveWay = takingTurns();
  const periods: Renewal[] = [];
  for (let count = 1, ahead = facts; count <= MOST_RENEWALS; count++) {
    const period = nextRenewal(ahead, circumstances);
    if (count <= 2 || period.amount !== periods.at(-1)?.amount) periods.push(period);
    if (count >= 2 && period.coupon?.duration !== 'repeating') break;
    ahead = { ...ahead, ...period.changes };
    await giveWay();
  }
  return periods;
}
