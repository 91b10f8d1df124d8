// What the judge is given. It reads nothing itself, and uses none of Perennial's code.

/** A line of a sandbox's ledger. */
export interface Charge {
  psp_ref: string;
  psp_token: string;
  provider: string;
  reference: string | null;
  status: string;
  amount_captured: number;
  amount_refunded: number;
  received_at: number;
}

/** What an invoice should say. */
export interface Bill {
  reason: 'period' | 'change' | 'final';
  /** The start of its period, in epoch milliseconds, where the client knows it. */
  from?: number;
  lines: number[];
  discount: number;
  tax: number;
  total: number;
}

/** A sum that a client expects on its card. */
export interface Expected {
  what: 'first period' | 'renewal' | 'change' | 'final invoice' | 'payment';
  amount: number;
  /** `may`: a cancellation raced with the period's start. `must_not`: it was acknowledged before. */
  charged: 'must' | 'may' | 'must_not';
  /** A bill is refunded once at most. */
  refunded: number;
  bill?: Bill;
}

/** What one client asked for and was told, from its own notes. Each has a card of its own. */
export interface Story {
  name: string;
  card: string;
  expected: Expected[];
  /** The subscription that it was given. `ending`: canceled, or to be at the period's end. */
  subscription?: { id: string; ends: 'active' | 'canceled' | 'ending' };
  /** Why it could not do all that it set out to. */
  failure?: string;
}

interface Takings {
  id: string;
  amount_captured: number;
  amount_refunded: number;
}

export interface Payment extends Takings {
  subscription: string | null;
  item: string | null;
  created_at: string;
}

export interface Document {
  id: string;
  number: string | null;
  created_at: string;
  net: number;
  tax: number;
  total: number;
}

export interface Invoice extends Document {
  subscription: string;
  status: string;
  reason: string;
  lines: { kind: string; amount: number; period_start: string | null }[];
  discount: number;
  amount_due: number;
  issued_at: string | null;
  payment: string | null;
  /** Where a person marked it paid: the reference of the charge that they saw at the provider. */
  note: string | null;
}

export interface CreditNote extends Document {
  invoice: string;
  refund: string | null;
}

/** Perennial's own account of things, as its API gives it. */
export interface Books {
  payments: Payment[];
  subscriptions: { id: string; status: string; cancel_at_period_end: boolean }[];
  invoices?: Invoice[];
  creditNotes?: CreditNote[];
}

export const isTaken = (charge: Charge): boolean => charge.amount_captured > 0;

/** The money that our books show: payments, and what a person marked paid. */
export const takingsOf = ({ payments, invoices = [] }: Books): Takings[] => [
  ...payments,
  ...invoices.flatMap(({ note, amount_due }) =>
    note ? { id: note, amount_captured: amount_due, amount_refunded: 0 } : [],
  ),
];

export const total = <T>(list: T[], amount: (each: T) => number): number =>
  list.reduce((sum, each) => sum + amount(each), 0);

export function groupBy<T, K>(list: T[], keyOf: (each: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const each of list) groups.set(keyOf(each), [...(groups.get(keyOf(each)) ?? []), each]);
  return groups;
}
