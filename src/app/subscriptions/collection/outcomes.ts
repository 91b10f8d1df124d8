import type { Failure, Item, Payment } from '../../../platform/db/schema';
import { isOpen, isPaid } from '../../../domain/payment-states';
import { isOver } from '../../../domain/subscription';
import { closeSubscription } from './closing';
import { failRecovery, failRung } from './grace';
import { aboutItem, addItem, changeItem, NOTHING_OWED, owedItem, restartRenewal } from './items';
import { claimLatePayment, withdrawRival } from './late-payments';
import type { LockedSubscription } from '../record/locked-subscription';

/** What a payment's new status means for its subscription. Runs in the payment's own transaction. */
export async function onPaymentMoved(subscription: LockedSubscription, payment: Payment): Promise<void> {
  if (payment.late) return withdrawRival(subscription, payment);
  if (isOpen(payment.status)) return askCustomerIfNeeded(subscription, payment);
  subscription.update({ openPaymentId: null });
  const paid = isPaid(payment.status) ? payment : await claimLatePayment(subscription);
  await (paid ? onPaid(subscription, paid) : onUnpaid(subscription, payment));
}

async function askCustomerIfNeeded(subscription: LockedSubscription, payment: Payment): Promise<void> {
  if (payment.status !== 'requires_action' || payment.purpose === 'first' || isOver(subscription.row.status))
    return;
  const detail = { payment: payment.id, amount: payment.amount, currency: payment.currency };
  // In a CIT the customer is there already, and needs no e-mail.
  subscription.announce('subscription.action_needed', {
    detail,
    notice: payment.mode === 'mit' ? 'action_needed' : undefined,
  });
}

async function onPaid(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const itemId =
    payment.purpose === 'restart' ? (await restart(subscription, payment.amount)).id : payment.itemId;
  if (itemId) await markPaid(subscription, itemId, payment);
  else if (subscription.row.status === 'incomplete') beginUnpaid(subscription);
}

/** Opens the period that a suspended subscription has just paid `amount` for. */
export async function restart(subscription: LockedSubscription, amount: number): Promise<Item> {
  const renewal = restartRenewal(
    subscription.row,
    await owedItem(subscription),
    subscription.now,
    subscription.chargeable,
  );
  // The price may have changed while the payment was under way.
  const balance = renewal.changes.balance + renewal.amount - amount;
  return addItem(subscription, { ...renewal, amount, changes: { ...renewal.changes, balance } }, 'pending');
}

/** Without a payment, the balance has covered the item. */
export async function markPaid(
  subscription: LockedSubscription,
  itemId: string,
  payment?: Payment,
): Promise<void> {
  const item = await changeItem(subscription, itemId, {
    status: 'succeeded',
    paymentId: payment?.id,
    pspRef: payment?.pspRef,
  });
  const { status } = subscription.row;
  subscription.update(NOTHING_OWED);
  if (isOver(status)) return;
  if (status !== 'paused') subscription.update({ status: 'active' });

  const detail = aboutItem(item);
  if (status === 'incomplete' || status === 'scheduled' || status === 'trialing') {
    subscription.announce('subscription.activated', { detail });
  }
  if (status === 'past_due' || status === 'suspended')
    subscription.announce('subscription.recovered', { detail });
  if (status !== 'incomplete') subscription.announce('subscription.renewed', { detail, notice: 'renewed' });
}

/** The method is saved and nothing is due yet: a future start, or a trial. */
export function beginUnpaid(subscription: LockedSubscription): void {
  const { row, now } = subscription;
  if (row.trialEnd && row.startAt <= now) return startTrial(subscription);
  subscription.update({ status: 'scheduled', collectRequested: null });
  subscription.announce('subscription.scheduled');
}

export function startTrial(subscription: LockedSubscription): void {
  subscription.update({
    status: 'trialing',
    currentPeriodStart: subscription.row.startAt,
    collectRequested: null,
  });
  subscription.announce('subscription.trial_started');
}

async function onUnpaid(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const { status, collectRequested } = subscription.row;
  const { id: paymentId, pspRef, itemId } = payment;
  if (itemId)
    await changeItem(subscription, itemId, {
      paymentId,
      pspRef,
      status: isOver(status) ? 'failed' : undefined,
    });
  if (isOver(status)) return;
  if (status === 'incomplete') {
    const anotherIsComing = payment.request === 'replace' || collectRequested;
    return anotherIsComing ? undefined : closeSubscription(subscription, 'first_payment_failed');
  }

  const item = await owedItem(subscription);
  const withdrawn = payment.status === 'canceled' && payment.request !== null;
  if (!item || withdrawn) return;
  const failure: Failure = payment.failure ?? { kind: 'soft', code: payment.status };
  await (payment.purpose === 'renewal' ? failRung : failRecovery)(subscription, item, failure);
}
