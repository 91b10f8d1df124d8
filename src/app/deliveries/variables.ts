import { z } from 'zod';
import { FREQUENCIES } from '../../domain/calendar';
import { formatDate, formatMoney } from '../../domain/formatting';
import type { Customer, CustomerNotice, Event, Invoice, Tenant } from '../../platform/db/schema';
import { brandOf, localeOf } from '../tenants/brand';
import { settingsOf } from '../tenants/settings';
import { en } from './wording/en';
import type { Wording } from './wording/wording';

export const VARIABLES = [
  'business_name',
  'contact_email',
  'customer_name',
  'subscription_id',
  'plan',
  'lines',
  'billing_period',
  'amount',
  'previous_amount',
  'next_amount',
  'date',
  'period_start',
  'period_end',
  'next_date',
  'trial_end',
  'end_date',
  'next_retry_date',
  'reason',
  'card_last4',
  'invoice_number',
  'pay_url',
  'invoice_url',
  'portal_url',
  'terms_url',
  'link_minutes',
  'can_cancel',
  'final_invoice',
  'no_method',
  'metered',
] as const;

/** One line of plain text each; empty where it does not apply. */
export type Variables = Record<(typeof VARIABLES)[number], string>;

// Only what an e-mail needs of an event, so that one recorded by an earlier release still reads.
const line = z.object({
  price: z.string().nullable(),
  name: z.string(),
  quantity: z.number(),
  meter: z.string().nullable(),
});
const terms = z.object({
  plan_id: z.string(),
  frequency: z.enum(FREQUENCIES).optional(),
  interval: z.number().optional(),
  lines: z.array(line).nullish(),
});
const subscriptionFacts = terms.extend({
  id: z.string(),
  amount: z.number(),
  currency: z.string(),
  time_zone: z.string(),
  payment_method: z.string().nullish(),
  trial_end: z.string().nullish(),
  end_at: z.string().nullish(),
  next_retry_at: z.string().nullish(),
  pay_url: z.string().nullish(),
  pending_change: terms.nullish(),
});
const detailFacts = z
  .object({
    amount: z.number(),
    currency: z.string(),
    period_start: z.string(),
    period_end: z.string(),
    renews_at: z.string(),
    ends_at: z.string(),
    next: z.object({ amount: z.number(), period_start: z.string().optional() }).nullable(),
    previous_amount: z.number(),
    code: z.string(),
    last4: z.string().nullable(),
  })
  .partial();

/** The notices that speak of the coming period, and so of the terms that wait for it. */
const LOOKING_AHEAD: (CustomerNotice | null)[] = [
  'renewing_soon',
  'trial_ending',
  'short_trial_ending',
  'card_expiring',
  'price_changed',
  'amount_changed',
];

/** An event as an e-mail tells it. Its `object` is the subscription that it concerns, or null. */
export interface Occasion extends Pick<Event, 'notice' | 'detail' | 'createdAt'> {
  object: unknown;
  invoice?: Pick<Invoice, 'number' | 'reason'>;
  invoiceUrl?: string | null;
  portal?: { url: string; minutes?: number };
}

export const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim();

const flag = (holds: boolean) => (holds ? 'yes' : '');

/** A bare amount has only its `plan_id` for a name. */
function namesOf({ plan_id, lines }: z.infer<typeof terms>): Pick<Variables, 'plan' | 'lines'> {
  const bought = (lines ?? []).filter(({ price, quantity, meter }) => price && (quantity > 0 || meter));
  const counted = bought.map(({ name, quantity }) => (quantity > 1 ? `${quantity} × ${name}` : name));
  return { plan: oneLine(bought[0]?.name ?? plan_id), lines: oneLine(counted.join(', ') || plan_id) };
}

function billingPeriod({ frequency, interval = 1 }: z.infer<typeof terms>, locale: string): string {
  if (!frequency) return '';
  return new Intl.NumberFormat(locale, { style: 'unit', unit: frequency, unitDisplay: 'long' }).format(
    interval,
  );
}

export function variablesOf(
  tenant: Pick<Tenant, 'name' | 'live' | 'settings'>,
  customer: Pick<Customer, 'name' | 'locale'>,
  occasion: Occasion,
  { reasons, language }: Wording = en,
): Variables {
  const { notice, invoice, portal } = occasion;
  const brand = brandOf(tenant);
  const subscription = subscriptionFacts.nullable().parse(occasion.object);
  const detail = detailFacts.parse(occasion.detail);
  const { amount = subscription?.amount, currency = subscription?.currency, next } = detail;
  const plan = (LOOKING_AHEAD.includes(notice) && subscription?.pending_change) || subscription;
  const periodStart = detail.period_start ?? detail.renews_at;
  const followsTrial = [periodStart, next?.period_start].includes(subscription?.trial_end ?? '');

  const locale = localeOf(tenant, customer);
  const money = (sum?: number) =>
    sum !== undefined && currency ? formatMoney({ amount: sum, currency }, locale) : '';
  const date = (time?: Date | string | null) =>
    time ? formatDate(new Date(time), locale, subscription?.time_zone ?? 'UTC') : '';
  return {
    business_name: oneLine(brand.name),
    contact_email: brand.email ?? '',
    customer_name: oneLine(customer.name ?? ''),
    subscription_id: subscription?.id ?? '',
    ...namesOf(plan ?? { plan_id: '' }),
    billing_period: plan ? billingPeriod(plan, language) : '',
    amount: money(notice === 'signed_up' ? detail.amount || undefined : amount),
    previous_amount: money(detail.previous_amount),
    next_amount: money(next?.amount),
    date: date(occasion.createdAt),
    period_start: date(periodStart),
    period_end: date(detail.period_end),
    next_date: date(next?.period_start),
    trial_end: followsTrial ? date(subscription?.trial_end) : '',
    end_date: date(detail.ends_at ?? subscription?.end_at),
    next_retry_date: date(subscription?.next_retry_at),
    reason: Object.entries(reasons).find(([code]) => code === detail.code)?.[1] ?? '',
    card_last4: detail.last4 ?? '',
    invoice_number: invoice?.number ?? '',
    pay_url: subscription?.pay_url ?? '',
    invoice_url: occasion.invoiceUrl ?? '',
    portal_url: portal?.url ?? '',
    terms_url: brand.termsUrl ?? '',
    link_minutes: String(portal?.minutes ?? ''),
    can_cancel: flag(settingsOf(tenant).portal.can_cancel),
    final_invoice: flag(invoice?.reason === 'final'),
    metered: flag(plan?.lines?.some(({ meter }) => meter) ?? false),
    no_method: flag(subscription?.payment_method === null),
  };
}
