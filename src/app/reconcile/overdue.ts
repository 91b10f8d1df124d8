import { ScheduleAlreadyRunning, type WorkflowExecutionDescription } from '@temporalio/client';
import { and, eq, inArray, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { sumOf } from '../../domain/invoicing/arithmetic';
import { overdueSchedule } from '../../domain/temporal-names';
import { after, MINUTE, SECOND } from '../../domain/time';
import { readStanding } from '../../platform/bookmark/standing';
import type { Context } from '../../platform/context/context';
import type { OwnedTable } from '../../platform/db/lookup';
import { measureRestart } from '../../platform/metrics/process-metrics';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import { CONCURRENCY } from './check';
import { checkUnfinished, describeWorkflow, lossOf, type Unfinished } from './workflows';

const EVERY = MINUTE;
const LATE_BY = MINUTE;
const SAMPLE = 100;
const MOST_A_RUN = 10_000;
const TEMPORAL_DEADLINE = 10 * SECOND;

/** Leaves one that exists as it is, so an operator's pause stands. */
export async function ensureOverdueSchedule({ temporal, config }: Context): Promise<boolean> {
  const { PERENNIAL_TASK_QUEUE: taskQueue } = config;
  const create = () =>
    temporal.schedule.create({
      scheduleId: overdueSchedule(taskQueue),
      spec: { intervals: [{ every: EVERY }] },
      policies: { overlap: 'SKIP', catchupWindow: EVERY },
      action: {
        type: 'startWorkflow',
        workflowType: 'findOverdue',
        workflowId: overdueSchedule(taskQueue),
        taskQueue,
        // A run that is stuck would keep all later ones from starting.
        workflowExecutionTimeout: 30 * MINUTE,
      },
    });
  await temporal.withDeadline(Date.now() + TEMPORAL_DEADLINE, create).catch((error: unknown) => {
    if (!(error instanceof ScheduleAlreadyRunning)) throw error;
  });
  return false;
}

/** Starts what is late and has no workflow, and gives how many those were. */
export async function restartOverdue(ctx: Context): Promise<number> {
  const counts = await checkUnfinished(ctx, (table, rules) => restartAmong(ctx, table, rules));
  return sumOf(Object.values(counts), (count) => count);
}

/**
 * What is late is most often behind a backlog, which asking after all of it would only lengthen. So this takes
 * a random sample, and another only while most turn out to be lost.
 */
async function restartAmong<T extends OwnedTable>(
  ctx: Context,
  table: T,
  rules: Unfinished<T['$inferSelect']>,
): Promise<number> {
  const isLate = and(rules.where, rules.dueBefore?.(after(new Date(), -LATE_BY)));
  const { rows } = await ctx.db.execute<{ id: string }>(
    sql`select id from ${table} where ${isLate} order by random() limit ${MOST_A_RUN}`,
  );
  const ids = rows.map(({ id }) => id);

  const isStillLate = async (id: string) => (await ctx.db.$count(table, and(isLate, eq(table.id, id)))) > 0;

  let restarted = 0;
  while (ids.length) {
    const sample = await ctx.db
      .select()
      .from<PgTable>(table)
      .where(and(isLate, inArray(table.id, ids.splice(0, SAMPLE))));
    const outcomes = await mapConcurrently(sample as T['$inferSelect'][], CONCURRENCY, (row) =>
      revive(ctx, row, rules, isStillLate),
    );
    const lost = outcomes.filter(Boolean).length;
    restarted += lost;
    if (lost < sample.length / 2) break;
  }
  return restarted;
}

/** True if it had no workflow. */
async function revive<Row extends Record<string, unknown>>(
  ctx: Context,
  row: Row,
  rules: Unfinished<Row>,
  isStillLate: (id: string) => Promise<boolean>,
): Promise<boolean> {
  if (rules.inHand?.(row)) return false;
  const workflowId = String(row.id);
  const run = await describeWorkflow(ctx, workflowId);
  const loss = await lossOf(ctx, workflowId, run);
  if (!loss && !(run && (await hasOverslept(ctx, run)))) return false;
  // It may have done its work, and ended, since the row was read.
  if (!(await isStillLate(workflowId))) return false;
  for (const bell of await rules.bells(row))
    await ctx.courier.ring({ ...bell, cause: 'its step was overdue' });
  if (!loss) return false;
  measureRestart();
  ctx.log.warn({ workflowId, reason: loss.detail }, 'restarted a lost workflow');
  return true;
}

/** It was told a later time by an older release, or by a database that has been put back. After a restore it is meant to rest. */
async function hasOverslept(
  { db }: Context,
  { type, status, raw }: WorkflowExecutionDescription,
): Promise<boolean> {
  const isAsleep = status.name === 'RUNNING' && !raw.pendingWorkflowTask && !raw.pendingActivities?.length;
  return type === 'subscription' && isAsleep && (await readStanding(db)) === 'current';
}
