import { sql } from 'drizzle-orm';
import { millisecondsOf, oneByOne, percentiles } from './measures';
import type { Shop } from './shop';

/** Fills one tenant with `count` payments, a year of them per subscription, and times the routes that read them. */
export async function reads(shop: Shop, count: number) {
  const { db, tenant } = shop.ctx;
  const owners = Math.ceil(count / 12);
  const { id: model } = await shop.checkOut();
  const owner = sql`(n % ${owners})`;
  const series = (length: number) => sql`generate_series(0, ${length}::int - 1) as n`;

  await db.execute(
    sql`insert into customers (id, tenant_id) select 'cus_' || n, ${tenant.id} from ${series(owners)}`,
  );
  await db.execute(sql`
    insert into subscriptions (id, tenant_id, customer_id, psp_account_id, provider, status, plan_id, amount, currency,
      frequency, interval, time_zone, start_at, anchor_at, next_item_at, latest_payment_id)
    select 'sub_' || n, tenant_id, 'cus_' || n, psp_account_id, provider, 'canceled', 'basic', amount, currency,
      'month', 1, 'UTC', now(), now(), now(), 'pay_' || n
    from payments, ${series(owners)} where id = ${model}`);
  await db.execute(sql`
    insert into payments (id, tenant_id, customer_id, subscription_id, purpose, psp_account_id, provider, psp_ref,
      amount, amount_captured, currency, mode, collect, status, closed_at)
    select 'pay_' || n, tenant_id, 'cus_' || ${owner}, 'sub_' || ${owner}, 'renewal', psp_account_id, provider, 'pi_' || n,
      amount, amount, currency, 'mit', collect, case when n % 20 = 0 then 'failed' else 'succeeded' end, now()
    from payments, ${series(count)} where id = ${model}`);
  await db.execute(sql`analyze`);
  await db.execute(sql`checkpoint`).catch(() => undefined);

  const spread = (turn: number, size: number) => (turn * 7919) % size;
  const routes: Record<string, (turn: number) => string> = {
    payment: (turn) => `/payments/pay_${spread(turn, count)}`,
    payments_page: (turn) => `/payments?limit=100&starting_after=pay_${spread(turn, count)}`,
    payments_by_status: (turn) => `/payments?limit=100&status=${turn % 2 ? 'failed' : 'unknown'}`,
    payments_by_customer: (turn) => `/payments?customer=cus_${spread(turn, owners)}`,
    payments_by_subscription: (turn) => `/payments?subscription=sub_${spread(turn, owners)}`,
    subscription: (turn) => `/subscriptions/sub_${spread(turn, owners)}`,
    subscriptions_page: (turn) => `/subscriptions?limit=100&starting_after=sub_${spread(turn, owners)}`,
  };
  const read_ms: Record<string, ReturnType<typeof percentiles>> = {};
  for (const [name, pathAt] of Object.entries(routes)) {
    read_ms[name] = percentiles(
      await oneByOne(200, (turn) => millisecondsOf(() => shop.api.send('GET', pathAt(turn)))),
    );
  }
  return { stored_payments: count, read_ms };
}
