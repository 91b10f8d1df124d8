import { and, asc, count, desc, eq, inArray, isNull, lt, not, or, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { customers, subscriptions, testClocks } from '../../platform/db/schema';

export const DUE_DAYS = 30;

const { amount, balance, currency, endAt, frequency, interval, nextItemAt, pendingChange, status } =
  subscriptions;

/** What paying subscriptions come to in a month, by currency. Those in grace count; trials do not. */
export function recurringRevenue(db: Sql, tenantId: string) {
  const perYear = sql`case ${frequency} when 'day' then 365 when 'week' then 52 when 'month' then 12 else 1 end`;
  return db
    .select({
      currency,
      amount: sql`round(sum(${amount}::numeric * ${perYear} / ${interval}) / 12)`.mapWith(Number),
      subscriptions: count(),
    })
    .from(subscriptions)
    .where(and(eq(subscriptions.tenantId, tenantId), inArray(status, ['active', 'past_due'])))
    .groupBy(currency)
    .orderBy(desc(count()), asc(currency));
}

export function countByStatus(db: Sql, tenantId: string) {
  return db
    .select({ status, count: count() })
    .from(subscriptions)
    .where(eq(subscriptions.tenantId, tenantId))
    .groupBy(status);
}

// Each subscription looks ahead from its own time, which is its test clock's if it has one.
const onItsClock = eq(testClocks.id, subscriptions.clockId);
const ownNow = sql`coalesce(${testClocks.now}, now())`;
const horizon = sql`(${ownNow} + make_interval(days => ${DUE_DAYS}))`;

/** `willRenew`, in SQL and within the horizon. */
const renewsSoon = (tenantId: string) =>
  and(
    eq(subscriptions.tenantId, tenantId),
    inArray(status, ['scheduled', 'trialing', 'active', 'past_due']),
    not(subscriptions.cancelAtPeriodEnd),
    or(isNull(endAt), lt(nextItemAt, endAt)),
    sql`${nextItemAt} <= ${horizon}`,
  );

/** A forecast by currency. A weekly plan counts each time it renews; waiting changes and balances are applied. */
export function dueSoon(db: Sql, tenantId: string) {
  const price = sql`coalesce((${pendingChange}->>'amount')::bigint, ${amount})`;
  const period = sql`(coalesce(${pendingChange}->>'interval', ${interval}::text) || ' ' || coalesce(${pendingChange}->>'frequency', ${frequency}))::interval`;
  const last = sql`least(${horizon}, ${endAt} - interval '1 millisecond')`;
  const renewals = sql`sum(due.times)`.mapWith(Number);
  return db
    .select({
      currency,
      amount: sql`sum(greatest(${price} * due.times + ${balance}, 0))`.mapWith(Number),
      renewals,
    })
    .from(subscriptions)
    .leftJoin(testClocks, onItsClock)
    .crossJoinLateral(
      sql`(select count(*) as times from generate_series(${nextItemAt}, ${last}, ${period})) due`,
    )
    .where(renewsSoon(tenantId))
    .groupBy(currency)
    .orderBy(desc(renewals), asc(currency));
}

export function nextToRenew(db: Sql, tenantId: string, limit: number) {
  const soonest = db
    .select({ id: subscriptions.id, wait: sql`${nextItemAt} - ${ownNow}`.as('wait') })
    .from(subscriptions)
    .leftJoin(testClocks, onItsClock)
    .where(renewsSoon(tenantId))
    .orderBy(sql`wait`, subscriptions.seq)
    .limit(limit)
    .as('soonest');
  return db
    .select({ subscription: subscriptions, customer: customers })
    .from(soonest)
    .innerJoin(subscriptions, eq(subscriptions.id, soonest.id))
    .innerJoin(customers, eq(customers.id, subscriptions.customerId))
    .orderBy(sql`wait`, subscriptions.seq);
}
