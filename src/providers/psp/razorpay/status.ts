import type { PaymentReport } from '../../../domain/provider-reports';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import type { RazorpayApi } from './api';
import { isLive } from './credentials';
import { blamesAccount, debitDecline, finalDecline } from './declines';
import { decisive, disputeReport, refundReport, storedMethod, verdictOf } from './mappers';
import { obstacleOf } from './tokens';
import { Dispute, Link, Order, Progress, Token, type Payment } from './wire';

export const linkPath = (id: string): string =>
  `${id.startsWith('inv_') ? '/invoices' : '/payment_links'}/${id}`;

export async function decisivePayment(api: RazorpayApi, orderId: string, call: Call) {
  return decisive(await api.paymentsOf(orderId, call), Date.now());
}

export async function statusOf(api: RazorpayApi, ours: PspPayment, call: Call): Promise<PaymentReport> {
  const { linkId, checkout } = Progress.parse(ours.state);
  if (linkId) return linkStatus(api, ours, linkId, call);
  // Whatever link or order may exist, no customer was ever sent to it.
  if (!ours.method && !ours.ref) return { kind: 'resumable' };

  const ref = ours.ref ?? (await api.orderIdOf(ours.reference, call));
  if (!ref) return { kind: 'absent' };
  return { ...(await (checkout ? checkoutStatus : debitStatus)(api, ours, ref, call)), ref };
}

export async function debitStatus(
  api: RazorpayApi,
  ours: PspPayment,
  orderId: string,
  call: Call,
): Promise<PaymentReport> {
  const { debitId } = ours.state;
  const listed = await api.paymentsOf(orderId, call);
  // One that was refused for the account's sake is sent again, and says nothing of the customer.
  const attempts = listed.filter(({ id, error_reason }) => id === debitId || !blamesAccount(error_reason));
  const payment = decisive(attempts, Date.now());
  if (!payment && !debitId) {
    const order = await api.get(`/orders/${orderId}`, Order, call);
    if (order.attempts <= listed.length) return { kind: 'absent' };
  }
  const report = payment ? await reportOf(api, ours, payment, call) : ({ kind: 'pending' } as const);
  // Only a real debit in India waits a day or more for its pre-debit notice.
  const slow = report.kind === 'pending' && isLive(api.credentials) && ours.currency === 'INR';
  return slow ? { ...report, slow } : report;
}

/** An order can always be tried again, so a failed attempt ends nothing. Uncaptured, it takes no money. */
async function checkoutStatus(api: RazorpayApi, ours: PspPayment, orderId: string, call: Call) {
  const payment = await decisivePayment(api, orderId, call);
  if (payment?.captured) return reportOf(api, ours, payment, call);
  if (ours.state.abandoned) return { kind: 'canceled' } as const;
  if (payment?.status === 'authorized' && ours.capture) return { kind: 'approved' } as const;
  const held = payment?.status === 'authorized' || payment?.status === 'refunded';
  return held ? reportOf(api, ours, payment, call) : ({ kind: 'needs_method' } as const);
}

/** A link takes new attempts until it is closed, and one made before that may still be paid. */
async function linkStatus(
  api: RazorpayApi,
  ours: PspPayment,
  id: string,
  call: Call,
): Promise<PaymentReport> {
  const link = await api.get(linkPath(id), Link, call);
  const ref = link.order_id || undefined;
  const payment = ref ? await decisivePayment(api, ref, call) : undefined;
  const attempt = payment && (await reportOf(api, ours, payment, call));
  if (attempt?.kind === 'succeeded') return { ...attempt, ref };
  if (link.status === 'paid' || payment?.status === 'authorized') return { kind: 'pending', ref };
  if (link.status === 'created' || link.status === 'issued') return linkReport(link);
  if (attempt?.kind === 'pending') return { kind: 'pending', ref };
  return { kind: link.status === 'expired' ? 'expired' : 'canceled', ref };
}

export const linkReport = ({ id, order_id, short_url }: Link): PaymentReport => ({
  kind: 'needs_method',
  nextAction: { type: 'redirect', url: short_url },
  ref: order_id || undefined,
  state: { linkId: id },
});

async function reportOf(
  api: RazorpayApi,
  ours: PspPayment,
  theirs: Payment,
  call: Call,
): Promise<PaymentReport> {
  const verdict = verdictOf(theirs, ours.capture, Date.now(), ours.method ? debitDecline : finalDecline);
  if (verdict.kind !== 'succeeded' && verdict.kind !== 'authorized') return verdict;
  const refunds = theirs.captured ? await api.refundsOf(theirs.id, call) : [];
  return {
    ...verdict,
    method: ours.save ? (ours.method ?? (await savedMethod(api, theirs, call))) : undefined,
    refunds: refunds.map((refund) => ({
      ...refundReport(refund),
      amount: refund.amount,
      reference: refund.receipt ?? undefined,
    })),
    disputes: await disputesOf(api, ours, call),
  };
}

/** A token that cannot be found must not hide the payment: it is asked for again. */
async function savedMethod(api: RazorpayApi, { id, customer_id, token_id }: Payment, call: Call) {
  if (!customer_id || !token_id) return undefined;
  const mandate = await api.find(`/customers/${customer_id}/tokens/${token_id}`, Token, call);
  if (!mandate || obstacleOf(mandate)) return undefined;
  return { ...storedMethod(customer_id, mandate), state: { registeredBy: id } };
}

/** Disputes cannot be listed by payment, so their ids come from webhooks. */
function disputesOf(api: RazorpayApi, { notices }: PspPayment, call: Call) {
  const ids = new Set(notices.flatMap(({ disputeId }) => (typeof disputeId === 'string' ? disputeId : [])));
  return Promise.all(
    [...ids].map(async (id) => disputeReport(await api.get(`/disputes/${id}`, Dispute, call))),
  );
}
