import { sql } from 'drizzle-orm';
import type { TenantContext } from '../../../src/platform/context/context';
import { inTransaction } from '../../../src/platform/db/connection';

export interface Source {
  customer: string;
  meter: string;
  /** Each of its events has a label of its own, in place of the value 1. */
  unique?: boolean;
}

/**
 * Stores `count` events two milliseconds apart, taking the sources in turn, so that their rows lie mixed.
 * The indexes are built afterwards, which takes a fraction of the time.
 */
export async function fill({ db, tenant }: TenantContext, count: number, from: Date, sources: Source[]) {
  const { rows: indexes } = await db.execute<{ name: string; definition: string }>(
    sql`select indexname as name, indexdef as definition from pg_indexes where tablename = 'usage_events'`,
  );
  const key = 'usage_events_tenant_id_id_pk';
  const inTurn = (list: unknown[], type: string) =>
    sql`(${sql.param(list)}::${sql.raw(type)}[])[n % ${sources.length} + 1]`;
  const isUnique = inTurn(
    sources.map(({ unique = false }) => unique),
    'boolean',
  );

  await inTransaction(db, async (tx) => {
    await tx.execute(sql`set local maintenance_work_mem = '1GB'`);
    await tx.execute(sql.raw(`alter table usage_events drop constraint ${key}`));
    for (const { name } of indexes) await tx.execute(sql.raw(`drop index if exists ${name}`));
    await tx.execute(sql`
      insert into usage_events (seq, tenant_id, id, customer_id, meter, at, value, label)
      select first + n, ${tenant.id}, md5((first + n)::text)::uuid,
        ${inTurn(
          sources.map(({ customer }) => customer),
          'text',
        )}, ${inTurn(
          sources.map(({ meter }) => meter),
          'text',
        )},
        ${from}::timestamptz + n * interval '2 ms',
        case when not ${isUnique} then 1 end, case when ${isUnique} then 'user-' || n end
      from (select generate_series(0, ${count}::int - 1) as n, (select nextval('usage_order')) as first) as series`);
    await tx.execute(sql`select setval('usage_order', currval('usage_order') + ${count})`);
    for (const { definition } of indexes) await tx.execute(sql.raw(definition));
    await tx.execute(sql.raw(`alter table usage_events add primary key using index ${key}`));
  });
  // As autovacuum would have, in the time that so many events take to come.
  await db.execute(sql`vacuum analyze usage_events`);
  await db.execute(sql`checkpoint`).catch(() => undefined);
}
