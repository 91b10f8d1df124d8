import { nextRenewal } from '../../../domain/invoicing/renewal';
import { nextStep, type TimedStep } from '../../../domain/next-step';
import { endsBeforeNextPeriod, isOver } from '../../../domain/subscription';
import type { Seen } from '../../../domain/views';
import { verify } from '../../../platform/bookmark/standing';
import type { Context } from '../../../platform/context/context';
import type { Subscription } from '../../../platform/db/schema';
import { measureLateness } from '../../../platform/metrics/process-metrics';
import { advanceLeased } from '../../payments/charging/advance';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import { withUsage } from '../../usage/arrears';
import { debtOfItem, owedDebt } from '../billing/debts';
import { issueFinalInvoice } from '../billing/final-invoice';
import { gatherUsage } from '../billing/gather-usage';
import { aboutItem, openPeriod } from '../billing/items';
import { isOwing, withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { presentRenewal } from '../record/resources';
import { differsFromSeen } from '../record/view';
import { attemptRung, collectOwed } from './charging';
import { closeSubscription } from './closing';
import { methodOf } from './grace';
import { warnOfExpiry } from './method-life';
import { markPaid, startTrial } from './outcomes';

const STEPS: Record<TimedStep, (subscription: LockedSubscription, dueAt: Date) => Promise<void> | void> = {
  start_trial: startTrial,
  remind,
  renew,
  retry,
  collect,
  close,
};

/**
 * Takes the step if, under the row's lock, it is still the next one and its time has come. So a repeated
 * activity, a reset workflow or a race with the API finds nothing to do. Then makes the charge that it opened.
 * False if the row is not as the caller has `seen` it, and so was left alone.
 */
export async function takeStep(ctx: Context, id: string, kind: TimedStep, seen?: Seen): Promise<boolean> {
  const isAsSeen = (row: Subscription) => !seen || !differsFromSeen(row, seen);
  const { opened, before } = await withSubscription(ctx, id, async (subscription) => {
    if (isAsSeen(subscription.row)) await takeIfDue(subscription, kind);
  });
  if (opened) await advanceLeased(ctx, opened);
  return isAsSeen(before);
}

export async function takeIfDue(subscription: LockedSubscription, kind: TimedStep): Promise<void> {
  const { tx, row, now, standing } = subscription;
  const step = nextStep(row, now);
  if (step.kind !== kind || step.at > now) return;
  if ((await verify(tx.ctx, tx.sql, standing)) === 'current') await STEPS[kind](subscription, step.at);
}

async function remind(subscription: LockedSubscription): Promise<void> {
  const { row } = subscription;
  const notice = row.status === 'trialing' ? 'trial_ending' : 'renewing_soon';
  subscription.update({ remindedFor: row.nextItemAt });
  subscription.announce(`subscription.${notice}`, {
    notice,
    detail: presentRenewal(
      nextRenewal(await withUsage(subscription.tx.sql, row), await subscription.circumstances()),
      row.currency,
    ),
  });
  await warnOfExpiry(subscription);
}

async function renew(subscription: LockedSubscription): Promise<void> {
  measureLateness(subscription.row);
  if (subscription.settings.missed_periods === 'forgive') await forgivePastPeriods(subscription);
  if (endsBeforeNextPeriod(subscription.row)) return;
  await gatherUsage(subscription);
  const renewal = nextRenewal(subscription.row, await subscription.circumstances(), subscription.now);
  const debt = debtOfItem(await openPeriod(subscription, renewal, 'open'));
  await (debt.amount === 0 ? markPaid(subscription, debt) : attemptRung(subscription, debt));
}

async function forgivePastPeriods(subscription: LockedSubscription): Promise<void> {
  while (!endsBeforeNextPeriod(subscription.row)) {
    const { row, now } = subscription;
    const periodAlone = { ...row, balance: 0, waitingLines: [], coupon: null };
    const renewal = nextRenewal(periodAlone, await subscription.circumstances(), now);
    if (renewal.end > now) return;
    const item = await openPeriod(subscription, renewal, 'void');
    subscription.announce('subscription.period_skipped', { detail: aboutItem(item) });
  }
}

async function retry(subscription: LockedSubscription): Promise<void> {
  const debt = await owedDebt(subscription);
  if (!debt) throw new Error(`${subscription.row.id} is on the grace ladder but owes nothing`);
  await attemptRung(subscription, debt);
}

async function collect(subscription: LockedSubscription): Promise<void> {
  const { tx, row, now } = subscription;
  const method = await methodOf(subscription);
  subscription.update({ collectRequested: null });
  if (!row.collectRequested || !isOwing(row) || !method || (await isOverSchemeCap(tx.sql, method, now)))
    return;
  await collectOwed(subscription, { mode: row.collectRequested, method });
}

function close(subscription: LockedSubscription, dueAt: Date): Promise<void> {
  const { status, cancelAtPeriodEnd, owedItemId, metered } = subscription.row;
  if (isOver(status)) return issueFinalInvoice(subscription);
  if (status === 'incomplete') return closeSubscription(subscription, 'first_payment_failed');
  if (!cancelAtPeriodEnd) return closeSubscription(subscription, 'end_at', dueAt);
  // Meters run on through a pause or a suspension, and an end that is dated back would drop their events.
  const ranOn = owedItemId || (metered && (status === 'paused' || status === 'suspended'));
  return closeSubscription(subscription, 'period_end', ranOn ? subscription.now : dueAt);
}
