import { and, eq, ne } from 'drizzle-orm';
import { meteredLinesOf } from '../../domain/usage/stretches';
import type { Context } from '../../platform/context/context';
import { subscriptions } from '../../platform/db/schema';
import { closeSubscription } from '../subscriptions/collection/closing';
import { withSubscription } from '../subscriptions/record/locked-subscription';
import { makeWay } from '../subscriptions/requests/command';
import type { Quote } from './quote';

/** A customer's meter has one subscription, so one that they left unpaid at another checkout makes way. */
export async function giveUpRivals(
  ctx: Context,
  { checkout: { id, customerId }, order }: Quote,
): Promise<void> {
  const meters = meteredLinesOf(order.terms).map(({ meter }) => meter);
  if (!customerId || meters.length === 0) return;
  const unpaid = await ctx.db
    .select()
    .from(subscriptions)
    .where(
      and(
        eq(subscriptions.customerId, customerId),
        eq(subscriptions.status, 'incomplete'),
        ne(subscriptions.checkoutId, id),
      ),
    );
  for (const rival of unpaid.filter((row) =>
    meteredLinesOf(row).some(({ meter }) => meters.includes(meter)),
  )) {
    await withSubscription(ctx, rival.id, async (subscription) => {
      if (subscription.row.status === 'incomplete' && (await makeWay(subscription)))
        await closeSubscription(subscription, 'requested');
    });
  }
}
