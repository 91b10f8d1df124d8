import type { CompiledWorkerOptions, WorkerOptions } from '@temporalio/worker';
import { MINUTE, SECOND } from '../domain/time';
import type { Config } from '../platform/settings/config';

// The benchmark gives its floor the same options.

export const workflowTuning = (config: Config) =>
  ({
    // Sleepers are evicted long before they wake, so a larger cache only holds memory.
    maxCachedWorkflows: 200,
    stickyQueueScheduleToStartTimeout: config.PERENNIAL_WORKER_HANDOVER_SECONDS * SECOND,
    // The SDK's 5 s run on while the process is frozen, and Node aborts when workflow code is cut short.
    isolateExecutionTimeout: 2 * MINUTE,
  }) satisfies Partial<WorkerOptions & Pick<CompiledWorkerOptions, 'isolateExecutionTimeout'>>;

export const activityTuning = (slots: number) =>
  ({
    maxConcurrentActivityTaskExecutions: slots,
    maxConcurrentActivityTaskPolls: Math.min(4, slots),
  }) satisfies Partial<WorkerOptions>;
