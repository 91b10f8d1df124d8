import { isOver } from '../../../domain/subscription';
import { reached } from '../../../domain/usage/alerts';
import { graceMinutesFor } from '../../../domain/usage/stretches';
import type { Context } from '../../../platform/context/context';
import { presentQuantity } from '../../invoices/resources';
import { periodsToBill } from '../../usage/arrears';
import { subscriptionsToCheck, takeChecks } from '../../usage/checks';
import { takeMark } from '../../usage/order';
import { periodNow, readingsIn } from '../../usage/running';
import { presentThreshold } from '../../usage/thresholds';
import { afterGrace } from '../billing/gather-usage';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { wantsFinalInvoice } from '../record/records';

const AT_ONCE = 200;

/** Acts on the usage that cannot wait for a subscription's next step. True if there may be more. */
export async function checkUsage(ctx: Context): Promise<boolean> {
  const ids = await subscriptionsToCheck(ctx.db, AT_ONCE);
  // One that fails holds up no other.
  for (const id of ids) await ctx.background.run('check usage', () => withSubscription(ctx, id, check));
  return ids.length > AT_ONCE / 2;
}

async function check(subscription: LockedSubscription): Promise<void> {
  const { tx, row, settings } = subscription;
  if (!(await takeChecks(tx.sql, row.id))) return;
  if (isOver(row.status)) return billLateUsage(subscription);
  const graceMinutes = graceMinutesFor(row, settings.usage_grace_minutes);
  if (graceMinutes !== row.graceMinutes) subscription.update({ graceMinutes });
  await raiseAlerts(subscription);
}

async function billLateUsage(subscription: LockedSubscription): Promise<void> {
  const { tx, row, now } = subscription;
  if (row.finalInvoiceAt || !wantsFinalInvoice(row)) return;
  const changed = await periodsToBill(tx.sql, row.id, await takeMark(tx.sql, row.tenantId));
  if (changed.length > 0) subscription.update({ finalInvoiceAt: afterGrace(subscription, now) });
}

async function raiseAlerts(subscription: LockedSubscription): Promise<void> {
  const { tx, row, now } = subscription;
  const period = periodNow(row, now);
  const periodStart = period.start.toISOString();
  const armed = (row.usageAlerts ?? []).filter(({ raisedFor }) => raisedFor !== periodStart);
  if (armed.length === 0) return;

  const readings = await readingsIn(tx.sql, row, period);
  for (const alert of armed) {
    const usage = reached(alert, readings);
    if (!usage) continue;
    const usageAlerts = subscription.row.usageAlerts?.map((each) =>
      each === alert ? { ...alert, raisedFor: periodStart } : each,
    );
    subscription.update({ usageAlerts });
    subscription.announce('subscription.usage_alert', {
      detail: {
        threshold: presentThreshold(alert),
        ...usage,
        quantity: usage.quantity && presentQuantity(usage.quantity),
        currency: row.currency,
        period_start: periodStart,
        period_end: period.end.toISOString(),
      },
    });
  }
}
