import { sql } from 'drizzle-orm';
import type { z } from 'zod';
import { HOUR, msBetween } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import { inTransaction, theRow, type Sql } from '../../platform/db/connection';
import type { Meter } from '../../platform/db/schema';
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
  const accepted = await inTransaction(ctx.db, async (tx) => {
    await joinOrder(tx, ctx.tenant.id);
    return store(tx, ctx.tenant.id, rows);
  });
  return { accepted, duplicates: events.length - accepted };
}

async function lookUp({ db, tenant, config }: TenantContext, events: SentEvent[]): Promise<Known> {
  const distinct = (of: (event: SentEvent) => string | undefined) => sql.param([...new Set(events.map(of))]);
  const names = distinct(({ customer, external_id }) => customer ?? external_id);
  const { rows } = await db.execute<{
    meters: [code: string, aggregation: Meter['aggregation']][] | null;
    customers: [id: string, externalId: string | null, clockTime: string | null][] | null;
  }>(sql`
    select
      (select json_agg(json_build_array(code, aggregation)) from meters
        where tenant_id = ${tenant.id} and code = any(${distinct(({ meter }) => meter)})) as meters,
      (select json_agg(json_build_array(customers.id, external_id, test_clocks.now))
        from customers left join test_clocks on test_clocks.id = clock_id
        where customers.tenant_id = ${tenant.id} and (customers.id = any(${names}) or external_id = any(${names}))
      ) as customers`);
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
async function store(tx: Sql, tenantId: string, rows: string): Promise<number> {
  const { rows: counts } = await tx.execute<{ accepted: number }>(sql`
    with sent as (
      select ${NEXT_IN_ORDER} as seq, *
      from json_to_recordset(${rows}) as sent(id text, customer text, meter text, at float8, value numeric, label text)
    ), stored as (
      insert into usage_events (seq, tenant_id, id, customer_id, meter, at, value, label)
      select seq, ${tenantId}, id, customer, meter, to_timestamp(at / 1000), value, label
      from sent order by id collate "C", seq
      on conflict do nothing
      returning customer_id, at
    ), checks as (${checksAfter(sql`stored`)})
    select count(*)::int as accepted from stored`);
  return theRow(counts).accepted;
}
