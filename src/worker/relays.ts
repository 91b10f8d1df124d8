import { and, lte, placeholder, type SQL } from 'drizzle-orm';
import type { PgColumn, PgTable } from 'drizzle-orm/pg-core';
import { expireCheckouts } from '../app/checkouts/ending';
import { recheckTaxIds } from '../app/customers/recheck-tax-ids';
import { dispatchEvents, UNDISPATCHED } from '../app/deliveries/dispatch';
import { makeFirstAttempts, unsent } from '../app/deliveries/first-attempts';
import { prune } from '../app/operations/pruning';
import { finishReplacements } from '../app/portal/replace-method';
import { actOnWebhooks } from '../app/provider-webhooks/act';
import { ensureOverdueSchedule } from '../app/reconcile/overdue';
import { overtaker } from '../app/subscriptions/collection/overtaking';
import { checkUsage } from '../app/subscriptions/collection/usage-checks';
import { usagePruner } from '../app/usage/retention';
import { HOUR, MINUTE, SECOND } from '../domain/time';
import type { Context } from '../platform/context/context';
import {
  deliveries,
  events,
  inboundWebhooks,
  methodReplacements,
  outbox,
  taxIdChecks,
  usageChecks,
} from '../platform/db/schema';
import type { Lanes } from '../platform/tasks/lanes';
import { keepLookout } from './lookout';

const due = <T extends PgTable & { availableAt: PgColumn }>(table: T, also?: SQL) => ({
  table,
  where: and(lte(table.availableAt, placeholder('now')), also),
});

/** Small loops that move on what is waiting in Postgres. Any number of workers can run them. */
export function startRelays(ctx: Context, lanes: Lanes): void {
  keepLookout(ctx, [
    { name: 'relay the outbox', ...due(outbox), round: () => ctx.courier.relay() },
    {
      name: 'act on webhooks',
      ...due(inboundWebhooks),
      round: () => actOnWebhooks({ ...ctx, actor: 'webhook' }),
    },
    {
      name: 'dispatch events',
      table: events,
      where: UNDISPATCHED,
      round: () => dispatchEvents(ctx),
      rest: 300,
    },
    ...deliveries.channel.enumValues.map((channel) => ({
      name: `send ${channel}s`,
      ...due(deliveries, unsent(channel)),
      round: () => makeFirstAttempts(ctx, lanes, channel),
    })),
    { name: 'check VAT ids', ...due(taxIdChecks), round: () => recheckTaxIds(ctx), rest: SECOND },
    {
      name: 'check usage',
      table: usageChecks,
      round: () => checkUsage({ ...ctx, actor: 'workflow' }),
      rest: 300,
    },
    {
      name: 'replace methods',
      ...due(methodReplacements),
      round: () => finishReplacements(ctx),
      rest: 2 * SECOND,
    },
  ]);
  ctx.background.every(SECOND, 'let small tenants pass', overtaker({ ...ctx, actor: 'workflow' }));
  ctx.background.every(MINUTE, 'expire checkouts', () => expireCheckouts(ctx));
  ctx.background.every(10 * MINUTE, 'prune old records', () => prune(ctx));
  ctx.background.every(10 * MINUTE, 'schedule the search for lost workflows', () =>
    ensureOverdueSchedule(ctx),
  );
  ctx.background.every(HOUR, 'prune usage events', usagePruner(ctx));
}
