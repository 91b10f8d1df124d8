import { FAILURES_BEFORE_TELLING, nextRungAt } from '../../../domain/ladder';
import { isOver } from '../../../domain/subscription';
import { after, DAY, HOUR, laterOf } from '../../../domain/time';
import { load } from '../../../platform/db/lookup';
import {
  paymentMethods,
  type CustomerNotice,
  type Failure,
  type PaymentMethod,
} from '../../../platform/db/schema';
import type { Problem } from '../../../platform/errors/problems';
import { blockOf } from '../../customers/methods';
import { writeOffInvoice } from '../../invoices/records';
import { aboutDebt, reportUnchargeable, type Debt } from '../billing/debts';
import { changeItem } from '../billing/items';
import type { LockedSubscription } from '../record/locked-subscription';

export async function methodOf({ tx, row }: LockedSubscription): Promise<PaymentMethod | undefined> {
  return row.paymentMethodId ? load(tx.sql, paymentMethods, row.paymentMethodId) : undefined;
}

const stopsRetries = ({ kind }: Failure) => kind === 'hard' || kind === 'authentication';

/** An automatic attempt failed. */
export async function failRung(
  subscription: LockedSubscription,
  debt: Debt,
  failure: Failure,
): Promise<void> {
  if (failure.about === 'account') return spareRung(subscription, debt, failure);
  const failures = subscription.row.rung + 1;
  const softly = failure.kind === 'soft' && failures === FAILURES_BEFORE_TELLING ? 'failed' : undefined;
  const notice = stopsRetries(failure) ? noticeOf(failure) : softly;
  const stillOn = await climb(subscription, debt, subscription.now, failure.waitHours);
  await noteWhetherStopped(subscription);
  announceFailure(subscription, debt, failure, stillOn ? notice : lastNotice(subscription));
  announceRung(subscription, debt, stillOn);
}

/** Each try is a decline on the card, so they are spaced to stay under the schemes' caps. */
const HOURS_WHILE_ACCOUNT_FAILS = 72;

/** The merchant's account was to blame, so the customer is told nothing and comes no nearer to suspension. */
function spareRung(subscription: LockedSubscription, debt: Debt, { waitHours = 0 }: Failure): void {
  const wait = Math.max(HOURS_WHILE_ACCOUNT_FAILS, waitHours) * HOUR;
  subscription.update({ rungAt: after(subscription.now, wait), retriesStopped: false });
  announceRung(subscription, debt, true);
}

/** A rung came due with no method that we may try. Its date passes all the same, so suspension keeps its own. */
export async function skipRung(subscription: LockedSubscription, debt: Debt, reason: Failure): Promise<void> {
  const { rung, rungAt, retriesStopped } = subscription.row;
  const stillOn = await climb(subscription, debt, rung > 0 && rungAt ? rungAt : subscription.now);
  subscription.update({ retriesStopped: stopsRetries(reason) });
  if (!retriesStopped)
    announceFailure(subscription, debt, reason, stillOn ? noticeOf(reason) : lastNotice(subscription));
  announceRung(subscription, debt, stillOn);
}

/** The provider cannot take the sum, which is no fault of the customer's. It uses no rung, and is looked at again daily. */
export async function holdRung(
  subscription: LockedSubscription,
  debt: Debt,
  refusal: Problem,
): Promise<void> {
  subscription.update({ rungAt: after(subscription.now, DAY) });
  await reportUnchargeable(subscription, debt.amount, refusal);
  announceRung(subscription, debt, true);
}

/** An attempt that someone asked for failed. It uses no rung, but an issuer's "wait" still counts. */
export async function failRecovery(
  subscription: LockedSubscription,
  debt: Debt,
  failure: Failure,
): Promise<void> {
  const { row, now } = subscription;
  if (row.rungAt && failure.waitHours)
    subscription.update({ rungAt: laterOf(row.rungAt, after(now, failure.waitHours * HOUR)) });
  await noteWhetherStopped(subscription);
  const newlyStopped = subscription.row.retriesStopped && !row.retriesStopped;
  announceFailure(subscription, debt, failure, newlyStopped ? noticeOf(failure) : undefined);
}

/** False once the ladder has run out. */
async function climb(
  subscription: LockedSubscription,
  debt: Debt,
  from: Date,
  advisedHours?: number,
): Promise<boolean> {
  const rung = subscription.row.rung + 1;
  const rungAt = nextRungAt(subscription.settings.grace_hours, rung, from, advisedHours) ?? null;
  subscription.update({ rung, rungAt });
  if (rungAt) return true;
  if (subscription.row.status === 'paused') return false;
  if (debt.item) await changeItem(subscription, debt.item.id, { status: 'failed' });
  if (debt.invoiceId) await writeOffInvoice(subscription.tx, debt.invoiceId, subscription.now);
  return false;
}

function announceRung(subscription: LockedSubscription, debt: Debt, stillOn: boolean): void {
  const status = stillOn ? 'past_due' : 'suspended';
  if (
    subscription.row.status === status ||
    subscription.row.status === 'paused' ||
    isOver(subscription.row.status)
  )
    return;
  subscription.update({ status });
  subscription.announce(`subscription.${status}`, {
    detail: aboutDebt(debt, subscription.row),
    notice: stillOn ? undefined : 'suspended',
  });
}

async function noteWhetherStopped(subscription: LockedSubscription): Promise<void> {
  const method = await methodOf(subscription);
  subscription.update({ retriesStopped: !method || blockOf(method, subscription.row.currency) !== null });
}

const noticeOf = ({ kind }: Failure): CustomerNotice =>
  kind === 'authentication' ? 'action_needed' : 'failed';

/** A ladder that runs out is told as `suspended`, but one that has ended cannot be suspended. */
const lastNotice = ({ row }: LockedSubscription) => (isOver(row.status) ? 'failed' : undefined);

function announceFailure(
  subscription: LockedSubscription,
  debt: Debt,
  { code, kind }: Failure,
  notice?: CustomerNotice,
): void {
  // A paused subscription has no pay link to send.
  const tell = subscription.row.status === 'paused' ? undefined : notice;
  subscription.announce('subscription.payment_failed', {
    notice: tell,
    detail: { ...aboutDebt(debt, subscription.row), code, kind, rung: subscription.row.rung },
  });
}
