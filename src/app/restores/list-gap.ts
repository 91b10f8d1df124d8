import { setTimeout as sleep } from 'node:timers/promises';
import type { Activity } from '../../domain/provider-reports';
import { after, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import type { PspAccount, Restore } from '../../platform/db/schema';
import { callProvider, isFault } from '../payments/calls/provider-calls';
import { connectPsp, pspProvider } from '../tenants/connections';

const TRIES = 3;

/** What an account shows of a gap, oldest first. Unless it is `complete`, `why` says what may be missing. */
export type Listing = { activity: Activity[] } & (
  { kind: 'complete' } | { kind: 'later' | 'never'; why: string }
);

/** An account's activity, up to its end or a fault. Without a `deadline`, a page that fails is asked for again. */
export async function* pagesOf(ctx: Context, account: PspAccount, since: Date, deadline?: number) {
  const read = (cursor?: string) =>
    callProvider(
      ctx,
      { account, operation: 'list_activity', deadline },
      async (call) =>
        (await connectPsp(ctx, account).listActivity?.({ since, cursor }, call)) ?? {
          activity: [],
          next: undefined,
        },
    );
  let cursor: string | undefined;
  do {
    let page = await read(cursor);
    for (let tries = 1; isFault(page) && !deadline && tries < TRIES; tries++)
      page = await sleep(SECOND).then(() => read(cursor));
    yield page;
    cursor = isFault(page) ? undefined : page.next;
  } while (cursor);
}

export async function listGap(ctx: Context, account: PspAccount, restore: Restore): Promise<Listing> {
  const { provider } = account;
  const startedAt = new Date();
  const activity: Activity[] = [];
  for await (const page of pagesOf(ctx, account, restore.since)) {
    // Part of a list would be adopted out of order.
    if (isFault(page))
      return { kind: 'later', activity: [], why: `${provider} did not list its charges (${page.message})` };
    activity.push(...page.activity);
  }
  if (!connectPsp(ctx, account).listActivity)
    return { kind: 'never', activity, why: `${provider} cannot list its charges` };
  activity.sort(inOrderOfPeriods);

  const completeAt = after(restore.createdAt, lagOf(ctx, account) * SECOND);
  if (startedAt >= completeAt) return { kind: 'complete', activity };
  return {
    kind: 'later',
    activity,
    why: `${provider}'s list may lack charges until ${completeAt.toISOString()}`,
  };
}

/** Providers' times are in whole seconds, within which a test clock makes several renewals. */
const inOrderOfPeriods = (a: Activity, b: Activity): number =>
  (a.sequence ?? 0) - (b.sequence ?? 0) || a.createdAt.getTime() - b.createdAt.getTime();

function lagOf({ config }: Context, { provider }: PspAccount): number {
  const { listLagSeconds, lookupLagSeconds } = pspProvider(provider).capabilities;
  return listLagSeconds ?? config.PERENNIAL_PSP_LOOKUP_LAG_SECONDS ?? lookupLagSeconds ?? 0;
}
