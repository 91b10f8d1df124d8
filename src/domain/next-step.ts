import { endsBeforeNextPeriod, isOver, type SubscriptionFacts } from './subscription';
import { after, DAY, HOUR, laterOf, MINUTE } from './time';

export const REMINDER_LEAD = 7 * DAY;

/** How long a customer has to finish a payment. */
export const CHECKOUT_WINDOW = DAY;

export type TimedStep = 'start_trial' | 'remind' | 'renew' | 'retry' | 'collect' | 'close';

export type Step<Instant = Date> =
  | { kind: TimedStep; at: Instant }
  | { kind: 'follow_payment'; paymentId: string }
  | { kind: 'rest' }
  | { kind: 'finished' };

/** The one thing that a subscription does next. Its workflow, the API and test clocks all go by this. */
export function nextStep(facts: SubscriptionFacts, now: Date): Step {
  const { status, nextItemAt, openPaymentId, rungAt } = facts;
  if (openPaymentId) return { kind: 'follow_payment', paymentId: openPaymentId };
  if (facts.restoreHold) return { kind: 'rest' };
  if (isOver(status)) return afterTheEnd(facts, now);

  const closeAt = closingTime(facts);
  const unlessClosed = (kind: TimedStep, at: Date): Step =>
    closeAt && closeAt <= at ? { kind: 'close', at: closeAt } : { kind, at };

  if (facts.collectRequested) return unlessClosed('collect', now);
  if (status === 'incomplete' || status === 'paused' || status === 'suspended')
    return closeAt ? { kind: 'close', at: closeAt } : { kind: 'rest' };
  if (rungAt) return unlessClosed('retry', rungAt);
  if (status === 'scheduled' && facts.trialEnd) return unlessClosed('start_trial', facts.startAt);
  if (!closeAt && needsReminder(facts, now)) return { kind: 'remind', at: after(nextItemAt, -REMINDER_LEAD) };
  return unlessClosed('renew', renewalTime(facts));
}

/** A trial and a future start have no usage to wait for. */
export const renewalTime = ({ status, nextItemAt, graceMinutes }: SubscriptionFacts): Date =>
  status === 'active' && graceMinutes ? after(nextItemAt, graceMinutes * MINUTE) : nextItemAt;

/** Only a final invoice is left: to collect, or to make. */
function afterTheEnd({ collectRequested, rungAt, finalInvoiceAt }: SubscriptionFacts, now: Date): Step {
  if (collectRequested) return { kind: 'collect', at: now };
  if (rungAt) return { kind: 'retry', at: rungAt };
  return finalInvoiceAt ? { kind: 'close', at: finalInvoiceAt } : { kind: 'finished' };
}

function closingTime(facts: SubscriptionFacts): Date | undefined {
  const { status, endAt, nextItemAt } = facts;
  if (status === 'incomplete') return after(facts.createdAt, CHECKOUT_WINDOW);
  // With a period unpaid, the paid time is over already.
  if (facts.cancelAtPeriodEnd && facts.owedItemId) return facts.currentPeriodStart ?? facts.startAt;
  if (facts.cancelAtPeriodEnd) return status === 'scheduled' ? facts.startAt : nextItemAt;
  if (endAt && (status === 'paused' || status === 'suspended')) return laterOf(endAt, nextItemAt);
  // The last period's ladder runs its course even past the end.
  return endsBeforeNextPeriod(facts) && !facts.owedItemId ? nextItemAt : undefined;
}

function needsReminder(
  { currentPeriodStart, nextItemAt, remindedFor }: SubscriptionFacts,
  now: Date,
): boolean {
  if (!currentPeriodStart || now >= nextItemAt || remindedFor?.getTime() === nextItemAt.getTime())
    return false;
  return !isTooShortToRemind({ currentPeriodStart, nextItemAt });
}

/** With an hour of slack, so that a week which the clocks make longer is still a week. */
export const isTooShortToRemind = ({
  currentPeriodStart,
  nextItemAt,
}: Pick<SubscriptionFacts, 'currentPeriodStart' | 'nextItemAt'>): boolean =>
  currentPeriodStart !== null && after(currentPeriodStart, REMINDER_LEAD + HOUR) >= nextItemAt;
