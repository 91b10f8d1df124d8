import type { Frequency, Schedule } from './calendar';

export const SUBSCRIPTION_STATUSES = [
  'incomplete',
  'scheduled',
  'trialing',
  'active',
  'past_due',
  'suspended',
  'paused',
  'canceled',
  'ended',
] as const;
export type SubscriptionStatus = (typeof SUBSCRIPTION_STATUSES)[number];

const TRANSITIONS: Record<SubscriptionStatus, readonly SubscriptionStatus[]> = {
  incomplete: ['scheduled', 'trialing', 'active', 'canceled'],
  scheduled: ['trialing', 'active', 'past_due', 'suspended', 'canceled', 'ended'],
  trialing: ['active', 'past_due', 'suspended', 'paused', 'canceled', 'ended'],
  active: ['past_due', 'suspended', 'paused', 'canceled', 'ended'],
  past_due: ['active', 'suspended', 'paused', 'canceled'],
  suspended: ['active', 'canceled', 'ended'],
  paused: ['trialing', 'active', 'past_due', 'canceled', 'ended'],
  canceled: [],
  ended: [],
};

export const subscriptionCanMove = (from: SubscriptionStatus, to: SubscriptionStatus): boolean =>
  TRANSITIONS[from].includes(to);

export const isOver = (status: SubscriptionStatus): boolean => TRANSITIONS[status].length === 0;

export const ITEM_STATUSES = ['pending', 'succeeded', 'failed', 'skipped'] as const;

/** What a change can replace. */
export interface Terms {
  planId: string;
  amount: number;
  frequency: Frequency;
  interval: number;
}

/** What the billing rules need to know of a subscription. */
export interface SubscriptionFacts extends Terms, Schedule {
  status: SubscriptionStatus;
  createdAt: Date;
  startAt: Date;
  trialEnd: Date | null;
  endAt: Date | null;
  currentPeriodStart: Date | null;
  /** The start of the first period that has no item yet. */
  nextItemAt: Date;
  cancelAtPeriodEnd: boolean;
  /** Positive: the customer owes it. Negative: a credit. */
  balance: number;
  pendingChange: Terms | null;
  remindedFor: Date | null;
  owedItemId: string | null;
  openPaymentId: string | null;
  /** How many automatic attempts at the owed item have been used, and when the next is due. */
  rung: number;
  rungAt: Date | null;
  /** Someone asked for the debt to be collected at once, with or without the customer present. */
  collectRequested: 'cit' | 'mit' | null;
}

export const endsBeforeNextPeriod = ({ endAt, nextItemAt }: SubscriptionFacts): boolean =>
  endAt !== null && nextItemAt >= endAt;
