import type { MethodType } from '../../../../domain/provider-reports';
import type { FaceContext } from '../../face';
import { randomText } from '../../ids';

export type Metadata = Record<string, string>;

export interface CustomerRecord {
  id: string;
  /** The account that made it, which hears of its methods. */
  account?: string;
  metadata: Metadata;
  deleted?: boolean;
}

export interface MethodRecord {
  id: string;
  /** The token of its card, where that is not its own id. */
  card?: string;
  /** Without one, it is a card. */
  type?: MethodType;
  customer?: string;
  /** A debit's. It has the method's id under another prefix. */
  mandate?: 'active' | 'inactive';
}

/** A PaymentIntent, or with an amount of zero a SetupIntent. Its attempts are the ledger's. */
export interface IntentRecord {
  id: string;
  account: string;
  secret: string;
  created: number;
  amount: number;
  currency: string;
  captureMethod: string;
  saves: boolean;
  challenge: boolean;
  metadata: Metadata;
  description?: string;
  /** The types of method that may pay it. */
  types?: MethodType[];
  customer?: string;
  /** The SEPA debit that saving iDEAL or Bancontact left behind. */
  generated?: string;
  /** Taken off by a decline. */
  method?: string;
  lastMethod?: string;
  returnUrl?: string;
  challengeUrl?: string;
  canceled?: { reason: string | null };
  session?: string;
}

export type IntentDraft = Omit<IntentRecord, 'id' | 'secret' | 'created'>;

export interface SessionRecord {
  id: string;
  account: string;
  status: 'open' | 'complete' | 'expired';
  url: string;
  successUrl: string;
  metadata: Metadata;
  /** The intent comes to be when the customer first submits a method. */
  draft: IntentDraft;
  intent?: string;
}

export const newId = (prefix: string): string => `${prefix}_${randomText(24)}`;
export const seconds = (ms = Date.now()): number => Math.floor(ms / 1000);
export const isSetup = ({ amount }: IntentDraft): boolean => amount === 0;
export const mandateIdOf = (methodId: string): string => methodId.replace('pm_', 'mandate_');

/** Customers and methods are shared by all accounts, as the sandbox's cards are. */
export function openRecords(context: FaceContext) {
  const intents = context.table<IntentRecord>('intents');
  const methods = context.table<MethodRecord>('methods');
  return {
    ...context,
    intents,
    intentsOfAccount: intents.index((intent) => intent.account),
    customers: context.table<CustomerRecord>('customers'),
    methods,
    methodsOfCard: methods.index(({ id, card }) => card ?? id),
    methodsOfCustomer: methods.index(({ customer }) => customer),
    sessions: context.table<SessionRecord>('sessions'),
    refundMetadata: context.table<Metadata>('refund_metadata'),
  };
}

export type Records = ReturnType<typeof openRecords>;
