import type { Step } from './next-step';

// What activities tell workflows. It is all stored in histories and carried across continue-as-new:
// add optional fields only, keep to plain JSON, and let in no text that a user wrote.

export interface View {
  /** One line for the operator. */
  summary: string;
  /** Names the wait and the work that come next. */
  label: string;
  provider: string;
  tenant: string;
  customer: string | null;
  status: string;
  /** How the latest charge went, as in "declined (insufficient_funds)". */
  lastAttempt?: string;
  /** The time on the test clock, for an object that lives on one. */
  clockTime: string | null;
}

export interface SubscriptionView extends View {
  step: Step<string>;
  /** The step's time had already come when this was read. */
  due: boolean;
  /** How many periods have been opened. */
  periods: number;
  nextBillingAt: string | null;
  /** The latest payment, if it failed. */
  failedPayment?: string;
  latestPayment?: string;
  /** On the real clock. */
  readAt?: string;
}

/** What a workflow last saw of its subscription. Only a restore leaves the row with less. */
export type Seen = Pick<SubscriptionView, 'periods' | 'latestPayment' | 'readAt'>;

/** A payment or a refund. */
export interface TransferView extends View {
  /** When to ask the provider next, on the real clock. Null: nothing is left to do. */
  checkAt: string | null;
  /** When to give up, on the test clock if there is one. */
  expiresAt: string | null;
}

export interface TransferInput {
  id: string;
  provider: string;
}

export interface DeliveryView {
  status: string;
  attempts: number;
  /** When to send next, on the real clock. Null: nothing is left to do. */
  attemptAt: string | null;
}
