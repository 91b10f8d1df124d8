import { describeDay } from '../../../domain/calendar';
import { isOpen, type PaymentStatus } from '../../../domain/payment-states';
import { after, earlierOf, laterOf, SECOND } from '../../../domain/time';
import type { TransferView } from '../../../domain/views';
import type { Context } from '../../../platform/context/context';
import { load } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import { payments, type Payment, type Refund } from '../../../platform/db/schema';
import { isoOrNull } from '../../../platform/input/fields';
import { describeOutcome, describePayment, describeRefund } from './records';

const WAITS: Partial<Record<PaymentStatus, string>> = {
  created: 'provider unavailable: send again',
  unknown: 'outcome unknown: look it up',
  requires_payment_method: 'wait for a payment method',
  requires_action: 'wait for 3-D Secure or approval',
  processing: 'wait for the bank',
  authorized: 'hold: wait for capture',
};

function labelOf({ status, request, expiresAt, heldBy }: Payment): string {
  if (request && isOpen(status)) return request === 'capture' ? 'capture the hold' : 'cancel at the provider';
  if (heldBy) return `held until ${heldBy} is mended: try again`;
  const wait = WAITS[status] ?? 'check for refunds and disputes';
  return expiresAt ? `${wait}, until ${describeDay(expiresAt, 'UTC')}` : wait;
}

/** While someone else holds the lease, look again soon: they may have died. */
function nextLook({ checkAt, leasedUntil }: Payment | Refund): string | null {
  const wait = leasedUntil && earlierOf(leasedUntil, after(new Date(), 2 * SECOND));
  return isoOrNull(checkAt && wait ? laterOf(checkAt, wait) : checkAt);
}

export async function paymentView(ctx: Context, payment: Payment): Promise<TransferView> {
  const canExpire = !payment.request && payment.status !== 'processing';
  return {
    summary: describePayment(payment),
    label: labelOf(payment),
    provider: payment.provider,
    tenant: payment.tenantId,
    customer: payment.customerId,
    status: payment.status,
    lastAttempt: describeOutcome(payment),
    clockTime: payment.clockId && (await nowFor(ctx.db, payment)).toISOString(),
    checkAt: nextLook(payment),
    expiresAt: canExpire ? isoOrNull(payment.expiresAt) : null,
  };
}

export async function refundView(ctx: Context, refund: Refund): Promise<TransferView> {
  const { customerId } = await load(ctx.db, payments, refund.paymentId);
  return {
    summary: describeRefund(refund),
    label: refund.status === 'unknown' ? 'outcome unknown: look it up' : 'wait for the provider to refund',
    provider: refund.provider,
    tenant: refund.tenantId,
    customer: customerId,
    status: refund.status,
    clockTime: null,
    checkAt: nextLook(refund),
    expiresAt: null,
  };
}
