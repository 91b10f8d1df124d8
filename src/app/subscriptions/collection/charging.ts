import { fixedLinesOf } from '../../../domain/invoicing/lines';
import { CHECKOUT_WINDOW } from '../../../domain/next-step';
import type { PaymentPurpose } from '../../../domain/payment-states';
import { after, earlierOf, HOUR, laterOf } from '../../../domain/time';
import { restoreUnderWay } from '../../../platform/bookmark/standing';
import type { Failure, PaymentMethod } from '../../../platform/db/schema';
import { blockOf } from '../../customers/methods';
import { openPayment, type PaymentIntent } from '../../payments/charging/open';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import { debtOfItem, owedDebt, refusalOfDebt, reportUnchargeable, type Debt } from '../billing/debts';
import { changeItem } from '../billing/items';
import { needsRestart, restart, restartRenewal } from '../billing/restart';
import type { LockedSubscription } from '../record/locked-subscription';
import { holdRung, methodOf, skipRung } from './grace';
import { takeDefaultMethod } from './method-life';
import { markPaid } from './outcomes';

/** How a payment is to be made. Without a method, the customer gives one. */
export type Checkout = Pick<
  PaymentIntent,
  'mode' | 'method' | 'collect' | 'methodType' | 'threeDsRequest' | 'payToken' | 'returnUrl' | 'adopted'
> & {
  routedBy?: string;
};

/** One automatic attempt at the debt, if the provider can take it and the method may be tried. */
export async function attemptRung(subscription: LockedSubscription, debt: Debt): Promise<void> {
  if (!subscription.row.paymentMethodId) await takeDefaultMethod(subscription);
  const refusal = refusalOfDebt(subscription.row, debt.amount);
  if (refusal) return holdRung(subscription, debt, refusal);
  const method = await methodOf(subscription);
  const obstacle = await obstacleTo(subscription, method);
  if (obstacle) return skipRung(subscription, debt, obstacle);
  await openCharge(subscription, 'renewal', debt, { mode: 'mit', method });
}

async function obstacleTo(
  { tx, row, now }: LockedSubscription,
  method: PaymentMethod | undefined,
): Promise<Failure | undefined> {
  if (!method) return { kind: 'hard', code: 'no_payment_method' };
  const block = blockOf(method, row.currency);
  if (block) return { kind: block, code: 'payment_method_blocked' };
  return (await isOverSchemeCap(tx.sql, method, now))
    ? { kind: 'soft', code: 'scheme_cap_reached' }
    : undefined;
}

/** Collects what is owed because someone asked: at sign-up, by a retry, a new method or the pay link. */
export async function collectOwed(subscription: LockedSubscription, checkout: Checkout): Promise<void> {
  const { tx, row, now, settings } = subscription;
  const restarts = needsRestart(row, settings, now);
  // The new period starts at the moment of payment, so its item and its invoice are made only then.
  const debt = restarts
    ? {
        amount: (await restartRenewal(tx.sql, row, await subscription.circumstances(), now)).amount,
        invoiceId: null,
      }
    : ((await owedDebt(subscription)) ?? { amount: 0, invoiceId: null });
  if (restarts && debt.amount === 0)
    return markPaid(subscription, debtOfItem(await restart(subscription, 0)));
  if (row.status === 'incomplete') return openCharge(subscription, 'first', debt, checkout);

  const refusal = refusalOfDebt(row, debt.amount);
  if (refusal) return reportUnchargeable(subscription, debt.amount, refusal);
  await openCharge(subscription, restarts ? 'restart' : 'recovery', debt, checkout);
}

export async function openCharge(
  subscription: LockedSubscription,
  purpose: PaymentPurpose,
  { item, invoiceId, amount }: Debt,
  checkout: Checkout,
): Promise<void> {
  const { tx, row, now } = subscription;
  if (row.restoreHold && !checkout.adopted)
    throw restoreUnderWay(
      'This subscription is held after a restore of the database, as it may have been charged already.',
    );
  const present = checkout.mode === 'cit';
  const payment = await openPayment(tx, {
    ...checkout,
    routedBy: checkout.routedBy ?? "the subscription's account",
    // The merchant's address is for sign-up. The pay link and the portal end on a page of ours.
    returnUrl: checkout.payToken || checkout.returnUrl === null ? null : row.returnUrl,
    tenantId: row.tenantId,
    customerId: row.customerId,
    clockId: row.clockId,
    subscriptionId: row.id,
    itemId: item?.id,
    // A payment of zero only saves the method.
    invoiceId: amount > 0 ? invoiceId : null,
    description: fixedLinesOf(row.changeUnderWay?.terms ?? row)[0]?.name ?? row.planId,
    sequence: item?.number ?? row.itemCount + 1,
    pspAccountId: row.pspAccountId,
    provider: row.provider,
    purpose,
    amount,
    currency: row.currency,
    saveMethod: present,
    createdAt: now,
    expiresAt: present ? checkoutDeadline(subscription) : null,
  });
  if (item) await changeItem(subscription, item.id, { paymentId: payment.id, pspRef: null });
  subscription.update({ openPaymentId: payment.id, latestPaymentId: payment.id });
  subscription.opened = payment;
}

/** An open payment holds the ladder back, so one that is abandoned gives way at the next rung, after an hour at least. */
function checkoutDeadline({ row, now }: LockedSubscription): Date {
  if (row.status === 'incomplete') return after(row.createdAt, CHECKOUT_WINDOW);
  const latest = after(now, CHECKOUT_WINDOW);
  // Once a period is over, it must not be paid for after a suspension, nor be changed.
  if ((row.status === 'suspended' || row.changeUnderWay) && now < row.nextItemAt)
    return earlierOf(latest, row.nextItemAt);
  return row.rungAt ? earlierOf(latest, laterOf(row.rungAt, after(now, HOUR))) : latest;
}
