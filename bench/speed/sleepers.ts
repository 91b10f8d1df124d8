import type { Client } from '@temporalio/client';
import { SECOND } from '../../src/domain/time';
import { UserError } from '../../src/platform/errors/user-error';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import { until } from './measures';

export interface Run {
  workflowId: string;
  runId: string;
}

/** A kind of workflow that can be put to sleep until a given instant. */
export interface Subject {
  temporal: Client;
  start(dueTimes: number[]): Promise<Run[]>;
  /** Epoch milliseconds at which the last of the `count` that are due by `dueAt` was asleep again. */
  lastEnd(dueAt: number, count: number): Promise<number>;
}

export const STARTS_AT_ONCE = 8;

const historyOf = async ({ temporal }: Subject, { workflowId, runId }: Run) =>
  (await temporal.workflow.getHandle(workflowId, runId).fetchHistory()).events ?? [];

/** Tasks are served roughly in order, so once the last to start have their timers, all have. */
export async function putToSleep(subject: Subject, dueTimes: number[]): Promise<Run[]> {
  const runs = await subject.start(dueTimes);
  for (const run of runs.slice(-4 * STARTS_AT_ONCE).reverse()) {
    await until(
      'all are asleep',
      async () => (await historyOf(subject, run)).some((event) => event.workflowTaskCompletedEventAttributes),
      100,
    );
  }
  return runs;
}

export async function activitiesByWorker(subject: Subject, runs: Run[]): Promise<number[]> {
  const events = (await mapConcurrently(runs, STARTS_AT_ONCE, (run) => historyOf(subject, run))).flat();
  const workers = events.flatMap((event) => event.activityTaskCompletedEventAttributes?.identity ?? []);
  return [...new Set(workers)].map((worker) => workers.filter((each) => each === worker).length);
}

/** What Temporal Cloud would bill for these runs, on average, leaving out their start and the timer that they began with. */
export async function actionsPerRun(subject: Subject, runs: Run[]): Promise<number> {
  const sample = runs.filter((_, index) => index % Math.ceil(runs.length / 100) === 0);
  const events = (await mapConcurrently(sample, STARTS_AT_ONCE, (run) => historyOf(subject, run))).flat();
  const actions = events.map((event) => {
    if (event.startChildWorkflowExecutionInitiatedEventAttributes) return 2;
    // A new run, and its timer.
    if (event.workflowExecutionContinuedAsNewEventAttributes) return 2;
    const billed =
      event.timerStartedEventAttributes ??
      event.upsertWorkflowSearchAttributesEventAttributes ??
      event.workflowExecutionSignaledEventAttributes;
    return event.activityTaskStartedEventAttributes?.attempt ?? (billed ? 1 : 0);
  });
  return actions.reduce((sum, count) => sum + count, 0) / sample.length - 1;
}

/**
 * Runs a small burst, which warms the worker up and shows how fast workflows fall asleep here. Then puts
 * `count` to sleep until one instant, chosen so that all are asleep by then.
 */
export async function prepareBurst(subject: Subject, count: number): Promise<{ runs: Run[]; dueAt: number }> {
  const WARM_UP = Math.max(80, Math.round(count / 40));
  const warmAt = Date.now() + 3 * SECOND;
  await subject.lastEnd(warmAt, (await subject.start(Array(WARM_UP).fill(warmAt))).length);
  const started = Date.now();
  const secondAt = started + 50 * WARM_UP;
  const second = await putToSleep(subject, Array(WARM_UP).fill(secondAt));
  const msEach = (Date.now() - started) / WARM_UP;
  await subject.lastEnd(secondAt, second.length);

  // Temporal slows down as its database fills.
  const margin = 1.4 + count / 10_000;
  const dueAt = Math.round(Date.now() + 10 * SECOND + margin * msEach * count);
  const runs = await putToSleep(subject, Array(count).fill(dueAt));
  console.error(`  ${count} asleep, with ${Math.round((dueAt - Date.now()) / SECOND)} s to go`);
  if (Date.now() > dueAt)
    throw new UserError('They fell due before all were asleep. Is the machine busy with something else?');
  return { runs, dueAt };
}
