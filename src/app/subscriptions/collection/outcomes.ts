import type { ChangeUnderWay } from '../../../domain/invoicing/proration';
import { willRenew } from '../../../domain/invoicing/renewal';
import { isTooShortToRemind } from '../../../domain/next-step';
import { isOpen, isPaid } from '../../../domain/payment-states';
import { isOver, NOTHING_OWED } from '../../../domain/subscription';
import { load } from '../../../platform/db/lookup';
import { invoices, payments, type Failure, type Item, type Payment } from '../../../platform/db/schema';
import { updateRow } from '../../../platform/db/statements';
import { announceInvoice, payInvoice } from '../../invoices/records';
import { abandonChange, completeChange } from '../billing/change-under-way';
import { clearUnchargeable, debtOfItem, dropPeriod, owedDebt } from '../billing/debts';
import { aboutItem, changeItem } from '../billing/items';
import { restart } from '../billing/restart';
import { isOwing, type LockedSubscription } from '../record/locked-subscription';
import { closeSubscription } from './closing';
import { failRecovery, failRung } from './grace';
import { claimLatePayment, withdrawRival } from './late-payments';
import { warnOfExpiry } from './method-life';

/** What a payment's new status means for its subscription. Runs in the payment's own transaction. */
export async function onPaymentMoved(subscription: LockedSubscription, payment: Payment): Promise<void> {
  if (payment.late) return withdrawRival(subscription, payment);
  if (isOpen(payment.status)) return askCustomerIfNeeded(subscription, payment);
  subscription.update({ openPaymentId: null });
  const paid = isPaid(payment.status) ? payment : await claimLatePayment(subscription);
  await (paid ? onPaid(subscription, paid) : onUnpaid(subscription, payment));
}

async function askCustomerIfNeeded(subscription: LockedSubscription, payment: Payment): Promise<void> {
  if (payment.status !== 'requires_action' || payment.purpose === 'first') return;
  const { row } = subscription;
  if (isOver(row.status) && !isOwing(row)) return;
  const detail = { payment: payment.id, amount: payment.amount, currency: payment.currency };
  // In a CIT the customer is there already, and needs no e-mail.
  subscription.announce('subscription.action_needed', {
    detail,
    notice: payment.mode === 'mit' && !row.changeUnderWay ? 'action_needed' : undefined,
  });
}

async function onPaid(subscription: LockedSubscription, payment: Payment): Promise<void> {
  const { tx, row } = subscription;
  const { id, itemId, invoiceId } = payment;
  if (payment.purpose === 'restart') {
    const item = await restart(subscription, payment.amount);
    await updateRow(tx.sql, payments, { id }, { invoiceId: item.invoiceId });
    await markPaid(subscription, debtOfItem(item), { payment });
  } else if (row.changeUnderWay?.invoiceId === invoiceId)
    await markChangePaid(subscription, row.changeUnderWay, payment);
  else if (itemId || invoiceId)
    await markPaid(subscription, { item: itemId ? { id: itemId } : undefined, invoiceId }, { payment });
  else if (row.status === 'incomplete') beginUnpaid(subscription);
}

export async function markChangePaid(
  subscription: LockedSubscription,
  change: ChangeUnderWay,
  payment?: Payment,
): Promise<void> {
  const item = await completeChange(subscription, change);
  if (item && payment)
    await updateRow(subscription.tx.sql, payments, { id: payment.id }, { itemId: item.id });
  await markPaid(subscription, { item, invoiceId: change.invoiceId }, { payment });
}

/** With neither a payment nor a person's note, there was nothing to pay. */
export async function markPaid(
  subscription: LockedSubscription,
  debt: { item?: Pick<Item, 'id'>; invoiceId: string | null },
  { payment, note }: { payment?: Payment; note?: string } = {},
): Promise<void> {
  const { tx, row, now } = subscription;
  const { status } = row;
  const item =
    debt.item &&
    (await changeItem(subscription, debt.item.id, {
      status: 'succeeded',
      paymentId: payment?.id,
      pspRef: payment?.pspRef,
    }));
  const invoiceId = item?.invoiceId ?? debt.invoiceId;
  if (invoiceId)
    await payInvoice(tx, invoiceId, { paymentId: payment?.amount ? payment.id : null, paidNote: note }, now);
  if (status === 'past_due' || status === 'suspended' || isOver(status))
    await clearUnchargeable(subscription);
  if (item || invoiceId === row.owedInvoiceId) subscription.update(NOTHING_OWED);
  if (!item || isOver(status)) return;
  if (status !== 'paused') subscription.update({ status: 'active' });

  const detail = aboutItem(item);
  if (status === 'incomplete' || status === 'scheduled' || status === 'trialing') {
    subscription.announce('subscription.activated', { detail });
  }
  if (status === 'past_due' || status === 'suspended')
    subscription.announce('subscription.recovered', { detail });
  if (status !== 'incomplete') subscription.announce('subscription.renewed', { detail, notice: 'renewed' });
  // Its period is too short for a reminder, which is when the others are warned.
  if (willRenew(subscription.row) && isTooShortToRemind(subscription.row)) await warnOfExpiry(subscription);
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
  const { tx, row, now } = subscription;
  const { id: paymentId, pspRef, itemId, invoiceId } = payment;
  const failure: Failure = payment.failure ?? { kind: 'soft', code: payment.status };
  const withdrawn = payment.status === 'canceled' && payment.request !== null;
  if (invoiceId && !withdrawn) {
    const detail = { payment: paymentId, code: failure.code, kind: failure.kind };
    announceInvoice(tx, 'invoice.payment_failed', await load(tx.sql, invoices, invoiceId), now, detail);
  }
  if (row.changeUnderWay) return abandonChange(subscription, row.changeUnderWay);

  const item = itemId ? await changeItem(subscription, itemId, { paymentId, pspRef }) : undefined;
  if (item && isOver(row.status)) return dropPeriod(subscription, debtOfItem(item));
  if (row.status === 'incomplete') {
    const anotherIsComing = payment.request === 'replace' || row.collectRequested || row.checkoutId;
    return anotherIsComing ? undefined : closeSubscription(subscription, 'first_payment_failed');
  }

  const debt = await owedDebt(subscription);
  if (debt && !withdrawn)
    await (payment.purpose === 'renewal' ? failRung : failRecovery)(subscription, debt, failure);
}
