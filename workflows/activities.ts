import { proxyActivities, workflowInfo } from '@temporalio/workflow';
import type { createActivities } from '../activities';
import { deliveryQueue, providerQueue } from '../src/domain/temporal-names';

type Activities = ReturnType<typeof createActivities>;

/**
 * Activities under a label that the Temporal UI shows, on the provider's own queue if they may call it.
 * Declines and providers' faults are values, so Temporal retries only our own failures, such as Postgres
 * being down, and does so for ever.
 */
export const labelled = (summary: string, provider?: string) =>
  onQueue(summary, provider && providerQueue(workflowInfo().taskQueue, provider));

export const labelledDelivery = (summary: string) =>
  onQueue(summary, deliveryQueue(workflowInfo().taskQueue));

const onQueue = (summary: string, taskQueue: string | undefined) =>
  proxyActivities<Activities>({
    summary,
    taskQueue,
    startToCloseTimeout: '10 minutes',
    heartbeatTimeout: '12 seconds',
    retry: { initialInterval: '1 second', maximumInterval: '30 seconds' },
  });
