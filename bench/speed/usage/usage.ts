import { setTimeout as sleep } from 'node:timers/promises';
import { sql } from 'drizzle-orm';
import { after, DAY, SECOND } from '../../../src/domain/time';
import { theRow } from '../../../src/platform/db/connection';
import { control } from '../../support/http';
import { millisecondsOf, oneByOne, round, until } from '../measures';
import { readProbe } from '../scenarios';
import type { Shop } from '../shop';
import { fill, type Source } from './fill';
import { Traffic } from './traffic';

const CUSTOMERS = 100;

/** As docs/usage.md advises. With Postgres's defaults, the index of ten million ids outgrows both. */
export const POSTGRES_FOR_USAGE = { shared_buffers: '2GB', max_wal_size: '8GB' };

/** Intake and the close of a large period: with a tenth of `stored` events in the table, and then with all. */
export async function usage(shop: Shop, stored: number, dir: string) {
  const tenth = Math.floor(stored / 10);
  const start = after(new Date(), -DAY);
  await create(shop, '/meters', { code: 'calls', name: 'Calls', aggregation: 'sum' });
  await create(shop, '/meters', { code: 'users', name: 'Users', aggregation: 'unique' });
  const customers = await oneByOne(CUSTOMERS, () => create(shop, '/customers', {}));
  const traffic = new Traffic(shop, 'calls', customers);
  const subscribe = (meter: string) => meteredCustomer(shop, meter, start);
  const [empty, alone, mixed, unique] = await Promise.all([
    subscribe('calls'),
    subscribe('calls'),
    subscribe('calls'),
    subscribe('users'),
  ]);

  await fill(shop.ctx, tenth, start, [alone]);
  const closeEmpty = await empty.close(0);
  const before = await workerMemory(dir);
  const closeAlone = await alone.close(tenth);
  const growth = (await workerMemory(dir)) - before;
  const small = await traffic.rates(tenth);
  const single = await traffic.singleRate();
  const checkouts = await traffic.checkouts();

  console.error(`So far: ${round(small.http)} events a second. Storing ${9 * tenth} more takes minutes.`);
  const others = customers.slice(0, 7).map((customer) => ({ customer, meter: 'calls' }));
  await fill(shop.ctx, 9 * tenth, start, [mixed, { ...unique, unique: true }, ...others]);
  const large = await traffic.rates(stored);
  const { rows } = await shop.ctx.db.execute<{ events: number; bytes: number }>(
    sql`select count(*)::int as events, pg_total_relation_size('usage_events')::float8 as bytes from usage_events`,
  );
  const { events, bytes } = theRow(rows);
  return {
    usage: {
      events_per_second: round(small.http),
      bare_insert_per_second: round(small.bare),
      ratio_to_bare_insert: round(small.http / small.bare, 2),
      single_events_per_second: round(single),
      ...checkouts,
      stored_events: events,
      bytes_per_event: round(bytes / events),
      events_per_second_when_full: round(large.http),
      bare_insert_when_full: round(large.bare),
      ratio_full_to_a_tenth: round(large.http / small.http, 2),
      events_in_a_period: tenth,
      close_ms_with_no_events: closeEmpty,
      close_ms_alone: closeAlone,
      close_ms_among_others: await mixed.close(tenth),
      close_ms_unique: await unique.close(tenth),
      worker_memory_growth_mb: round(growth, 1),
    },
  };
}

const create = async (shop: Shop, path: string, body: object) =>
  (await shop.api.send<{ id: string }>('POST', path, body)).id;

/** The probe is written once a second. */
async function workerMemory(dir: string): Promise<number> {
  await sleep(1.2 * SECOND);
  return readProbe(dir, 'worker').peakMemoryMb;
}

/** On a test clock, with a weekly period from `start`. */
async function meteredCustomer(shop: Shop, meter: string, start: Date) {
  const { api, sandboxUrl } = shop;
  const clock = await create(shop, '/test_clocks', { now: start });
  const customer = await create(shop, '/customers', { test_clock: clock });
  const card = await control<{ psp_token: string }>(sandboxUrl, 'POST', '/cards', { behavior: 'succeed' });
  const payment_method = await create(shop, '/payment_methods', { customer, psp_token: card.psp_token });
  const terms = { plan_id: 'api', name: 'API', currency: 'EUR', frequency: 'week' };
  const prices = [{ unit_amount: 1000 }, { unit_amount: '0.01', meter }];
  const lines = await Promise.all(
    prices.map(async (each) => ({ price: await create(shop, '/prices', { ...terms, ...each }) })),
  );
  const subscription = await create(shop, '/subscriptions', { customer, payment_method, lines });

  /** From the request that moves the clock until the invoice is paid. Fails unless it bills `quantity`. */
  async function close(quantity: number): Promise<number> {
    const ms = await millisecondsOf(async () => {
      await api.send('POST', `/test_clocks/${clock}/advance`, { to: after(start, 8 * DAY) });
      const isReady = async () =>
        (await api.send<{ status: string }>('GET', `/test_clocks/${clock}`)).status === 'ready';
      await until('the period is closed', isReady, 25);
    });
    type Shown = { id: string; status: string; lines: { kind: string; quantity: number | string }[] };
    const [invoice] = (await api.send<{ data: Shown[] }>('GET', `/invoices?subscription=${subscription}`))
      .data;
    const billed = invoice?.lines.find(({ kind }) => kind === 'usage')?.quantity;
    if (invoice?.status !== 'paid' || Number(billed) !== quantity)
      throw new Error(`${billed} of ${quantity} were billed`);
    return round(ms);
  }
  const source: Source = { customer, meter };
  return { ...source, close };
}
