import type { InjectedSinks, NativeConnection } from '@temporalio/worker';
import type { SleepSinks } from '../../workflows/long-sleep';
import { SECOND } from '../domain/time';

/** For the task that began the sleep to be recorded first. */
const AFTERWARDS = 2 * SECOND;

/**
 * Temporal sends a workflow's next task to the worker that ran its last. A burst of sleepers would fill that one
 * worker's queue, out of turn among tenants, and then time out and be queued again. So a sleeper is released.
 */
export const sleepSinks = ({ workflowService }: NativeConnection): InjectedSinks<SleepSinks> => ({
  sleepers: {
    release: {
      fn({ namespace, workflowId, runId }) {
        const release = async () =>
          workflowService.resetStickyTaskQueue({ namespace, execution: { workflowId, runId } });
        // One that is not released wakes all the same.
        setTimeout(() => release().catch(() => undefined), AFTERWARDS).unref();
      },
    },
  },
});
