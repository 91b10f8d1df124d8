import { CHECKOUT_WINDOW } from '../../../domain/next-step';
import { isGivenUp, isOpen, isPaid, lacksVerdict, paymentCanMove } from '../../../domain/payment-states';
import type { PaymentReport } from '../../../domain/provider-reports';
import { backoff, type Pace } from '../../../domain/resending';
import { after, DAY, msBetween } from '../../../domain/time';
import type { Payment } from '../../../platform/db/schema';
import { pspProvider } from '../../tenants/connections';
import type { News } from '../calls/news';
import type { PaymentChanges } from '../record/locked-payment';

// What news means for a payment's row. No I/O: `now` is the payment's own time, which may be a test clock's.

const NO_REQUEST = { request: null, requestAccepted: false };

/** A closed payment is asked about this many times, then left until the next webhook. */
const CHECKS_ON_A_CLOSED_PAYMENT = 20;

/** A method that was not ready when its payment succeeded is asked for this many times: about a quarter of an hour. */
const CHECKS_FOR_A_METHOD = 15;

export const lacksItsMethod = (payment: Payment): boolean =>
  isPaid(payment.status) && payment.saveMethod && payment.customerId !== null && !payment.paymentMethodId;

export function consequencesOf(news: News, payment: Payment, now: Date): PaymentChanges {
  const changes = changesFor(news, payment, now);
  const stale =
    changes.status && changes.status !== payment.status && !paymentCanMove(payment.status, changes.status);
  if (stale) return {};
  return payment.heldBy && changes.status ? { ...changes, heldBy: null } : changes;
}

function changesFor(news: News, payment: Payment, now: Date): PaymentChanges {
  switch (news.kind) {
    case 'none':
      return {};
    case 'held':
      return { heldBy: news.accountId };
    case 'in_doubt':
      return { status: payment.request === 'capture' ? 'processing' : 'unknown' };
    case 'refused':
      return {
        status: 'failed',
        failure: { kind: 'rejected', code: news.fault.code, message: news.fault.message },
      };
    case 'capture_refused':
      return {
        ...holdAgain(payment, now),
        failure: { kind: 'rejected', code: news.fault.code, message: news.fault.message },
      };
    case 'request_accepted': {
      const status = payment.request === 'capture' ? 'processing' : payment.status;
      return { ...factsOf(news.report, payment), status, requestAccepted: true };
    }
    case 'report':
      return { ...factsOf(news.report, payment), ...verdictOf(news.report, payment, now) };
  }
}

const factsOf = (report: PaymentReport, payment: Payment): PaymentChanges => ({
  pspRef: report.ref ?? payment.pspRef,
  pspState: { ...payment.pspState, ...report.state },
  threeDs: report.threeDs ?? payment.threeDs,
});

function verdictOf(report: PaymentReport, payment: Payment, now: Date): PaymentChanges {
  switch (report.kind) {
    case 'succeeded':
      return isPaid(payment.status)
        ? {}
        : { status: 'succeeded', amountCaptured: report.amountCaptured, failure: null };
    case 'authorized':
      return onHold(report, payment, now);
    case 'declined':
      return isOpen(payment.status) ? { status: 'failed', failure: report.decline } : {};
    case 'canceled':
    case 'expired':
      if (!isOpen(payment.status)) return {};
      if (payment.request === 'cancel' || payment.request === 'replace') return { status: 'canceled' };
      return { status: payment.request === 'expire' ? 'expired' : report.kind };
    case 'pending':
      return { status: 'processing', expiresAt: payment.request === 'capture' ? payment.expiresAt : null };
    case 'needs_action':
    case 'needs_method':
    case 'approved':
      return {
        status: report.kind === 'needs_method' ? 'requires_payment_method' : 'requires_action',
        nextAction: ('nextAction' in report && report.nextAction) || payment.nextAction,
        expiresAt: payment.expiresAt ?? after(now, CHECKOUT_WINDOW),
      };
    case 'absent':
    case 'resumable':
      return {};
  }
}

function onHold(report: PaymentReport & { kind: 'authorized' }, payment: Payment, now: Date): PaymentChanges {
  // Asked to capture at once, the provider is only part of the way there.
  if (payment.capture) return { status: 'processing', expiresAt: null };
  if (payment.request === 'capture') {
    if (report.failedCapture !== payment.captureAttempt) return {};
    return { ...holdAgain(payment, now), failure: { kind: 'soft', code: 'capture_failed' } };
  }
  if (payment.status === 'authorized') return {};
  const lifetime = report.captureBefore ? msBetween(new Date(), report.captureBefore) : holdLifetime(payment);
  return { status: 'authorized', expiresAt: after(now, lifetime) };
}

const holdLifetime = (payment: Payment) => pspProvider(payment.provider).capabilities.holdDays * DAY;

const holdAgain = (payment: Payment, now: Date): PaymentChanges => ({
  ...NO_REQUEST,
  status: 'authorized',
  amountToCapture: null,
  captureAttempt: payment.captureAttempt + 1,
  expiresAt: payment.expiresAt ?? after(now, holdLifetime(payment)),
});

/** When to call the provider next, on the real clock. `leased` is the payment as this turn found it. */
export function nextCheck(
  news: News,
  leased: Payment,
  payment: Payment,
): Pick<Payment, 'checkAt' | 'checks'> {
  const moved = payment.status !== leased.status && !lacksVerdict(payment.status);
  const checks = moved || news.kind === 'held' ? 0 : payment.checks + 1;

  if (!isOpen(payment.status)) {
    const worthRetrying =
      news.kind === 'none' && news.fault.kind !== 'rejected' && checks < CHECKS_ON_A_CLOSED_PAYMENT;
    const awaitsMethod = lacksItsMethod(payment) && checks < CHECKS_FOR_A_METHOD;
    if (!worthRetrying && !awaitsMethod) return { checkAt: null, checks: 0 };
  }
  const askedMeanwhile =
    payment.request !== null && payment.request !== leased.request && !isGivenUp(payment.status);
  const approved = news.kind === 'report' && news.report.kind === 'approved' && moved;
  const wait = askedMeanwhile || approved ? 0 : backoff(paceAfter(news, payment), checks, Math.random());
  return { checkAt: after(new Date(), wait), checks };
}

function paceAfter(news: News, { request }: Payment): Pace {
  if (news.kind === 'held') return 'held';
  if (news.kind === 'none' || news.kind === 'in_doubt') return 'retrying';
  const slow = news.kind === 'report' && news.report.kind === 'pending' && news.report.slow;
  return slow && !request ? 'slow' : 'polling';
}
