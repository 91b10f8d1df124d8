import { and, eq, inArray, like, notInArray, sql } from 'drizzle-orm';
import { willRenew } from '../../domain/invoicing/renewal';
import { isOver, subscriptionCanMove } from '../../domain/subscription';
import type { TenantContext } from '../../platform/context/context';
import { transact, type Tx } from '../../platform/context/transaction';
import { load } from '../../platform/db/lookup';
import {
  auditEntries,
  customers,
  importedSubscriptions,
  paymentMethods,
  subscriptions,
} from '../../platform/db/schema';
import { LockedSubscription, readSubscription } from '../subscriptions/record/locked-subscription';
import { addMethods, changeDetails, differingFrom, isSameAsStored } from './add-customers';
import { countRedemptions, withPrices } from './add-prices';
import type { Batch } from './batch';
import { refusalOfDates, type Returning, type Verdict } from './match';
import { factsOf, keyOf } from './subscriber';

/** Those that are still as an import left them: never billed, and changed by no person or program since. */
async function untouched(tx: Tx, ids: string[], lock: boolean): Promise<Map<string, LockedSubscription>> {
  const held = new Map<string, LockedSubscription>();
  for (const id of ids.toSorted()) {
    const { row, now, settings } = await readSubscription(tx.sql, id, { lock });
    if (row.itemCount === 0 && !isOver(row.status))
      held.set(id, new LockedSubscription(tx, row, now, settings));
  }
  const { subjectId, type, actor, detail } = auditEntries;
  const changed = await tx.sql
    .selectDistinct({ id: subjectId })
    .from(auditEntries)
    .where(
      and(
        inArray(subjectId, [...held.keys()]),
        like(type, 'subscription.%'),
        notInArray(actor, ['workflow', 'system']),
        sql`not jsonb_exists(${detail}, 'import')`,
      ),
    );
  for (const { id } of changed) held.delete(id);
  return held;
}

/** Brings subscriptions in line with a corrected file, and gives each row its verdict. */
export async function mendSubscriptions(batch: Batch, returning: Returning[]) {
  const ids = returning.map(({ subscriptionId }) => subscriptionId);
  const open = await untouched(batch.tx, ids, !batch.dryRun);
  const mends: (Returning & { verdict: Verdict })[] = [];
  for (const row of returning) {
    const subscription = open.get(row.subscriptionId);
    // Two rows never mend one subscription.
    open.delete(row.subscriptionId);
    const verdict = subscription
      ? (refusalOfDates(row.subscriber, batch) ?? (await mend(batch, subscription, row)))
      : 'past_mending';
    if (verdict === 'ended' && subscription) await stop(batch, subscription);
    mends.push({ ...row, verdict });
  }
  return mends;
}

async function mend(batch: Batch, subscription: LockedSubscription, given: Returning): Promise<Verdict> {
  const { tx, row } = subscription;
  const [placed = given] = await withPrices(batch, [given]);
  const { account, token, details } = placed.subscriber;
  const { status, remindedFor, ...facts } = factsOf(placed.subscriber, batch.now);
  const customer = await load(tx.sql, customers, row.customerId);
  const method = row.paymentMethodId ? await load(tx.sql, paymentMethods, row.paymentMethodId) : undefined;

  const fields = Object.entries(facts).filter(
    ([name, value]) => !isSameAsStored(value, Reflect.get(row, name)),
  );
  const newDetails = differingFrom(customer, details);
  const isSameMethod = method?.token === token && method.pspAccountId === account.id;
  if (fields.length === 0 && isSameMethod && Object.keys(newDetails).length === 0) return 'already_imported';
  if (batch.dryRun) return 'mended';

  await changeDetails(batch, customer, newDetails);
  await countRedemptions(tx, [
    [row.coupon, -1],
    [facts.coupon, 1],
  ]);
  const [paymentMethodId] = await addMethods(batch, [placed]);
  subscription.update({ ...facts, paymentMethodId, pspAccountId: account.id, provider: account.provider });
  if (+facts.nextItemAt !== +row.nextItemAt) subscription.update({ remindedFor });
  if (subscriptionCanMove(row.status, status)) subscription.update({ status });
  await save(batch, subscription);
  return 'mended';
}

async function stop(batch: Pick<Batch, 'dryRun' | 'importId'>, subscription: LockedSubscription) {
  if (batch.dryRun || subscription.row.cancelAtPeriodEnd) return;
  subscription.update({ cancelAtPeriodEnd: true });
  await save(batch, subscription);
}

function save({ importId }: Pick<Batch, 'importId'>, subscription: LockedSubscription): Promise<void> {
  subscription.announce('subscription.updated', { detail: { import: importId ?? null } });
  return subscription.save();
}

/** What has become of a row that has ended in the file, and that an earlier import took while it ran. */
export type Leaver = { stopped: boolean; subscriptionId: string };

/** Finds, by their ids in the old system, those who would still be billed here. `mend` stops those that it may. */
export function findLeavers(
  ctx: TenantContext,
  sourceIds: string[],
  options: Pick<Batch, 'dryRun' | 'importId'> & { mend?: boolean },
): Promise<Map<string, Leaver>> {
  const byKey = new Map(sourceIds.map((sourceId) => [keyOf({ sourceId }), sourceId]));
  return transact(ctx, async (tx) => {
    const { tenantId, key, subscriptionId } = importedSubscriptions;
    const found = await tx.sql
      .select({ key, row: subscriptions })
      .from(importedSubscriptions)
      .innerJoin(subscriptions, eq(subscriptions.id, subscriptionId))
      .where(and(eq(tenantId, ctx.tenant.id), inArray(key, [...byKey.keys()])));
    const live = found.filter(({ row }) => willRenew(row));
    const open = await untouched(tx, options.mend ? live.map(({ row }) => row.id) : [], !options.dryRun);
    for (const subscription of open.values()) await stop(options, subscription);
    return new Map(
      live.map(({ key, row }) => [
        byKey.get(key) ?? '',
        { stopped: open.has(row.id), subscriptionId: row.id },
      ]),
    );
  });
}
