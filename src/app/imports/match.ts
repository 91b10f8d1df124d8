import { and, eq, inArray, or, sql } from 'drizzle-orm';
import { boundary } from '../../domain/calendar';
import type { Sql } from '../../platform/db/connection';
import { customers, importedSubscriptions, type Customer } from '../../platform/db/schema';
import { newId } from '../../platform/keys/ids';
import { keyOf, type Subscriber } from './subscriber';

type KnownCustomer = Pick<Customer, 'id' | 'email' | 'externalId' | 'clockId'>;

export interface Placed {
  subscriber: Subscriber;
  customerId: string;
}

export interface Newcomer extends Placed {
  key: string;
  isNewCustomer: boolean;
}

/** A row that was imported before. `index` is its place in the batch. */
export interface Returning extends Placed {
  index: number;
  subscriptionId: string;
}

export type Refusal = 'long_overdue' | 'ended' | 'other_clock' | 'shared_email';

/** `overdue` is a date in the past, which is charged at once. `past_mending`: billed, or changed here. */
export type Verdict = 'new' | 'overdue' | 'already_imported' | 'mended' | 'past_mending' | Refusal;

export interface Setting {
  tenantId: string;
  clockId: string | null;
  now: Date;
  allowOverdue: boolean;
}

/** Compares subscribers with what the tenant already has. Writes nothing, and gives one verdict each, in order. */
export async function matchSubscribers(db: Sql, subscribers: Subscriber[], setting: Setting) {
  const known = await customersLike(db, setting.tenantId, subscribers);
  const imported = await importedLike(db, setting.tenantId, subscribers, known);
  const newcomers: Newcomer[] = [];
  const returning: Returning[] = [];

  const verdicts = subscribers.map((subscriber, index): Verdict => {
    const { planId, email = null, externalId = null, paidThrough } = subscriber;
    const [customer, namesake] = customersOf(subscriber, known);
    const customerId = customer?.id ?? newId('cus');
    const entry = {
      key: keyOf(subscriber),
      keyedBySourceId: Boolean(subscriber.sourceId),
      customerId,
      planId,
    };
    const earlier =
      imported.find(({ key }) => key === entry.key) ?? imported.find((other) => isSamePlan(other, entry));
    if (earlier?.subscriptionId)
      returning.push({
        index,
        subscriber,
        customerId: earlier.customerId,
        subscriptionId: earlier.subscriptionId,
      });
    if (earlier) return 'already_imported';
    if (namesake) return 'shared_email';
    if (customer && customer.clockId !== setting.clockId) return 'other_clock';
    const refusal = refusalOfDates(subscriber, setting);
    if (refusal) return refusal;

    if (!customer) known.push({ id: customerId, email, externalId, clockId: setting.clockId });
    imported.push(entry);
    newcomers.push({ subscriber, key: entry.key, customerId, isNewCustomer: !customer });
    return paidThrough <= setting.now ? 'overdue' : 'new';
  });
  return { verdicts, newcomers, returning };
}

export function refusalOfDates(subscriber: Subscriber, { now, allowOverdue }: Setting): Refusal | undefined {
  const { paidThrough, endAt, cancelAtPeriodEnd } = subscriber;
  if (paidThrough > now) return undefined;
  if (cancelAtPeriodEnd || (endAt && endAt <= now)) return 'ended';
  const isLongAgo = boundary({ ...subscriber, anchorAt: paidThrough }, 1) <= now;
  return isLongAgo && !allowOverdue ? 'long_overdue' : undefined;
}

type Entry = Pick<
  typeof importedSubscriptions.$inferSelect,
  'key' | 'keyedBySourceId' | 'customerId' | 'planId'
> & { subscriptionId?: string };

/** Keys differ once a file gains or loses an id column, so the customer and the plan count too. */
const isSamePlan = (a: Entry, b: Entry) =>
  a.customerId === b.customerId && a.planId === b.planId && !(a.keyedBySourceId && b.keyedBySourceId);

/** By id, else by e-mail address. Two different external ids are two customers, whatever their addresses. */
function customersOf({ email, externalId }: Subscriber, known: KnownCustomer[]): KnownCustomer[] {
  const byId =
    externalId && known.find((other) => other.externalId === externalId || other.id === externalId);
  if (byId) return [byId];
  const address = email?.toLowerCase();
  return known.filter(
    (other) => address && other.email?.toLowerCase() === address && !(externalId && other.externalId),
  );
}

/** Any number of customers may share an address, and two with an external id and two without decide as all would. */
function customersLike(db: Sql, tenantId: string, subscribers: Subscriber[]): Promise<KnownCustomer[]> {
  const { id, email, externalId, clockId } = customers;
  const ids = subscribers.flatMap((subscriber) => subscriber.externalId ?? []);
  const addresses = subscribers.flatMap((subscriber) => subscriber.email?.toLowerCase() ?? []);
  const place = sql`row_number() over (partition by lower(${email}), ${externalId} is null)`.as('place');
  const alike = db
    .select({ id, email, externalId, clockId, place })
    .from(customers)
    .where(
      and(
        eq(customers.tenantId, tenantId),
        or(inArray(id, ids), inArray(externalId, ids), inArray(sql`lower(${email})`, addresses)),
      ),
    )
    .as('alike');
  return db
    .select()
    .from(alike)
    .where(or(inArray(alike.id, ids), inArray(alike.externalId, ids), sql`${alike.place} <= 2`));
}

/** A customer may have a plan any number of times, and one entry of each kind stands for them. */
async function importedLike(
  db: Sql,
  tenantId: string,
  subscribers: Subscriber[],
  known: KnownCustomer[],
): Promise<Entry[]> {
  const { key, customerId, planId, keyedBySourceId } = importedSubscriptions;
  const sameKey = await db
    .select()
    .from(importedSubscriptions)
    .where(and(eq(importedSubscriptions.tenantId, tenantId), inArray(key, subscribers.map(keyOf))));
  if (known.length === 0) return sameKey;
  const [owners, plans] = [known.map(({ id }) => id), subscribers.map((each) => each.planId)];
  const samePlan = await db
    .selectDistinctOn([customerId, planId, keyedBySourceId])
    .from(importedSubscriptions)
    .where(and(inArray(customerId, owners), inArray(planId, plans)));
  return [...sameKey, ...samePlan];
}
