import { and, eq, gt } from 'drizzle-orm';
import { periodAround } from '../../domain/calendar';
import { costOf } from '../../domain/invoicing/pricing';
import { willRenew } from '../../domain/invoicing/renewal';
import { isOver } from '../../domain/subscription';
import { laterOf } from '../../domain/time';
import type { Reading } from '../../domain/usage/alerts';
import { meteredLinesOf, stretchFrom, type Stretch } from '../../domain/usage/stretches';
import { theRow, type Sql } from '../../platform/db/connection';
import { usagePeriods, type Subscription, type UsagePeriod } from '../../platform/db/schema';
import { quantityOf } from './aggregate';
import { LATEST } from './order';
import { hasEnded, runningPeriods } from './periods';

/** The period that holds `now`, whether or not a renewal has opened it. */
export function periodNow(subscription: Subscription, now: Date): Stretch {
  const { currentPeriodStart, startAt, nextItemAt } = subscription;
  const start =
    now < nextItemAt
      ? (currentPeriodStart ?? startAt)
      : laterOf(nextItemAt, periodAround(subscription, now).start);
  return stretchFrom(subscription, start);
}

/** Each meter's quantity and cost so far. A meter whose price has changed is priced in parts. */
export async function readingsIn(db: Sql, subscription: Subscription, current: Stretch): Promise<Reading[]> {
  if (!subscription.metered || isOver(subscription.status)) return [];
  const ended = await db
    .select()
    .from(usagePeriods)
    .where(and(eq(usagePeriods.subscriptionId, subscription.id), gt(usagePeriods.end, current.start)))
    .orderBy(usagePeriods.start);
  const running = (await runningPeriods(db, subscription.id)).map((period) => ({
    ...period,
    ...current,
    start: laterOf(period.start, current.start),
    line: current.kind === 'idle' ? lineAfterRenewal(subscription, period) : period.line,
  }));
  const parts = [...ended.filter(hasEnded), ...running];

  const readings: Reading[] = [];
  for (const { meter, aggregation } of new Map(parts.map((part) => [part.meter, part])).values()) {
    const own = parts.filter((part) => part.meter === meter);
    let [quantity, amount] = ['0', 0];
    for (const part of own) {
      quantity = await quantityOf(db, part, LATEST);
      if (part.kind !== 'trial') amount += costOf(part.line.pricing, quantity);
    }
    if (own.length > 1) {
      const whole = { ...theRow(own), aggregation, end: own.map(({ end }) => end).reduce(laterOf) };
      quantity = await quantityOf(db, whole, LATEST);
    }
    readings.push({ meter, quantity, amount: Math.min(amount, Number.MAX_SAFE_INTEGER) });
  }
  return readings;
}

/** A change that waits for a renewal prices the new period from its start, though the renewal waits for stragglers. */
const lineAfterRenewal = (subscription: Subscription, { meter, line }: UsagePeriod) =>
  (willRenew(subscription) &&
    meteredLinesOf(subscription.pendingChange).find((next) => next.meter === meter)) ||
  line;
