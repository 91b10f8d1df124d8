import { and, eq } from 'drizzle-orm';
import { nextRenewal } from '../../../domain/invoicing/renewal';
import type { Context } from '../../../platform/context/context';
import { subscriptions, type PaymentMethod } from '../../../platform/db/schema';
import { blockOf, defaultMethodOf } from '../../customers/methods';
import { accountsFor } from '../../payments/routing/routing';
import { refusalOfTerms } from '../record/circumstances';
import { isOwing, withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { presentRenewal } from '../record/resources';
import { methodOf } from './grace';

/** For a subscription that has no method of its own when something is due. */
export async function takeDefaultMethod(subscription: LockedSubscription): Promise<void> {
  const { tx, row } = subscription;
  const method = await defaultMethodOf(tx.sql, (await subscription.circumstances()).customer);
  if (!method) return;
  const accounts = await accountsFor(tx.sql, row.tenantId, method);
  const account = accounts.find(({ id }) => id === row.pspAccountId) ?? accounts[0];
  if (!account || refusalOfTerms(account.provider, row, row.currency)) return;
  subscription.update({ paymentMethodId: method.id, pspAccountId: account.id, provider: account.provider });
  const detail = { payment_method: method.id, psp_account: account.id, reason: "the customer's default" };
  subscription.announce('subscription.updated', { detail });
}

/** A card that has paid for a period since its date ran out is one that its bank goes on honouring. */
export async function warnOfExpiry(subscription: LockedSubscription): Promise<void> {
  const { currentPeriodStart, nextItemAt, itemCount } = subscription.row;
  const method = await methodOf(subscription);
  if (!method?.expYear || !method.expMonth) return;
  const expiry = new Date(Date.UTC(method.expYear, method.expMonth));
  const honoured = itemCount > 0 && currentPeriodStart !== null && expiry <= currentPeriodStart;
  if (expiry > nextItemAt || honoured) return;

  const renewal = nextRenewal(subscription.row, await subscription.circumstances());
  if (renewal.amount === 0) return;
  subscription.announce('subscription.card_expiring', {
    notice: 'card_expiring',
    detail: {
      ...presentRenewal(renewal, subscription.row.currency),
      payment_method: method.id,
      brand: method.brand,
      last4: method.last4,
      exp_month: method.expMonth,
      exp_year: method.expYear,
    },
  });
}

/** The bank has updated the card, so what could not be charged to it is collected. */
export async function collectWithUpdatedMethod(ctx: Context, method: PaymentMethod): Promise<void> {
  const billedToIt = await ctx.db
    .select({ id: subscriptions.id })
    .from(subscriptions)
    .where(
      and(eq(subscriptions.customerId, method.customerId), eq(subscriptions.paymentMethodId, method.id)),
    );
  for (const { id } of billedToIt) {
    await withSubscription(ctx, id, (subscription) => {
      const { row, now } = subscription;
      if (row.paymentMethodId !== method.id || row.rung === 0 || blockOf(method, row.currency)) return;
      subscription.update({ retriesStopped: false });
      // Once the unpaid period is over nothing is owed, and only the customer or the merchant starts a new one.
      const lapsed = row.status === 'suspended' && now >= row.nextItemAt;
      if (!isOwing(row) || lapsed || row.openPaymentId) return;
      subscription.update({ collectRequested: row.collectRequested ?? 'mit' });
      subscription.announce('subscription.updated', { detail: { payment_method_updated: method.id } });
    });
  }
}
