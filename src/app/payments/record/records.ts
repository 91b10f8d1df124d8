import type { Payment, Refund } from '../../../platform/db/schema';
import type { Change } from '../../../platform/context/transaction';
import { describeMoney } from '../../../domain/money';
import { isOpen, type PaymentPurpose } from '../../../domain/payment-states';
import type { Bell } from '../../../domain/bell';
import { presentPayment } from './resources';

/** The part of an audit entry or event that ties it to the payment's customer and subscription. */
export const concerning = ({ tenantId, customerId, subscriptionId }: Payment, at: Date) => ({
  tenantId,
  customerId,
  subscriptionId,
  at,
});

export const changeTo = (payment: Payment, at: Date): Change => ({
  ...concerning(payment, at),
  subject: presentPayment(payment),
});

const PURPOSES: Record<PaymentPurpose, string> = {
  one_off: 'Payment',
  first: 'First payment',
  renewal: 'Renewal',
  recovery: 'Recovery payment',
  restart: 'Restart payment',
};

export const describePayment = (payment: Payment): string =>
  payment.amount === 0
    ? `Saving a method at ${payment.provider}`
    : `${PURPOSES[payment.purpose]} of ${describeMoney(payment)} at ${payment.provider}`;

export const describeRefund = (refund: Refund): string =>
  `Refund of ${describeMoney(refund)} from ${refund.paymentId}`;

export const paymentBell = (payment: Payment): Bell => ({
  workflow: 'payment',
  input: { id: payment.id, provider: payment.provider },
  summary: describePayment(payment),
  onlyIfRunning: payment.subscriptionId !== null && isOpen(payment.status),
});

export const refundBell = (refund: Refund): Bell => ({
  workflow: 'refund',
  input: { id: refund.id, provider: refund.provider },
  summary: describeRefund(refund),
});
