import { WorkflowNotFoundError, type WorkflowExecutionDescription } from '@temporalio/client';
import { and, eq, isNotNull, isNull, lt, sql, type SQL } from 'drizzle-orm';
import type { Bell } from '../../domain/bell';
import { after, MINUTE, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { load, type OwnedTable } from '../../platform/db/lookup';
import {
  deliveries,
  outbox,
  payments,
  refunds,
  subscriptions,
  testClocks,
  type Payment,
} from '../../platform/db/schema';
import { UserError } from '../../platform/errors/user-error';
import { describeError } from '../../platform/logs/log';
import { clockBell } from '../clocks/clocks';
import { deliveryBell } from '../deliveries/deliveries';
import { isLeased } from '../payments/calls/lease';
import { paymentBell, refundBell } from '../payments/record/records';
import { subscriptionBell } from '../subscriptions/record/records';
import { NEEDS_WORKFLOW } from '../subscriptions/record/unfinished';
import { scan, type Finding, type Scan } from './check';

/** Longer than a worker's restart and an activity's retry take together. */
const OVERDUE_AFTER = 5 * MINUTE;
const TEMPORAL_DEADLINE = 10 * SECOND;

/** Rows that have something left to do, and so need a running workflow under their own id. */
export interface Unfinished<Row> {
  where: SQL | undefined;
  /** Those of them whose next step was due before this time. An index answers it. */
  dueBefore?(time: Date): SQL | undefined;
  /** On the real clock. */
  dueAt?(row: Row): Date | null;
  /** Someone is at work on it now, with or without a workflow. */
  inHand?(row: Row): boolean;
  bells(row: Row): Bell[] | Promise<Bell[]>;
}

export function scanWorkflows(ctx: Context, tenantId?: string): Promise<Record<string, Scan>> {
  return checkUnfinished(ctx, (table, rules) =>
    scan(ctx, table, tenantId, {
      where: rules.where,
      examine: async (row) =>
        rules.inHand?.(row) ? undefined : examine(ctx, String(row.id), rules.dueAt?.(row)),
      async repair(row) {
        for (const bell of await rules.bells(row)) await ctx.courier.ring(bell);
      },
    }),
  );
}

/** Runs a check on each kind of row that has workflows. */
export async function checkUnfinished<Result>(
  ctx: Context,
  check: <T extends OwnedTable>(table: T, rules: Unfinished<T['$inferSelect']>) => Promise<Result>,
): Promise<Record<string, Result>> {
  return {
    subscriptions: await check(subscriptions, {
      where: NEEDS_WORKFLOW,
      dueBefore: (time) => and(isNull(subscriptions.clockId), lt(subscriptions.wakeAt, time)),
      dueAt: ({ clockId, wakeAt }) => (clockId ? null : wakeAt),
      bells: (row) => [subscriptionBell(row)],
    }),
    unfinished_payments: await check(payments, {
      where: isNotNull(payments.checkAt),
      dueBefore: (time) => lt(payments.checkAt, time),
      dueAt: ({ checkAt }) => checkAt,
      inHand: isLeased,
      bells: (row) => bellsOfPayment(ctx, row),
    }),
    open_refunds: await check(refunds, {
      where: isNotNull(refunds.checkAt),
      dueBefore: (time) => lt(refunds.checkAt, time),
      dueAt: ({ checkAt }) => checkAt,
      inHand: isLeased,
      bells: (row) => [refundBell(row)],
    }),
    pending_deliveries: await check(deliveries, {
      where: and(eq(deliveries.status, 'pending'), isNull(deliveries.availableAt)),
      dueBefore: (time) => lt(deliveries.nextAttemptAt, time),
      dueAt: ({ nextAttemptAt }) => nextAttemptAt,
      bells: (row) => [deliveryBell(row)],
    }),
    advancing_clocks: await check(testClocks, {
      where: isNotNull(testClocks.target),
      bells: (row) => [clockBell(row)],
    }),
  };
}

/** A child is started by its parent alone. */
async function bellsOfPayment({ db }: Context, payment: Payment): Promise<Bell[]> {
  const bell = paymentBell(payment);
  if (!bell.onlyIfRunning || !payment.subscriptionId) return [bell];
  return [bell, subscriptionBell(await load(db, subscriptions, payment.subscriptionId))];
}

async function examine(ctx: Context, id: string, dueAt?: Date | null): Promise<Finding | undefined> {
  const loss = await lossOf(ctx, id, await describeWorkflow(ctx, id));
  if (loss || !dueAt || after(dueAt, OVERDUE_AFTER) > new Date()) return loss;
  return { kind: 'overdue', detail: `its next step was due at ${dueAt.toISOString()}; is a worker running?` };
}

export async function lossOf(
  ctx: Context,
  id: string,
  run: WorkflowExecutionDescription | undefined,
): Promise<Finding | undefined> {
  const state = run?.status.name;
  if (state === 'RUNNING' || (await isAboutToStart(ctx, id))) return undefined;
  const detail = state ? `its workflow is ${state.toLowerCase()}` : 'Temporal has no workflow for it';
  return { kind: 'no_workflow', detail };
}

/** By id, as Temporal's search lags behind the truth. */
export async function describeWorkflow(
  { temporal }: Context,
  id: string,
): Promise<WorkflowExecutionDescription | undefined> {
  try {
    const describe = () => temporal.workflow.getHandle(id).describe();
    return await temporal.withDeadline(Date.now() + TEMPORAL_DEADLINE, describe);
  } catch (error) {
    if (error instanceof WorkflowNotFoundError) return undefined;
    const { message } = describeError(error);
    throw new UserError(
      `Temporal did not answer (${message}). Check TEMPORAL_ADDRESS and TEMPORAL_NAMESPACE.`,
    );
  }
}

async function isAboutToStart({ db }: Context, id: string): Promise<boolean> {
  const starts = sql`${outbox.bell} ->> 'onlyIfRunning' is distinct from 'true'`;
  return (await db.$count(outbox, and(sql`${outbox.bell} -> 'input' ->> 'id' = ${id}`, starts))) > 0;
}
