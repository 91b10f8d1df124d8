import { proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { createActivities } from '../activities';
import { providerQueue } from '../src/domain/temporal-names';

type Activities = ReturnType<typeof createActivities>;

/**
 * Activities under a label that the Temporal UI shows, on the provider's own queue if they may call it.
 * Declines and providers' faults are values, so
 * Temporal retries only our own failures, such as Postgres being down, and does so for ever.
 */
export const labelled = (summary: string, provider?: string) =>
  proxyActivities<Activities>({
    summary,
    taskQueue: provider && providerQueue(workflowInfo().taskQueue, provider),
    startToCloseTimeout: '10 minutes',
    heartbeatTimeout: '12 seconds',
    retry: { initialInterval: '1 second', maximumInterval: '30 seconds' },
  });
