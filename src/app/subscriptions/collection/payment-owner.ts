import type { Tx } from '../../../platform/context/transaction';
import type { PaymentOwner } from '../../payments/record/owner';
import { lockSubscription } from '../record/locked-subscription';
import { isForWhatIsOwed, takesLatePayment } from './late-payments';
import { onPaymentMoved } from './outcomes';

/** A subscription as its payments see it. */
export async function lockPaymentOwner(tx: Tx, id: string): Promise<PaymentOwner> {
  const subscription = await lockSubscription(tx, id);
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
    save: (payment) => subscription.save(payment),
  };
}
