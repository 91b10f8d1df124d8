import type { Failure, Item, PaymentMethod } from '../../../platform/db/schema';
import { CHECKOUT_WINDOW } from '../../../domain/next-step';
import type { PaymentPurpose } from '../../../domain/payment-states';
import { after, earlierOf, HOUR, laterOf } from '../../../domain/time';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import { openPayment, type PaymentIntent } from '../../payments/charging/open';
import { methodOf, skipRung } from './grace';
import { changeItem, needsRestart, owedItem, restartRenewal } from './items';
import type { LockedSubscription } from '../record/locked-subscription';
import { markPaid, restart } from './outcomes';

/** How a payment is to be made. Without a method, the customer gives one. */
export type Checkout = Pick<PaymentIntent, 'mode' | 'method' | 'collect' | 'threeDsRequest' | 'payToken'> & {
  routedBy?: string;
};

/** One automatic attempt at the owed item, if the method may be tried. */
export async function attemptRung(subscription: LockedSubscription, item: Item): Promise<void> {
  const method = await methodOf(subscription);
  const obstacle = await obstacleTo(subscription, method);
  if (obstacle) return skipRung(subscription, item, obstacle);
  await open(subscription, 'renewal', item, item.amount, { mode: 'mit', method });
}

async function obstacleTo(
  { tx, now }: LockedSubscription,
  method: PaymentMethod | undefined,
): Promise<Failure | undefined> {
  if (!method) return { kind: 'hard', code: 'no_payment_method' };
  if (method.blockedBy) return { kind: method.blockedBy, code: 'payment_method_blocked' };
  return (await isOverSchemeCap(tx.sql, method, now))
    ? { kind: 'soft', code: 'scheme_cap_reached' }
    : undefined;
}

/** Collects what is owed because someone asked: at sign-up, by a retry, a new method or the pay link. */
export async function collectOwed(subscription: LockedSubscription, checkout: Checkout): Promise<void> {
  const { row, now, chargeable } = subscription;
  const item = await owedItem(subscription);
  if (!needsRestart(row, now)) {
    return open(
      subscription,
      row.status === 'incomplete' ? 'first' : 'recovery',
      item,
      item?.amount ?? 0,
      checkout,
    );
  }
  // The new period starts at the moment of payment, so its item is made only then.
  const { amount } = restartRenewal(row, item, now, chargeable);
  if (amount > 0) return open(subscription, 'restart', undefined, amount, checkout);
  await markPaid(subscription, (await restart(subscription, 0)).id);
}

async function open(
  subscription: LockedSubscription,
  purpose: PaymentPurpose,
  item: Item | undefined,
  amount: number,
  checkout: Checkout,
) {
  const { tx, row, now } = subscription;
  const present = checkout.mode === 'cit';
  const payment = await openPayment(tx, {
    ...checkout,
    routedBy: checkout.routedBy ?? "the subscription's account",
    // The merchant's address is for sign-up. The pay link ends on a page of ours.
    returnUrl: checkout.payToken ? null : row.returnUrl,
    tenantId: row.tenantId,
    customerId: row.customerId,
    clockId: row.clockId,
    subscriptionId: row.id,
    itemId: item?.id,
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
  // Once the unpaid period is over, a suspended subscription must not pay for it.
  if (row.status === 'suspended' && now < row.nextItemAt) return earlierOf(latest, row.nextItemAt);
  return row.rungAt ? earlierOf(latest, laterOf(row.rungAt, after(now, HOUR))) : latest;
}
