import { and, eq, isNull, lte, sql, type SQL } from 'drizzle-orm';
import { isOver } from '../../domain/subscription';
import type { Context, Ports } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { checkouts, type CheckoutRow } from '../../platform/db/schema';
import { updateAndLoad } from '../../platform/db/statements';
import { announceCheckout } from './records';

const BATCH = 100;

async function end(tx: Tx, id: string, status: 'complete' | 'expired', now: Date, subscriptionId?: string) {
  const checkout = await updateAndLoad(tx.sql, checkouts, id, {
    status,
    draft: null,
    updatedAt: now,
    ...(subscriptionId && { subscriptionId }),
  });
  announceCheckout(tx, status === 'complete' ? 'checkout.completed' : 'checkout.expired', checkout, now);
}

/** Once it has a subscription, a checkout ends as that one's sign-up does. */
export const signUpEnded: Ports['signUpEnded'] = (tx, checkoutId, { id, status }, now) =>
  end(tx, checkoutId, isOver(status) ? 'expired' : 'complete', now, id);

/** Expires those that nobody tried to pay in time, and forgets what was typed. True if there may be more. */
export function expireCheckouts(ctx: Context, only?: SQL): Promise<boolean> {
  const now = sql`coalesce((select now from test_clocks where id = ${checkouts.clockId}), now())`;
  return transact({ ...ctx, actor: 'workflow' }, async (tx) => {
    const overdue = await tx.sql
      .select()
      .from(checkouts)
      .where(
        and(
          eq(checkouts.status, 'open'),
          isNull(checkouts.subscriptionId),
          lte(checkouts.expiresAt, now),
          only,
        ),
      )
      .limit(BATCH)
      .for('no key update', { skipLocked: true });
    for (const { id, expiresAt } of overdue) await end(tx, id, 'expired', expiresAt);
    return overdue.length === BATCH;
  });
}

/** Comes before a checkout is read, so that none is seen open past its time. */
export async function expireIfDue(ctx: Context, which: SQL): Promise<void> {
  while (await expireCheckouts(ctx, which));
}

export async function findCheckout(ctx: Context, token: string): Promise<CheckoutRow | undefined> {
  await expireIfDue(ctx, eq(checkouts.token, token));
  const [checkout] = await ctx.db.select().from(checkouts).where(eq(checkouts.token, token));
  return checkout;
}
