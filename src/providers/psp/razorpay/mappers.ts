import type { Decline, DeclineKind } from '../../../domain/declines';
import { DAY, SECOND } from '../../../domain/time';
import type {
  DisputeReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import type { Dispute, Payment, Refund, Token } from './wire';

/** A debit reaches the bank up to three days after we ask, and the bank may answer five days after that. */
const LATE_AUTHORISATION_WINDOW = 8 * DAY;
const HOLD_LIFE = 3 * DAY;

/** Failures that the bank or Razorpay has decided. Any other, such as a timeout, may yet be paid. */
const FINAL_REASONS: [DeclineKind, string][] = [
  [
    'hard',
    `card_expired card_number_invalid debit_instrument_blocked debit_instrument_inactive bank_account_invalid
     invalid_vpa invalid_token mandate_cancelled mandate_expired mandate_not_active transaction_not_allowed
     payment_risk_check_failed suspected_fraud_decline`,
  ],
  [
    'authentication',
    `mandate_paused authentication_failed card_not_enrolled card_disabled_for_online_payments
     mandate_debit_beyond_psp_amount_cap`,
  ],
  [
    'soft',
    `insufficient_funds card_declined debit_declined payment_failed transaction_limit_exceeded
     bank_not_available psp_not_available`,
  ],
];
const KIND_BY_REASON = new Map(
  FINAL_REASONS.flatMap(([kind, reasons]) => reasons.split(/\s+/).map((reason) => [reason, kind] as const)),
);

export function finalDecline(code: string): Decline | undefined {
  const kind = KIND_BY_REASON.get(code);
  return kind && { kind, code };
}

/** `capture`: Razorpay captures this payment by itself. */
export function verdictOf(payment: Payment, capture: boolean, now: number): PaymentVerdict {
  const createdAt = payment.created_at * SECOND;
  switch (payment.status) {
    case 'created':
      return { kind: 'pending' };
    case 'authorized':
      return capture
        ? { kind: 'pending' }
        : { kind: 'authorized', captureBefore: new Date(createdAt + HOLD_LIFE) };
    case 'captured':
    case 'refunded':
      // A hold that lapses is called refunded too.
      return payment.captured ? { kind: 'succeeded', amountCaptured: payment.amount } : { kind: 'expired' };
    case 'failed': {
      const code = payment.error_reason ?? 'unknown_reason';
      const decline = finalDecline(code);
      if (!decline && now < createdAt + LATE_AUTHORISATION_WINDOW) return { kind: 'pending' };
      return { kind: 'declined', decline: decline ?? { kind: 'soft', code } };
    }
  }
}

const PRECEDENCE = ['succeeded', 'authorized', 'pending', 'expired', 'declined'];

/** Of an order's attempts, the one that speaks for it: money taken outranks doubt, and doubt a failure. */
export function decisive(payments: Payment[], now: number): Payment | undefined {
  const rank = (payment: Payment) => PRECEDENCE.indexOf(verdictOf(payment, false, now).kind);
  return [...payments].sort((a, b) => rank(a) - rank(b) || b.created_at - a.created_at)[0];
}

const REFUND_KINDS = { pending: 'pending', processed: 'succeeded', failed: 'failed' } as const;

export const refundReport = ({ id, status }: Refund): RefundReport => ({
  kind: REFUND_KINDS[status],
  ref: id,
});

export function disputeReport({ id, status, amount, amount_deducted, reason_code }: Dispute): DisputeReport {
  const closed = amount_deducted > 0 ? 'lost' : 'won';
  const statuses = { open: 'open', under_review: 'open', won: 'won', lost: 'lost', closed } as const;
  return { ref: id, status: statuses[status], amount, reason: reason_code ?? undefined };
}

export const storedMethod = (customerId: string, { id, method, card }: Token): StoredMethod => ({
  token: `${customerId}|${id}`,
  state: {},
  type: method,
  brand: card?.network?.toLowerCase(),
  last4: card?.last4 ?? undefined,
  // A tokenised card may show zeros for its expiry.
  expMonth: card?.expiry_month || undefined,
  expYear: card?.expiry_year || undefined,
});
