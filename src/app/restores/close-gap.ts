import { and, asc, eq, gt, inArray, isNull } from 'drizzle-orm';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import {
  pspAccounts,
  restores,
  subscriptions,
  type PspAccount,
  type Restore,
  type Subscription,
} from '../../platform/db/schema';
import { unlessNotRunning } from '../../platform/outbox/courier';
import { subscriptionBell } from '../subscriptions/record/records';
import { NEEDS_WORKFLOW } from '../subscriptions/record/unfinished';
import { adoptActivity } from './adopt';
import { holdDue, releaseAwaiting, type Hold } from './holds';
import { listGap } from './list-gap';
import { describeCharge, type Recovery } from './recovery';

const PAGE = 500;

export const unfinishedRestores = (db: Sql): Promise<Restore[]> =>
  db.select().from(restores).where(isNull(restores.finishedAt)).orderBy(asc(restores.seq));

export const describeRestore = ({ id, since, createdAt }: Restore, repaired: boolean): Recovery => ({
  id,
  tenant: '',
  kind: 'restored',
  detail: `the database lacks what happened between ${since.toISOString()} and ${createdAt.toISOString()}`,
  repaired,
});

/** Safe to repeat, and to interrupt. It is finished once every list that will ever be complete has been. */
export async function closeGap(ctx: Context, restore: Restore): Promise<Recovery[]> {
  const { db } = ctx;
  const accounts = await db
    .select()
    .from(pspAccounts)
    .where(restore.closedAt ? inArray(pspAccounts.id, restore.awaited) : undefined)
    .orderBy(asc(pspAccounts.seq));
  const found: Recovery[] = [];
  for (const account of accounts) found.push(...(await recoverAccount(ctx, account, restore)));

  const awaited = found.filter(({ kind }) => kind === 'unlisted').map(({ id }) => id);
  const record = (changes: Partial<Restore>) =>
    db.update(restores).set(changes).where(eq(restores.id, restore.id));
  await record({ closedAt: restore.closedAt ?? new Date(), awaited });
  await wakeAll(ctx);
  if (awaited.length === 0) await record({ finishedAt: new Date() });
  return [describeRestore(restore, awaited.length === 0), ...found];
}

async function recoverAccount(ctx: Context, account: PspAccount, restore: Restore): Promise<Recovery[]> {
  const { id, tenantId: tenant, provider } = account;
  const listing = await listGap(ctx, account, restore);
  const { found, ownerless } = await adoptActivity(ctx, account, listing.activity);
  const hold = (why: Hold) => holdDue(ctx, account, restore, why);

  for (const charge of ownerless) {
    const reason = `${provider} shows ${describeCharge(charge)}, which names no subscription and may be this one's.`;
    found.push(...(await hold({ kind: 'unexplained', reason, onlyIfOwing: charge })));
  }
  if (listing.kind === 'complete') await releaseAwaiting(ctx, account);
  else if (!restore.closedAt) {
    const kind = listing.kind === 'never' ? 'unexplained' : 'awaiting_list';
    found.push(...(await hold({ kind, reason: `It may have been charged meanwhile, and ${listing.why}.` })));
  }
  if (listing.kind === 'later')
    found.push({ id, tenant, kind: 'unlisted', detail: `${listing.why}; run this again`, repaired: false });
  return found;
}

/** Each workflow rests for the gap, or sleeps by what the lost database told it. */
async function wakeAll(ctx: Context): Promise<void> {
  for (let afterId: string | undefined = ''; afterId !== undefined;) {
    const page: Subscription[] = await ctx.db
      .select()
      .from(subscriptions)
      .where(and(NEEDS_WORKFLOW, gt(subscriptions.id, afterId)))
      .orderBy(asc(subscriptions.id))
      .limit(PAGE);
    for (const row of page) if (row.clockId) await forgetClockTime(ctx, row);
    // Held bells stay in the outbox, for the workers to ring at their own pace.
    await transact({ ...ctx, heldBells: [] }, async (tx) => {
      for (const row of page) tx.ring({ ...subscriptionBell(row), cause: 'a restore of the database' });
    });
    afterId = page.at(-1)?.id;
  }
}

/** A test clock was put back too, and a workflow's idea of its time only moves on. So it starts afresh. */
const forgetClockTime = ({ temporal }: Context, { id }: Subscription) =>
  temporal.workflow.getHandle(id).terminate('its test clock was restored').catch(unlessNotRunning);
