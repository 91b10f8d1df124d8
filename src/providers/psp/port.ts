import type { z } from 'zod';
import type { JsonObject } from '../../domain/json';
import type { Money } from '../../domain/money';
import type {
  Activity,
  MethodReport,
  MethodType,
  Notice,
  PaymentReport,
  RefundReport,
  StoredMethod,
} from '../../domain/provider-reports';
import type { ThreeDsField, ThreeDsRequest } from '../../domain/three-ds';
import type { CardRelay } from '../transport/card-relay';
import type { Call } from '../transport/http';

/** A payment provider, as the registry lists it. */
export interface PspProvider<Credentials = unknown> {
  name: string;
  title: string;
  capabilities: Capabilities;
  /** What a merchant sends as `credentials`: a strict object in snake_case. */
  credentials: z.ZodType<Credentials>;
  isLive(credentials: Credentials): boolean;
  /** Why the provider would refuse this sum (currency, fraction, maximum), or undefined if it takes it. */
  refuses(money: Money): string | undefined;
  /** The least it charges, in ISO minor units. */
  minimum(currency: string): number;
  /** Why `adoptMethod` would refuse a token by its form alone, or undefined. Pure, and never quotes the token. */
  refusesToken?(token: string): string | undefined;
  /** Cheap and free of I/O. The result is kept for as long as the credentials stay the same. */
  connect(connection: Connection<Credentials>): Psp;
}

export interface Capabilities {
  hold: boolean;
  partialCapture: boolean;
  /** Can release a hold on request. */
  cancelHold: boolean;
  partialRefund: boolean;
  /** Can verify and save a method with an amount of zero. */
  setup: boolean;
  /** Can charge a saved method with the customer present. If not, it asks for a method each time. */
  savedMethodCheckout: boolean;
  /** That charge is a plain debit of the mandate, which no bank challenges. */
  debitsWithoutChallenge?: boolean;
  /** How a method can be collected: by the merchant's front end, or on the provider's own page. */
  collect: readonly Collection[];
  /** Its own page saves a method only for a payer whose phone number we send. */
  hostedPageNeedsPhone?: boolean;
  /** Its own page for saving a method never sends the browser back. */
  hostedPageIsDeadEnd?: boolean;
  /** The 3DS channels that a request may name. Empty where the provider alone decides. */
  threeDsChannels: readonly ThreeDsRequest['channel'][];
  /** The fields of such a request that are sent on. The others are shown to the merchant as unsupported. */
  threeDsFields?: readonly ThreeDsField[];
  /** What `PspPayment.methodType` may name. */
  methodTypes?: readonly MethodType[];
  /** Of those, only a card can be saved with an amount of zero. */
  setupByCardOnly?: boolean;
  /** Takes a card that a vault relays: `storeCard` exists. */
  vaultRelay: boolean;
  /** Takes the network transaction id of a series that began elsewhere. */
  networkTransactionId: boolean;
  disputes: boolean;
  /** How long a repeat of `create` or `refund` under the same key is sure to do nothing. 0: no keys. */
  idempotencySeconds: number;
  /** How long after a call an `absent` report proves that it never arrived. Null: it never does. */
  lookupLagSeconds: number | null;
  /** How long a charge may take to show in `listActivity`, where that is not `lookupLagSeconds`. */
  listLagSeconds?: number;
  /** How long a hold lasts when the provider gives no deadline. */
  holdDays: number;
  /** The default pace of charges for an account. */
  chargesPerSecond: number;
}

export type Collection = 'embedded' | 'hosted';

export interface Connection<Credentials> {
  credentials: Credentials;
  /** The operator's replacement for the provider's own address, without a trailing slash. */
  baseUrl: string | undefined;
  /** Where the provider's webhooks for this account reach us. */
  webhookUrl: string;
}

/** A call that may move money. */
export interface MoneyCall extends Call {
  /** Commits progress before money moves, so that a lost reply can be followed up by id.
   * Throws `not_sent` if the payment has been withdrawn: after a send, wrap it in `afterMoneyMoved`. */
  checkpoint(progress: { ref?: string; state?: JsonObject }): Promise<void>;
}

export interface Payer {
  id: string;
  email?: string;
  name?: string;
  phone?: string;
  /** The provider's own id of this customer at this account, once one has been kept. */
  ref?: string;
  /**
   * Commits the id of a customer that the provider has just made or named, and gives the one to use: if two
   * calls race, the first stands. `gone` is a kept id that the provider does not know, which this replaces.
   */
  keepRef?(ref: string, gone?: string): Promise<string>;
}

/** What a charge is for. Send each part where there is a place, cut to fit, and never in place of our reference. */
export interface Purchase {
  /** Who sells, for the provider's page. */
  businessName: string;
  /** The merchant's words, or the plan's name. */
  description?: string;
  orderId?: string;
  invoiceNumber?: string;
  /** Our id of the subscription. Kept with `sequence`, it lets `listActivity` say what a charge paid for. */
  subscription?: string;
  /** The merchant's own. Pairs that do not fit, or whose keys are the adapter's, are left out. */
  metadata: Record<string, string>;
}

