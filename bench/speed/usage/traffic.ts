import { randomUUID } from 'node:crypto';
import { SECOND } from '../../../src/domain/time';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';
import { inTurn } from '../../support/random';
import { millisecondsOf, oneByOne, percentiles, round } from '../measures';
import type { Shop } from '../shop';

const BATCH = 1000;
const SENDERS = 4;
const ROUNDS = 5;
const BATCHES_A_ROUND = 20;
const CHECKOUTS = 200;

interface Sent {
  id: string;
  meter: string;
  customer: string;
  value: number;
  at: string;
}

const row = (index: number) =>
  `(nextval('usage_order'), $1, ${[2, 3, 4, 5, 6].map((column) => `$${5 * index + column}`).join()})`;
const BARE_INSERT = {
  name: 'bare insert',
  text: `insert into usage_events (seq, tenant_id, id, meter, customer_id, value, at)
    values ${Array.from({ length: BATCH }, (_, index) => row(index)).join()} on conflict do nothing`,
};

/** Events with random ids, which cost an index the most, spread over the customers. */
export class Traffic {
  private stored: Sent[] = [];

  constructor(
    private readonly shop: Shop,
    private readonly meter: string,
    private readonly customers: string[],
  ) {}

  /** Events a second, through the API and past it. The two take turns, so that a drift in the machine's speed hits both. */
  async rates(stored: number) {
    this.stored = [];
    const first = this.batch();
    await this.post(JSON.stringify({ events: first }));
    this.stored = first;

    // A fresh index has each page read and logged whole when it is first written to, so a larger one warms up for longer.
    const warmUp = Math.ceil(stored / 2_000_000);
    const rounds = await oneByOne(warmUp + ROUNDS, async () => ({
      http: await this.time(
        (events) => JSON.stringify({ events }),
        async (body) => (await this.post(body)).accepted,
      ),
      bare: await this.time(
        (events) => [this.shop.ctx.tenant.id, ...events.flatMap(Object.values)],
        async (values) => (await this.shop.ctx.db.$client.query({ ...BARE_INSERT, values })).rowCount,
      ),
    }));
    const rate = (way: 'http' | 'bare') =>
      (ROUNDS * BATCHES_A_ROUND * BATCH * SECOND) /
      rounds.slice(warmUp).reduce((ms, each) => ms + each[way], 0);
    return { http: rate('http'), bare: rate('bare') };
  }

  /** Events a second, each in a request of its own. */
  async singleRate(): Promise<number> {
    const bodies = Array.from({ length: 2000 }, (_, index) =>
      JSON.stringify({ events: [this.event(index)] }),
    );
    const ms = await millisecondsOf(() => mapConcurrently(bodies, SENDERS, (body) => this.post(body)));
    return (bodies.length * SECOND) / ms;
  }

  /** Payments one after another, alone and then while the senders go as fast as they can. */
  async checkouts() {
    const measure = async () =>
      percentiles(await oneByOne(CHECKOUTS, () => millisecondsOf(() => this.shop.checkOut())));
    await oneByOne(50, () => this.shop.checkOut());
    const idle = await measure();

    let [over, batches] = [false, 0];
    const send = async () => {
      for (; !over; batches++) await this.post(JSON.stringify({ events: this.batch() }));
    };
    const started = performance.now();
    const [busy] = await Promise.all([
      measure().finally(() => (over = true)),
      ...Array.from({ length: SENDERS }, send),
    ]);
    return {
      payment_ms_without_intake: idle,
      payment_ms_during_intake: busy,
      payment_p99_ratio: round(busy.p99 / idle.p99, 2),
      events_per_second_meanwhile: round((batches * BATCH * SECOND) / (performance.now() - started)),
    };
  }

  /** The requests are made before the time starts. Fails unless just the new events were stored. */
  private async time<Request>(
    make: (events: Sent[]) => Request,
    send: (request: Request) => Promise<number | null>,
  ) {
    const requests = Array.from({ length: BATCHES_A_ROUND }, () => make(this.batch()));
    return millisecondsOf(() =>
      mapConcurrently(requests, SENDERS, async (request) => {
        const stored = await send(request);
        if (stored !== 0.9 * BATCH) throw new Error(`${stored} events of a batch were stored`);
      }),
    );
  }

  private post(body: string) {
    return this.shop.api.postOnce<{ accepted: number }>('/usage_events', body);
  }

  /** Every tenth is a repeat. */
  private batch(): Sent[] {
    const at = new Date().toISOString();
    return Array.from(
      { length: BATCH },
      (_, index) => (index % 10 === 0 && this.stored[index]) || this.event(index, at),
    );
  }

  private event(index: number, at = new Date().toISOString()): Sent {
    return {
      id: randomUUID(),
      meter: this.meter,
      customer: inTurn(this.customers, index),
      value: index % 7,
      at,
    };
  }
}
