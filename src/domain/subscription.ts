import type { Frequency, Schedule } from './calendar';
import { sumOf } from './invoicing/arithmetic';
import type { Redemption } from './invoicing/coupon';
import type { Sale, SubscriptionLine } from './invoicing/lines';
import type { PaidTime } from './invoicing/paid-time';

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
  /** The lines that are billed in advance, before coupon and tax. */
  amount: number;
  frequency: Frequency;
  interval: number;
  /** None for a subscription with a bare `amount`. */
  lines?: SubscriptionLine[] | null;
}

export const termsOf = ({ planId, amount, frequency, interval, lines = null }: Terms) => ({
  planId,
  amount,
  frequency,
  interval,
  lines,
});

export const changesFrequency = (from: Terms, to: Terms): boolean =>
  from.frequency !== to.frequency || from.interval !== to.interval;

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
  /** How long its renewal waits for late usage events. */
  graceMinutes: number;
  cancelAtPeriodEnd: boolean;
  itemCount: number;
  /** A restored database may lack a charge of it, so it takes no step. */
  restoreHold?: RestoreHold | null;
  /** Carried from earlier invoices, after tax. Positive: the customer owes it. Negative: a credit. */
  balance: number;
  /** Prorations, charges and the like, which go on the next invoice before tax. */
  waitingLines: Sale[];
  coupon: Redemption | null;
  paidTime: PaidTime | null;
  /** Set once it is over, while a final invoice is still to be made. */
  finalInvoiceAt: Date | null;
  pendingChange: Terms | null;
  remindedFor: Date | null;
  /** What is being collected. A final invoice has no item, and a period from before there were invoices has no invoice. */
  owedItemId: string | null;
  owedInvoiceId: string | null;
  openPaymentId: string | null;
  /** How many automatic attempts at the owed item have been used, and when the next is due. */
  rung: number;
  rungAt: Date | null;
  /** Someone asked for the debt to be collected at once, with or without the customer present. */
  collectRequested: 'cit' | 'mit' | null;
}

export const endsBeforeNextPeriod = ({ endAt, nextItemAt }: SubscriptionFacts): boolean =>
  endAt !== null && nextItemAt >= endAt;

/** One figure: the waiting lines before tax, and what invoices have carried forward. */
export const balanceOf = ({
  balance,
  waitingLines,
}: Pick<SubscriptionFacts, 'balance' | 'waitingLines'>): number =>
  balance + sumOf(waitingLines, ({ amount }) => amount);

/** `awaiting_list`: its provider will tell, later. `unexplained`: a person must. */
export const RESTORE_HOLDS = ['awaiting_list', 'unexplained'] as const;
export type RestoreHold = (typeof RESTORE_HOLDS)[number];

export const NOTHING_OWED = {
  owedItemId: null,
  owedInvoiceId: null,
  rung: 0,
  rungAt: null,
  retriesStopped: false,
  collectRequested: null,
};

/** What a subscription has before anything has happened to it. */
export const NOTHING_YET = {
  ...NOTHING_OWED,
  pendingChange: null,
  balance: 0,
  waitingLines: [],
  coupon: null,
  paidTime: null,
  itemCount: 0,
  currentPeriodStart: null,
  remindedFor: null,
  trialEnd: null,
  endAt: null,
  finalInvoiceAt: null,
  graceMinutes: 0,
  cancelAtPeriodEnd: false,
  openPaymentId: null,
};
