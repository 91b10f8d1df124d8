import { z } from 'zod';
import { describeMoney } from '../../../domain/money';
import { isPaid } from '../../../domain/payment-states';
import { refuseRefundAfterRestore } from '../../../platform/bookmark/standing';
import { actNow } from '../../../platform/context/act-now';
import type { TenantContext } from '../../../platform/context/context';
import { findOwned, load } from '../../../platform/db/lookup';
import { payments, refunds, type Refund } from '../../../platform/db/schema';
import { conflict, invalid } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { pspProvider } from '../../tenants/connections';
import { withPayment, type LockedPayment } from '../record/locked-payment';
import { refundBell } from '../record/records';
import { refusalOfPrice, unsupported } from '../routing/refusals';
import { advanceRefundIfDue } from './advance-refund';
import { addRefund } from './refund-records';
import { checkUndisputed, leftToRefund } from './taken-back';

export const newRefund = z.strictObject({
  amount: field.amount.optional().describe('By default, all that is left.'),
  reason: field.shortText.optional(),
  metadata: field.metadata.optional(),
});

type NewRefund = z.infer<typeof newRefund>;

export async function refundPayment(
  ctx: TenantContext,
  paymentId: string,
  input: NewRefund,
): Promise<Refund> {
  const found = await findOwned(ctx.db, payments, ctx.tenant.id, paymentId);
  const { id } = await actNow(
    ctx,
    (ctx) => withPayment(ctx, found, (payment) => openRefund(payment, input)),
    (ctx, refund) => advanceRefundIfDue(ctx, refund.id),
  );
  return load(ctx.db, refunds, id);
}

/** Refunds still under way count against what is left, so concurrent ones never exceed the capture. */
export async function openRefund(payment: LockedPayment, input: NewRefund): Promise<Refund> {
  const { status, amountCaptured, currency, provider } = payment.row;
  if (!isPaid(status))
    throw conflict(
      'payment_not_refundable',
      `Only a captured payment can be refunded, and this one is ${status}.`,
    );

  await refuseRefundAfterRestore(payment.tx, payment.row);
  await checkUndisputed(payment, input.amount);
  const left = await leftToRefund(payment.tx.sql, payment.row);
  const amount = input.amount ?? left;
  if (left <= 0 || amount > left) {
    const sum = describeMoney({ amount: left, currency });
    throw invalid('refund_exceeds_captured', `${sum} of this payment is left to refund.`, 'amount');
  }
  if (amount < amountCaptured && !pspProvider(provider).capabilities.partialRefund) {
    throw unsupported(provider, 'refund part of a payment', 'amount');
  }
  const refusal = refusalOfPrice(provider, { amount, currency });
  if (refusal) throw refusal;

  const refund = await addRefund(payment, {
    amount,
    origin: 'api',
    reason: input.reason,
    metadata: input.metadata,
  });
  payment.tx.ring(refundBell(refund));
  return refund;
}
