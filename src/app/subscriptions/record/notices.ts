import type { EventType } from '../../../domain/event-types';
import type { Circumstances } from '../../../domain/invoicing/invoice';
import { nextRenewal, willRenew } from '../../../domain/invoicing/renewal';
import type { JsonObject } from '../../../domain/json';
import { nextStep } from '../../../domain/next-step';
import { endsBeforeNextPeriod, isOver } from '../../../domain/subscription';
import type { CustomerNotice, Subscription } from '../../../platform/db/schema';
import type { Settings } from '../../tenants/settings';
import { presentRenewal } from './resources';

// Some notices follow from how a subscription differs after a transaction, whichever command made the difference.

export interface Announcement {
  type: EventType;
  notice?: CustomerNotice;
  detail?: JsonObject;
}

interface Changed {
  row: Subscription;
  before: Subscription;
  now: Date;
  settings: Settings;
  announcements: Announcement[];
  circumstances(): Promise<Circumstances>;
  update(changes: Partial<Pick<Subscription, 'remindedFor' | 'remindedAmount'>>): void;
}

export async function addNotices(subscription: Changed): Promise<void> {
  const { row, before } = subscription;
  if (isOver(row.status) || row.status === 'incomplete') return;
  if (before.status === 'incomplete') await confirmSignUp(subscription);
  else if (row.cancelAtPeriodEnd) confirmCancellation(subscription);
  else if (!row.changeUnderWay) await tellOfNewSum(subscription);
  await remindOfShortTrial(subscription);
  if (isReminded(subscription.row) && !isReminded(before, subscription.row.nextItemAt))
    subscription.update({ remindedAmount: (await comingRenewal(subscription)).amount });
  keepQuietAboutNothing(subscription);
}

const isOn = ({ settings }: Changed, notice: CustomerNotice) => settings.email_notices.includes(notice);

const isReminded = ({ remindedFor, nextItemAt }: Subscription, of = nextItemAt) =>
  remindedFor?.getTime() === of.getTime();

const comingRenewal = async (subscription: Changed) =>
  nextRenewal(subscription.row, await subscription.circumstances());

/** With no date for one that is paused or suspended. */
async function nextPayment(subscription: Changed) {
  const { amount, start } = await comingRenewal(subscription);
  return { amount, period_start: willRenew(subscription.row) ? start.toISOString() : undefined };
}

/** An event carries one notice. This one goes on the latest that has none, or else on one of its own. */
function attach({ announcements }: Changed, notice: CustomerNotice, detail: JsonObject): void {
  const carrier = announcements.findLast((announcement) => !announcement.notice);
  if (carrier) Object.assign(carrier, { notice, detail: { ...carrier.detail, ...detail } });
  else announcements.push({ type: 'subscription.updated', notice, detail });
}

async function confirmSignUp(subscription: Changed): Promise<void> {
  if (!isOn(subscription, 'signed_up')) return;
  attach(subscription, 'signed_up', {
    next: willRenew(subscription.row) ? await nextPayment(subscription) : null,
  });
}

function confirmCancellation(subscription: Changed): void {
  const { row, before } = subscription;
  // With a period unpaid it ends at once, and `canceled` says so.
  if (before.cancelAtPeriodEnd || row.owedItemId || !isOn(subscription, 'cancel_scheduled')) return;
  const endsAt = row.status === 'scheduled' ? row.startAt : row.nextItemAt;
  attach(subscription, 'cancel_scheduled', { ends_at: endsAt.toISOString() });
}

/** What the coming periods cost, leaving out one-off charges and credits. */
function priceOf(row: Subscription): string {
  const { amount, frequency, interval, lines } = row.pendingChange ?? row;
  const metered = lines?.filter(({ meter }) => meter).map(({ price }) => price) ?? [];
  return JSON.stringify([amount, frequency, interval, metered, row.coupon?.code]);
}

async function tellOfNewSum(subscription: Changed): Promise<void> {
  const { row, before } = subscription;
  const wasReminded = isReminded(row) && isReminded(before, row.nextItemAt) && willRenew(row);
  const told = wasReminded && isOn(subscription, 'amount_changed') ? row.remindedAmount : null;
  const hasNewPrice = isOn(subscription, 'price_changed') && priceOf(row) !== priceOf(before);
  if (told === null && !hasNewPrice) return;

  const next = await nextPayment(subscription);
  if (told !== null && told !== next.amount) {
    subscription.update({ remindedAmount: next.amount });
    // The reminder's sum held the usage so far, which these leave out.
    attach(subscription, 'amount_changed', { next, previous_amount: row.metered ? undefined : told });
  } else if (hasNewPrice && !endsBeforeNextPeriod(row)) attach(subscription, 'price_changed', { next });
}

/** A trial whose next step is its end has no time for the usual reminder, so it gets one at once. */
async function remindOfShortTrial(subscription: Changed): Promise<void> {
  const { row, now } = subscription;
  if (row.status !== 'trialing' || isReminded(row) || !isOn(subscription, 'short_trial_ending')) return;
  if (now >= row.nextItemAt || nextStep(row, now).kind !== 'renew') return;
  subscription.update({ remindedFor: row.nextItemAt });
  const detail = presentRenewal(await comingRenewal(subscription), row.currency);
  subscription.announcements.push({
    type: 'subscription.trial_ending',
    notice: 'short_trial_ending',
    detail,
  });
}

const ROUTINE: (CustomerNotice | undefined)[] = [
  'renewed',
  'renewing_soon',
  'trial_ending',
  'short_trial_ending',
];

/** Nobody wants to hear each month that their free plan has cost nothing. */
function keepQuietAboutNothing({ row, announcements }: Changed): void {
  const isFree = row.amount === 0 && !row.lines?.some(({ meter }) => meter);
  if (!isFree && row.paymentMethodId) return;
  for (const announcement of announcements) {
    if (ROUTINE.includes(announcement.notice) && announcement.detail?.amount === 0)
      announcement.notice = undefined;
  }
}
