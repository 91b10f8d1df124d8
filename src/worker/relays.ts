import { expireCheckouts } from '../app/checkouts/ending';
import { recheckTaxIds } from '../app/customers/recheck-tax-ids';
import { dispatchEvents } from '../app/deliveries/dispatch';
import { prune } from '../app/operations/pruning';
import { finishReplacements } from '../app/portal/replace-method';
import { actOnWebhooks } from '../app/provider-webhooks/act';
import { ensureOverdueSchedule } from '../app/reconcile/overdue';
import { checkUsage } from '../app/subscriptions/collection/usage-checks';
import { usagePruner } from '../app/usage/retention';
import { HOUR, MINUTE, SECOND } from '../domain/time';
import type { Context } from '../platform/context/context';

/** Small loops that move what is waiting in Postgres on to Temporal. Any number of workers can run them. */
export function startRelays(ctx: Context): void {
  ctx.background.every(250, 'relay the outbox', () => ctx.courier.relay());
  ctx.background.every(200, 'act on webhooks', () => actOnWebhooks({ ...ctx, actor: 'webhook' }));
  ctx.background.every(500, 'dispatch events', () => dispatchEvents(ctx));
  ctx.background.every(2 * SECOND, 'check VAT ids', () => recheckTaxIds(ctx));
  ctx.background.every(500, 'check usage', () => checkUsage({ ...ctx, actor: 'workflow' }));
  ctx.background.every(2 * SECOND, 'replace methods', () => finishReplacements(ctx));
  ctx.background.every(MINUTE, 'expire checkouts', () => expireCheckouts(ctx));
  ctx.background.every(10 * MINUTE, 'prune old records', () => prune(ctx));
  ctx.background.every(10 * MINUTE, 'schedule the search for lost workflows', () =>
    ensureOverdueSchedule(ctx),
  );
  ctx.background.every(HOUR, 'prune usage events', usagePruner(ctx));
}
