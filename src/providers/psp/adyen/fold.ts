import { ProviderFault } from '../../transport/faults';
import type { PspPayment } from '../port';
import type { PaymentReport, PaymentVerdict } from '../../../domain/provider-reports';
import { amountOf, disputesOf, refundsOf } from './aftermath';
import { toWire } from './amounts';
import { declineOf, TOKEN_GONE } from './declines';
import { fact, latestOfEach, notes, ofEvents, type Fact, type Notes } from './facts';
import { threeDsOutcome } from './three-ds';

const CANCELLATIONS = ['CANCELLATION', 'TECHNICAL_CANCEL'];

/** Names the token that an authorisation made, which its own webhook need not. */
export const TOKEN_MADE = 'RECURRING_CONTRACT';

export const PAYMENT_EVENTS = [
  'AUTHORISATION',
  TOKEN_MADE,
  'CAPTURE',
  'CAPTURE_FAILED',
  'EXPIRE',
  'OFFER_CLOSED',
  ...CANCELLATIONS,
];

export interface History {
  payment: PspPayment;
  notes: Notes;
  facts: Fact[];
  /** The card's verdict, once there is one that is final. */
  authorisation: Fact | undefined;
}

/** All that Adyen has said of a payment. The order and the repeats of its webhooks make no difference. */
export function historyOf(payment: PspPayment): History {
  const noted = notes.parse(payment.state);
  const facts = latestOfEach(payment.notices.map((notice) => fact.parse(notice)));
  const attempts = [
    ...(noted.authorisation ? [noted.authorisation] : []),
    ...ofEvents(facts, 'AUTHORISATION'),
  ];
  // On Adyen's own page a refusal is not the end: the shopper may try another card.
  const verdict = attempts.find(({ success }) => success) ?? (noted.linkId ? undefined : attempts[0]);
  const authorisation = verdict && {
    ...verdict,
    details: attempts
      .filter(({ ref }) => ref === verdict.ref)
      .reduce((details, attempt) => ({ ...attempt.details, ...details }), tokenMadeBy(verdict, facts)),
  };
  return { payment, notes: noted, facts, authorisation };
}

function tokenMadeBy({ ref }: Fact, facts: Fact[]): Fact['details'] {
  const made = ofEvents(facts, TOKEN_MADE).find(({ success, paymentRef }) => success && paymentRef === ref);
  return made ? { 'tokenization.storedPaymentMethodId': made.ref } : {};
}

export function reportOf(history: History): PaymentReport {
  const { payment, facts, authorisation } = history;
  if (!authorisation) return beforeAuthorisation(history);
  return {
    ...(authorisation.success ? afterApproval(history, authorisation) : refused(authorisation)),
    ref: authorisation.ref,
    threeDs: threeDsOutcome(authorisation.details),
    refunds: refundsOf(facts, payment),
    disputes: disputesOf(facts, payment),
  };
}

const refused = (refusal: Fact): PaymentVerdict => ({ kind: 'declined', decline: declineOf(refusal) });

function beforeAuthorisation(history: History): PaymentVerdict {
  const { facts, notes } = history;
  const canceled = ofEvents(facts, ...CANCELLATIONS).some(({ success }) => success);
  if (canceled || notes.resultCode === 'Cancelled') return { kind: 'canceled' };
  if (ofEvents(facts, 'OFFER_CLOSED').length > 0) return { kind: 'expired' };
  if (awaitsCancellation(history)) return { kind: 'pending' };
  if (notes.tokenGone) return { kind: 'declined', decline: TOKEN_GONE };
  if (notes.resultCode === undefined) return { kind: 'absent' };
  return { kind: notes.resultCode === 'RedirectShopper' ? 'needs_action' : 'pending' };
}

function afterApproval(history: History, authorisation: Fact): PaymentVerdict {
  const { payment, facts, notes } = history;
  assertWholeAmount(payment, authorisation);

  const captures = standingCaptures(facts);
  if (captures.length > 0) {
    const amountCaptured = captures.reduce((sum, capture) => sum + amountOf(capture, payment), 0);
    return { kind: 'succeeded', amountCaptured };
  }
  // The lapse of what a partial capture leaves over can be announced before the capture itself.
  const { capture } = notes;
  const captureVerdicts = ofEvents(facts, 'CAPTURE', 'CAPTURE_FAILED');
  if (capture && !captureVerdicts.some(({ ref }) => ref === capture.ref)) return { kind: 'pending' };

  // A cancellation by our reference that ran ahead of the authorisation does not name it, and undid nothing.
  const released = ofEvents(facts, ...CANCELLATIONS).some(
    ({ success, paymentRef }) => success && paymentRef === authorisation.ref,
  );
  if (released) return { kind: 'canceled' };
  if (ofEvents(facts, 'EXPIRE').length > 0) return { kind: 'expired' };

  // Adyen confirms an automatic capture by saying nothing.
  const capturedAtOnce = payment.capture && captureVerdicts.length === 0;
  if (capturedAtOnce || payment.amount === 0) return { kind: 'succeeded', amountCaptured: payment.amount };

  if (awaitsCancellation(history)) return { kind: 'pending' };
  return { kind: 'authorized', failedCapture: capture?.attempt };
}

function assertWholeAmount(payment: PspPayment, { amount }: Fact): void {
  const asked = toWire(payment);
  if (!amount || (amount.value === asked.value && amount.currency === asked.currency)) return;
  throw new ProviderFault('unknown', {
    code: 'amount_mismatch',
    message: 'Adyen authorised another sum than the one asked for',
  });
}

/** `CAPTURE_FAILED` undoes a capture, until Adyen makes it again. */
function standingCaptures(facts: Fact[]): Fact[] {
  const failures = ofEvents(facts, 'CAPTURE_FAILED');
  return ofEvents(facts, 'CAPTURE').filter(
    ({ success, ref, at }) => success && !failures.some((failure) => failure.ref === ref && failure.at >= at),
  );
}

function awaitsCancellation({ facts, notes: { cancellationRef } }: History): boolean {
  const answered = ofEvents(facts, ...CANCELLATIONS).some(({ ref }) => ref === cancellationRef);
  return cancellationRef !== undefined && !answered;
}
