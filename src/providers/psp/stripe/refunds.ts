import type Stripe from 'stripe';
import type { PaymentReport, RefundReport } from '../../../domain/provider-reports';
import { afterMoneyMoved, isRejection, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment, PspRefund } from '../port';
import { fromWire, toWire } from './amounts';
import { keyed, REFERENCE, type StripeClient } from './client';
import { refundReportOf } from './mapper';

function intentIdOf({ ref }: PspPayment): string {
  if (ref) return ref;
  throw rejected('not_paid', 'There is no charge to refund');
}

const listRefunds = (client: StripeClient, intentId: string, call: Call): Promise<Stripe.Refund[]> =>
  client.list(
    call,
    (page) => (stripe, options) => stripe.refunds.list({ payment_intent: intentId, ...page }, options),
  );

/**
 * After a 500 Stripe may yet make the refund, and replays the 500 under its key for a day. A new key gets
 * past that, and is safe only where Stripe itself would refuse a second refund as more than was paid.
 */
function keyOf(payment: PspPayment, { reference, amount, sends }: PspRefund): string {
  const fitsTwice = 2 * amount <= payment.amount;
  return fitsTwice ? reference : `${reference}:${sends}`;
}

export async function refundStatus(
  client: StripeClient,
  payment: PspPayment,
  { ref, reference }: PspRefund,
  call: Call,
): Promise<RefundReport | { kind: 'absent' }> {
  const refund = ref
    ? await client.ask('refund', call, (stripe, options) => stripe.refunds.retrieve(ref, {}, options))
    : (await listRefunds(client, intentIdOf(payment), call)).find(
        ({ metadata }) => metadata?.[REFERENCE] === reference,
      );
  return refund ? refundReportOf(refund) : { kind: 'absent' };
}

export async function createRefund(
  client: StripeClient,
  payment: PspPayment,
  refund: PspRefund,
  call: Call,
): Promise<RefundReport> {
  const metadata = { [REFERENCE]: refund.reference };
  const params = { payment_intent: intentIdOf(payment), amount: toWire(refund), metadata };
  try {
    const made = await client.ask('refund', keyed(call, keyOf(payment, refund)), (stripe, options) =>
      stripe.refunds.create(params, options),
    );
    return refundReportOf(made);
  } catch (error) {
    if (!isRejection(error) || refund.sends <= 1) throw error;
    const earlier = await afterMoneyMoved(() => refundStatus(client, payment, refund, call));
    if (earlier.kind === 'absent') throw error;
    return earlier;
  }
}

/** An expanded charge brings its ten latest refunds along. */
export async function refundsOf(
  client: StripeClient,
  intentId: string,
  { refunds: latest }: Stripe.Charge,
  call: Call,
): Promise<PaymentReport['refunds']> {
  const refunds = latest && !latest.has_more ? latest.data : await listRefunds(client, intentId, call);
  return refunds.map((refund) => ({
    ...refundReportOf(refund),
    amount: fromWire(refund.amount, refund.currency),
    reference: refund.metadata?.[REFERENCE],
  }));
}
