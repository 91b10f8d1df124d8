import { and, eq, gt, inArray, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { periodAround } from '../../domain/calendar';
import { nextStep, REMINDER_LEAD } from '../../domain/next-step';
import { NOTHING_YET } from '../../domain/subscription';
import { after, laterOf, SECOND } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { insertMany } from '../../platform/db/insert-many';
import type { OwnedTable } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import {
  customers,
  importedSubscriptions,
  outbox,
  paymentMethods,
  subscriptions,
} from '../../platform/db/schema';
import { newId } from '../../platform/keys/ids';
import { presentCustomer } from '../customers/customers';
import { presentMethod } from '../customers/methods';
import { subscriptionBell } from '../subscriptions/record/records';
import { presentSubscription } from '../subscriptions/record/resources';
import { matchSubscribers, type Newcomer, type Setting, type Verdict } from './match';
import type { Subscriber } from './subscriber';

/** Subscribers to a call. Larger batches are no faster, and hold more memory. */
export const BATCH_SIZE = 100;
const BELLS_PER_SECOND = 50;

/** Gives each next bell its time, so that other outbox rows never queue behind a whole import. */
export function bellPace(perSecond = BELLS_PER_SECOND): () => Date {
  let next = 0;
  return () => new Date((next = Math.max(next + SECOND / perSecond, Date.now())));
}

export interface BatchOptions {
  /** From `bellPace`, and shared by all the batches of a run. */
  pace: () => Date;
  importId?: string;
  clockId?: string;
  allowOverdue?: boolean;
  dryRun?: boolean;
}

/**
 * Adds one batch in one transaction, leaving out whoever was imported before. It calls no provider and rings
 * no workflow: a worker's relay starts them from the outbox.
 */
export function insertSubscribers(
  ctx: TenantContext,
  subscribers: Subscriber[],
  options: BatchOptions,
): Promise<Verdict[]> {
  const { clockId = null, allowOverdue = false, dryRun } = options;
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    // Imports take turns, so that each sees the other's rows. The primary key is the last word.
    if (!dryRun)
      await tx.sql.execute(sql`select pg_advisory_xact_lock(hashtextextended(${`import ${tenantId}`}, 0))`);
    const setting = { tenantId, clockId, allowOverdue, now: await nowFor(tx.sql, { clockId }) };
    const { verdicts, newcomers } = await matchSubscribers(tx.sql, subscribers, setting);
    if (dryRun || newcomers.length === 0) return verdicts;

    const batch = { ...setting, ...options, clockId, tx, newcomers };
    await addCustomers(batch);
    await addSubscriptions(batch, await addMethods(batch));
    return verdicts;
  });
}

interface Batch extends Setting, Pick<BatchOptions, 'pace' | 'importId'> {
  tx: Tx;
  newcomers: Newcomer[];
}

const changeIn = ({ tenantId, now, importId }: Batch) => ({
  tenantId,
  at: now,
  detail: { import: importId ?? null },
});

/** Gives the rows as Postgres completed them. */
async function added<T extends OwnedTable>(tx: Tx, table: T, values: (T['$inferInsert'] & { id: string })[]) {
  await insertMany(tx.sql, table, values);
  const ids = sql.param(values.map(({ id }) => id));
  const rows = await tx.sql
    .select()
    .from<PgTable>(table)
    .where(sql`${table.id} = any(${ids})`)
    .orderBy(table.seq);
  return rows as T['$inferSelect'][];
}

async function addCustomers(batch: Batch): Promise<void> {
  const { tx, newcomers, tenantId, clockId, now: createdAt } = batch;
  const values = newcomers
    .filter(({ isNewCustomer }) => isNewCustomer)
    .map(({ customerId: id, subscriber: { email, name, externalId } }) => ({
      id,
      tenantId,
      email,
      name,
      externalId,
      clockId,
      createdAt,
    }));
  for (const row of await added(tx, customers, values))
    tx.announce('customer.created', {
      ...changeIn(batch),
      customerId: row.id,
      subject: presentCustomer(row),
    });
}

