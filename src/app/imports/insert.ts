import { and, eq, gt, sql } from 'drizzle-orm';
import { outlookOf } from '../../domain/invoicing/outlook';
import { nextStep } from '../../domain/next-step';
import { NOTHING_YET } from '../../domain/subscription';
import { after, laterOf, SECOND } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { insertMany } from '../../platform/db/insert-many';
import { nowFor } from '../../platform/db/now';
import { importedSubscriptions, outbox, subscriptions } from '../../platform/db/schema';
import { newId } from '../../platform/keys/ids';
import { taxSituationOf } from '../catalog/tax-rates';
import { chargeableFor } from '../subscriptions/record/circumstances';
import { subscriptionBell } from '../subscriptions/record/records';
import { presentSubscription } from '../subscriptions/record/resources';
import { settingsOf } from '../tenants/settings';
import { addCustomers, addMethods, customersOf } from './add-customers';
import { countRedemptions, withPrices } from './add-prices';
import { added, changeIn, type Batch } from './batch';
import { matchSubscribers, type Newcomer, type Placed, type Verdict } from './match';
import { mendSubscriptions } from './mend';
import { factsOf, type Subscriber } from './subscriber';
import { takingTurns } from '../../platform/tasks/turns';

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
  mend?: boolean;
}

export interface Outcome {
  /** One for each subscriber, in order. */
  verdicts: Verdict[];
  /** Those who were added or mended, or would be. */
  taken: Placed[];
  now: Date;
}

/**
 * Adds one batch in one transaction, leaving out whoever was imported before. It calls no provider and rings
 * no workflow: a worker's relay starts them from the outbox.
 */
export function insertSubscribers(ctx: TenantContext, subscribers: Subscriber[], options: BatchOptions) {
  const { clockId = null, allowOverdue = false, dryRun = false, mend, importId, pace } = options;
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx): Promise<Outcome> => {
    // Imports take turns, so that each sees the other's rows. The primary key is the last word.
    if (!dryRun)
      await tx.sql.execute(sql`select pg_advisory_xact_lock(hashtextextended(${`import ${tenantId}`}, 0))`);
    const now = await nowFor(tx.sql, { clockId });
    const batch = {
      tx,
      tenantId,
      clockId,
      allowOverdue,
      dryRun,
      importId,
      now,
      seller: settingsOf(ctx.tenant).seller,
    };
    const { verdicts, newcomers, returning } = await matchSubscribers(tx.sql, subscribers, batch);
    if (!dryRun && newcomers.length) {
      await addCustomers(batch, newcomers);
      await addSubscriptions(batch, await withPrices(batch, newcomers), pace);
    }
    const mends = mend ? await mendSubscriptions(batch, returning) : [];
    for (const { index, verdict } of mends) verdicts[index] = verdict;
    return { verdicts, now, taken: [...newcomers, ...mends.filter(({ verdict }) => verdict === 'mended')] };
  });
}

async function addSubscriptions(batch: Batch, newcomers: Newcomer[], pace: () => Date): Promise<void> {
  const { tx, tenantId, importId } = batch;
  const methodIds = await addMethods(batch, newcomers);
  const planned = newcomers.map((newcomer, index) => ({
    newcomer,
    values: { ...subscriptionOf(newcomer, batch), paymentMethodId: methodIds[index] },
  }));
  const rows = await added(
    tx,
    subscriptions,
    await withOutlooks(
      batch,
      newcomers,
      planned.map(({ values }) => values),
    ),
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
  await countRedemptions(
    tx,
    rows.map(({ coupon }) => [coupon, 1]),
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

/** Reports take a subscription with no outlook at its amount, which is right unless a coupon or tax applies. */
async function withOutlooks(
  batch: Batch,
  newcomers: Newcomer[],
  planned: ReturnType<typeof subscriptionOf>[],
) {
  const { tx, seller, now } = batch;
  const owners = await customersOf(tx.sql, newcomers);
  const giveWay = takingTurns();
  const rows = [];
  for (const row of planned) {
    const owner = owners.get(row.customerId);
    const tax = owner && (await taxSituationOf(tx.sql, owner, seller, row.taxRateIds));
    const differs = tax && (row.coupon || tax.rates.length > 0);
    rows.push({ ...row, ...(differs && outlookOf(row, { tax, chargeable: chargeableFor(row) }, now)) });
    await giveWay();
  }
  return rows;
}

function subscriptionOf({ subscriber, customerId }: Newcomer, { tenantId, clockId, now }: Batch) {
  const { account, sourceId } = subscriber;
  const facts = { ...NOTHING_YET, ...factsOf(subscriber, now), createdAt: now };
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
