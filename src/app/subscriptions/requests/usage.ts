import { z } from 'zod';
import { replaceAlerts } from '../../../domain/usage/alerts';
import type { TenantContext } from '../../../platform/context/context';
import { findOwned } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { subscriptions, type Subscription } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { shownDecimal } from '../../catalog/prices';
import { presentQuantity } from '../../invoices/resources';
import { queueCheck } from '../../usage/checks';
import { periodNow, readingsIn } from '../../usage/running';
import { thresholdsFrom, type usageAlertsField } from '../../usage/thresholds';
import { takeIfDue } from '../collection/steps';
import type { LockedSubscription } from '../record/locked-subscription';
import { command } from './command';

export const runningUsage = z
  .strictObject({
    data: z.array(
      z.strictObject({
        meter: z.string(),
        quantity: shownDecimal.describe('A string only where a number could not hold it exactly.'),
        amount: z.int().describe('What it costs so far, before coupon and tax.'),
      }),
    ),
    currency: z.string(),
    period_start: field.timestamp,
    period_end: field.timestamp,
  })
  .meta({ id: 'running_usage' });

export async function showUsage(
  { db, tenant }: TenantContext,
  id: string,
): Promise<z.infer<typeof runningUsage>> {
  const row = await findOwned(db, subscriptions, tenant.id, id);
  const period = periodNow(row, row.endedAt ?? (await nowFor(db, row)));
  const readings = await readingsIn(db, row, period);
  return {
    data: readings.map((reading) => ({ ...reading, quantity: presentQuantity(reading.quantity) })),
    currency: row.currency,
    period_start: period.start.toISOString(),
    period_end: period.end.toISOString(),
  };
}

export async function setUsageAlerts(
  subscription: LockedSubscription,
  input: z.infer<typeof usageAlertsField>,
): Promise<void> {
  const { tx, row } = subscription;
  subscription.update({
    usageAlerts: replaceAlerts(row.usageAlerts, await thresholdsFrom(tx.sql, row.tenantId, input)),
  });
  // One may be reached already.
  await queueCheck(tx.sql, row.id);
}

const isInGrace = ({ status, graceMinutes, nextItemAt }: Subscription, now: Date) =>
  status === 'active' && graceMinutes > 0 && nextItemAt <= now;

/** Renews at once if that only waits for stragglers, so that a request finds the period which has begun. */
export async function endGrace(ctx: TenantContext, id: string): Promise<void> {
  const row = await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  if (!row.graceMinutes || !isInGrace(row, await nowFor(ctx.db, row))) return;
  // The renewal is not the answer to the request.
  await command({ ...ctx, idempotency: undefined }, id, async (subscription) => {
    subscription.update({ graceMinutes: 0 });
    await takeIfDue(subscription, 'renew');
  });
}
