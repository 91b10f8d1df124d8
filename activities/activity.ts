import { ApplicationFailure, Context as ActivityContext } from '@temporalio/activity';
import { SECOND } from '../src/domain/time';
import type { Posted } from '../src/domain/bell';
import type { Context } from '../src/platform/context/context';
import { describeError } from '../src/platform/logs/log';

export const BY_OPERATOR = 'operator:temporal';

/** A quick activity never sends one, and so costs no extra action. A dead worker is noticed all the same. */
const HEARTBEAT = 3 * SECOND;

/** Hands a use case to Temporal. */
export function activity<Args extends unknown[], Result>(
  base: Context,
  work: (ctx: Context, ...args: Args) => Promise<Result>,
) {
  return async (...args: Args): Promise<Result> => {
    const running = ActivityContext.current();
    const workflowId = running.info.workflowExecution?.workflowId;
    const heldBells: Posted[] = [];
    const heartbeat = setInterval(() => running.heartbeat(), HEARTBEAT);
    try {
      return await work({ ...base, actor: 'workflow', workflowId, heldBells }, ...args);
    } catch (err) {
      base.log.error({ err, workflowId, activity: running.info.activityType }, 'activity failed');
      // Histories are readable in the UI, and a raw error may quote personal data.
      const { message, type } = describeError(err);
      throw ApplicationFailure.retryable(message, type);
    } finally {
      // Rung before we return, so that a parent hears of its child's news before it ends.
      await base.courier.deliverSoon(heldBells);
      clearInterval(heartbeat);
    }
  };
}
