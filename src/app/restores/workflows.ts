import type { WorkflowExecutionInfo } from '@temporalio/client';
import { and, asc, gt } from 'drizzle-orm';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { rowsWithId } from '../../platform/db/lookup';
import {
  deliveries,
  payments,
  refunds,
  subscriptions,
  testClocks,
  type Restore,
  type Subscription,
} from '../../platform/db/schema';
import type { Keyed } from '../../platform/db/statements';
import { unlessNotRunning } from '../../platform/outbox/courier';
import { subscriptionBell } from '../subscriptions/record/records';
import { NEEDS_WORKFLOW } from '../subscriptions/record/unfinished';
import type { Recovery } from './recovery';

// Temporal was not put back, so its workflows are out of step with their rows.

const PAGE = 500;

const TABLES: Record<string, Keyed | undefined> = {
  subscription: subscriptions,
  payment: payments,
  refund: refunds,
  delivery: deliveries,
  testClock: testClocks,
};

const terminate = ({ temporal }: Context, id: string, reason: string) =>
  temporal.workflow.getHandle(id).terminate(reason).catch(unlessNotRunning);

/** A workflow whose row was made in the gap would fail for ever. Gives the subscriptions among them. */
export async function endOrphans(ctx: Context, { since }: Restore): Promise<Recovery[]> {
  const queue = JSON.stringify(ctx.config.PERENNIAL_TASK_QUEUE);
  const query = `TaskQueue = ${queue} and ExecutionStatus = "Running" and StartTime >= "${since.toISOString()}"`;
  const orphans: WorkflowExecutionInfo[] = [];
  for await (const run of ctx.temporal.workflow.list({ query })) {
    const table = TABLES[run.type];
    if (table && !(await rowsWithId(ctx.db, table, run.workflowId)).length) orphans.push(run);
  }
  for (const { workflowId } of orphans)
    await terminate(ctx, workflowId, 'a restore of the database lost its row');

  const attribute = ({ typedSearchAttributes }: WorkflowExecutionInfo, name: string) =>
    typedSearchAttributes.get({ name, type: 'KEYWORD' }) ?? '';
  return orphans
    .filter(({ type }) => type === 'subscription')
    .map((run) => ({
      id: run.workflowId,
      tenant: attribute(run, 'PerennialTenant'),
      kind: 'lost',
      detail: `${attribute(run, 'PerennialCustomer') || 'a customer'} signed up after the backup, and is not billed until that is repeated`,
      repaired: false,
    }));
}

/** Each workflow rests for the gap, or sleeps by what the lost database told it. */
export async function wakeAll(ctx: Context): Promise<void> {
  for (let afterId: string | undefined = ''; afterId !== undefined;) {
    const page: Subscription[] = await ctx.db
      .select()
      .from(subscriptions)
      .where(and(NEEDS_WORKFLOW, gt(subscriptions.id, afterId)))
      .orderBy(asc(subscriptions.id))
      .limit(PAGE);
    // A test clock was put back too, and a workflow's idea of its time only moves on. So it starts afresh.
    for (const { id, clockId } of page) if (clockId) await terminate(ctx, id, 'its test clock was restored');
    // Held bells stay in the outbox, for the workers to ring at their own pace.
    await transact({ ...ctx, heldBells: [] }, async (tx) => {
      for (const row of page) tx.ring({ ...subscriptionBell(row), cause: 'a restore of the database' });
    });
    afterId = page.at(-1)?.id;
  }
}
