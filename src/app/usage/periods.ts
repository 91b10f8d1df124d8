import { and, eq, isNull, max } from 'drizzle-orm';
import { after, laterOf } from '../../domain/time';
import { stretchesOf, type MeteredLine, type Stretch } from '../../domain/usage/stretches';
import type { Sql } from '../../platform/db/connection';
import { insertMany } from '../../platform/db/insert-many';
import { usagePeriods, type Subscription, type UsagePeriod } from '../../platform/db/schema';
import { insertRow } from '../../platform/db/statements';
import { newId } from '../../platform/keys/ids';
import { hasEvents } from './aggregate';
import { findMeter } from './meters';
import { LATEST } from './order';

export type EndedPeriod = UsagePeriod & Stretch;

export const hasEnded = (period: UsagePeriod): period is EndedPeriod => period.end !== null;

export const runningPeriods = (db: Sql, subscriptionId: string): Promise<UsagePeriod[]> =>
  db
    .select()
    .from(usagePeriods)
    .where(and(eq(usagePeriods.subscriptionId, subscriptionId), isNull(usagePeriods.end)))
    .orderBy(usagePeriods.meter);

/** What a running period becomes if it ends at `end`. The first part keeps its id. */
export const cutAt = (subscription: Subscription, period: UsagePeriod, end: Date): EndedPeriod[] =>
  stretchesOf(subscription, { start: period.start, end }).map((stretch, index) => ({
    ...period,
    ...stretch,
    id: index === 0 ? period.id : newId('usage'),
  }));

/** `subscription` has the schedule that held until `end`. A sign-up that was never paid leaves no period. */
export async function endPeriod(
  tx: Sql,
  subscription: Subscription,
  period: UsagePeriod,
  end: Date,
): Promise<void> {
  await tx.delete(usagePeriods).where(eq(usagePeriods.id, period.id));
  if (subscription.status !== 'incomplete')
    await insertMany(tx, usagePeriods, cutAt(subscription, period, end));
}

/** As `endPeriod`, where no period follows. The events of that very instant have come before the end, so it keeps them. */
export async function endLastPeriod(
  tx: Sql,
  subscription: Subscription,
  period: UsagePeriod,
  end: Date,
): Promise<void> {
  const instant = { ...period, start: end, end: after(end, 1) };
  await endPeriod(tx, subscription, period, (await hasEvents(tx, instant, LATEST)) ? instant.end : end);
}

/** Begins at `from`, or where the meter's last period ended if that is later. */
export async function beginPeriod(
  tx: Sql,
  subscription: Subscription,
  line: MeteredLine,
  from: Date,
): Promise<void> {
  const { id: subscriptionId, tenantId, customerId } = subscription;
  const { code: meter, aggregation } = await findMeter(tx, tenantId, line.meter);
  const [last] = await tx
    .select({ end: max(usagePeriods.end) })
    .from(usagePeriods)
    .where(and(eq(usagePeriods.customerId, customerId), eq(usagePeriods.meter, meter)));
  const start = laterOf(from, last?.end ?? from);
  await insertRow(tx, usagePeriods, {
    id: newId('usage'),
    subscriptionId,
    customerId,
    meter,
    aggregation,
    line,
    start,
  });
}
