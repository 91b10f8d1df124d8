import { and, asc, desc, eq, gt, inArray, isNull, lt, not, or, sql } from 'drizzle-orm';
import { sumOf } from '../../domain/invoicing/arithmetic';
import type { SubscriptionStatus } from '../../domain/subscription';
import type { Sql } from '../../platform/db/connection';
import { customers, dailyTallies, subscriptions, testClocks } from '../../platform/db/schema';

export const DUE_DAYS = 30;

const { amount, balance, currency, endAt, frequency, interval, nextItemAt, pendingChange, status } =
  subscriptions;

/** How many subscriptions are in each status, and what the paying ones come to in a month, by currency. */
export async function subscriptionsToday(db: Sql, tenantId: string) {
  const { currency, heading, report } = dailyTallies;
  const groups = await db
    .select({
      status: sql<SubscriptionStatus>`${heading} ->> 'status'`,
      currency,
      count: sql`sum(${dailyTallies.count})`.mapWith(Number),
      amount: sql`sum(${dailyTallies.amount})`.mapWith(Number),
    })
    .from(dailyTallies)
    .where(and(eq(dailyTallies.tenantId, tenantId), eq(report, 'statuses')))
    .groupBy(currency, heading)
    .having(({ count }) => gt(count, 0))
    .orderBy(currency);
  const paying = groups.filter((group) => group.status === 'active' || group.status === 'past_due');
  const revenue = [...new Set(paying.map((group) => group.currency))].map((currency) => {
    const own = paying.filter((group) => group.currency === currency);
    return {
      currency,
      amount: sumOf(own, (group) => group.amount),
      subscriptions: sumOf(own, (group) => group.count),
    };
  });
  return {
    revenue: revenue.sort((a, b) => b.subscriptions - a.subscriptions),
    countOf: (wanted: SubscriptionStatus) =>
      sumOf(groups, (group) => (group.status === wanted ? group.count : 0)),
  };
}

export type SubscriptionsToday = Awaited<ReturnType<typeof subscriptionsToday>>;

// Each subscription looks ahead from its own time, which is its test clock's if it has one.
const onItsClock = eq(testClocks.id, subscriptions.clockId);
const ownNow = sql`coalesce(${testClocks.now}, now())`;
// In hours, since adding days goes through a calendar for each row.
const horizon = sql`(${ownNow} + make_interval(hours => ${DUE_DAYS * 24}))`;

/** `willRenew`, in SQL and within the horizon. */
const renewsSoon = (tenantId: string) =>
  and(
    eq(subscriptions.tenantId, tenantId),
    inArray(status, ['scheduled', 'trialing', 'active', 'past_due']),
    not(subscriptions.cancelAtPeriodEnd),
    or(isNull(endAt), lt(nextItemAt, endAt)),
    sql`${nextItemAt} <= ${horizon}`,
  );

/** A forecast by currency, from each subscription's outlook. A weekly plan counts each time it renews. */
export function dueSoon(db: Sql, tenantId: string) {
  const price = sql`coalesce((${pendingChange}->>'amount')::bigint, ${amount})`;
  const every = sql`coalesce((${pendingChange}->>'interval')::int, ${interval})`;
  const last = sql`least(${horizon}, ${endAt} - interval '1 millisecond')`;
  const days = sql`floor(date_part('epoch', ${last} - ${nextItemAt}) / 86400)::int`;
  const repeats = sql`case coalesce(${pendingChange}->>'frequency', ${frequency})
    when 'day' then ${days} / ${every}
    when 'week' then ${days} / (7 * ${every})
    when 'month' then case when ${nextItemAt} + interval '672 hours' <= ${horizon} and ${nextItemAt} + make_interval(months => ${every}) <= ${last} then 1 else 0 end
    else 0 end`;
  const first = sql`coalesce(${subscriptions.nextCharge}, greatest(${price} + ${balance}, 0))`;
  const renewals = sql`sum(1 + ${repeats})`.mapWith(Number);
  return db
    .select({
      currency,
      amount: sql`sum(${first} + coalesce(${subscriptions.laterCharge}, ${price}) * ${repeats})`.mapWith(
        Number,
      ),
      renewals,
    })
    .from(subscriptions)
    .leftJoin(testClocks, onItsClock)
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