/** Gives each newcomer's method id. A token is adopted at its provider just before its first charge. */
async function addMethods(batch: Batch): Promise<string[]> {
  const { tx, newcomers, tenantId, now: createdAt } = batch;
  const returning = newcomers.flatMap(({ isNewCustomer, customerId }) => (isNewCustomer ? [] : customerId));
  const saved = await tx.sql
    .select()
    .from(paymentMethods)
    .where(inArray(paymentMethods.customerId, returning));
  const fresh: (typeof paymentMethods.$inferInsert)[] = [];
  const ids = newcomers.map(({ customerId, subscriber: { token, account } }) => {
    const same = [...saved, ...fresh].find(
      (other) =>
        other.customerId === customerId && other.pspAccountId === account.id && other.token === token,
    );
    const id = same?.id ?? newId('pm');
    if (!same) fresh.push({ id, tenantId, customerId, pspAccountId: account.id, token, createdAt });
    return id;
  });
  for (const row of await added(tx, paymentMethods, fresh))
    tx.announce('payment_method.created', {
      ...changeIn(batch),
      customerId: row.customerId,
      subject: presentMethod(row),
    });
  return ids;
}

async function addSubscriptions(batch: Batch, methodIds: string[]): Promise<void> {
  const { tx, newcomers, tenantId, importId, pace } = batch;
  const planned = newcomers.map((newcomer, index) => ({
    newcomer,
    values: { ...subscriptionOf(newcomer, batch), paymentMethodId: methodIds[index] },
  }));
  const rows = await added(
    tx,
    subscriptions,
    planned.map(({ values }) => values),
  );
  await insertMany(
    tx.sql,
    importedSubscriptions,
    planned.map(({ newcomer: { key, subscriber }, values: { id, customerId, planId } }) => ({
      tenantId,
      key,
      keyedBySourceId: Boolean(subscriber.sourceId),
      customerId,
      planId,
      subscriptionId: id,
      importId,
    })),
  );
  for (const row of rows) {
    const subject = presentSubscription(tx.ctx.config, row, undefined);
    tx.announce('subscription.created', {
      ...changeIn(batch),
      subscriptionId: row.id,
      customerId: row.customerId,
      subject,
    });
  }
  rows.sort((a, b) => Number(a.wakeAt) - Number(b.wakeAt));
  await insertMany(
    tx.sql,
    outbox,
    rows.map((row) => ({ id: newId('bell'), bell: subscriptionBell(row), availableAt: pace() })),
  );
}

function subscriptionOf({ subscriber, customerId }: Newcomer, { tenantId, clockId, now }: Batch) {
  const {
    account,
    planId,
    amount,
    currency,
    frequency,
    interval,
    timeZone,
    anchorAt,
    paidThrough,
    sourceId,
  } = subscriber;
  const { start } = periodAround(subscriber, after(paidThrough, -1));
  const facts = {
    ...NOTHING_YET,
    planId,
    amount,
    currency,
    frequency,
    interval,
    timeZone,
    anchorAt,
    status: 'active' as const,
    createdAt: now,
    startAt: start,
    currentPeriodStart: start,
    nextItemAt: paidThrough,
    // A reminder that is already due was the old system's to send.
    remindedFor: after(paidThrough, -REMINDER_LEAD) <= now ? paidThrough : null,
    trialEnd: subscriber.trialing ? paidThrough : null,
  };
  const step = nextStep(facts, now);
  const metadata: Record<string, string> = sourceId ? { imported_id: sourceId } : {};
  return {
    ...facts,
    id: newId('sub'),
    tenantId,
    customerId,
    clockId,
    metadata,
    pspAccountId: account.id,
    provider: account.provider,
    wakeAt: 'at' in step ? laterOf(step.at, now) : null,
  };
}

/** Bells this close to their time may be in a relay's hands. */
const RELAY_REACH = 10 * SECOND;

/** Reorders the bells that an import has left waiting, so that the soonest due are started first. */
export async function ringSoonestFirst(db: Sql, importId: string): Promise<void> {
  const from = after(new Date(), RELAY_REACH);
  const waiting = db
    .select({
      id: outbox.id,
      place: sql<number>`row_number() over (order by ${subscriptions.wakeAt})`.as('place'),
    })
    .from(outbox)
    .innerJoin(subscriptions, eq(subscriptions.id, sql`${outbox.bell} -> 'input' ->> 'id'`))
    .innerJoin(importedSubscriptions, eq(importedSubscriptions.subscriptionId, subscriptions.id))
    .where(and(eq(importedSubscriptions.importId, importId), gt(outbox.availableAt, from)))
    .as('waiting');
  await db
    .update(outbox)
    .set({
      availableAt: sql`${from}::timestamptz + ${waiting.place} * interval '1 second' / ${BELLS_PER_SECOND}`,
    })
    .from(waiting)
    .where(eq(outbox.id, waiting.id));
}
