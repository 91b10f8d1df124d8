import { nowFor } from '../../../platform/db/now';
import { load } from '../../../platform/db/lookup';
import { payments, type Payment } from '../../../platform/db/schema';
import { transact } from '../../../platform/context/transaction';
import { isOpen, lacksVerdict, waitsForCustomer } from '../../../domain/payment-states';
import type { Context } from '../../../platform/context/context';
import { Exchange } from '../calls/exchange';
import { awaitPaymentLease, leasePayment } from '../calls/lease';
import { newsOf, reported, type News } from '../calls/news';
import { isFault } from '../calls/provider-calls';
import { settlePayment } from './settle';
import { submit } from './submit';
import { withdraw } from '../record/withdraw';

/** What the browser brought back from the provider or the bank. */
type Details = Record<string, string>;

/** The workflow's turn: does whatever has come due, unless someone else is on it. */
export async function advancePaymentIfDue(ctx: Context, id: string): Promise<Payment> {
  const payment = await expireIfOverdue(ctx, await load(ctx.db, payments, id));
  const due = payment.checkAt !== null && payment.checkAt <= new Date();
  const leased = due && (await leasePayment(ctx, id));
  return leased ? advanceLeased(ctx, leased) : payment;
}

/** A waiting caller's turn. */
export async function advancePaymentNow(ctx: Context, id: string, details?: Details): Promise<Payment> {
  const leased = await awaitPaymentLease(ctx, id);
  return leased ? advanceLeased(ctx, leased, details) : load(ctx.db, payments, id);
}

/** One turn with the provider, and its outcome recorded. */
export async function advanceLeased(ctx: Context, payment: Payment, details?: Details): Promise<Payment> {
  const exchange = await Exchange.open(ctx, payment);
  return settlePayment(ctx, payment, await takeTurn(exchange, details));
}

async function takeTurn(exchange: Exchange, details: Details | undefined): Promise<News> {
  const { status, request, requestAccepted } = exchange.payment;
  if (lacksVerdict(status)) return submit(exchange);
  if (!isOpen(status) || requestAccepted) return newsOf(await exchange.status());
  if (request) return request === 'capture' ? capture(exchange) : cancel(exchange);
  if (details && waitsForCustomer(status)) return carryOn(exchange, details);
  const report = await exchange.status();
  return report.kind === 'approved' ? carryOn(exchange, {}) : newsOf(report);
}

async function carryOn(exchange: Exchange, details: Details): Promise<News> {
  return newsOf(
    await exchange.charge('continue', (psp, payment, call) => psp.continue(payment, details, call)),
  );
}

async function capture(exchange: Exchange): Promise<News> {
  const { amount, amountToCapture, captureAttempt: attempt } = exchange.payment;
  const outcome = await exchange.charge('capture', (psp, payment, call) =>
    psp.capture(payment, { amount: amountToCapture ?? amount, attempt }, call),
  );
  if (!isFault(outcome))
    return outcome.kind === 'pending' ? { kind: 'request_accepted', report: outcome } : reported(outcome);
  if (outcome.kind === 'not_sent') return newsOf(outcome);
  if (outcome.kind === 'unknown') return { kind: 'in_doubt', hopeless: false };

  // An earlier try whose reply was lost may be the very reason for the refusal.
  const report = await exchange.status();
  return report.kind === 'authorized' ? { kind: 'capture_refused', fault: outcome } : newsOf(report);
}

/** Looks first: the customer may have paid a moment ago. */
async function cancel(exchange: Exchange): Promise<News> {
  const report = await exchange.status();
  if (isFault(report)) return newsOf(report);
  if (['succeeded', 'declined', 'canceled', 'expired', 'pending'].includes(report.kind))
    return reported(report);
  // Such a hold lapses by itself, and all we can do is never capture it.
  if (exchange.payment.status === 'authorized' && !exchange.capabilities.cancelHold)
    return reported({ kind: 'canceled' });
  const outcome = await exchange.call('cancel', (psp, payment, call) => psp.cancel(payment, call));
  return outcome.kind === 'pending' ? { kind: 'request_accepted', report: outcome } : newsOf(outcome);
}

async function expireIfOverdue(ctx: Context, payment: Payment): Promise<Payment> {
  if (!payment.expiresAt || payment.request || payment.expiresAt > (await nowFor(ctx.db, payment)))
    return payment;
  const withdrawn = await transact(ctx, (tx) => withdraw(tx, payment.id, 'expire', payment.status));
  return withdrawn ?? payment;
}
