import { averagePeriodDays, periodAround, type Period } from './calendar';
import { prorate } from './money';
import { endsBeforeNextPeriod, isOver, type SubscriptionFacts, type Terms } from './subscription';
import { DAY, msBetween, SECOND } from './time';

const seconds = ({ start, end }: Period) => Math.ceil((end.getTime() - start.getTime()) / SECOND);

export const changesFrequency = (from: Terms, to: Terms): boolean =>
  from.frequency !== to.frequency || from.interval !== to.interval;

/** What `amount` per whole period comes to for the stretch from `start` to the next boundary. */
function priceFrom(facts: SubscriptionFacts, start: Date, amount: number): Period & { price: number } {
  const whole = periodAround(facts, start);
  const rest = { start, end: whole.end };
  return { ...rest, price: prorate(amount, seconds(rest), seconds(whole)) };
}

/** The amounts that a provider takes in a currency: multiples of `step`, from `minimum` up. */
export interface Chargeable {
  minimum: number;
  step: number;
}

/** Splits what is due into what to charge now and what stays on the balance: a credit, or too little to charge. */
function settleBalance(price: number, balance: number, { minimum, step }: Chargeable) {
  const due = price + balance;
  const whole = due - (due % step);
  const amount = whole > 0 && whole >= minimum ? whole : 0;
  return { amount, balance: due - amount };
}

export interface Renewal extends Period {
  price: number;
  /** What to charge: the price with the balance settled. */
  amount: number;
  /** The subscription once this period is open. */
  changes: Pick<
    SubscriptionFacts,
    keyof Terms | 'anchorAt' | 'pendingChange' | 'balance' | 'currentPeriodStart' | 'nextItemAt'
  >;
}

/** The next period to bill. A change that was waiting for the period's end takes effect with it. */
export function nextRenewal(facts: SubscriptionFacts, chargeable: Chargeable): Renewal {
  const { planId, amount: listPrice, frequency, interval } = facts.pendingChange ?? facts;
  const terms = { planId, amount: listPrice, frequency, interval };
  const anchorAt = changesFrequency(facts, terms) ? facts.nextItemAt : facts.anchorAt;
  const { start, end, price } = priceFrom({ ...facts, ...terms, anchorAt }, facts.nextItemAt, listPrice);
  const { amount, balance } = settleBalance(price, facts.balance, chargeable);
  const changes = {
    ...terms,
    anchorAt,
    pendingChange: null,
    balance,
    currentPeriodStart: start,
    nextItemAt: end,
  };
  return { start, end, price, amount, changes };
}

/** Whether another period will start by itself, if all goes well. */
export const willRenew = (facts: SubscriptionFacts): boolean =>
  !isOver(facts.status) &&
  facts.status !== 'paused' &&
  facts.status !== 'suspended' &&
  !facts.cancelAtPeriodEnd &&
  !endsBeforeNextPeriod(facts);

export function upcomingRenewals(facts: SubscriptionFacts, chargeable: Chargeable, count: number): Renewal[] {
  const renewals: Renewal[] = [];
  let ahead = facts;
  while (renewals.length < count && willRenew(ahead)) {
    const renewal = nextRenewal(ahead, chargeable);
    renewals.push(renewal);
    ahead = { ...ahead, ...renewal.changes };
  }
  return renewals;
}

/** What the paid time after `now` comes to. An imported subscriber may have paid for many periods ahead. */
function worthOfTimeLeft(facts: SubscriptionFacts, now: Date, amount: number): number {
  if (now >= facts.nextItemAt) return 0;
  const { end, price } = priceFrom(facts, now, amount);
  const periodsAhead = Math.round(msBetween(end, facts.nextItemAt) / (averagePeriodDays(facts) * DAY));
  return price + periodsAhead * amount;
}

/** Credits the old price and charges the new for the time left. A new frequency charges a whole new period. */
export function prorationOf(facts: SubscriptionFacts, terms: Terms, now: Date) {
  const left = (amount: number) => worthOfTimeLeft(facts, now, amount);
  return {
    credit: left(facts.amount),
    charge: changesFrequency(facts, terms) ? terms.amount : left(terms.amount),
  };
}
