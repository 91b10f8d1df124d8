import { isDeepStrictEqual } from 'node:util';
import type { Bell } from '../../../domain/bell';
import { describeMoney } from '../../../domain/money';
import { isOpen, isPaid, type PaymentPurpose } from '../../../domain/payment-states';
import type { Change } from '../../../platform/context/transaction';
import type { Payment, Refund } from '../../../platform/db/schema';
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

const SHOWN = [
  'status',
  'amountRefunded',
  'paymentMethodId',
  'pspRef',
  'nextAction',
  'threeDs',
  'failure',
  'heldBy',
] as const;

/** Most writes to a payment are bookkeeping, which is no update to whoever reads it. */
export const showsAChange = (payment: Payment, changes: Partial<Payment>): boolean =>
  SHOWN.some((field) => field in changes && !isDeepStrictEqual(asStored(changes[field]), payment[field]));

const asStored = (value: unknown): unknown => JSON.parse(JSON.stringify(value ?? null));

const PURPOSES: Record<PaymentPurpose, string> = {
  one_off: 'Payment',
  first: 'First payment',
  renewal: 'Renewal',
  recovery: 'Recovery payment',
  restart: 'Restart payment',
  change: 'Payment for a change',
};

export const describePayment = (payment: Payment): string =>
  payment.amount === 0
    ? `Saving a method at ${payment.provider}`
    : `${PURPOSES[payment.purpose]} of ${describeMoney(payment)} at ${payment.provider}`;

/** For operators, so it holds the provider's code and none of its words. Undefined until there is an outcome. */
export function describeOutcome(
  payment: Pick<Payment, 'status' | 'failure' | 'amountCaptured' | 'currency'>,
): string | undefined {
  const { status, failure, amountCaptured: amount, currency } = payment;
  if (isPaid(status)) return amount > 0 ? `paid ${describeMoney({ amount, currency })}` : 'method saved';
  if (status !== 'failed') return isOpen(status) ? undefined : status;
  return `${failure?.kind === 'rejected' ? 'refused' : 'declined'} (${failure?.code})`;
}

export const describeRefund = (refund: Refund): string =>
  `Refund of ${describeMoney(refund)} from ${refund.paymentId}`;

export const paymentBell = (payment: Payment): Bell => ({
  workflow: 'payment',
  input: { id: payment.id, provider: payment.provider },
  tenant: payment.tenantId,
  summary: describePayment(payment),
  onlyIfRunning: payment.subscriptionId !== null && isOpen(payment.status),
});

export const refundBell = (refund: Refund): Bell => ({
  workflow: 'refund',
  input: { id: refund.id, provider: refund.provider },
  tenant: refund.tenantId,
  summary: describeRefund(refund),
});
