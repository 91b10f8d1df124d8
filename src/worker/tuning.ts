import type { WorkerOptions } from '@temporalio/worker';
import { SECOND } from '../domain/time';
import type { Config } from '../platform/settings/config';

/** Enough to hold a burst's workflows while they are charged. Sleepers are evicted long before they wake. */
export const CACHED_WORKFLOWS = 500;

// The benchmark gives its floor the same options.

export const workflowTuning = (config: Config) =>
  ({
    maxCachedWorkflows: CACHED_WORKFLOWS,
    stickyQueueScheduleToStartTimeout: config.PERENNIAL_WORKER_HANDOVER_SECONDS * SECOND,
    // With few, a burst is woken little faster than it is charged, so most are still cached when their charges end.
    maxConcurrentWorkflowTaskExecutions: 12,
    maxConcurrentWorkflowTaskPolls: 8,
    nonStickyToStickyPollRatio: 0.5,
  }) satisfies Partial<WorkerOptions>;

export const activityTuning = (slots: number) =>
  ({
    maxConcurrentActivityTaskExecutions: slots,
    maxConcurrentActivityTaskPolls: Math.min(4, slots),
  }) satisfies Partial<WorkerOptions>;
