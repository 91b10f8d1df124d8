import type { DisputeReport, PaymentReport } from '../../../domain/provider-reports';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { fromSignedAmount } from './amounts';
import { path, type PayPalClient } from './client';
import { disputeReport, listedRefund } from './mapper';
import * as wire from './wire';

export const readRefund = (client: PayPalClient, id: string, call: Call) =>
  client.get(path`/v2/payments/refunds/${id}`, wire.refund, call);

type Id = Exclude<keyof typeof wire.noticeFacts.shape, 'reversed'>;

const refsOf = (reports: { ref: string }[]) => reports.map(({ ref }) => ref);

const factsOf = (payment: PspPayment) => payment.notices.map((data) => wire.noticeFacts.parse(data));

export const noticed = (payment: PspPayment, id: Id): string[] => [
  ...new Set(factsOf(payment).flatMap((facts) => facts[id] ?? [])),
];

/**
 * Money that PayPal took back before we heard of any dispute. A later reversal is that dispute's money, and
 * one that an order showed us as a refund has been counted already.
 */
function reversalsOf(payment: PspPayment): DisputeReport[] {
  const { refundIds, reversalIds } = wire.paymentNotes.parse(payment.state);
  const isDisputed = noticed(payment, 'disputeId').length > 0;
  const reversals = new Map<string, DisputeReport>();
  for (const { reversalId: ref, reversed } of factsOf(payment)) {
    if (!ref || refundIds.includes(ref) || (isDisputed && !reversalIds.includes(ref))) continue;
    const amount = reversed?.currency_code === payment.currency ? fromSignedAmount(reversed) : payment.amount;
    reversals.set(ref, { ref, status: 'lost', amount, cause: 'reversal' });
  }
  return [...reversals.values()];
}

/** An order lists no disputes, and its refunds only while it lasts. Notices name the rest. */
export async function aftermathOf(
  client: PayPalClient,
  payment: PspPayment,
  listed: NonNullable<PaymentReport['refunds']>,
  call: Call,
) {
  const reversalIds = noticed(payment, 'reversalId');
  const refunds = listed.filter(({ ref }) => !reversalIds.includes(ref));
  for (const id of noticed(payment, 'refundId')) {
    if (refunds.some(({ ref }) => ref === id)) continue;
    refunds.push(listedRefund(payment, await readRefund(client, id, call)));
  }

  const reversals = reversalsOf(payment);
  const read = (id: string) => client.get(path`/v1/customer/disputes/${id}`, wire.dispute, call);
  // A dispute that follows its reversal goes on under that one's id, so that the loss counts once.
  const disputes = (await Promise.all(noticed(payment, 'disputeId').map(read)))
    .map(disputeReport)
    .map((dispute, index) => ({ ...dispute, ref: reversals[index]?.ref ?? dispute.ref }));
  const refundIds = [...new Set([...wire.paymentNotes.parse(payment.state).refundIds, ...refsOf(refunds)])];
  return {
    refunds,
    disputes: [...disputes, ...reversals.slice(disputes.length)],
    state: refundIds.length + reversals.length > 0 ? { refundIds, reversalIds: refsOf(reversals) } : {},
  };
}
