import { makeContinueAsNewFunc, patched, workflowInfo } from '@temporalio/workflow';
import { PERIODS_A_RUN } from '../src/domain/temporal-names';
import type { Seen, SubscriptionView } from '../src/domain/views';
import { labelled } from './activities';
import { withDoorbell, type Doorbell } from './doorbell';
import { showOperator, startingAttributes } from './operator-view';
import { PaymentChild } from './payment-child';

export interface SubscriptionInput {
  id: string;
  /** Where the last run left off. */
  view?: SubscriptionView;
}

/**
 * The life of one subscription. It begins with a payment that the customer makes and that saves their method.
 * From then on it sleeps until each period starts, and charges that method in advance. A declined renewal is
 * tried again on the grace ladder, and when that runs out the subscription is suspended until someone pays.
 *
 * Postgres holds the facts, and `nextStep` (src/domain/next-step.ts) reads from them what comes next. This
 * workflow keeps the time, with a few periods to a run. A pause, a cancellation or a change of plan is committed
 * first and then rings the doorbell, which ends the sleep so that the facts are read again.
 *
 * Each activity checks under the row's lock that its step is still due, so a retry, a replay or a reset
 * never charges twice.
 */
export function subscription({ id, view: carried }: SubscriptionInput): Promise<string> {
  return withDoorbell(async (doorbell) => {
    const child = new PaymentChild(doorbell);
    let view = carried ?? (await reread(id, doorbell));
    const periodsAtStart = view.periods;

    while (view.step.kind !== 'finished' || doorbell.hasNews) {
      doorbell.hearClock(view.clockTime);
      if (isTimeForNewRun(view, periodsAtStart) && !doorbell.hasNews)
        return continueInNewRun(id, view, doorbell);
      showOperator(view, doorbell);
      const next = (await takeNextStep(id, view, doorbell, child)) ?? (await reread(id, doorbell, view));
      view = await showAnyFailure(id, view, next);
      await child.letFinish(view);
    }
    showOperator(view, doorbell);
    return view.status;
  });
}

/** Waits until the step is due, takes it and gives what comes next. Undefined: the facts must be read again. */
async function takeNextStep(
  id: string,
  view: SubscriptionView,
  doorbell: Doorbell,
  child: PaymentChild,
): Promise<SubscriptionView | undefined> {
  const { step, label } = view;
  if (doorbell.hasNews || step.kind === 'finished') return undefined;

  // The first payment, or any other that paused for 3-D Secure, a slow bank or a lost reply, is a child workflow.
  if (step.kind === 'follow_payment') return void (await child.follow(step.paymentId, view));
  // Paused or suspended: nothing is billed until someone resumes it or pays.
  if (step.kind === 'rest') return void (await doorbell.sleepUntil({ label }));

  // Every other step has its time: on a durable timer, or on the customer's test clock.
  const alarm = view.clockTime ? { label, atClockTime: step.at } : { label, at: step.at };
  if (!view.due && !(await doorbell.sleepUntil(alarm))) return undefined;

  const inOurBooks = labelled(label);
  const atProvider = labelled(label, view.provider);
  const seen = seenIn(view);
  switch (step.kind) {
    case 'start_trial': // A future `start_at` has come, and its free days begin.
      return inOurBooks.startTrial(id, seen);
    case 'remind': // Seven days before a renewal or the trial's end.
      return inOurBooks.sendReminder(id, seen);
    case 'renew': // A period starts: record it as an item and charge the saved method.
      return atProvider.chargeRenewal(id, seen);
    case 'retry': // Declined: the ladder's next rung, by default after 1, 3 and 7 days. The last failure suspends.
      return atProvider.retryCharge(id, seen);
    case 'collect': // A new method or a manual retry collects at once, and uses no rung.
      return atProvider.collectNow(id, seen);
    case 'close': // Canceled at the period's end, `end_at` has come, or the first payment was never made.
      return inOurBooks.closeSubscription(id, seen);
  }
}

/** Request Cancellation in the Temporal UI cancels the subscription, as the API would. */
function reread(id: string, doorbell: Doorbell, last?: SubscriptionView): Promise<SubscriptionView> {
  const slept = last && last.step.kind !== 'follow_payment';
  const label = slept ? doorbell.explain('read what comes next') : 'read what comes next';
  return doorbell.answer() === 'cancel'
    ? labelled('cancel, as an operator asked').cancelSubscription(id)
    : labelled(label).readSubscription(id, last && seenIn(last));
}

/** Goes back with the next activity: a row that holds less than this comes from a backup. */
const seenIn = ({ periods, latestPayment, readAt }: SubscriptionView): Seen => ({
  periods,
  latestPayment,
  readAt,
});

/** A decline is a result, so its activity is as green as a paid one. This gives it a row of its own on the timeline. */
async function showAnyFailure(
  id: string,
  last: SubscriptionView,
  next: SubscriptionView,
): Promise<SubscriptionView> {
  if (!next.failedPayment || next.failedPayment === last.failedPayment || !patched('show-failure'))
    return next;
  return labelled(`${next.lastAttempt}: ${next.failedPayment}`).readSubscription(id, seenIn(next));
}

/** Once a period is settled, so that a run holds each of its periods' whole story, ladder included. */
function isTimeForNewRun({ step, periods }: SubscriptionView, periodsAtStart: number): boolean {
  const settled = periods > periodsAtStart && ['remind', 'renew', 'close'].includes(step.kind);
  const full = settled && (periods % PERIODS_A_RUN === 0 || !patched('longer-runs'));
  return full || (workflowInfo().continueAsNewSuggested && step.kind !== 'finished');
}

function continueInNewRun(id: string, view: SubscriptionView, doorbell: Doorbell): Promise<never> {
  const continueAsNew = makeContinueAsNewFunc<typeof subscription>({
    typedSearchAttributes: startingAttributes(view),
    // A summary cannot be given to a continued run, but a memo can.
    memo: { summary: `${view.summary}, from period ${view.periods + 1}` },
  });
  return continueAsNew({ id, view: { ...view, clockTime: doorbell.clockTime || null } });
}
