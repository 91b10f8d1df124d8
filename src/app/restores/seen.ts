import { desc, gte } from 'drizzle-orm';
import type { Seen } from '../../domain/views';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { load, rowsWithId } from '../../platform/db/lookup';
import { payments, restores, subscriptions, tenants } from '../../platform/db/schema';
import { holdAfterRestore } from '../subscriptions/collection/restore-hold';
import { withSubscription } from '../subscriptions/record/locked-subscription';
import { differsFromSeen } from '../subscriptions/record/view';
import { lockBookmark, openGap } from './open-gap';
import { compareWithTemporal } from './watch';

/**
 * A workflow that has seen more than its row holds shows a restore, even one that the mark does not. If no repair
 * brings its payment back, the subscription is held. Gives what the workflow must remember until that is known.
 */
export async function compareWithWorkflow(ctx: Context, id: string, seen: Seen): Promise<Partial<Seen>> {
  const { db } = ctx;
  const { latestPayment, readAt } = seen;
  const row = await load(db, subscriptions, id);
  if (!differsFromSeen(row, seen)) return {};
  const lacksPayment = async () =>
    latestPayment !== undefined && !(await rowsWithId(db, payments, latestPayment)).length;
  if (row.itemCount >= seen.periods && !(await lacksPayment())) return {};

  // The mark goes first, as it knows how many numbers were used.
  await compareWithTemporal(ctx);
  const isRepaired = await transact(ctx, async (tx) => {
    await lockBookmark(tx);
    const foundSince = gte(restores.createdAt, new Date(readAt ?? 0));
    const [found] = await tx.sql.select().from(restores).where(foundSince).orderBy(desc(restores.seq));
    if (found) return found.closedAt !== null;
    const [latest] = await rowsWithId(tx.sql, payments, row.latestPaymentId ?? '');
    await openGap(tx, { since: latest?.openedAt ?? (await load(tx.sql, tenants, row.tenantId)).createdAt });
    return false;
  });
  if (!isRepaired) return { latestPayment, readAt };
  if (!(await lacksPayment())) return {};

  const { row: held } = await withSubscription(ctx, id, async (subscription) => {
    const reason = `Its workflow saw the payment ${latestPayment}, which no provider's list brought back.`;
    if (!subscription.row.restoreHold) await holdAfterRestore(subscription, 'unexplained', reason);
  });
  return held.restoreHold === 'awaiting_list' ? { latestPayment, readAt } : {};
}
