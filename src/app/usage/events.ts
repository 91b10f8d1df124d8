import { and, desc, eq, isNull, or, sql, type SQL } from 'drizzle-orm';
import { z } from 'zod';
import type { TenantContext } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import type { Sql } from '../../platform/db/connection';
import { load, matching, rowsWithId, type Page, type PageRequest } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import { createdWithin } from '../../platform/db/ranges';
import {
  customers,
  invoices,
  subscriptions,
  usageEvents,
  usagePeriods,
  type UsageEvent,
} from '../../platform/db/schema';
import { conflict, notFound, Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { changedBetween, within } from './aggregate';
import { checksAfter } from './checks';
import { joinOrder, NEXT_IN_ORDER } from './order';
import { hasEnded } from './periods';
import { isTooOld } from './retention';

const STATUSES = ['pending', 'billed', 'free', 'unbilled', 'withdrawn'] as const;

export const usageEventResource = field.resource('usage_event', {
  meter: z.string(),
  customer: z.string(),
  value: z.string().describe('An exact decimal, or the string that a `unique` meter was sent.'),
  at: field.timestamp,
  status: z
    .enum(STATUSES)
    .describe(
      '`pending`: it goes on the next invoice. `free`: in a trial. `unbilled`: no subscription line owns it.',
    ),
  subscription: z.string().nullable(),
  withdrawn_at: field.timestamp.nullable(),
});

export const eventFilters = {
  customer: field.id.optional(),
  meter: field.id.optional(),
  status: z.enum(STATUSES).optional(),
  invoice: field.id.optional().describe('Only the events behind its usage lines.'),
  line: z.coerce.number().int().min(0).optional().describe("With `invoice`: one line's index, from 0."),
  starting_after: field.shortText.optional().describe('The id of the last event on the previous page.'),
};

type Filters = z.infer<z.ZodObject<typeof eventFilters>> & PageRequest;
type Shown = z.infer<typeof usageEventResource>;

const { seq, at, withdrawnSeq } = usageEvents;

const status = sql<Shown['status']>`case
  when ${withdrawnSeq} is not null then 'withdrawn'
  when ${seq} <= ${usagePeriods.mark} then 'billed'
  when ${usagePeriods.kind} = 'trial' or (${usagePeriods.kind} is null and ${subscriptions.itemCount} = 0
    and ${at} < ${subscriptions.trialEnd}) then 'free'
  when ${usagePeriods.id} is null or ${usagePeriods.frozen}
    or (${subscriptions.endedAt} is not null and ${subscriptions.finalInvoice} is false) then 'unbilled'
  else 'pending' end`;

/** The latest first. */
async function shownEvents(db: Sql, tenantId: string, limit: number, ...conditions: (SQL | undefined)[]) {
  const rows = await db
    .select({ event: usageEvents, status, subscription: usagePeriods.subscriptionId })
    .from(usageEvents)
    .leftJoin(usagePeriods, within({ ...usagePeriods, end: sql`coalesce(${usagePeriods.end}, 'infinity')` }))
    .leftJoin(subscriptions, eq(subscriptions.id, usagePeriods.subscriptionId))
    .where(and(eq(usageEvents.tenantId, tenantId), ...conditions))
    .orderBy(desc(at), desc(seq))
    .limit(limit);
  return rows.map(({ event, ...owner }): Shown => ({
    object: 'usage_event',
    ...field.heading({ ...event, updatedAt: event.withdrawnAt }),
    meter: event.meter,
    customer: event.customerId,
    value: event.label ?? String(event.value),
    at: event.at.toISOString(),
    ...owner,
    withdrawn_at: field.isoOrNull(event.withdrawnAt),
  }));
}

const withId = (tenantId: string, id: string) =>
  and(eq(usageEvents.tenantId, tenantId), eq(usageEvents.id, id));

async function findEvent(db: Sql, tenantId: string, id: string, param: string): Promise<UsageEvent> {
  const [event] = await db.select().from(usageEvents).where(withId(tenantId, id));
  if (!event) throw notFound(id, param);
  return event;
}

export async function showEvent(db: Sql, tenantId: string, id: string): Promise<Shown> {
  const [event] = await shownEvents(db, tenantId, 1, eq(usageEvents.id, id));
  if (!event) throw notFound(id, 'id');
  return event;
}

export async function listEvents({ db, tenant }: TenantContext, filters: Filters): Promise<Page<Shown>> {
  const { limit, starting_after } = filters;
  const cursor = starting_after && (await findEvent(db, tenant.id, starting_after, 'starting_after'));
  const events = await shownEvents(
    db,
    tenant.id,
    limit + 1,
    cursor ? sql`(${at}, ${seq}) < (${cursor.at}, ${cursor.seq})` : undefined,
    createdWithin(usageEvents, filters),
    matching(usageEvents.customerId, filters.customer),
    matching(usageEvents.meter, filters.meter),
    filters.status && eq(status, filters.status),
    await behindInvoice(db, tenant.id, filters),
  );
  return { data: events.slice(0, limit), has_more: events.length > limit };
}

/** What its lines added, and what they took back. */
async function behindInvoice(
  db: Sql,
  tenantId: string,
  { invoice: id, line }: Filters,
): Promise<SQL | undefined> {
  if (id === undefined && line === undefined) return undefined;
  if (id === undefined) throw new Problem(400, 'missing_field', 'invoice is required with line.', 'invoice');
  const [invoice] = await rowsWithId(db, invoices, id);
  if (invoice?.tenantId !== tenantId) return sql`false`;
  if (line !== undefined && line >= invoice.lines.length)
    throw new Problem(
      400,
      'invalid_field',
      `line: the invoice has ${invoice.lines.length}, counted from 0.`,
      'line',
    );

  const conditions = [];
  for (const { usage } of invoice.lines.filter((_, index) => index === (line ?? index))) {
    if (!usage) continue;
    const period = await load(db, usagePeriods, usage.period);
    if (hasEnded(period)) conditions.push(and(within(period), changedBetween(usage.after, usage.upTo)));
  }
  return and(eq(usageEvents.customerId, invoice.customerId), or(...conditions) ?? sql`false`);
}

/** It stops counting, and its id stays taken. If it was billed, the next invoice takes it back. */
export function withdrawEvent(ctx: TenantContext, id: string): Promise<Shown> {
  const tenantId = ctx.tenant.id;
  return transact(ctx, async (tx) => {
    const event = await findEvent(tx.sql, tenantId, id, 'id');
    const now = await nowFor(tx.sql, await load(tx.sql, customers, event.customerId));
    const keepDays = ctx.config.PERENNIAL_KEEP_USAGE_DAYS;
    if (event.withdrawnSeq === null && isTooOld(event.at, now, keepDays))
      throw conflict(
        'event_too_old',
        `This event is over ${keepDays} days old. Issue a credit note instead.`,
      );

    await joinOrder(tx.sql, tenantId);
    const { rowCount } = await tx.sql
      .update(usageEvents)
      .set({ withdrawnSeq: NEXT_IN_ORDER, withdrawnAt: new Date() })
      .where(and(withId(tenantId, id), isNull(withdrawnSeq)));
    const shown = await showEvent(tx.sql, tenantId, id);
    if (!rowCount) return shown;
    await tx.sql.execute(checksAfter(sql`${usageEvents} where ${withId(tenantId, id)}`));
    const { subscription: subscriptionId, customer: customerId } = shown;
    tx.audit('usage_event.withdrawn', { tenantId, subject: shown, subscriptionId, customerId, at: now });
    return shown;
  });
}
