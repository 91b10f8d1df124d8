import { placeholder, sql } from 'drizzle-orm';
import type { z } from 'zod';
import { HOUR, msBetween } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { inTransaction, theRow } from '../../platform/db/connection';
import type { Meter } from '../../platform/db/schema';
import { asWritten, prepared } from '../../platform/db/statements';
import { Problem } from '../../platform/errors/problems';
import type { SentEvent, usageReceipt } from './batch';
import { checksAfter } from './checks';
import { unknownMeter } from './meters';
import { joinOrder, NEXT_IN_ORDER } from './order';
import { isTooOld } from './retention';

/** How far ahead of the customer's time a sender's clock may be. */
const FUTURE_HOURS = 24;
const DECIMAL = /^\d{1,18}(\.\d{1,30})?$/;

interface Sender {
  id: string;
  now: Date;
}

/** What a batch names. */
interface Known {
  aggregations: Map<string, Meter['aggregation']>;
  byId: Map<string, Sender>;
  byExternalId: Map<string, Sender>;
  keepDays: number;
}

/** Stores the events that are new, all or none. */
export async function takeInEvents(
  ctx: TenantContext,
  events: SentEvent[],
): Promise<z.infer<typeof usageReceipt>> {
  const known = await lookUp(ctx, events);
  const rows = JSON.stringify(events.map((event, index) => rowOf(event, `events.${index}`, known)));
  const stored = await inTransaction(ctx.db, async (tx) => {
    await joinOrder(tx, ctx.tenant.id);
    return storing(tx).execute({ tenantId: ctx.tenant.id, rows });
  });
  const { accepted } = theRow(stored.rows);
  return { accepted, duplicates: events.length - accepted };
}

type Named = {
  meters: [code: string, aggregation: Meter['aggregation']][] | null;
  customers: [id: string, externalId: string | null, clockTime: string | null][] | null;
};

const [tenantId, codes, names] = ['tenantId', 'codes', 'names'].map((name) => placeholder(name));

const named = prepared((db) =>
  asWritten<Named>(
    db,
    sql`select
    (select json_agg(json_build_array(code, aggregation)) from meters
      where tenant_id = ${tenantId} and code = any(${codes})) as meters,
    (select json_agg(json_build_array(id, external_id, (select now from test_clocks where id = clock_id))) from (
      select id, external_id, clock_id from customers where tenant_id = ${tenantId} and id = any(${names})
      union all
      select id, external_id, clock_id from customers where tenant_id = ${tenantId} and external_id = any(${names})
    ) as named) as customers`,
  ),
);

async function lookUp({ db, tenant, config }: TenantContext, events: SentEvent[]): Promise<Known> {
  const { rows } = await named(db).execute({
    tenantId: tenant.id,
    codes: [...new Set(events.map(({ meter }) => meter))],
    names: [...new Set(events.map(({ customer, external_id }) => customer ?? external_id))],
  });
  const found = theRow(rows);
  const known: Known = {
    aggregations: new Map(found.meters),
    byId: new Map(),
    byExternalId: new Map(),
    keepDays: config.PERENNIAL_KEEP_USAGE_DAYS,
  };
  const now = new Date();
  for (const [id, externalId, clockTime] of found.customers ?? []) {
    const sender = { id, now: clockTime ? new Date(clockTime) : now };
    known.byId.set(id, sender);
    if (externalId !== null) known.byExternalId.set(externalId, sender);
  }
  return known;
}

const refusal = (status: number, code: string, param: string, why: string) =>
  new Problem(status, code, `${param}: ${why}.`, param);

function rowOf(event: SentEvent, path: string, known: Known) {
  const { id, meter, value = 1 } = event;
  const aggregation = known.aggregations.get(meter);
  if (!aggregation) throw unknownMeter(meter, `${path}.meter`);
  const sender = senderOf(event, path, known);
  const at = event.at ?? sender.now;
  if (msBetween(sender.now, at) > FUTURE_HOURS * HOUR)
    throw refusal(
      422,
      'event_in_future',
      `${path}.at`,
      `is over ${FUTURE_HOURS} hours ahead of the customer's time`,
    );
  if (isTooOld(at, sender.now, known.keepDays))
    throw refusal(422, 'event_too_old', `${path}.at`, `is over ${known.keepDays} days ago`);

  const isLabel = aggregation === 'unique';
  const isSound =
    typeof value === 'number'
      ? value >= 0 && value <= Number.MAX_SAFE_INTEGER
      : isLabel || DECIMAL.test(value);
  if (!isSound) {
    const why = 'must be a number from 0 to 2^53 - 1, or a decimal string of up to 18 digits and 30 decimals';
    throw refusal(400, 'invalid_field', `${path}.value`, why);
  }
  const common = { id, customer: sender.id, meter, at: at.getTime() };
  return Object.assign(common, isLabel ? { label: String(value) } : { value });
}

function senderOf({ customer, external_id }: SentEvent, path: string, { byId, byExternalId }: Known): Sender {
  const name = customer ?? external_id;
  if (name === undefined)
    throw refusal(400, 'missing_field', `${path}.customer`, 'it or external_id is required');
  const sender = (customer && byId.get(name)) || byExternalId.get(name);
  const param = customer ? 'customer' : 'external_id';
  if (!sender) throw refusal(422, 'unknown_customer', `${path}.${param}`, 'there is no such customer');
  if (external_id && byExternalId.get(external_id) !== sender)
    throw refusal(422, 'unknown_customer', `${path}.external_id`, 'is not that of the customer beside it');
  return sender;
}

/** Numbered in the batch's order, which settles ties for `last`. Inserted in that of the ids, so that batches cannot deadlock. */
const storing = prepared((db) =>
  asWritten<{ accepted: number }>(
    db,
    sql`with sent as (
      select ${NEXT_IN_ORDER} as seq, * from json_to_recordset(${placeholder('rows')})
        as sent(id text, customer text, meter text, at float8, value numeric, label text)
    ), stored as (
      insert into usage_events (seq, tenant_id, id, customer_id, meter, at, value, label)
      select seq, ${tenantId}, id, customer, meter, to_timestamp(at / 1000), value, label
      from sent order by id collate "C", seq
      on conflict do nothing
      returning customer_id, at
    ), checks as (${checksAfter(sql`stored`)})
    select count(*)::int as accepted from stored`,
  ),
);
