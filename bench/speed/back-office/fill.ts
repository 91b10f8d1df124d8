import { sql } from 'drizzle-orm';
import { inTransaction, type Sql } from '../../../src/platform/db/connection';
import { control } from '../../support/http';
import type { Shop } from '../shop';

const PAYMENTS_EACH = 10;

/** The ids of one real sign-up: three seats with VAT, from a seller. */
async function signUp({ api, sandboxUrl }: Shop) {
  const create = async (path: string, body: object) =>
    (await api.send<{ id: string }>('POST', path, body)).id;
  const address = { line1: 'Musterstraße 1', postal_code: '10115', city: 'Berlin', country: 'DE' };
  await api.send('PATCH', '/settings', { seller: { name: 'Bench Shop', address, tax_id: 'DE123456788' } });
  await create('/tax_rates', { name: 'VAT', percent: 19, country: 'DE' });
  const price = await create('/prices', {
    plan_id: 'team',
    name: 'Seat',
    currency: 'EUR',
    frequency: 'month',
    unit_amount: 1500,
  });
  const customer = await create('/customers', { address });
  const { psp_token } = await control<{ psp_token: string }>(sandboxUrl, 'POST', '/cards', {
    behavior: 'succeed',
  });
  const payment_method = await create('/payment_methods', { customer, psp_token });
  const subscription = await create('/subscriptions', {
    customer,
    payment_method,
    lines: [{ price, quantity: 3 }],
  });
  return { customer, subscription };
}

/** Stores `count` copies of a row, numbered by `n`, with the changes given as SQL. Indexes are built afterwards. */
export async function copy(
  tx: Sql,
  table: string,
  model: string,
  count: number,
  changes: Record<string, string>,
) {
  const { rows: columns } = await tx.execute<{ name: string }>(
    sql`select column_name as name from information_schema.columns where table_name = ${table} and is_identity = 'NO'`,
  );
  const { rows: indexes } = await tx.execute<{ name: string; definition: string }>(
    sql`select indexname as name, indexdef as definition from pg_indexes
      where tablename = ${table} and indexname not in (select conname from pg_constraint)`,
  );
  const statements = [
    ...indexes.map(({ name }) => `drop index "${name}"`),
    `with model as materialized (select * from ${table} where ${model})
      insert into ${table} (${columns.map(({ name }) => `"${name}"`).join()})
      select ${columns.map(({ name }) => changes[name] ?? `"${name}"`).join()}
      from model, generate_series(0, ${count - 1}) as n`,
    ...indexes.map(({ definition }) => definition),
  ];
  for (const statement of statements) await tx.execute(sql.raw(statement));
}

/** Ten months of books: `count` payments, each with its period and invoice, and a subscriber for every ten. */
export async function fillBooks(shop: Shop, count: number): Promise<void> {
  const { db, tenant } = shop.ctx;
  const { customer, subscription } = await signUp(shop);
  const owners = Math.ceil(count / PAYMENTS_EACH);
  const at = `now() - interval '300 days' * (1 - n / ${count}.0)`;
  const [cus, sub] = [`'cus_b' || n % ${owners}`, `'sub_b' || n % ${owners}`];
  const period = {
    subscription_id: sub,
    customer_id: cus,
    created_at: at,
    item_id: `'item_b' || n`,
    invoice_id: `'inv_b' || n`,
    payment_id: `'pay_b' || n`,
  };
  const ofModel = `subscription_id = '${subscription}'`;

  await inTransaction(db, async (tx) => {
    // With triggers off, what they would have written is added up at the end.
    await tx.execute(
      sql`set local session_replication_role = replica; set local maintenance_work_mem = '1GB'`,
    );
    await copy(tx, 'customers', `id = '${customer}'`, owners, {
      id: cus,
      created_at: at,
      name: `'Customer ' || md5(n::text)`,
      email: `'customer' || n || '@example.com'`,
    });
    await copy(tx, 'subscriptions', `id = '${subscription}'`, owners, {
      id: sub,
      customer_id: cus,
      created_at: at,
      status: `case when n % 20 = 1 then 'paused' else 'active' end`,
      next_item_at: `now() + interval '1 day' + interval '29 days' * n / ${owners}`,
      wake_at: 'null',
      latest_payment_id: `'pay_b' || n`,
      latest_invoice_id: `'inv_b' || n`,
    });
    await copy(tx, 'items', ofModel, count, {
      ...period,
      id: period.item_id,
      number: `n / ${owners} + 1`,
      period_start: at,
      period_end: `${at} + interval '30 days'`,
      outcome: `'collected'`,
    });
    await copy(tx, 'invoices', ofModel, count, {
      ...period,
      id: period.invoice_id,
      issued_at: at,
      sequence: 'n + 2',
      number: `'INV-' || n + 2`,
    });
    await copy(tx, 'payments', ofModel, count, {
      ...period,
      id: period.payment_id,
      purpose: `'renewal'`,
      psp_ref: `'pi_b' || n`,
      status: `case when n % 20 = 1 then 'failed' else 'succeeded' end`,
    });
    await tx.execute(sql`
      insert into revenue_movements (tenant_id, subscription_id, at, kind, currency, amount)
      select tenant_id, id, created_at + step * interval '100 days', kind, currency, net_amount / 3 * seats
      from subscriptions, (values (0, 'new', 2), (1, 'expansion', 2), (2, 'contraction', -1)) as moves (step, kind, seats)
      where tenant_id = ${tenant.id} and id ~ '^sub_b[0-9]+$' order by 3`);
    // As with four writers at once, each day's sum is spread over four rows.
    await tx.execute(sql`
      insert into daily_tallies (tenant_id, report, day, currency, heading, count, amount, tax)
      select tenant_id, 'revenue', (at at time zone 'UTC')::date, currency, jsonb_build_object('kind', kind), count(*), sum(amount), 0
      from revenue_movements where subscription_id ~ '^sub_b[0-9]+$' group by 1, 3, 4, kind, id % 4
      union all
      select tenant_id, 'statuses', 'epoch', currency, jsonb_build_object('status', status), count(*), sum(monthly_revenue(s)), 0
      from subscriptions s where id ~ '^sub_b[0-9]+$' group by 1, 4, status, seq % 4`);
    await tx.execute(sql`
      with days as (
        select (period_start at time zone 'UTC')::date as day, count(*) from items
        where id ~ '^item_b[0-9]+$' group by 1, seq % 4
      ), lines as (
        select 'tax' as report, heading, amount, tax from daily_tallies where tenant_id = ${tenant.id}
        union all select 'renewals', '{"outcome": "collected"}', amount, 0 from items where id = 'item_b0'
      )
      insert into daily_tallies (tenant_id, report, day, currency, heading, count, amount, tax)
      select ${tenant.id}, report, day, 'EUR', heading, count, count * amount, count * tax from days, lines`);
  });
  // As autovacuum would have, over ten months.
  await db.execute(sql`vacuum analyze`);
  await db.execute(sql`checkpoint`).catch(() => undefined);
}
