import { and, eq, inArray, isNotNull, lte, or, type SQL } from 'drizzle-orm';
import { GIVEN_UP, isPaid, PAID } from '../../domain/payment-states';
import type { BrowserData } from '../../domain/three-ds';
import { after, DAY, MINUTE } from '../../domain/time';
import type { Context, TenantContext } from '../../platform/context/context';
import { mayAttempt, type Limit } from '../../platform/db/attempts';
import { load } from '../../platform/db/lookup';
import {
  methodReplacements,
  payments,
  tenants,
  type Payment,
  type Subscription,
} from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import { tooManyAttempts } from '../checkouts/details';
import { createPayment } from '../payments/requests/create';
import { withBrowser } from '../payments/requests/three-ds-request';
import { setPaymentMethod } from '../subscriptions/requests/recovery';

/** So that a link is of no use for trying out stolen cards. */
export const CARD_ATTEMPTS: Limit = { name: 'portal_card', most: 10, window: DAY };

const LEASE = MINUTE;

/** Starts a payment of zero that saves a new method, which the subscription then takes. */
export async function startReplacement(
  ctx: TenantContext,
  row: Subscription,
  browser?: BrowserData,
): Promise<Payment> {
  if (!(await mayAttempt(ctx.db, CARD_ATTEMPTS, row.customerId))) throw tooManyAttempts();
  const payment = await createPayment(ctx, {
    amount: 0,
    currency: row.currency,
    customer: row.customerId,
    psp_account: row.pspAccountId,
    mode: 'cit',
    capture: true,
    save_method: true,
    collect: 'hosted',
    three_ds: withBrowser(browser),
  });
  await ctx.db
    .insert(methodReplacements)
    .values({ paymentId: payment.id, subscriptionId: row.id, availableAt: new Date() });
  return payment;
}

/** For the customer who is back from the provider. */
export async function finishReplacement(ctx: Context, paymentId: string): Promise<void> {
  await finishReplacements(ctx, eq(methodReplacements.paymentId, paymentId));
}

/** Acts on those whose payment has ended. True if there were any. */
export async function finishReplacements(ctx: Context, only?: SQL): Promise<boolean> {
  const now = new Date();
  // A provider may name the method a little after it has accepted it.
  const ended = or(
    inArray(payments.status, GIVEN_UP),
    and(inArray(payments.status, PAID), isNotNull(payments.paymentMethodId)),
  );
  const due = await ctx.db
    .update(methodReplacements)
    .set({ availableAt: after(now, LEASE) })
    .from(payments)
    .where(
      and(
        eq(payments.id, methodReplacements.paymentId),
        ended,
        lte(methodReplacements.availableAt, now),
        only,
      ),
    )
    .returning({
      paymentId: methodReplacements.paymentId,
      subscriptionId: methodReplacements.subscriptionId,
    });
  for (const { paymentId, subscriptionId } of due) {
    await adopt({ ...ctx, actor: 'customer' }, await load(ctx.db, payments, paymentId), subscriptionId);
    await ctx.db.delete(methodReplacements).where(eq(methodReplacements.paymentId, paymentId));
  }
  return due.length > 0;
}

async function adopt(ctx: Context, { status, paymentMethodId, tenantId }: Payment, subscriptionId: string) {
  if (!isPaid(status) || !paymentMethodId) return;
  try {
    await setPaymentMethod(
      { ...ctx, tenant: await load(ctx.db, tenants, tenantId) },
      subscriptionId,
      paymentMethodId,
    );
  } catch (error) {
    // The subscription has ended meanwhile, or the method has been removed.
    if (!(error instanceof Problem)) throw error;
  }
}
