import type { Decline } from '../../../domain/declines';
import type { Tx } from '../../../platform/context/transaction';
import type { Dispute, Payment, PaymentMethod, Refund } from '../../../platform/db/schema';

/** Whatever a payment was made for, locked in the payment's own transaction and told what becomes of it. */
export interface PaymentOwner {
  readonly now: Date;
  /** Whether money that arrives for a payment which we had given up pays what is owed, at once. */
  takesLate(payment: Payment): boolean;
  /** For a person: what becomes of late money that it did not take. */
  fateOfLate(payment: Payment): string;
  paymentMoved(payment: Payment): Promise<void>;
  methodSaved(payment: Payment, method: PaymentMethod): void;
  refundAdded(payment: Payment, refund: Refund): Promise<void>;
  refundMoved(before: Refund, refund: Refund): Promise<void>;
  disputeMoved(payment: Payment, dispute: Dispute): Promise<void>;
  /** The bank has taken back `amount` of a debit, which is owed again. */
  debitBounced(payment: Payment, amount: number, decline: Decline): Promise<void>;
  /** That money has come back after all. */
  bounceReversed(payment: Payment, amount: number): Promise<void>;
  /** Called last, with the payment as it then stands. */
  save(payment: Payment): Promise<void>;
}

declare module '../../../platform/context/context' {
  interface Ports {
    lockPaymentOwner(tx: Tx, subscriptionId: string): Promise<PaymentOwner>;
  }
}
