import { eq, sql, type SQL } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { usageChecks } from '../../platform/db/schema';

/**
 * Queues the subscriptions that new or withdrawn events concern at once: those with alerts, and those that are
 * over. Any other finds them at its next invoice. `events` is a relation with `customer_id` and `at`.
 */
export const checksAfter = (events: SQL): SQL => sql`
  insert into usage_checks (subscription_id)
  select id from subscriptions
  join (select customer_id, min(at) as earliest from ${events} group by customer_id) as changed using (customer_id)
  where metered and (usage_alerts is not null or ended_at is not null) and (ended_at is null or earliest <= ended_at)`;

export async function queueCheck(db: Sql, subscriptionId: string): Promise<void> {
  await db.insert(usageChecks).values({ subscriptionId });
}

export async function queueChecksOfTenant(db: Sql, tenantId: string): Promise<void> {
  await db.execute(sql`insert into usage_checks (subscription_id)
    select id from subscriptions where tenant_id = ${tenantId} and metered and ended_at is null`);
}

/** Those that have waited longest. */
export async function subscriptionsToCheck(db: Sql, limit: number): Promise<string[]> {
  const checks = await db.select().from(usageChecks).orderBy(usageChecks.id).limit(limit);
  return [...new Set(checks.map(({ subscriptionId }) => subscriptionId))];
}

/** Before the look, so that what arrives during it gets another. False if someone else has taken them. */
export async function takeChecks(tx: Sql, subscriptionId: string): Promise<boolean> {
  const { rowCount } = await tx.delete(usageChecks).where(eq(usageChecks.subscriptionId, subscriptionId));
  return Boolean(rowCount);
}
