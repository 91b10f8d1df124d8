import type { FaceContext } from '../../face';
import { randomText } from '../../ids';

export type Metadata = Record<string, string>;

export interface MethodRecord {
  id: string;
  customer?: string;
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
  customer?: string;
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

/** Customers and methods are shared by all accounts, as the sandbox's cards are. */
export function openRecords(context: FaceContext) {
  const intents = context.table<IntentRecord>('intents');
  return {
    ...context,
    intents,
    intentsOfAccount: intents.index((intent) => intent.account),
    customers: context.table<{ id: string; metadata: Metadata }>('customers'),
    methods: context.table<MethodRecord>('methods'),
    sessions: context.table<SessionRecord>('sessions'),
    refundMetadata: context.table<Metadata>('refund_metadata'),
  };
}

export type Records = ReturnType<typeof openRecords>;
