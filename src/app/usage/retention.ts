import { and, gt, inArray, sql } from 'drizzle-orm';
import { after, DAY, msBetween } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import { customers, subscriptions, usagePeriods } from '../../platform/db/schema';
import { needsBilling } from './arrears';
import { LATEST } from './order';

const CUSTOMERS_AT_ONCE = 500;
const EVENTS_AT_ONCE = 10_000;

/** Such an event is neither taken nor withdrawn: its period's other events, or its own first copy, may be gone. */
export const isTooOld = (at: Date, now: Date, keepDays: number): boolean =>
  msBetween(at, now) > keepDays * DAY;

/**
 * Walks the customers, a page at a time. Each call of the result does a little, and is true while the walk goes on.
 * An event goes once it was received long enough ago, and no period that may be counted again holds it.
 */
export function usagePruner({ db, config }: Context): () => Promise<boolean> {
  let last = '';
  return async () => {
    const page = await db
      .select({ id: customers.id })
      .from(customers)
      .where(gt(customers.id, last))
      .orderBy(customers.id)
      .limit(CUSTOMERS_AT_ONCE);
    const ids = page.map(({ id }) => id);
    // A day more, for a request that was let in at the last moment.
    const days = config.PERENNIAL_KEEP_USAGE_DAYS + 1;
    await sealPeriods(db, ids, days);
    if ((await deleteEvents(db, ids, after(new Date(), -days * DAY))) === EVENTS_AT_ONCE) return true;
    last = ids[CUSTOMERS_AT_ONCE - 1] ?? '';
    return last !== '';
  };
}

async function sealPeriods(db: Sql, customerIds: string[], days: number): Promise<void> {
  await db
    .update(usagePeriods)
    .set({ frozen: true })
    .from(subscriptions)
    .where(
      and(
        inArray(usagePeriods.customerId, customerIds),
        sql`${subscriptions.id} = ${usagePeriods.subscriptionId} and not ${usagePeriods.frozen}`,
        sql`${usagePeriods.end} + make_interval(hours => ${24 * days}) <
          coalesce((select now from test_clocks where id = ${subscriptions.clockId}), now())`,
        sql`(not ${needsBilling(LATEST)} or ${subscriptions.endedAt} is not null and ${subscriptions.finalInvoice} is false)`,
      ),
    );
}

async function deleteEvents(db: Sql, customerIds: string[], before: Date): Promise<number | null> {
  const { rowCount } = await db.execute(sql`
    delete from usage_events where ctid = any(array(
      select old.ctid from unnest(${sql.param(customerIds)}::text[]) as customer(id), lateral (
        select ctid from usage_events
        where customer_id = customer.id and created_at < ${before} and at < least(${before},
          (select min(start) from usage_periods where customer_id = customer.id and not frozen))
        limit ${EVENTS_AT_ONCE} for update skip locked) as old
      limit ${EVENTS_AT_ONCE}))`);
  return rowCount;
}
