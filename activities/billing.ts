import { advanceForAWhile } from '../src/app/clocks/advance';
import { compareWithWorkflow } from '../src/app/restores/seen';
import { takeStep } from '../src/app/subscriptions/collection/steps';
import { subscriptionView } from '../src/app/subscriptions/record/view';
import { cancelUnlessOver } from '../src/app/subscriptions/requests/cancel';
import type { TimedStep } from '../src/domain/next-step';
import type { Seen } from '../src/domain/views';
import type { Context } from '../src/platform/context/context';
import { activity, BY_OPERATOR } from './activity';

/** Each answers with the subscription as it then stands, so the workflow needs no second activity to read it. */
export function billingActivities(base: Context) {
  async function read(ctx: Context, id: string, seen?: Seen) {
    const toRemember = seen && (await compareWithWorkflow(ctx, id, seen));
    return { ...(await subscriptionView(ctx, id)), ...toRemember };
  }
  const step = (kind: TimedStep) =>
    activity(base, async (ctx, id: string, seen?: Seen) => {
      const wasAsSeen = await takeStep(ctx, id, kind, seen);
      return read(ctx, id, wasAsSeen ? undefined : seen);
    });

  return {
    readSubscription: activity(base, read),
    startTrial: step('start_trial'),
    sendReminder: step('remind'),
    chargeRenewal: step('renew'),
    retryCharge: step('retry'),
    collectNow: step('collect'),
    closeSubscription: step('close'),
    cancelSubscription: activity(base, async (ctx, id: string) => {
      await cancelUnlessOver({ ...ctx, actor: BY_OPERATOR }, id);
      return subscriptionView(ctx, id);
    }),
    advanceClock: activity(base, advanceForAWhile),
  };
}
