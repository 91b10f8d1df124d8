import type { WorkerOptions } from '@temporalio/worker';
import { SECOND } from '../domain/time';
import type { Config } from '../runtime/config';

// The benchmark gives its floor the same options.

export const workflowTuning = (config: Config) =>
  ({
    // Sleepers are evicted long before they wake, so a larger cache only holds memory.
    maxCachedWorkflows: 200,
    stickyQueueScheduleToStartTimeout: config.PERENNIAL_WORKER_HANDOVER_SECONDS * SECOND,
  }) satisfies Partial<WorkerOptions>;

export const activityTuning = (slots: number) =>
  ({
    maxConcurrentActivityTaskExecutions: slots,
    maxConcurrentActivityTaskPolls: Math.min(4, slots),
  }) satisfies Partial<WorkerOptions>;
