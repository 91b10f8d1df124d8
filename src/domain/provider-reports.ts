import type { Decline } from './declines';
import type { JsonObject } from './json';
import type { Money } from './money';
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
  /** From `adoptMethod`: why banks may decline it. The merchant is warned, and it is charged all the same. */
  flaw?: string;
}

/** What a payer can be asked for. `ideal` and `bancontact` pay once, and are saved as a `sepa_debit`. */
export const METHOD_TYPES = ['card', 'sepa_debit', 'ideal', 'bancontact'] as const;
export type MethodType = (typeof METHOD_TYPES)[number];

/** How a saved method stands. `gone`: the provider confirms that it can never be charged again. */
export type MethodReport = { kind: 'usable'; method: StoredMethod } | { kind: 'gone' };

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
  /** `slow`: a bank debit, which takes days, so it is polled hourly. */
  | { kind: 'pending'; slow?: boolean }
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
  /**
   * The method that paid, once it can serve later MITs. Merged over what we hold. If a payment that was to
   * save one succeeds without it, `status` is asked again for a while, and after each notice.
   */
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
  /**
   * For money that was taken back with nothing to contest, whose status is `lost`.
   * `reversal`: by the provider. `bounce`: the bank returned a debit, so the sum is owed again.
   */
  cause?: 'reversal' | 'bounce';
  /** Why it bounced. A hard one blocks the mandate; after any other the debit is tried again. */
  decline?: Decline;
}

/** Something that happened at an account, as its lists show it. `status` tells the rest. */
export interface Activity extends Money {
  kind: 'payment' | 'refund' | 'dispute';
  /** The provider's id of the payment, as `PaymentReport.ref` gives it, also for a refund or a dispute. */
  ref: string;
  /** Our id of the payment or the refund, if it carries one. */
  reference?: string;
  createdAt: Date;
  /** What was sent as `Payer.id`, `Purchase.subscription` and `PspPayment.sequence`, if the provider kept it. */
  payerId?: string;
  subscription?: string;
  sequence?: number;
}

export interface MethodNotice {
  /** As in `StoredMethod.token`. */
  token: string;
  /** `detached`: removed by the merchant or the customer. `disabled`: by the provider or the bank. */
  change: 'updated' | 'detached' | 'disabled';
  /** What an update says the card now is. Needed only where there is no `readMethod`. */
  card?: Pick<StoredMethod, 'brand' | 'last4' | 'expMonth' | 'expYear'>;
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
  /** Makes it a notice about a saved method, not a payment. It is believed only where there is no `readMethod`. */
  method?: MethodNotice;
}
