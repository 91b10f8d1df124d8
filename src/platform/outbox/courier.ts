import { WorkflowNotFoundError, type Client } from '@temporalio/client';
import { lte, placeholder, sql } from 'drizzle-orm';
import type { Bell, Posted } from '../../domain/bell';
import { DOORBELL } from '../../domain/temporal-names';
import { after, SECOND } from '../../domain/time';
import type { Database } from '../db/connection';
import { inTurns } from '../db/in-turns';
import { outbox, tenantOfBell } from '../db/schema';
import { amongIds, prepared } from '../db/statements';
import type { Background } from '../tasks/background';

const TEMPORAL_DEADLINE = 5 * SECOND;
const BATCH = 50;

/** 1 goes first. A customer may be waiting on a payment; nobody is waiting on a delivery. */
const PRIORITIES: Record<Bell['workflow'], number> = {
  payment: 1,
  refund: 2,
  testClock: 3,
  subscription: 3,
  delivery: 5,
};

const claim = prepared((db) => {
  const { availableAt } = outbox;
  const due = lte(availableAt, placeholder('now'));
  const lines = { table: outbox, party: tenantOfBell(outbox), order: availableAt, waiting: sql`true`, due };
  return db
    .update(outbox)
    .set({ availableAt: sql`${placeholder('until')}` })
    .where(inTurns(lines, { most: BATCH }))
    .returning();
});

const remove = prepared((db) => db.delete(outbox).where(amongIds(outbox)));

/** Carries bells from the outbox to Temporal. A row goes only once Temporal has accepted its bell. */
export class Courier {
  constructor(
    private readonly db: Database,
    private readonly temporal: Client,
    private readonly taskQueue: string,
    private readonly background: Background,
  ) {}

  /** Never rejects, and need not be awaited: what fails here is left to the relay. */
  async deliverSoon(posted: Posted[]): Promise<void> {
    if (posted.length) await this.background.run('ring a workflow', () => this.deliver(posted));
  }

  /** Delivers rows that were left behind, tenant by tenant. True if there may be more. */
  async relay(): Promise<boolean> {
    const now = new Date();
    const posted = await claim(this.db).execute({ now, until: after(now, TEMPORAL_DEADLINE) });
    await this.deliver(posted);
    return posted.length >= BATCH;
  }

  /** For bells that are no longer needed. */
  async discard(posted: Posted[]): Promise<void> {
    if (posted.length) await remove(this.db).execute({ ids: posted.map(({ id }) => id) });
  }

  async ring({
    workflow,
    input,
    tenant,
    summary,
    cause = 'a request to look again',
    onlyIfRunning,
  }: Bell): Promise<void> {
    const { workflow: workflows } = this.temporal;
    await this.temporal.withDeadline(Date.now() + TEMPORAL_DEADLINE, async () => {
      if (onlyIfRunning) return workflows.getHandle(input.id).signal(DOORBELL, cause).catch(unlessNotRunning);
      // Starting a closed id again is safe: a workflow does only what Postgres says is left to do.
      await workflows.signalWithStart(workflow, {
        workflowId: input.id,
        args: [input],
        signal: DOORBELL,
        signalArgs: [cause],
        taskQueue: this.taskQueue,
        staticSummary: summary,
        priority: { priorityKey: PRIORITIES[workflow], fairnessKey: tenant },
      });
    });
  }

  private async deliver(posted: Posted[]): Promise<void> {
    const rings = new Map<string, Promise<void>>();
    const results = await Promise.allSettled(
      posted.map(async (row) => {
        const target = `${row.bell.input.id} ${row.bell.onlyIfRunning}`;
        if (!rings.has(target)) rings.set(target, this.ring(row.bell));
        await rings.get(target);
        return row;
      }),
    );
    await this.discard(results.flatMap((result) => (result.status === 'fulfilled' ? [result.value] : [])));
    const failure = results.find((result) => result.status === 'rejected');
    if (failure) throw failure.reason;
  }
}

export function unlessNotRunning(error: unknown): void {
  if (!(error instanceof WorkflowNotFoundError)) throw error;
}
