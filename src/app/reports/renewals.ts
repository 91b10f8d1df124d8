import { and, desc, eq, gt, gte, lt, sql } from 'drizzle-orm';
import { boundary } from '../../domain/calendar';
import type { Sql } from '../../platform/db/connection';
import { nowFor } from '../../platform/db/now';
import { dayOf } from '../../platform/db/ranges';
import { dailyTallies, items, subscriptions, type Tenant } from '../../platform/db/schema';

export const OUTCOMES = ['collected', 'recovered', 'lost'] as const;
export type Outcome = (typeof OUTCOMES)[number];

/** A number of whole days or months in UTC, the last of which is the current one. */
export interface Span {
  unit: 'day' | 'month';
  length: number;
}

export interface RenewalHistory {
  buckets: { start: Date; counts: Record<Outcome, number> }[];
  totals: { outcome: Outcome; currency: string; amount: number; count: number }[];
}

/** Where a tenant's history ends: now, or in test mode at the time of the clock that has billed furthest. */
export async function reportingTime(db: Sql, tenant: Tenant): Promise<{ now: Date; clockId: string | null }> {
  if (tenant.live) return { now: new Date(), clockId: null };
  const [latest] = await db
    .select({ clockId: subscriptions.clockId })
    .from(items)
    .innerJoin(subscriptions, eq(subscriptions.id, items.subscriptionId))
    .where(and(eq(items.tenantId, tenant.id), gt(items.number, 1)))
    .orderBy(desc(items.periodStart))
    .limit(1);
  return { now: await nowFor(db, latest), clockId: latest?.clockId ?? null };
}

/** How the periods that began within the span turned out. Sign-ups and periods still in grace are left out. */
export async function renewalHistory(
  db: Sql,
  tenantId: string,
  { unit, length }: Span,
  now: Date,
): Promise<RenewalHistory> {
  const anchorAt = new Date(
    Date.UTC(now.getUTCFullYear(), now.getUTCMonth(), unit === 'day' ? now.getUTCDate() : 1),
  );
  const edge = (n: number) =>
    boundary({ anchorAt, frequency: unit, interval: 1, timeZone: 'UTC' }, n - length + 1);
  const rows = await tally(db, tenantId, unit, edge(0), edge(length));
  const sum = (some: typeof rows, field: 'count' | 'amount') =>
    some.reduce((total, row) => total + row[field], 0);

  const buckets = Array.from({ length }, (_, n) => {
    const start = edge(n);
    const counted = (outcome: Outcome) =>
      sum(
        rows.filter((row) => row.outcome === outcome && row.start.getTime() === start.getTime()),
        'count',
      );
    return {
      start,
      counts: { collected: counted('collected'), recovered: counted('recovered'), lost: counted('lost') },
    };
  });
  const currencies = [...new Set(rows.map((row) => row.currency))].sort();
  const totals = OUTCOMES.flatMap((outcome) =>
    currencies.map((currency) => {
      const some = rows.filter((row) => row.outcome === outcome && row.currency === currency);
      return { outcome, currency, amount: sum(some, 'amount'), count: sum(some, 'count') };
    }),
  );
  return { buckets, totals: totals.filter((total) => total.count > 0) };
}

function tally(db: Sql, tenantId: string, unit: Span['unit'], from: Date, until: Date) {
  const { day, heading, currency, count, amount, report } = dailyTallies;
  return db
    .select({
      start: sql`date_trunc(${unit}, ${day}::timestamp) at time zone 'UTC'`.mapWith(items.periodStart),
      outcome: sql<Outcome>`${heading} ->> 'outcome'`,
      currency,
      count: sql`sum(${count})`.mapWith(Number),
      amount: sql`sum(${amount})`.mapWith(Number),
    })
    .from(dailyTallies)
    .where(
      and(
        eq(dailyTallies.tenantId, tenantId),
        eq(report, 'renewals'),
        gte(day, dayOf(from)),
        lt(day, dayOf(until)),
      ),
    )
    .groupBy(sql`1, 2, 3`);
}
