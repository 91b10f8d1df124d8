import { eq, placeholder } from 'drizzle-orm';
import type { EventType } from '../../../domain/event-types';
import { OUTLOOK_FACTS, outlookOf } from '../../../domain/invoicing/outlook';
import { nextStep } from '../../../domain/next-step';
import { subscriptionCanMove } from '../../../domain/subscription';
import { graceMinutesFor } from '../../../domain/usage/stretches';
import { STANDING, type Standing } from '../../../platform/bookmark/standing';
import type { Context } from '../../../platform/context/context';
import { transact, type Tx } from '../../../platform/context/transaction';
import { theRow, type Sql } from '../../../platform/db/connection';
import { load } from '../../../platform/db/lookup';
import {
  payments,
  subscriptions,
  tenants,
  testClocks,
  type Payment,
  type Subscription,
} from '../../../platform/db/schema';
import { prepared, updateRow } from '../../../platform/db/statements';
import { randomToken } from '../../../platform/keys/ids';
import { settingsOf, type Settings } from '../../tenants/settings';
import { followSubscription, isMetered } from '../../usage/follow';
import { circumstancesOf, type CustomersCircumstances } from './circumstances';
import { addNotices, type Announcement } from './notices';
import { subscriptionBell } from './records';
import { presentSubscription } from './resources';

export type SubscriptionChanges = Partial<Omit<Subscription, 'id' | 'seq'>>;

declare module '../../../platform/context/context' {
  interface Ports {
    /** A checkout's subscription has begun, or has been given up. */
    signUpEnded(tx: Tx, checkoutId: string, subscription: Subscription, now: Date): Promise<void>;
  }
}

/** A subscription held for the length of a transaction. Changes gather here, and `save` writes them once. */
export class LockedSubscription {
  private changes: SubscriptionChanges = {};
  readonly announcements: Announcement[] = [];
  /** As it was when it was locked. */
  readonly before: Subscription;
  /** The row as its usage periods last saw it. */
  private followed: Subscription;
  private known?: { provider: string; circumstances: CustomersCircumstances };
  /** The payment that was opened in this transaction, leased to whoever holds this object. */
  opened?: Payment;

  constructor(
    readonly tx: Tx,
    public row: Subscription,
    readonly now: Date,
    readonly settings: Settings,
    readonly standing: Standing = 'current',
  ) {
    this.before = row;
    this.followed = row;
  }

  /** Read once, unless the provider has changed since. */
  async circumstances(): Promise<CustomersCircumstances> {
    if (this.known?.provider !== this.row.provider)
      this.known = {
        provider: this.row.provider,
        circumstances: await circumstancesOf(this.tx.sql, this.row, this.settings),
      };
    return this.known.circumstances;
  }

  update(changes: SubscriptionChanges): void {
    const { status: from } = this.row;
    const { status: to = from } = changes;
    if (to !== from && !subscriptionCanMove(from, to))
      throw new Error(`A subscription cannot go from ${from} to ${to}`);
    this.changes = { ...this.changes, ...changes };
    this.row = { ...this.row, ...changes };
  }

  /** Starts, cuts and stops its meters as the changes so far demand. */
  async followUsage(): Promise<void> {
    if (!isMetered(this.row)) return;
    await followSubscription(this.tx.sql, this.followed, this.row, this.now);
    this.update({
      metered: true,
      graceMinutes: graceMinutesFor(this.row, this.settings.usage_grace_minutes),
    });
    this.followed = this.row;
  }

  /** The event carries the subscription as it stands at the end of the transaction. */
  announce(type: EventType, extras: Omit<Announcement, 'type'> = {}): void {
    this.announcements.push({ type, ...extras });
  }

  /** `payment` saves a query when the caller has the latest payment at hand. */
  async save(payment = this.opened): Promise<void> {
    if (Object.keys(this.changes).length === 0 && this.announcements.length === 0) return;
    const { tx, now } = this;
    await this.followUsage();
    await addNotices(this);
    if (this.row.nextCharge === null || OUTLOOK_FACTS.some((fact) => fact in this.changes))
      this.update(outlookOf(this.row, await this.circumstances(), now));
    this.update(derivedFrom(this.row, now));
    const { row } = this;
    await updateRow(tx.sql, subscriptions, { id: row.id }, this.changes);
    tx.ring(subscriptionBell(row));
    if (row.checkoutId && this.before.status === 'incomplete' && row.status !== 'incomplete')
      await tx.ctx.ports.signUpEnded(tx, row.checkoutId, row, now);
    if (this.announcements.length === 0) return;

    const latest =
      payment?.id === row.latestPaymentId
        ? payment
        : row.latestPaymentId && (await load(tx.sql, payments, row.latestPaymentId));
    const subject = presentSubscription(tx.ctx.config, row, latest || undefined);
    const change = {
      tenantId: row.tenantId,
      subscriptionId: row.id,
      customerId: row.customerId,
      subject,
      at: now,
    };
    for (const { type, ...extras } of this.announcements) {
      tx.announce(type, { ...change, ...extras, fromStatus: this.before.status });
    }
  }
}

export const isOwing = ({ status, owedItemId, owedInvoiceId }: Subscription): boolean =>
  status !== 'paused' &&
  (owedItemId !== null || owedInvoiceId !== null || status === 'incomplete' || status === 'suspended');

function derivedFrom(row: Subscription, now: Date): SubscriptionChanges {
  const step = nextStep(row, now);
  return {
    updatedAt: now,
    wakeAt: 'at' in step ? step.at : null,
    payToken: isOwing(row) ? (row.payToken ?? randomToken(40)) : null,
  };
}

const withSettingsAndTime = (sql: Sql) =>
  sql
    .select({ row: subscriptions, settings: tenants.settings, clockTime: testClocks.now, standing: STANDING })
    .from(subscriptions)
    .innerJoin(tenants, eq(tenants.id, subscriptions.tenantId))
    .leftJoin(testClocks, eq(testClocks.id, subscriptions.clockId))
    .where(eq(subscriptions.id, placeholder('id')));
const reading = prepared(withSettingsAndTime);
const locking = prepared((sql) => withSettingsAndTime(sql).for('no key update', { of: subscriptions }));

/** The subscription with its tenant's settings and its time. */
export async function readSubscription(sql: Sql, id: string, { lock = false } = {}) {
  const found = theRow(await (lock ? locking : reading)(sql).execute({ id }));
  const { row, clockTime, standing } = found;
  return { row, now: clockTime ?? new Date(), settings: settingsOf(found), standing };
}

export async function lockSubscription(tx: Tx, id: string): Promise<LockedSubscription> {
  const { row, now, settings, standing } = await readSubscription(tx.sql, id, { lock: true });
  return new LockedSubscription(tx, row, now, settings, standing);
}

/** Runs `work` under the row's lock, and gives back the subscription as it was saved. */
export function withSubscription(
  ctx: Context,
  id: string,
  work: (subscription: LockedSubscription) => Promise<void> | void,
): Promise<LockedSubscription> {
  return transact(ctx, async (tx) => {
    const subscription = await lockSubscription(tx, id);
    await work(subscription);
    await subscription.save();
    return subscription;
  });
}
