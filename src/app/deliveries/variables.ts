import { z } from 'zod';
import type { Customer, Event, Tenant } from '../../platform/db/schema';
import { formatDate, formatMoney } from '../../domain/formatting';
import { settingsOf } from '../tenants/settings';

export const VARIABLES = [
  'business_name',
  'customer_name',
  'subscription_id',
  'plan',
  'amount',
  'date',
  'period_start',
  'period_end',
  'next_retry_date',
  'reason',
  'pay_url',
] as const;

/** One line of plain text each; empty where it does not apply. */
export type Variables = Record<(typeof VARIABLES)[number], string>;

/** The only declines that a customer hears of. Whoever holds a lost or stolen card must learn nothing. */
const REASONS = new Map([
  ['insufficient_funds', 'There were not enough funds.'],
  ['expired_card', 'The card has expired.'],
]);

// Only what an e-mail needs of an event, so that one recorded by an earlier release still reads.
const subscriptionFacts = z.object({
  id: z.string(),
  plan_id: z.string(),
  amount: z.number(),
  currency: z.string(),
  time_zone: z.string(),
  next_retry_at: z.string().nullish(),
  pay_url: z.string().nullish(),
  pending_change: z.object({ plan_id: z.string() }).nullish(),
});
const detailFacts = z
  .object({ amount: z.number(), period_start: z.string(), period_end: z.string(), code: z.string() })
  .partial();

export const oneLine = (text: string): string => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, ' ').trim();

export function variablesOf(
  tenant: Pick<Tenant, 'name' | 'settings'>,
  customer: Pick<Customer, 'name' | 'locale'>,
  event: Pick<Event, 'notice' | 'object' | 'detail' | 'createdAt'>,
): Variables {
  const settings = settingsOf(tenant);
  const subscription = subscriptionFacts.parse(event.object);
  const { amount = subscription.amount, code = '', ...period } = detailFacts.parse(event.detail);
  const locale = customer.locale ?? settings.locale;
  const date = (time?: Date | string | null) =>
    time ? formatDate(new Date(time), locale, subscription.time_zone) : '';
  const looksAhead = event.notice === 'renewing_soon' || event.notice === 'trial_ending';
  return {
    business_name: oneLine(settings.business_name ?? tenant.name),
    customer_name: oneLine(customer.name ?? ''),
    subscription_id: subscription.id,
    plan: oneLine(((looksAhead && subscription.pending_change) || subscription).plan_id),
    amount: formatMoney({ amount, currency: subscription.currency }, locale),
    date: date(event.createdAt),
    period_start: date(period.period_start),
    period_end: date(period.period_end),
    next_retry_date: date(subscription.next_retry_at),
    reason: REASONS.get(code) ?? '',
    pay_url: subscription.pay_url ?? '',
  };
}
