import type { Client } from '@temporalio/client';
import { SECOND } from '../../src/domain/time';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import { UserError } from '../../src/platform/errors/user-error';
import { sleepUntil, until } from './measures';

export interface Run {
  workflowId: string;
  runId: string;
}

/** A kind of workflow that can be put to sleep until a given instant. */
export interface Subject {
  temporal: Client;
  taskQueue: string;
  start(dueTimes: number[]): Promise<Run[]>;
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

/** Epoch milliseconds at which the last of the runs that are due at `dueAt` continued as new. */
export async function lastEnd({ temporal, taskQueue }: Subject, runs: Run[], dueAt: number): Promise<number> {
  const query = `TaskQueue = "${taskQueue}" and ExecutionStatus = "ContinuedAsNew" and CloseTime >= "${new Date(dueAt).toISOString()}"`;
  await sleepUntil(dueAt);
  await until('every run has ended', async () => (await temporal.workflow.count(query)).count >= runs.length);
  let last = 0;
  for await (const { closeTime } of temporal.workflow.list({ query }))
    last = Math.max(last, Number(closeTime));
  return last;
}

/** What Temporal Cloud would bill for these runs, on average, leaving out their start. */
export async function actionsPerRun(subject: Subject, runs: Run[]): Promise<number> {
  const sample = runs.filter((_, index) => index % Math.ceil(runs.length / 100) === 0);
  const events = (await mapConcurrently(sample, STARTS_AT_ONCE, (run) => historyOf(subject, run))).flat();
  const actions = events.map((event) => {
    if (event.startChildWorkflowExecutionInitiatedEventAttributes) return 2;
    const billed =
      event.timerStartedEventAttributes ??
      event.upsertWorkflowSearchAttributesEventAttributes ??
      event.workflowExecutionSignaledEventAttributes ??
      event.workflowExecutionContinuedAsNewEventAttributes;
    return event.activityTaskStartedEventAttributes?.attempt ?? (billed ? 1 : 0);
  });
  return actions.reduce((sum, count) => sum + count, 0) / sample.length;
}

/**
 * Runs a small burst, which warms the worker up and shows how fast workflows fall asleep here. Then puts
 * `count` to sleep until one instant, chosen so that all are asleep by then.
 */
export async function prepareBurst(subject: Subject, count: number): Promise<{ runs: Run[]; dueAt: number }> {
  const WARM_UP = 80;
  const warmAt = Date.now() + 3 * SECOND;
  await lastEnd(subject, await subject.start(Array(WARM_UP).fill(warmAt)), warmAt);
  const started = Date.now();
  const secondAt = started + 4 * SECOND;
  const second = await putToSleep(subject, Array(WARM_UP).fill(secondAt));
  const msEach = (Date.now() - started) / WARM_UP;
  await lastEnd(subject, second, secondAt);

  const dueAt = Math.round(Date.now() + 5 * SECOND + 1.4 * msEach * count);
  const runs = await putToSleep(subject, Array(count).fill(dueAt));
  console.error(`  ${count} asleep, with ${Math.round((dueAt - Date.now()) / SECOND)} s to go`);
  if (Date.now() > dueAt)
    throw new UserError('They fell due before all were asleep. Is the machine busy with something else?');
  return { runs, dueAt };
}
