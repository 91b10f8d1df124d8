import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, lte, placeholder, sql, type Placeholder, type SQL } from 'drizzle-orm';
import { CLOCK_TICK } from '../../domain/temporal-names';
import { after, earlierOf, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { theRow } from '../../platform/db/connection';
import { load } from '../../platform/db/lookup';
import { payments, subscriptions, testClocks, type TestClock } from '../../platform/db/schema';
import { prepared } from '../../platform/db/statements';
import { unlessNotRunning } from '../../platform/outbox/courier';
import { subscriptionBell } from '../subscriptions/record/records';
import { presentClock } from './clocks';

/** Looks come this often at first, and more seldom the longer one instant takes. */
const POLL = { soonest: 15, latest: 250, shareOfWait: 0.1 };
const LONGEST_STINT = 10 * SECOND;
/** Some providers answer every charge a moment later. One that takes longer is a slow method, and time goes on. */
const QUICK_ANSWER = 2 * SECOND;

/** Visits due instants in order for a few seconds. True once the clock is ready. */
export async function advanceForAWhile(ctx: Context, id: string): Promise<boolean> {
  const stopAt = Date.now() + LONGEST_STINT;
  let clock = await load(ctx.db, testClocks, id);
  await tick(ctx, clock, { alsoRing: true });

  for (let movedAt = Date.now(); clock.target && Date.now() < stopAt;) {
    const { busy, nextDue } = await survey(ctx, clock);
    if (busy || (nextDue && nextDue <= clock.now)) await pauseAfter(Date.now() - movedAt);
    else if (clock.now < clock.target) {
      clock = await moveTo(ctx, clock, earlierOf(nextDue ?? clock.target, clock.target));
      movedAt = Date.now();
    } else clock = await markReady(ctx, clock);
  }
  return clock.target === null;
}

const pauseAfter = (waited: number) =>
  sleep(Math.min(Math.max(waited * POLL.shareOfWait, POLL.soonest), POLL.latest));

const unfinishedOn = (id: string | Placeholder) =>
  sql`${payments.clockId} = ${id} and ${payments.checkAt} is not null`;
const canExpire = sql`${payments.request} is null and ${payments.status} <> 'processing'`;

/** One statement, so that work cannot slip from a subscription to its payment between two looks. */
const surveyed = prepared((db) => {
  const { status, checkAt, leaseId, request, checks, needsPerson, openedAt, expiresAt, heldBy } = payments;
  const id = placeholder('id');
  const working = sql`not ${needsPerson} and (
    (${status} in ('created', 'unknown') and ${heldBy} is null) or ${checkAt} <= ${placeholder('now')} or ${leaseId} is not null
    or (${request} is not null and ${checks} < 3)
    or (${status} = 'processing' and ${openedAt} > ${placeholder('recently')}))`;
  const nextWake = sql`select min(${subscriptions.wakeAt}) from ${subscriptions} where ${subscriptions.clockId} = ${id}`;
  const uncheckedUsage = sql`select from usage_checks join subscriptions on subscriptions.id = subscription_id where clock_id = ${id}`;
  const nextExpiry = sql`select min(${expiresAt}) from ${payments} where ${unfinishedOn(id)} and ${canExpire}`;
  return db
    .select({
      busy: sql<boolean>`exists (select from ${payments} where ${unfinishedOn(id)} and ${working}) or exists (${uncheckedUsage})`,
      nextDue: sql`least((${nextWake}), (${nextExpiry}))`.mapWith(expiresAt) as SQL<Date | null>,
    })
    .from(testClocks)
    .where(eq(testClocks.id, id));
});

async function survey({ db }: Context, { id }: TestClock) {
  const now = new Date();
  return theRow(await surveyed(db).execute({ id, now, recently: after(now, -QUICK_ANSWER) }));
}

/** Only from where we saw it, in case a timed-out activity is still at work on the same clock. */
const unmoved = ({ id, now, target }: TestClock) =>
  and(eq(testClocks.id, id), eq(testClocks.now, now), eq(testClocks.target, target ?? now));

async function moveTo(ctx: Context, from: TestClock, now: Date): Promise<TestClock> {
  const [clock] = await ctx.db.update(testClocks).set({ now }).where(unmoved(from)).returning();
  if (clock) await tick(ctx, clock);
  return clock ?? load(ctx.db, testClocks, from.id);
}

function markReady(ctx: Context, from: TestClock): Promise<TestClock> {
  return transact(ctx, async (tx) => {
    const [clock] = await tx.sql.update(testClocks).set({ target: null }).where(unmoved(from)).returning();
    if (clock)
      tx.announce('test_clock.ready', {
        tenantId: clock.tenantId,
        subject: presentClock(clock),
        at: clock.now,
      });
    return clock ?? load(tx.sql, testClocks, from.id);
  });
}

/** Tells the time to each workflow that is due. Ringing as well brings back one that was terminated. */
async function tick(
  { db, temporal, courier }: Context,
  clock: TestClock,
  { alsoRing = false } = {},
): Promise<void> {
  const [waking, expiring] = await Promise.all([
    db
      .select()
      .from(subscriptions)
      .where(and(eq(subscriptions.clockId, clock.id), lte(subscriptions.wakeAt, clock.now))),
    db
      .select({ id: payments.id })
      .from(payments)
      .where(and(unfinishedOn(clock.id), canExpire, lte(payments.expiresAt, clock.now))),
  ]);
  if (alsoRing) await Promise.all(waking.map((row) => courier.ring(subscriptionBell(row))));
  await Promise.all(
    [...waking, ...expiring].map(({ id }) =>
      temporal.workflow.getHandle(id).signal(CLOCK_TICK, clock.now.toISOString()).catch(unlessNotRunning),
    ),
  );
}
