import type { SubscriptionStatus } from '../../../domain/subscription';
import { actNow } from '../../../platform/context/act-now';
import type { Context, TenantContext } from '../../../platform/context/context';
import { findOwned, load } from '../../../platform/db/lookup';
import { payments, subscriptions, type Subscription } from '../../../platform/db/schema';
import { conflict, type Problem } from '../../../platform/errors/problems';
import { advanceLeased, advancePaymentIfDue, advancePaymentNow } from '../../payments/charging/advance';
import { withdraw } from '../../payments/record/withdraw';
import { withSubscription, type LockedSubscription } from '../record/locked-subscription';

/** Commits a merchant's command under the row's lock, then makes the charge that it opened, if any. */
export async function command(
  ctx: TenantContext,
  id: string,
  decide: (subscription: LockedSubscription) => Promise<void> | void,
  followUp?: (ctx: TenantContext, subscription: Subscription) => Promise<unknown>,
): Promise<void> {
  await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  await actNow(
    ctx,
    (ctx) => withSubscription(ctx, id, decide),
    async (ctx, { opened, row }) => (opened ? advanceLeased(ctx, opened) : followUp?.(ctx, row)),
  );
}

export const wrongState = ({ status }: Subscription, verb: string): Problem =>
  conflict('invalid_subscription_state', `This subscription is ${status}, so it cannot be ${verb}.`);

export function requireStatus(
  { row }: LockedSubscription,
  allowed: SubscriptionStatus[],
  verb: string,
): void {
  if (!allowed.includes(row.status)) throw wrongState(row, verb);
}

export const paymentInProgress = ({ openPaymentId }: Subscription): Problem =>
  conflict(
    'payment_in_progress',
    `Payment ${openPaymentId} is still under way. Try again when it has ended.`,
  );

/** Withdraws an open payment that only waits, for the customer or for its account. False if one that may be charging is in the way. */
export async function makeWay({ tx, row }: LockedSubscription): Promise<boolean> {
  if (!row.openPaymentId) return true;
  const { heldBy } = await load(tx.sql, payments, row.openPaymentId);
  if (heldBy) return (await withdraw(tx, row.openPaymentId, 'replace', 'created')) !== undefined;
  return (
    (await withdraw(tx, row.openPaymentId, 'replace', 'requires_action', 'requires_payment_method')) !==
    undefined
  );
}

/** Has a payment that only waits for the customer canceled, before a command that needs none to be open. */
export async function clearTheWay(
  ctx: TenantContext,
  id: string,
  matters = (_: Subscription) => true,
): Promise<void> {
  const found = await findOwned(ctx.db, subscriptions, ctx.tenant.id, id);
  if (!found.openPaymentId || !matters(found)) return;
  let withdrawn: string | null = null;
  const decide = async (subscription: LockedSubscription) => {
    if (matters(subscription.row) && (await makeWay(subscription)))
      withdrawn = subscription.row.openPaymentId;
  };
  // What this commits is not the request's answer.
  await command(
    { ...ctx, idempotency: undefined },
    id,
    decide,
    async (ctx) => withdrawn && advancePaymentNow(ctx, withdrawn),
  );
}

/** So that the answer shows a waiting payment as canceled too. A charge in flight is not waited for. */
export const followWithdrawal = async (ctx: Context, { openPaymentId }: Subscription) =>
  openPaymentId && advancePaymentIfDue(ctx, openPaymentId);
