import { asc, eq, inArray, isNull } from 'drizzle-orm';
import type { Context } from '../../platform/context/context';
import type { Sql } from '../../platform/db/connection';
import { pspAccounts, restores, type PspAccount, type Restore } from '../../platform/db/schema';
import { adoptActivity } from './adopt';
import { holdDue, releaseAwaiting, type Hold } from './holds';
import { listGap } from './list-gap';
import { describeCharge, type Recovery } from './recovery';
import { endOrphans, wakeAll } from './workflows';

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
  const unadopted = [
    ...restore.unadopted,
    ...found.filter(({ kind }) => kind === 'unadopted').map(({ id }) => id),
  ];
  await record({ closedAt: restore.closedAt ?? new Date(), awaited, unadopted });
  if (!restore.wokenAt) {
    await wakeAll(ctx);
    found.push(...(await endOrphans(ctx, restore)));
    await record({ wokenAt: new Date() });
  }
  if (awaited.length === 0) await record({ finishedAt: new Date() });
  return [describeRestore(restore, awaited.length === 0), ...found];
}

async function recoverAccount(ctx: Context, account: PspAccount, restore: Restore): Promise<Recovery[]> {
  const { id, tenantId: tenant, provider } = account;
  const listing = await listGap(ctx, account, restore);
  // A person may have dealt with these since an earlier run.
  const reported = new Set(restore.unadopted);
  const news = listing.activity.filter(({ reference = '' }) => !reported.has(reference));
  const { found, ownerless } = await adoptActivity(ctx, account, news);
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
