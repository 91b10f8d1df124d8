import { load } from '../../../platform/db/lookup';
import {
  paymentMethods,
  type CustomerNotice,
  type Failure,
  type Item,
  type PaymentMethod,
} from '../../../platform/db/schema';
import { FAILURES_BEFORE_TELLING, nextRungAt } from '../../../domain/ladder';
import { after, HOUR, laterOf } from '../../../domain/time';
import { aboutItem, changeItem } from './items';
import type { LockedSubscription } from '../record/locked-subscription';

export async function methodOf({ tx, row }: LockedSubscription): Promise<PaymentMethod | undefined> {
  return row.paymentMethodId ? load(tx.sql, paymentMethods, row.paymentMethodId) : undefined;
}

const stopsRetries = ({ kind }: Failure) => kind === 'hard' || kind === 'authentication';

/** An automatic attempt failed. */
export async function failRung(
  subscription: LockedSubscription,
  item: Item,
  failure: Failure,
): Promise<void> {
  const failures = subscription.row.rung + 1;
  const softly = failure.kind === 'soft' && failures === FAILURES_BEFORE_TELLING ? 'failed' : undefined;
  const notice = stopsRetries(failure) ? noticeOf(failure) : softly;
  const stillOn = await climb(subscription, item, subscription.now, failure.waitHours);
  await noteWhetherStopped(subscription);
  announceFailure(subscription, item, failure, stillOn ? notice : undefined);
  announceRung(subscription, item, stillOn);
}

/** A rung came due with no method that we may try. Its date passes all the same, so suspension keeps its own. */
export async function skipRung(subscription: LockedSubscription, item: Item, reason: Failure): Promise<void> {
  const { rung, rungAt, retriesStopped } = subscription.row;
  const stillOn = await climb(subscription, item, rung > 0 && rungAt ? rungAt : subscription.now);
  subscription.update({ retriesStopped: stopsRetries(reason) });
  if (!retriesStopped) announceFailure(subscription, item, reason, stillOn ? noticeOf(reason) : undefined);
  announceRung(subscription, item, stillOn);
}

/** An attempt that someone asked for failed. It uses no rung, but an issuer's "wait" still counts. */
export async function failRecovery(
  subscription: LockedSubscription,
  item: Item,
  failure: Failure,
): Promise<void> {
  const { row, now } = subscription;
  if (row.rungAt && failure.waitHours)
    subscription.update({ rungAt: laterOf(row.rungAt, after(now, failure.waitHours * HOUR)) });
  await noteWhetherStopped(subscription);
  const newlyStopped = subscription.row.retriesStopped && !row.retriesStopped;
  announceFailure(subscription, item, failure, newlyStopped ? noticeOf(failure) : undefined);
}

/** False once the ladder has run out. */
async function climb(
  subscription: LockedSubscription,
  item: Item,
  from: Date,
  advisedHours?: number,
): Promise<boolean> {
  const rung = subscription.row.rung + 1;
  const rungAt = nextRungAt(subscription.settings.grace_hours, rung, from, advisedHours) ?? null;
  subscription.update({ rung, rungAt });
  if (!rungAt && subscription.row.status !== 'paused')
    await changeItem(subscription, item.id, { status: 'failed' });
  return rungAt !== null;
}

function announceRung(subscription: LockedSubscription, item: Item, stillOn: boolean): void {
  const status = stillOn ? 'past_due' : 'suspended';
  if (subscription.row.status === status || subscription.row.status === 'paused') return;
  subscription.update({ status });
  subscription.announce(`subscription.${status}`, {
    detail: aboutItem(item),
    notice: stillOn ? undefined : 'suspended',
  });
}

async function noteWhetherStopped(subscription: LockedSubscription): Promise<void> {
  const method = await methodOf(subscription);
  subscription.update({ retriesStopped: !method || method.blockedBy !== null });
}

const noticeOf = ({ kind }: Failure): CustomerNotice =>
  kind === 'authentication' ? 'action_needed' : 'failed';

function announceFailure(
  subscription: LockedSubscription,
  item: Item,
  { code, kind }: Failure,
  notice?: CustomerNotice,
): void {
  // A paused subscription has no pay link to send.
  const tell = subscription.row.status === 'paused' ? undefined : notice;
  subscription.announce('subscription.payment_failed', {
    notice: tell,
    detail: { ...aboutItem(item), code, kind, rung: subscription.row.rung },
  });
}
