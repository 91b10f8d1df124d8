import { and, eq, inArray, isNotNull, isNull, lte, or } from 'drizzle-orm';
import { nextRenewal } from '../../domain/invoicing/renewal';
import type { Money } from '../../domain/money';
import type { RestoreHold } from '../../domain/subscription';
import type { Context } from '../../platform/context/context';
import { subscriptions, type PspAccount, type Restore } from '../../platform/db/schema';
import { owedDebt } from '../subscriptions/billing/debts';
import { holdAfterRestore, releaseHold } from '../subscriptions/collection/restore-hold';
import { withSubscription, type LockedSubscription } from '../subscriptions/record/locked-subscription';
import type { Recovery } from './recovery';

export interface Hold {
  kind: RestoreHold;
  reason: string;
  /** Spares a subscription whose next bill is for another sum. */
  onlyIfOwing?: Money;
}

/** Holds the account's subscriptions that could have been charged in the gap. */
export async function holdDue(
  ctx: Context,
  account: PspAccount,
  { createdAt: foundAt }: Restore,
  { kind, reason, onlyIfOwing }: Hold,
): Promise<Recovery[]> {
  const { pspAccountId, restoreHold, nextItemAt, clockId, payToken, finalInvoiceAt, status } = subscriptions;
  const renews = inArray(status, ['scheduled', 'trialing', 'active']);
  const due = await ctx.db
    .select({ id: subscriptions.id })
    .from(subscriptions)
    .where(
      and(
        eq(pspAccountId, account.id),
        or(isNull(restoreHold), eq(restoreHold, 'awaiting_list')),
        or(
          and(renews, or(lte(nextItemAt, foundAt), isNotNull(clockId))),
          isNotNull(payToken),
          lte(finalInvoiceAt, foundAt),
        ),
      ),
    );
  const held: Recovery[] = [];
  for (const { id } of due)
    await withSubscription(ctx, id, async (subscription) => {
      if (onlyIfOwing && !(await mayOwe(subscription, onlyIfOwing))) return;
      await holdAfterRestore(subscription, kind, reason);
      held.push({ id, tenant: account.tenantId, kind: 'held', detail: reason, repaired: false });
    });
  return held;
}

async function mayOwe(subscription: LockedSubscription, { amount, currency }: Money): Promise<boolean> {
  const { row } = subscription;
  if (row.currency !== currency) return false;
  if (row.metered || row.finalInvoiceAt) return true;
  const bill = (await owedDebt(subscription)) ?? nextRenewal(row, await subscription.circumstances());
  return bill.amount === amount;
}

/** The account's list is complete, and all that it shows of these has been adopted. */
export async function releaseAwaiting(ctx: Context, account: PspAccount): Promise<void> {
  const awaiting = await ctx.db
    .select({ id: subscriptions.id })
    .from(subscriptions)
    .where(and(eq(subscriptions.pspAccountId, account.id), eq(subscriptions.restoreHold, 'awaiting_list')));
  for (const { id } of awaiting) await withSubscription(ctx, id, releaseHold);
}
