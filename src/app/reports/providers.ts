import { count, desc, eq, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { pspAccounts, pspCalls, pspGates } from '../../platform/db/schema';

export const RECENT_CALLS = 100;

/** Each account's circuit breaker, and how its latest calls went. A decline is an answer, not a fault. */
export function providerHealth(db: Sql, tenantId: string) {
  const recent = db
    .select({ outcome: pspCalls.outcome, durationMs: pspCalls.durationMs })
    .from(pspCalls)
    .where(eq(pspCalls.accountId, pspAccounts.id))
    .orderBy(desc(pspCalls.seq))
    .limit(RECENT_CALLS)
    .as('recent');
  return db
    .select({
      id: pspAccounts.id,
      provider: pspAccounts.provider,
      isDefault: pspAccounts.isDefault,
      breakerOpen: sql<boolean>`${pspGates.openUntil} is not null`,
      failuresInARow: pspGates.failures,
      calls: count(recent.outcome),
      faults: sql`count(*) filter (where ${recent.outcome} in ('not_sent', 'rejected', 'unknown'))`.mapWith(
        Number,
      ),
      medianMs: sql<number | null>`percentile_disc(0.5) within group (order by ${recent.durationMs})`,
    })
    .from(pspAccounts)
    .innerJoin(pspGates, eq(pspGates.accountId, pspAccounts.id))
    .leftJoinLateral(recent, sql`true`)
    .where(eq(pspAccounts.tenantId, tenantId))
    .groupBy(pspAccounts.id, pspGates.accountId)
    .orderBy(pspAccounts.seq);
}

export type ProviderHealth = Awaited<ReturnType<typeof providerHealth>>[number];
