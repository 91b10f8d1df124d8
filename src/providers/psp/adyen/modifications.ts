import { z } from 'zod';
import type { RefundReport } from '../../../domain/provider-reports';
import { rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import type { PspPayment, PspRefund } from '../port';
import { refundsOf } from './aftermath';
import { toWire } from './amounts';
import type { CheckoutClient } from './client';
import { historyOf, type History } from './fold';

// Captures, cancellations and refunds. Adyen only acknowledges each, with an id: its verdict comes by webhook.

const modificationReply = z.object({ pspReference: z.string(), status: z.literal('received') });

export async function modify(
  client: CheckoutClient,
  path: string,
  body: object,
  key: string,
  call: Call,
): Promise<string> {
  return (await client.post(path, body, key, modificationReply, call)).pspReference;
}

export function paymentPath({ authorisation, payment }: History): string {
  const ref = authorisation?.ref ?? payment.ref;
  if (ref) return `/payments/${encodeURIComponent(ref)}`;
  throw rejected('not_authorised', 'Adyen has not authorised this payment');
}

export async function sendRefund(
  client: CheckoutClient,
  payment: PspPayment,
  refund: PspRefund,
  call: Call,
): Promise<RefundReport> {
  const { reference } = refund;
  const path = `${paymentPath(historyOf(payment))}/refunds`;
  const ref = await modify(client, path, { reference, amount: toWire(refund) }, reference, call);
  return refundVerdict(payment, { reference, ref }) ?? { kind: 'pending', ref };
}

export function refundStatus(
  payment: PspPayment,
  { reference, ref }: PspRefund,
): RefundReport | { kind: 'absent' } {
  return refundVerdict(payment, { reference, ref }) ?? (ref ? { kind: 'pending', ref } : { kind: 'absent' });
}

function refundVerdict(payment: PspPayment, { reference, ref }: Pick<PspRefund, 'reference' | 'ref'>) {
  const refunds = refundsOf(historyOf(payment).facts, payment);
  return refunds.find((each) => (ref ? each.ref === ref : each.reference === reference));
}
