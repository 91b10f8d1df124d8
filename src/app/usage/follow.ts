import { and, eq, isNull, ne, sql } from 'drizzle-orm';
import { laterOf } from '../../domain/time';
import { meteredLinesOf } from '../../domain/usage/stretches';
import type { Sql } from '../../platform/db/connection';
import { subscriptions, type Subscription } from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import { queueCheck } from './checks';
import { beginPeriod, endLastPeriod, endPeriod, runningPeriods } from './periods';

/** Those that it bills, or will once a change takes effect. */
const metersOf = (row: Subscription): string[] =>
  [row, row.pendingChange, row.changeUnderWay?.terms].flatMap(meteredLinesOf).map(({ meter }) => meter);

export const isMetered = (row: Subscription): boolean => row.metered || metersOf(row).length > 0;

/** Brings a subscription's usage periods in step with what has become of it since `before`. */
export async function followSubscription(
  tx: Sql,
  before: Subscription,
  after: Subscription,
  now: Date,
): Promise<void> {
  if (before.endedAt) return;
  if (after.endedAt) return stopMeters(tx, before, after.endedAt);
  const held = before.metered ? metersOf(before) : [];
  await claimMeters(
    tx,
    after,
    metersOf(after).filter((meter) => !held.includes(meter)),
  );

  const boundary = boundaryPassed(before, after, now);
  if (before.metered && !boundary && before.lines === after.lines) return;
  const at = boundary ?? (before.status === 'incomplete' ? after.startAt : laterOf(now, after.startAt));
  const wanted = new Map(meteredLinesOf(after).map((line) => [line.meter, line]));
  for (const period of await runningPeriods(tx, after.id)) {
    const line = wanted.get(period.meter);
    if (!boundary && line?.price === period.line.price) wanted.delete(period.meter);
    else if (line || boundary) await endPeriod(tx, before, period, at);
    else await endLastPeriod(tx, before, period, at);
  }
  for (const line of wanted.values()) await beginPeriod(tx, after, line, at);
}

/** Where a period has opened, or the schedule has started afresh. */
function boundaryPassed(before: Subscription, after: Subscription, now: Date): Date | null {
  if (after.itemCount > before.itemCount) return after.currentPeriodStart;
  const hasMoved = Number(after.nextItemAt) !== Number(before.nextItemAt);
  return hasMoved && after.nextItemAt <= now ? after.nextItemAt : null;
}

async function stopMeters(tx: Sql, row: Subscription, at: Date): Promise<void> {
  for (const period of await runningPeriods(tx, row.id)) await endLastPeriod(tx, row, period, at);
  // A batch that is under way has not seen this end, and so asks for no check itself.
  await queueCheck(tx, row.id);
}

/** A customer has one live line a meter, so that no event has two owners. */
async function claimMeters(tx: Sql, { id, customerId }: Subscription, meters: string[]): Promise<void> {
  if (meters.length === 0) return;
  await tx.execute(sql`select pg_advisory_xact_lock(hashtextextended(${`meters of ${customerId}`}, 0))`);
  const others = await tx
    .select()
    .from(subscriptions)
    .where(
      and(eq(subscriptions.customerId, customerId), ne(subscriptions.id, id), isNull(subscriptions.endedAt)),
    );
  for (const other of others) {
    const meter = metersOf(other).find((each) => meters.includes(each));
    if (meter)
      throw new Problem(
        409,
        'meter_in_use',
        `${other.id} bills this customer for the meter ${meter} already.`,
        'lines',
      );
  }
}
