import { refundIsOpen } from '../../../domain/payment-states';
import type { RefundReport } from '../../../domain/provider-reports';
import { backoff } from '../../../domain/resending';
import { after } from '../../../domain/time';
import type { Context } from '../../../platform/context/context';
import { load, lock } from '../../../platform/db/lookup';
import { payments, refunds, type Refund } from '../../../platform/db/schema';
import type { PspRefund } from '../../../providers/psp/port';
import { raiseAttention } from '../../attention/raise';
import { Exchange } from '../calls/exchange';
import { leaseEnd, leaseRefund, RELEASED, stillHeld } from '../calls/lease';
import { isOverdue, tookTooLong } from '../calls/patience';
import { isFault, newDeadline } from '../calls/provider-calls';
import { withPayment, type LockedPayment } from '../record/locked-payment';
import { changeRefund, changesFromReport, type RefundChanges } from './refund-records';

/** What one turn with the provider has taught us about a refund. */
interface RefundNews {
  report?: RefundReport;
  changes?: RefundChanges;
  hopeless?: boolean;
}

const IN_DOUBT: RefundNews = { changes: { status: 'unknown' } };

export async function advanceRefundIfDue(ctx: Context, id: string): Promise<Refund> {
  const refund = await load(ctx.db, refunds, id);
  const due = refund.checkAt !== null && refund.checkAt <= new Date();
  const leased = due && (await leaseRefund(ctx, id));
  if (!leased) return refund;

  const exchange = await Exchange.open(ctx, await load(ctx.db, payments, leased.paymentId));
  const news = refundIsOpen(leased.status) ? await takeTurn(exchange, leased) : {};
  return withPayment(ctx, exchange.payment, (payment) => settleRefund(payment, leased, news));
}

/** As with a payment: whatever may have been sent before is looked for before anything is sent again. */
async function takeTurn(exchange: Exchange, refund: Refund): Promise<RefundNews> {
  if (!refund.firstSentAt && !refund.pspRef) return send(exchange, refund);

  const found = await exchange.call('refund_status', (psp, payment, call) =>
    psp.refundStatus(payment, forProvider(refund), call),
  );
  if (!isFault(found) && 'ref' in found) return { report: found };
  if (refund.pspRef) return {};
  if (isFault(found)) return IN_DOUBT;
  if (refund.unaccountedFor) return { ...IN_DOUBT, hopeless: true };

  switch (found.kind === 'resumable' ? 'never_arrived' : exchange.meaningOfAbsence(refund)) {
    case 'never_arrived':
      return send(exchange, refund);
    case 'same_key_is_safe': {
      const news = await send(exchange, refund);
      // That the repeat was refused says nothing about the first.
      return news.report ? news : { changes: { ...news.changes, status: 'unknown', failureCode: null } };
    }
    case 'too_early_to_tell':
      return IN_DOUBT;
    case 'cannot_tell':
      return { ...IN_DOUBT, hopeless: true };
  }
}

async function send(exchange: Exchange, refund: Refund): Promise<RefundNews> {
  if (!(await exchange.mayMoveMoney())) return {};
  const { db, config } = exchange.ctx;
  const { firstSentAt, sentUntil } = refund;
  const deadline = newDeadline(config);
  const intent = {
    sends: refund.sends + 1,
    firstSentAt: firstSentAt ?? new Date(),
    sentUntil: new Date(deadline),
  };
  const [sending] = await db
    .update(refunds)
    .set({ ...intent, leasedUntil: leaseEnd(deadline) })
    .where(stillHeld(refunds, refund))
    .returning();
  if (!sending || sending.pspRef || !refundIsOpen(sending.status)) return {};

  const outcome = await exchange.call(
    'refund',
    (psp, payment, call) => psp.refund(payment, forProvider(sending), call),
    deadline,
  );
  if (!isFault(outcome)) return { report: outcome };
  if (outcome.kind === 'unknown')
    return {
      changes: { status: 'unknown', sentUntil: new Date(), unaccountedFor: Boolean(outcome.arrived) },
    };
  const refused: RefundChanges =
    outcome.kind === 'rejected' ? { status: 'failed', failureCode: outcome.code } : {};
  return { changes: { firstSentAt, sentUntil, ...refused } };
}

const forProvider = ({ id, amount, currency, openedAt, sends, pspRef }: Refund): PspRefund => ({
  reference: id,
  amount,
  currency,
  createdAt: openedAt,
  sends,
  ref: pspRef ?? undefined,
});

async function settleRefund(payment: LockedPayment, leased: Refund, news: RefundNews): Promise<Refund> {
  const { tx, now } = payment;
  const refund = await lock(tx.sql, refunds, leased.id);
  if (refund.leaseId !== leased.leaseId) return refund;

  // A webhook may have settled it while we waited, and then our doubts are void.
  const settledMeanwhile = refund.pspRef !== leased.pspRef || !refundIsOpen(refund.status);
  const changes = news.report ? changesFromReport(refund, news.report) : settledMeanwhile ? {} : news.changes;
  const checkAt = after(
    new Date(),
    backoff(news.report ? 'polling' : 'retrying', refund.checks, Math.random()),
  );
  const settled = await changeRefund(payment, refund, {
    ...changes,
    ...RELEASED,
    checkAt,
    checks: refund.checks + 1,
  });

  const stuck =
    settled.status === 'unknown'
      ? news.hopeless || isOverdue(tx.ctx.config, refund.openedAt)
      : settled.status === 'pending' && tookTooLong(refund.openedAt);
  if (!stuck || refund.needsPerson) return settled;
  const message = `${refund.provider} has not told us how this refund ended. Look for ${refund.id} in its dashboard, and record what you find.`;
  await raiseAttention(tx, 'unknown_refund', refund, message, now);
  return changeRefund(payment, settled, { needsPerson: true });
}
