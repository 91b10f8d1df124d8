import type { WorkerOptions } from '@temporalio/worker';

// The benchmark gives its floor the same options.

export const WORKFLOW_TUNING = {
  maxCachedWorkflows: 500,
} satisfies Partial<WorkerOptions>;

export const activityTuning = (slots: number) =>
  ({
    maxConcurrentActivityTaskExecutions: slots,
    maxConcurrentActivityTaskPolls: Math.min(4, slots),
  }) satisfies Partial<WorkerOptions>;
