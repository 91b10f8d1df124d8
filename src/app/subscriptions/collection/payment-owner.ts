import type { Taxed } from '../../../domain/invoicing/tax';
import { isOver } from '../../../domain/subscription';
import type { Tx } from '../../../platform/context/transaction';
import { lock } from '../../../platform/db/lookup';
import { payments, type Dispute, type Payment, type Refund } from '../../../platform/db/schema';
import { invoicePaidBy } from '../../invoices/records';
import { LockedPayment } from '../../payments/record/locked-payment';
import type { PaymentOwner } from '../../payments/record/owner';
import { recordLostDisputes } from '../billing/credits';
import { invoiceCreditLeft } from '../billing/final-invoice';
import { creditRefund, followRefund } from '../billing/refund-notes';
import { payOutCredit, uninvoicedPaidBy } from '../billing/uninvoiced';
import { lockSubscription, type LockedSubscription } from '../record/locked-subscription';
import { forgetBounce, oweAgain } from './bounces';
import { closeSubscription } from './closing';
import { isForWhatIsOwed, takesLatePayment } from './late-payments';
import { onPaymentMoved } from './outcomes';

/** A subscription as its payments see it. */
function asOwner(subscription: LockedSubscription, refundsAbout?: Taxed[]): PaymentOwner {
  return {
    now: subscription.now,
    takesLate: (payment) => takesLatePayment(subscription, payment),
    fateOfLate: (payment) =>
      isForWhatIsOwed(subscription, payment)
        ? `It pays the period that is owed, unless ${subscription.row.openPaymentId} succeeds too. Refund it only then.`
        : 'It pays for no period, and no later charge will count it. Refund it.',
    paymentMoved: (payment) => onPaymentMoved(subscription, payment),
    methodSaved({ id, pspAccountId, provider }, method) {
      if (subscription.row.latestPaymentId === id)
        subscription.update({ paymentMethodId: method.id, pspAccountId, provider });
    },
    refundAdded: (payment, refund) => onRefund(subscription, payment, refund, refundsAbout),
    refundMoved: (before, refund) => followRefund(subscription, before, refund),
    disputeMoved: (payment, dispute) => onDispute(subscription, payment, dispute),
    debitBounced: (payment, amount, decline) => oweAgain(subscription, payment, amount, decline),
    bounceReversed: (payment, amount) => forgetBounce(subscription, payment, amount),
    save: (payment) => subscription.save(payment),
  };
}

export const lockPaymentOwner = async (tx: Tx, id: string): Promise<PaymentOwner> =>
  asOwner(await lockSubscription(tx, id));

/** One of the subscription's payments, for whoever holds the subscription already. `refundsAbout`: the lines that a refund of it takes back. */
export async function lockPaymentOf(
  subscription: LockedSubscription,
  id: string,
  refundsAbout?: Taxed[],
): Promise<LockedPayment> {
  const { tx, now } = subscription;
  return new LockedPayment(tx, await lock(tx.sql, payments, id), now, asOwner(subscription, refundsAbout));
}

async function onRefund(
  subscription: LockedSubscription,
  payment: Payment,
  refund: Refund,
  about?: Taxed[],
): Promise<void> {
  const { sql } = subscription.tx;
  const invoice = await invoicePaidBy(sql, payment);
  const isSurplus = !invoice && !(await uninvoicedPaidBy(sql, payment));
  if (isSurplus) return;
  await invoiceCreditLeft(subscription);
  await (invoice ? creditRefund(subscription, invoice, refund, about) : payOutCredit(subscription, refund));
}

async function onDispute(
  subscription: LockedSubscription,
  payment: Payment,
  dispute: Dispute,
): Promise<void> {
  await recordLostDisputes(subscription, payment);
  const cancels = dispute.status === 'lost' && subscription.settings.lost_dispute === 'cancel';
  if (cancels && !payment.late && !isOver(subscription.row.status))
    await closeSubscription(subscription, 'lost_dispute');
}
