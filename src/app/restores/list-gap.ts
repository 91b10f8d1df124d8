import type { Activity } from '../../domain/provider-reports';
import { after, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import type { PspAccount, Restore } from '../../platform/db/schema';
import { callProvider, isFault } from '../payments/calls/provider-calls';
import { connectPsp, pspProvider } from '../tenants/connections';

/** What an account shows of a gap, oldest first. Unless it is `complete`, `why` says what may be missing. */
export type Listing = { activity: Activity[] } & (
  { kind: 'complete' } | { kind: 'later' | 'never'; why: string }
);

export async function listGap(ctx: Context, account: PspAccount, restore: Restore): Promise<Listing> {
  const { provider } = account;
  const psp = connectPsp(ctx, account);
  const list = psp.listActivity?.bind(psp);
  if (!list) return { kind: 'never', activity: [], why: `${provider} cannot list its charges` };

  const startedAt = new Date();
  const activity: Activity[] = [];
  let cursor: string | undefined;
  do {
    const range = { since: restore.since, cursor };
    const page = await callProvider(ctx, { account, operation: 'list_activity' }, (call) =>
      list(range, call),
    );
    // Part of a list would be adopted out of order.
    if (isFault(page))
      return { kind: 'later', activity: [], why: `${provider} did not list its charges (${page.message})` };
    activity.push(...page.activity);
    cursor = page.next;
  } while (cursor);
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