/** All that we know of a payment. What `create` reads of it is the same on every repeat. */
export interface PspPayment extends Money {
  /** Our payment id: 24 characters of `[a-z2-7_]`, unguessable. Derive idempotency keys from it. */
  reference: string;
  /** `cit`: the customer is present. `mit`: they are not. */
  mode: 'cit' | 'mit';
  /** False places a hold. */
  capture: boolean;
  /** The method is to serve later MITs. With an amount of zero, saving it is all that happens. */
  save: boolean;
  /** For a subscription's payment, the 1-based number of the period that it pays for. */
  sequence?: number;
  payer?: Payer;
  /** Absent if the first send went without it. A repeat then adds no ids or words of its own either. */
  purchase?: Purchase;
  /** Absent when the customer has yet to give one: see `collect`. */
  method?: StoredMethod;
  collect: Collection;
  /** The one type to collect, in EUR unless it is `card`. Without it, offer all that suit the payment. */
  methodType?: MethodType;
  threeDs?: ThreeDsRequest;
  /** Where the customer goes afterwards. */
  returnUrl: string;
  /** Our page that hands its query or form to `continue`, then goes on to `returnUrl`. */
  continueUrl: string;
  /** Wall-clock time, never a test clock's. Nothing was sent before it. */
  createdAt: Date;

  /** How many times `create` has been called for this payment, the present call included. */
  sends: number;
  /** For `create`: each earlier call certainly did nothing, at whichever account it was made. */
  earlierSendsRefused?: boolean;
  /** The provider's id and the adapter's own notes, from the latest checkpoint or report. */
  ref?: string;
  state: JsonObject;
  /** The `data` of each verified notice about this payment, in order of arrival. May hold repeats. */
  notices: JsonObject[];
}

export interface PspRefund extends Money {
  /** Our refund id, 23 characters. */
  reference: string;
  createdAt: Date;
  sends: number;
  ref?: string;
}

export interface InboundWebhook {
  body: Buffer;
  /** Names in lower case. */
  headers: Record<string, string | undefined>;
  query: Record<string, string | undefined>;
}

/** One thing that `perennial psp check` tries. It moves no money; a fault that it throws is a failure. */
export interface Probe {
  /** As in "SEPA Direct Debit is enabled". */
  title: string;
  run(money: Money, call: Call): Promise<ProbeResult>;
}

export interface ProbeResult {
  /** `warning`: some merchants can do without it. */
  verdict: 'ok' | 'warning' | 'failed';
  /** How to mend it. */
  note?: string;
}

/**
 * One account at a provider. An operation returns what the provider said, or throws a `ProviderFault`.
 * Anything else that it throws, such as a reply that fails its schema, counts as an unknown outcome.
 */
export interface Psp {
  /** Checks a merchant's token and readies it for repeated use. Moves no money and is safe to repeat. */
  adoptMethod(token: string, payer: Payer, call: Call): Promise<StoredMethod>;
  /** Has a vault send us the card, and saves it. `reference` is the same on every repeat. */
  storeCard?(
    relay: CardRelay,
    request: { reference: string; payer: Payer; currency: string },
    call: Call,
  ): Promise<StoredMethod>;

  /** A pure read. `gone` needs the provider's word: a refusal that a wrong key would also get is a fault. */
  readMethod?(method: StoredMethod, call: Call): Promise<MethodReport>;
  /** Detaches, disables or revokes it for good. One that is gone already is no fault. */
  removeMethod?(method: StoredMethod, call: Call): Promise<void>;
  /** A pure read: whether the account knows a token of the form that `adoptMethod` takes. */
  hasToken?(token: string, call: Call): Promise<boolean>;
  /** A pure read: the token, for `adoptMethod`, of what the provider's own customer is charged with, if any. */
  defaultMethodOf?(customerRef: string, call: Call): Promise<string | undefined>;

  /** Called again only after `not_sent`, `misconfigured` or `resumable`, or after `absent` when the capabilities make that safe. */
  create(payment: PspPayment, call: MoneyCall): Promise<PaymentReport>;
  /** Goes on after the customer's action, with what the browser brought back (untrusted; may be empty). Safe to repeat. */
  continue(payment: PspPayment, details: Record<string, string>, call: MoneyCall): Promise<PaymentReport>;
  /** Captures once, however often it is called. `attempt` grows only after a capture has failed for good. */
  capture(
    payment: PspPayment,
    capture: { amount: number; attempt: number },
    call: MoneyCall,
  ): Promise<PaymentReport>;
  /** Safe to repeat. `pending`: the verdict comes later. If it is too late, reports what happened instead. */
  cancel(payment: PspPayment, call: MoneyCall): Promise<PaymentReport>;
  /** A pure read: by `ref` when there is one, else a search for our reference. Includes refunds and disputes. */
  status(payment: PspPayment, call: Call): Promise<PaymentReport>;

  /** Called again under the same rules as `create`. */
  refund(payment: PspPayment, refund: PspRefund, call: Call): Promise<RefundReport>;
  /** A pure read, by `ref` or by our reference. */
  refundStatus(
    payment: PspPayment,
    refund: PspRefund,
    call: Call,
  ): Promise<RefundReport | { kind: 'absent' | 'resumable' }>;

  /**
   * A pure read: one page of the payments, refunds and disputes made since a time, in any order and state.
   * The `next` that it gives comes back as `cursor`, until there is none.
   */
  listActivity?(
    range: { since: Date; cursor?: string },
    call: Call,
  ): Promise<{ activity: Activity[]; next?: string }>;
  probes?: readonly Probe[];

  /** Throws `InvalidWebhook` unless it is genuine. A genuine event of no interest gives no notice. */
  verifyWebhook(webhook: InboundWebhook, call: Call): Promise<Notice[]>;
  /** Asks the provider which payment a stored notice is about, when its own ids match none of ours. */
  identify?(notice: Notice, call: Call): Promise<Pick<Notice, 'reference' | 'ref'>>;
  /** The body of our 200, where the provider wants a particular one. */
  webhookReply?: string;
}
