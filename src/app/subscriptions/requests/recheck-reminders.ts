import { and, eq, isNull } from 'drizzle-orm';
import type { TenantContext } from '../../../platform/context/context';
import { subscriptions } from '../../../platform/db/schema';
import { settingsOf } from '../../tenants/settings';
import { withSubscription } from '../record/locked-subscription';
import { addNotices } from '../record/notices';

/** Tells the customer of each renewal whose sum is no longer what its reminder said. */
export async function recheckReminders(ctx: TenantContext, customerId: string): Promise<void> {
  if (!settingsOf(ctx.tenant).email_notices.includes('amount_changed')) return;
  const reminded = await ctx.db
    .select({ id: subscriptions.id })
    .from(subscriptions)
    .where(
      and(
        eq(subscriptions.customerId, customerId),
        eq(subscriptions.remindedFor, subscriptions.nextItemAt),
        isNull(subscriptions.endedAt),
      ),
    );
  for (const { id } of reminded) await withSubscription(ctx, id, addNotices);
}
