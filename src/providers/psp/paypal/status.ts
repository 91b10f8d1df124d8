import type { PaymentReport } from '../../../domain/provider-reports';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import { aftermathOf, noticed } from './aftermath';
import { path, type PayPalClient } from './client';
import { declineOfIssue } from './declines';
import { AWAITED_TOKEN, orderReport, paymentsReport } from './mapper';
import { findToken } from './methods';
import { orderIdOf, readAuthorization, readCapture, REPORT_LAG, searchReport, type Found } from './search';
import * as wire from './wire';

export const findOrder = (client: PayPalClient, id: string, call: Call) =>
  client.find(path`/v2/checkout/orders/${id}`, wire.order, call);

/** Captures and authorizations outlive their order, which PayPal drops after a time that it does not state. */
async function withoutOrder(
  client: PayPalClient,
  payment: PspPayment,
  found: Found,
  call: Call,
): Promise<PaymentReport> {
  const notes = wire.paymentNotes.parse(payment.state);
  const holdId = notes.authorizationId ?? found.authorizationId;
  const captureId = notes.captureId ?? found.captureId;
  const captureIds = new Set([captureId ?? [], noticed(payment, 'captureId')].flat());
  const named = await Promise.all([...captureIds].map((id) => readCapture(client, id, call)));
  // Another order can carry our reference, and so cause a notice.
  const captures: wire.Capture[] = [];
  for (const capture of named) {
    if (capture.id === captureId || (await orderIdOf(client, capture, call)) === found.orderId)
      captures.push(capture);
  }
  if (holdId || captures.length > 0) {
    const authorizations = holdId ? [await readAuthorization(client, holdId, call)] : [];
    return { ...paymentsReport(payment, { authorizations, captures, refunds: [] }), ref: found.orderId };
  }
  const unpaid = { kind: notes.abandoned ? 'canceled' : 'expired', ref: found.orderId } as const;
  if (notes.completingAt === undefined && payment.ref !== undefined) return unpaid;
  const wouldBeListed = Date.now() - (notes.completingAt ?? Infinity) > REPORT_LAG;
  const listed = await searchReport(client, payment, call);
  if (listed) return withoutOrder(client, payment, listed, call);
  return wouldBeListed ? unpaid : { kind: 'absent' };
}

/** Where the order stands, without its disputes. */
export async function orderStatus(
  client: PayPalClient,
  payment: PspPayment,
  call: Call,
): Promise<PaymentReport> {
  const decline = declineOfIssue(wire.paymentNotes.parse(payment.state).refusal);
  if (decline) return { kind: 'declined', decline, ref: payment.ref };
  const orderId = payment.ref ?? noticed(payment, 'orderId').at(-1);
  // Without a method the order awaits a payer, who was never given its address.
  if (!orderId && !payment.method) return { kind: 'resumable' };
  const found = orderId ? { orderId } : await searchReport(client, payment, call);
  if (!found) return { kind: 'absent' };
  const order = await findOrder(client, found.orderId, call);
  return order ? orderReport(payment, order, client.clientId) : withoutOrder(client, payment, found, call);
}

/** A token that comes after the payment may be named by nothing but its notice. */
async function lateMethod(client: PayPalClient, payment: PspPayment, report: PaymentReport, call: Call) {
  const [tokenId] = noticed(payment, 'tokenId');
  const isVaulted = report.method && !report.method.token.startsWith(AWAITED_TOKEN);
  if (!tokenId || !payment.save || payment.method || isVaulted) return undefined;
  return findToken(client, tokenId, call);
}

export async function fullStatus(
  client: PayPalClient,
  payment: PspPayment,
  call: Call,
): Promise<PaymentReport> {
  const report = await orderStatus(client, payment, call);
  if (!report.refunds) return report;
  const aftermath = await aftermathOf(client, payment, report.refunds, call);
  const method = await lateMethod(client, payment, report, call);
  return {
    ...report,
    ...aftermath,
    state: { ...report.state, ...aftermath.state },
    ...(method && { method }),
  };
}
