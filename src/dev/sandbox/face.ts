import type { RequestHandler, Router } from 'express';
import type { z } from 'zod';
import type { MethodType } from '../../domain/provider-reports';
import type { Card, CardChange, Cards } from './cards';
import type { KeyedRequest, KeyRules } from './idempotency';
import type { Ledger, LedgerListener } from './ledger';
import type { Handler, Reply } from './replies';
import type { Table } from './store';
import type { Webhook } from './webhooks';

export type Credentials = Record<string, unknown>;

export interface Account {
  key: string;
  credentials: Credentials;
  webhookUrl?: string;
  /** What the face is to refuse: every call, or charges as if a feature were not enabled. */
  refuses?: 'credentials' | 'configuration';
}

/** `challenge` is the bank's 3DS page; `method` is the provider's page for entering a payment method. */
export interface Page {
  kind: 'challenge' | 'method';
  /** Whatever the face needs to find its record again. */
  subject: string;
  /** Shown to the customer, as in "10.50 EUR". */
  summary?: string;
  /** Who sells what, as the merchant described it. */
  description?: string;
  /** What a `method` page offers. By default, a card. */
  methodTypes?: readonly MethodType[];
}

export interface Visit {
  method: string;
  body: unknown;
}

/** Where the browser goes next: by a redirect, or by posting `form` there. */
export interface Destination {
  url: string;
  form?: Record<string, string>;
}

/** One provider's or vault's wire protocol over the shared ledger. */
export interface Face extends LedgerListener {
  /** Mounted at `/<name>`. It brings its own body parser. */
  router: Router;
  /** Its cards' tokens are also given out as `vault_token`. */
  isVault?: boolean;
  /** Working test credentials, in the shape that Perennial's API takes. */
  newCredentials(): Credentials;
  /** Gives the account's key: the part of the credentials by which a request names its account. */
  accountKey: z.ZodType<string>;
  /** Makes the token for a new card, and any records that the provider would hold for it. */
  tokenize(card: Omit<Card, 'token'>): string;
  /** The provider's own answer with this status. */
  errorReply(status: 429 | 500 | 503): Reply;
  /** An id in the provider's format, for what begins in its dashboard or at the bank. */
  newRef?(kind: 'refund' | 'dispute'): string;
  /** The customer answered a challenge, perhaps not for the first time. */
  onChallenge?(subject: string, approved: boolean): Destination | undefined;
  /** The customer entered a card. `approved` is false after a bare `result=fail`, which enters one that declines. */
  onMethod?(subject: string, card: Card, approved: boolean): Destination | undefined;
  /** The bank renewed the card, or its tokens were ended outside the API. Any face may hold a token of it. */
  onCard?(card: Card, change: CardChange): void;
  /** Lets a payment lapse that has reached no card yet. False if there is no such payment. */
  expireUnpaid?(ref: string): boolean;
  /** Headers made afresh for each delivery, such as a signature over the time. */
  signWebhook?(webhook: Webhook, account: Account | undefined): Record<string, string>;
}

/** What the core lends to a face. */
export interface FaceContext {
  /** The sandbox's address, and this face's below it. */
  sandboxUrl: string;
  url: string;
  cards: Cards;
  ledger: Ledger;
  /** The face's own records, which survive a restart. Ask once for each name. */
  table<Row>(name: string): Table<Row>;
  /** Undefined for credentials that were never registered. They work too, but get no webhooks. */
  account(key: string): Account | undefined;
  /** Turns a function that returns a `Reply`, or throws a `Refusal`, into a route. */
  serve(handler: Handler): RequestHandler<Record<string, string>>;
  /** Wrap `movingMoney` in this, so that a replay meets no fault. */
  once(request: KeyedRequest, rules: KeyRules, act: () => Reply | Promise<Reply>): Promise<Reply>;
  /** Exposes a call that would move money to the armed faults. Validate the request first. */
  movingMoney(cardToken: string | undefined, act: () => Reply | Promise<Reply>): Promise<Reply>;
  /** Does nothing if there is no address to send it to. */
  sendWebhook(webhook: Webhook): void;
  /** Gives the address of a new page for the customer. */
  openPage(page: Page): string;
  /** Serves such a page at one of the face's own addresses, for a link that the merchant builds. */
  visitPage(page: Page, visit: Visit): Reply;
  /** Names work that the provider does a moment later, and gives the function that schedules it. */
  task(name: string, work: (subject: string) => void): (subject: string) => void;
}

export type FaceFactory = (context: FaceContext) => Face;
