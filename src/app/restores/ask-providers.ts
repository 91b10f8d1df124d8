import { and, eq, exists, isNotNull, lte, max, or } from 'drizzle-orm';
import type { Activity } from '../../domain/provider-reports';
import { after, laterOf, MINUTE, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { rowsWithId } from '../../platform/db/lookup';
import {
  bookmark,
  payments,
  pspAccounts,
  restores,
  subscriptions,
  type PspAccount,
} from '../../platform/db/schema';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import { isFault } from '../payments/calls/provider-calls';
import { isPaymentId } from '../payments/record/unrecorded';
import { pagesOf } from './list-gap';

/** A process's start waits for this. */
const PATIENCE = 10 * SECOND;
const CONCURRENCY = 8;
/** For providers' clocks. */
const MARGIN = MINUTE;

/** Whether an account that is about to be charged shows a payment of one of our subscriptions that has no row. */
export async function providersShowLoss(ctx: Context): Promise<boolean> {
  const { db } = ctx;
  const [mine] = await db.select().from(bookmark);
  if (!mine?.comparedAt) return false;
  // What an earlier restore could not adopt has no row either.
  const [earlier] = await db.select({ at: max(restores.createdAt) }).from(restores);
  const since = laterOf(after(mine.comparedAt, -MARGIN), after(earlier?.at ?? new Date(0), SECOND));

  const { pspAccountId, wakeAt, clockId, payToken } = subscriptions;
  const mayBeCharged = or(
    lte(wakeAt, new Date()),
    isNotNull(payToken),
    and(isNotNull(clockId), isNotNull(wakeAt)),
  );
  const itsDue = db
    .select({ id: subscriptions.id })
    .from(subscriptions)
    .where(and(eq(pspAccountId, pspAccounts.id), mayBeCharged));
  const accounts = await db.select().from(pspAccounts).where(exists(itsDue));

  const deadline = Date.now() + PATIENCE;
  let found = false;
  await mapConcurrently(accounts, CONCURRENCY, async (account) => {
    if (found || Date.now() > deadline) return;
    for await (const page of pagesOf(ctx, account, since, deadline)) {
      if (found || isFault(page)) return;
      for (const each of page.activity) if (await isLostCharge(ctx, account, each)) found = true;
    }
  });
  return found;
}

async function isLostCharge({ db }: Context, account: PspAccount, activity: Activity): Promise<boolean> {
  const { kind, reference, subscription } = activity;
  if (kind !== 'payment' || !subscription || !isPaymentId(reference)) return false;
  if ((await rowsWithId(db, payments, reference)).length) return false;
  // Another installation may use the same account.
  const [owner] = await rowsWithId(db, subscriptions, subscription);
  return owner?.tenantId === account.tenantId;
}
