import { sql } from 'drizzle-orm';
import type { Posted } from '../../../domain/bell';
import { nextStep } from '../../../domain/next-step';
import { after, SECOND } from '../../../domain/time';
import { HOME } from '../../../platform/bookmark/mark';
import type { Context } from '../../../platform/context/context';
import { theRow } from '../../../platform/db/connection';
import { outbox, tenantOfBell } from '../../../platform/db/schema';
import { asWritten, inlined, prepared } from '../../../platform/db/statements';
import { Lanes } from '../../../platform/tasks/lanes';
import { readSubscription } from '../record/locked-subscription';
import { takeStep } from './steps';

// Temporal fires timers in the order of their times, whoever owns them, and its fairness begins only afterwards.
// So a timer that falls due behind a neighbour's thousands would wait for them all.

/** With fewer late steps and waiting starts than this, a tenant is in nobody's way. */
const A_CROWD = 50;
/** Counting stops here. Tenants with more than half of it are left to share Temporal's queues. */
const COUNTED = 1000;
const LATE_BY = SECOND;
const STEPS_A_TENANT = 5;
const STEPS_IN_ALL = 20;

const late = sql`from subscriptions where clock_id is null and wake_at < ${sql.placeholder('lateBefore')}`;

const survey = prepared((db) =>
  asWritten<{ home: string; crowded: boolean }>(
    db,
    sql`select ${HOME} as home, (select count(*) from (
      select ${late} union all select from outbox limit ${inlined(A_CROWD)}) as some_of_them) = ${inlined(A_CROWD)} as crowded`,
  ),
);

const heldUp = prepared((db) =>
  asWritten<{ id: string; tenant: string }>(
    db,
    sql`with backlogs as (
      select id as tenant, (select count(*) from (
        select ${late} and tenant_id = tenants.id
        union all select from outbox where ${tenantOfBell(outbox)} = tenants.id
        limit ${inlined(COUNTED)}) as counted) as size
      from tenants)
    select id, tenant from backlogs, lateral (
      select id, row_number() over (order by wake_at) as place
      ${late} and tenant_id = tenant and wake_at > ${sql.placeholder('since')}
      order by wake_at limit ${inlined(STEPS_A_TENANT)}) as steps
    where size > 0 and (select max(size) from backlogs) >= greatest(2 * size, ${inlined(A_CROWD)})
    order by place, size limit ${inlined(STEPS_IN_ALL)}`,
  ),
);

/**
 * A round that takes the late steps of tenants who are stuck behind one with twice their backlog or more. It goes by
 * the same checks as an activity, so when the workflow gets its turn it finds the step taken.
 */
export function overtaker(ctx: Context): () => Promise<boolean> {
  const lanes = new Lanes(STEPS_A_TENANT);
  let database: { home: string; since: Date } | undefined;

  return async () => {
    const lateBefore = after(new Date(), -LATE_BY);
    const { home, crowded } = theRow((await survey(ctx.db).execute({ lateBefore })).rows);
    // A step from before this copy of the database ran may be one that a backup has forgotten. Only its workflow knows.
    if (database?.home !== home) database = { home, since: new Date() };
    if (!crowded) return false;

    const { rows } = await heldUp(ctx.db).execute({ lateBefore, since: database.since });
    for (const { id, tenant } of rows)
      void ctx.background.run('take a step that was held up', () =>
        lanes.tryRun(tenant, () => takeDueStep(ctx, id)),
      );
    return false;
  };
}

async function takeDueStep(ctx: Context, id: string): Promise<void> {
  const { row, now } = await readSubscription(ctx.db, id);
  const step = nextStep(row, now);
  if (!('at' in step)) return;
  const heldBells: Posted[] = [];
  await takeStep({ ...ctx, heldBells }, id, step.kind).finally(() => ctx.courier.deliverSoon(heldBells));
}
