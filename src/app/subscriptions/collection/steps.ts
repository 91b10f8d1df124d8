import { nextStep, type TimedStep } from '../../../domain/next-step';
import { nextRenewal } from '../../../domain/renewal';
import { endsBeforeNextPeriod } from '../../../domain/subscription';
import { measureLateness } from '../../../platform/metrics/process-metrics';
import { advanceLeased } from '../../payments/charging/advance';
import { isOverSchemeCap } from '../../payments/routing/card-limits';
import type { Context } from '../../../platform/context/context';
import { attemptRung, collectOwed } from './charging';
import { closeSubscription } from './closing';
import { methodOf } from './grace';
import { aboutItem, addItem, owedItem } from './items';
import { isOwing, withSubscription, type LockedSubscription } from '../record/locked-subscription';
import { markPaid, startTrial } from './outcomes';
import { presentRenewal } from '../record/resources';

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
 */
export async function takeStep(ctx: Context, id: string, kind: TimedStep): Promise<void> {
  const { opened } = await withSubscription(ctx, id, (subscription) => takeIfDue(subscription, kind));
  if (opened) await advanceLeased(ctx, opened);
}

export async function takeIfDue(subscription: LockedSubscription, kind: TimedStep): Promise<void> {
  const step = nextStep(subscription.row, subscription.now);
  if (step.kind === kind && step.at <= subscription.now) await STEPS[kind](subscription, step.at);
}

function remind(subscription: LockedSubscription): void {
  const { row, chargeable } = subscription;
  const notice = row.status === 'trialing' ? 'trial_ending' : 'renewing_soon';
  subscription.update({ remindedFor: row.nextItemAt });
  subscription.announce(`subscription.${notice}`, {
    notice,
    detail: presentRenewal(nextRenewal(row, chargeable), row.currency),
  });
}

async function renew(subscription: LockedSubscription): Promise<void> {
  measureLateness(subscription.row);
  if (subscription.settings.missed_periods === 'forgive') await forgivePastPeriods(subscription);
  if (endsBeforeNextPeriod(subscription.row)) return;
  const item = await addItem(subscription, nextRenewal(subscription.row, subscription.chargeable), 'pending');
  await (item.amount === 0 ? markPaid(subscription, item.id) : attemptRung(subscription, item));
}

async function forgivePastPeriods(subscription: LockedSubscription): Promise<void> {
  while (!endsBeforeNextPeriod(subscription.row)) {
    const { row, now, chargeable } = subscription;
    const renewal = nextRenewal(row, chargeable);
    if (renewal.end > now) return;
    const forgiven = { ...renewal, amount: 0, changes: { ...renewal.changes, balance: row.balance } };
    const item = await addItem(subscription, forgiven, 'skipped');
    subscription.announce('subscription.period_skipped', { detail: aboutItem(item) });
  }
}

async function retry(subscription: LockedSubscription): Promise<void> {
  const item = await owedItem(subscription);
  if (!item) throw new Error(`${subscription.row.id} is on the grace ladder but owes nothing`);
  await attemptRung(subscription, item);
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
  const { status, cancelAtPeriodEnd } = subscription.row;
  if (status === 'incomplete') return closeSubscription(subscription, 'first_payment_failed');
  return closeSubscription(subscription, cancelAtPeriodEnd ? 'period_end' : 'end_at', dueAt);
}
