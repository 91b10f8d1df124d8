import { z } from 'zod';
import { isOver } from '../../../domain/subscription';
import type { Context, TenantContext } from '../../../platform/context/context';
import type { Subscription } from '../../../platform/db/schema';
import { conflict } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { blockOf, findCustomersMethod } from '../../customers/methods';
import { advancePaymentNow } from '../../payments/charging/advance';
import { refusalOfCard } from '../../payments/routing/card-limits';
import { accountsFor, chooseRoute } from '../../payments/routing/routing';
import { pspProvider } from '../../tenants/connections';
import { methodOf } from '../collection/grace';
import { takeIfDue, takeStep } from '../collection/steps';
import { refusalOfTerms } from '../record/circumstances';
import { isOwing, type LockedSubscription } from '../record/locked-subscription';
import { command, makeWay, paymentInProgress, requireStatus, wrongState } from './command';

export const methodRequest = z.strictObject({ payment_method: field.id });

/** One more attempt with the saved method, now. It uses no rung. */
export function retrySubscription(ctx: TenantContext, id: string): Promise<void> {
  const decide = async (subscription: LockedSubscription) => {
    const { tx, row, now } = subscription;
    if (!(isOver(row.status) && isOwing(row)))
      requireStatus(subscription, ['past_due', 'suspended'], 'retried');
    const method = await methodOf(subscription);
    if (!method) throw conflict('no_payment_method', 'This subscription has no payment method.');
    const refusal = await refusalOfCard(tx.sql, method, now);
    if (refusal) throw refusal;
    if (!(await makeWay(subscription))) throw paymentInProgress(row);
    subscription.announce('subscription.updated', { detail: { retry_requested: true } });
    await requestCollection(subscription, 'mit');
  };
  return command(ctx, id, decide, collectOnceClear);
}

/** Later charges use this method, and whatever is owed is collected with it at once. */
export function setPaymentMethod(ctx: TenantContext, id: string, methodId: string): Promise<void> {
  const decide = async (subscription: LockedSubscription) => {
    if (isOver(subscription.row.status) && !isOwing(subscription.row))
      throw wrongState(subscription.row, 'given a payment method');
    await switchMethod(subscription, methodId);
    if (!isOwing(subscription.row)) return;
    await makeWay(subscription);
    // A new card needs a CIT to begin its series, where the provider allows one.
    const { savedMethodCheckout } = pspProvider(subscription.row.provider).capabilities;
    await requestCollection(subscription, savedMethodCheckout ? 'cit' : 'mit');
  };
  return command(ctx, id, decide, collectOnceClear);
}

async function switchMethod(subscription: LockedSubscription, methodId: string): Promise<void> {
  const { tx, row, settings } = subscription;
  const { tenantId } = row;
  const method = await findCustomersMethod(tx.sql, { id: row.customerId, tenantId }, methodId);
  const requested = (await accountsFor(tx.sql, tenantId, method)).find(
    ({ id }) => id === row.pspAccountId,
  )?.id;
  const { account, reason } = await chooseRoute(tx.sql, {
    tenantId,
    rules: settings.routing_rules,
    money: row,
    method,
    requested,
  });
  const refusal = refusalOfTerms(account.provider, row, row.currency);
  if (refusal) throw refusal;

  const retriesStopped = blockOf(method, row.currency) !== null;
  subscription.update({
    paymentMethodId: method.id,
    pspAccountId: account.id,
    provider: account.provider,
    retriesStopped,
  });
  const detail = {
    payment_method: method.id,
    psp_account: account.id,
    reason: requested ? 'unchanged' : reason,
  };
  subscription.announce('subscription.updated', { detail });
}

/** With a payment still open, the request waits in the row until that one has failed. */
async function requestCollection(subscription: LockedSubscription, mode: 'cit' | 'mit'): Promise<void> {
  subscription.update({ collectRequested: mode });
  await takeIfDue(subscription, 'collect');
}

async function collectOnceClear(
  ctx: Context,
  { id, openPaymentId, collectRequested }: Subscription,
): Promise<void> {
  if (!openPaymentId || !collectRequested) return;
  await advancePaymentNow(ctx, openPaymentId);
  await takeStep(ctx, id, 'collect');
}
