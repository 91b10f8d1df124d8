import { DAY, SECOND } from '../../../domain/time';
import type {
  DisputeReport,
  PaymentVerdict,
  RefundReport,
  StoredMethod,
} from '../../../domain/provider-reports';
import { redacted } from '../../transport/http';
import { finalDecline } from './declines';
import type { Dispute, Payment, Refund, Token } from './wire';

/** A debit reaches the bank up to three days after we ask, and the bank may answer five days after that. */
const LATE_AUTHORISATION_WINDOW = 8 * DAY;
const HOLD_LIFE = 3 * DAY;

/** `capture`: Razorpay captures this payment by itself. */
export function verdictOf(
  payment: Payment,
  capture: boolean,
  now: number,
  declineOf = finalDecline,
): PaymentVerdict {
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
      const decline = declineOf(code);
      if (!decline && now < createdAt + LATE_AUTHORISATION_WINDOW) return { kind: 'pending' };
      const message = payment.error_description ? redacted(payment.error_description, []) : undefined;
      return { kind: 'declined', decline: { kind: 'soft', code, ...decline, message } };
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

export function storedMethod(customerId: string, { id, method, card }: Token): StoredMethod {
  const { expiry_month: expMonth, expiry_year: expYear } = card ?? {};
  // A tokenised card hides its expiry behind zeros or the year 2099.
  const dated = expMonth && expYear && expYear !== 2099;
  return {
    token: `${customerId}|${id}`,
    state: {},
    type: method,
    brand: card?.network?.toLowerCase(),
    last4: card?.last4 ?? undefined,
    ...(dated && { expMonth, expYear }),
  };
}
