import type { SubscriptionFacts } from '../subscription';
import { laterOf } from '../time';
import { stillApplies } from './coupon';
import { composeInvoice, type Circumstances } from './invoice';
import { fixedLinesOf, saleOf } from './lines';
import { nextRenewal } from './renewal';

/** What reports add up over all subscriptions, so that they need not work out an invoice for each. */
export interface Outlook {
  /** What a whole period brings, after a coupon that lasts and without tax. */
  netAmount: number;
  /** What the next renewal will charge, and each after it. Usage is left out. */
  nextCharge: number;
  laterCharge: number;
}

/** The facts that an outlook changes with. */
export const OUTLOOK_FACTS = [
  'amount',
  'lines',
  'coupon',
  'pendingChange',
  'balance',
  'waitingLines',
] as const satisfies (keyof SubscriptionFacts)[];

export function outlookOf(facts: SubscriptionFacts, circumstances: Circumstances, now: Date): Outlook {
  const next = nextRenewal(facts, circumstances, laterOf(now, facts.nextItemAt));
  const later = nextRenewal({ ...facts, ...next.changes }, circumstances, laterOf(now, next.end));
  return {
    netAmount: netAmountOf(facts, circumstances, now),
    nextCharge: next.amount,
    laterCharge: later.amount,
  };
}

function netAmountOf(facts: SubscriptionFacts, circumstances: Circumstances, now: Date): number {
  const { coupon, currentPeriodStart, timeZone } = facts;
  const lasts =
    coupon && coupon.duration !== 'once' && stillApplies(coupon, currentPeriodStart ?? now, timeZone);
  const sales = fixedLinesOf(facts).map((line) => saleOf('period', line));
  return composeInvoice({ sales, discount: lasts ? coupon : null, balance: 0, at: now }, circumstances).net;
}
