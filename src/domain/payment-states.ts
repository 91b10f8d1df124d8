export const PAYMENT_STATUSES = [
  'created',
  'requires_payment_method',
  'requires_action',
  'processing',
  'unknown',
  'authorized',
  'succeeded',
  'partially_refunded',
  'refunded',
  'failed',
  'expired',
  'canceled',
] as const;
export type PaymentStatus = (typeof PAYMENT_STATUSES)[number];

export const PAID = ['succeeded', 'partially_refunded', 'refunded'] as const;
export const GIVEN_UP = ['failed', 'expired', 'canceled'] as const;
const WAITING_FOR_CUSTOMER = ['requires_payment_method', 'requires_action'] as const;
const HEARD_FROM_PROVIDER = [
  ...WAITING_FOR_CUSTOMER,
  'processing',
  'authorized',
  'succeeded',
  ...GIVEN_UP,
] as const;

const TRANSITIONS: Record<PaymentStatus, readonly PaymentStatus[]> = {
  // Only a payment that the provider has never spoken of can be unknown.
  created: ['unknown', ...HEARD_FROM_PROVIDER],
  unknown: HEARD_FROM_PROVIDER,
  requires_payment_method: HEARD_FROM_PROVIDER,
  requires_action: HEARD_FROM_PROVIDER,
  processing: HEARD_FROM_PROVIDER,
  authorized: ['processing', 'succeeded', ...GIVEN_UP],
  // A refund can fail weeks after it succeeded.
  succeeded: ['partially_refunded', 'refunded'],
  partially_refunded: ['succeeded', 'refunded'],
  refunded: ['succeeded', 'partially_refunded'],
  // Money that arrives after we gave up is recorded, and a person is told.
  failed: ['succeeded'],
  expired: ['succeeded'],
  canceled: ['succeeded'],
};

const among = (statuses: readonly PaymentStatus[]) => (status: PaymentStatus) => statuses.includes(status);

export const paymentCanMove = (from: PaymentStatus, to: PaymentStatus): boolean =>
  TRANSITIONS[from].includes(to);
export const isPaid = among(PAID);
export const isGivenUp = among(GIVEN_UP);
export const isOpen = (status: PaymentStatus): boolean => !isPaid(status) && !isGivenUp(status);
export const waitsForCustomer = among(WAITING_FOR_CUSTOMER);
export const lacksVerdict = among(['created', 'unknown']);

export function paidStatus(captured: number, refunded: number): PaymentStatus {
  if (refunded === 0) return 'succeeded';
  return refunded < captured ? 'partially_refunded' : 'refunded';
}

/**
 * Why a payment was made. `renewal` is any automatic attempt, and the only kind that uses a rung.
 * `recovery` pays the owed item on request; `restart` begins a new period for a suspended subscription.
 * `change` pays for a change at once, unless that opens a period.
 */
export const PAYMENT_PURPOSES = ['one_off', 'first', 'renewal', 'recovery', 'restart', 'change'] as const;
export type PaymentPurpose = (typeof PAYMENT_PURPOSES)[number];

/** A new purchase, where the others collect on an old one. */
export const isCheckout = (purpose: PaymentPurpose): boolean => purpose === 'one_off' || purpose === 'first';

export const REFUND_STATUSES = ['pending', 'unknown', 'succeeded', 'failed'] as const;
export type RefundStatus = (typeof REFUND_STATUSES)[number];
export const refundIsOpen = (status: RefundStatus): boolean => status === 'pending' || status === 'unknown';
