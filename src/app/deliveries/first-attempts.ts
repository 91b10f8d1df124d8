import { setTimeout as sleep } from 'node:timers/promises';
import { and, eq, isNotNull, lte, placeholder, sql, type SQL } from 'drizzle-orm';
import type { PgColumn } from 'drizzle-orm/pg-core';
import { sumOf } from '../../domain/invoicing/arithmetic';
import { after, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { inTurns, type Room } from '../../platform/db/in-turns';
import { deliveries, type Delivery } from '../../platform/db/schema';
import { prepared } from '../../platform/db/statements';
import type { Lanes } from '../../platform/tasks/lanes';
import { recordAttempt, trySending } from './attempt';
import { DELIVERY_SLOTS, MAIL_SERVER, SLOTS_PER_DESTINATION } from './lanes';

// Nearly every delivery arrives at once, and so needs no workflow. One that fails gets its own, for the retries.

/** Renewed while the attempt lasts. If its worker dies, another sends it after this long. */
const CLAIM = 12 * SECOND;
/** A slow destination holds up the next batch no longer than this. */
const PATIENCE = SECOND / 5;

const { availableAt } = deliveries;

/** The channel is spelt out, so that a prepared statement can use its index. */
export const unsent = (channel: Delivery['channel']): SQL =>
  sql`${availableAt} is not null and ${deliveries.channel} = ${sql.raw(`'${channel}'`)}`;

const claiming = (channel: Delivery['channel'], party: PgColumn, room: Omit<Room, 'most'> = {}) =>
  prepared((db) => {
    const due = lte(availableAt, placeholder('now'));
    const lines = { table: deliveries, party, order: availableAt, waiting: unsent(channel), due };
    return db
      .update(deliveries)
      .set({ availableAt: sql`${placeholder('until')}` })
      .where(inTurns(lines, { ...room, most: placeholder('most') }))
      .returning();
  });

const CLAIMS = {
  webhook: claiming('webhook', deliveries.endpointId, {
    each: SLOTS_PER_DESTINATION,
    inHand: (endpoint) => sql`coalesce((${placeholder('load')}::jsonb ->> ${endpoint})::int, 0)`,
  }),
  email: claiming('email', deliveries.tenantId),
};

/** Sends what there is room for. Endpoints take turns, and so do tenants at the mail server. True if there may be more. */
export async function makeFirstAttempts(
  ctx: Context,
  lanes: Lanes,
  channel: Delivery['channel'],
): Promise<boolean> {
  const { load } = lanes;
  const most =
    channel === 'email'
      ? SLOTS_PER_DESTINATION - (load[MAIL_SERVER] ?? 0)
      : DELIVERY_SLOTS - sumOf(Object.values(load), (count) => count);
  if (most <= 0) return false;
  const now = new Date();
  const claimed = await CLAIMS[channel](ctx.db).execute({ now, until: after(now, CLAIM), most, load });
  const attempts = claimed.map((delivery) =>
    ctx.background.run('make a first attempt', () => attempt(ctx, lanes, delivery)),
  );
  await Promise.race([Promise.all(attempts), sleep(PATIENCE)]);
  return claimed.length >= Math.min(most, SLOTS_PER_DESTINATION);
}

async function attempt(ctx: Context, lanes: Lanes, delivery: Delivery): Promise<void> {
  const { db, background } = ctx;
  const putOff = (ms: number) =>
    db
      .update(deliveries)
      .set({ availableAt: after(new Date(), ms) })
      .where(and(eq(deliveries.id, delivery.id), isNotNull(availableAt)));
  const renewal = setInterval(() => background.run('keep a delivery', async () => putOff(CLAIM)), CLAIM / 3);
  const sent = await trySending(ctx, lanes, delivery).finally(() => clearInterval(renewal));
  await (sent ? recordAttempt(ctx, sent) : putOff(0));
}
