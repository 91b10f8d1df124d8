import { ScheduleAlreadyRunning } from '@temporalio/client';
import { overdueSchedule } from '../../domain/temporal-names';
import { after, MINUTE, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { measureRestart } from '../../platform/metrics/process-metrics';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import { CONCURRENCY } from './check';
import { scanWorkflows } from './workflows';

const EVERY = MINUTE;
const LATE_BY = MINUTE;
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

/** A workflow that is running is left alone: it is behind a backlog, which a doorbell would only lengthen. */
export async function restartOverdue(ctx: Context): Promise<number> {
  const scans = await scanWorkflows(ctx, { dueBefore: after(new Date(), -LATE_BY) });
  const suspects = Object.values(scans).flatMap((scan) => scan.suspects);
  const restarted = await mapConcurrently(suspects, CONCURRENCY, async (suspect) => {
    const finding = await suspect.examine();
    if (!finding) return false;
    await suspect.repair();
    measureRestart();
    ctx.log.warn({ workflowId: suspect.id, reason: finding.detail }, 'restarted a lost workflow');
    return true;
  });
  return restarted.filter(Boolean).length;
}
