import type { Decline } from './declines';
import type { JsonObject } from './json';
import type { ThreeDsOutcome } from './three-ds';

/** A payment method as one provider account knows it. */
export interface StoredMethod {
  token: string;
  /** The adapter's own notes, such as the provider's customer id. No personal data. */
  state: JsonObject;
  type?: string;
  brand?: string;
  last4?: string;
  expMonth?: number;
  expYear?: number;
  /** Equal for equal cards. */
  fingerprint?: string;
  /** The scheme's ids from the CIT that began the series. */
  networkTransactionId?: string;
  transactionLinkId?: string;
}

export interface NextAction {
  /** `redirect`: send the browser to `url`. `sdk`: hand `payload` to the provider's front-end library. */
  type: 'redirect' | 'sdk';
  url?: string;
  payload?: JsonObject;
}

/** Amounts in every report are ISO minor units. */
export type PaymentVerdict =
  | { kind: 'succeeded'; amountCaptured: number }
  /** `failedCapture` is the `attempt` of a capture that was accepted and then failed. */
  | { kind: 'authorized'; captureBefore?: Date; failedCapture?: number }
  /** Final. A failure that may yet turn into a success is `pending`. */
  | { kind: 'declined'; decline: Decline }
  | { kind: 'canceled' | 'expired' }
  | { kind: 'pending' }
  /** Without `nextAction`, the one reported earlier stands. */
  | { kind: 'needs_action' | 'needs_method'; nextAction?: NextAction }
  /** The customer has agreed, and no money moves until we call `continue`. */
  | { kind: 'approved' }
  /** Nothing has been charged, and calling `create` again cannot charge twice, whatever is still in flight. */
  | { kind: 'resumable' }
  /** The provider shows no trace of it, which may only be lag. */
  | { kind: 'absent' };

export type PaymentReport = PaymentVerdict & {
  ref?: string;
  /** Merged over the notes kept so far. */
  state?: JsonObject;
  threeDs?: ThreeDsOutcome;
  /** The method that paid, once it can serve later MITs. Merged over what we hold. */
  method?: StoredMethod;
  /** Every refund that the provider knows of, ours and those made in its dashboard. */
  refunds?: (RefundReport & { amount: number; reference?: string })[];
  disputes?: DisputeReport[];
};

export interface RefundReport {
  kind: 'pending' | 'succeeded' | 'failed';
  ref: string;
  failureCode?: string;
}

export interface DisputeReport {
  ref: string;
  status: 'open' | 'won' | 'lost';
  amount: number;
  reason?: string;
}

/** A webhook is a cue to ask for the status. It never changes a payment by itself. */
export interface Notice {
  /** Equal for repeats of one event. Absent where the provider gives no way to tell. */
  id?: string;
  type: string;
  /** Our id of the payment, or of one of its refunds. */
  reference?: string;
  /** The provider's id of the payment. */
  ref?: string;
  /** The state that the event announces, when that is all it does. If we already know, we ask nothing. */
  announces?: 'succeeded' | 'authorized' | 'declined' | 'canceled' | 'pending' | 'needs_action';
  /** Facts that `status` cannot fetch, to come back in `PspPayment.notices`. No personal data. */
  data?: JsonObject;
}
