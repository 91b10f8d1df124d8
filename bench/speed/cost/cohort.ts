import { sql } from 'drizzle-orm';
import { sumOf } from '../../../src/domain/invoicing/arithmetic';
import { DOORBELL, PERIODS_A_RUN } from '../../../src/domain/temporal-names';
import { SECOND } from '../../../src/domain/time';
import { theRow } from '../../../src/platform/db/connection';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';
import { control, type ApiClient } from '../../support/http';
import type { Installation } from '../../support/installation';
import { oneByOne, round, sleepUntil, until } from '../measures';
import { processorTime, untilQuiet } from '../processor-time';
import { EVICTION_MS, evictSleepers } from './evict';

type Created = { id: string };

/** What each subscription is for, and what its customer has. */
export type Offer = (api: ApiClient) => Promise<{ terms: object; customer: object }>;

const MESSAGES_EACH = 3;

/** Subscriptions that renew together, again and again. It uses only what all releases have. */
export class Cohort {
  private renewals = 0;
  private messages = 0;
  private sendsMessages = false;
  private notice: number;

  private constructor(
    private readonly installation: Installation,
    private readonly api: ApiClient,
    private readonly customer: string,
    private readonly ids: string[],
    /** Milliseconds that are enough to put one to sleep. */
    private readonly noticeEach: number,
  ) {
    this.notice = noticeEach * ids.length + EVICTION_MS;
  }

  static async signUp(installation: Installation, offer: Offer, count: number): Promise<Cohort> {
    const { api } = await installation.addMerchant(new AbortController().signal, {
      charges_per_second: 10_000,
    });
    const { terms, customer: details } = await offer(api);
    const { id: customer } = await api.send<Created>('POST', '/customers', details);
    const card = await control<{ psp_token: string }>(installation.sandboxUrl('stripe'), 'POST', '/cards', {
      behavior: 'succeed',
    });
    const method = await api.send<Created>('POST', '/payment_methods', {
      customer,
      psp_token: card.psp_token,
    });
    const body = { ...terms, customer, payment_method: method.id };

    const started = Date.now();
    const made = await mapConcurrently(Array(count).fill(body), 4, (each) =>
      api.send<Created>('POST', '/subscriptions', each),
    );
    await untilQuiet();
    const noticeEach = Math.round((0.6 * (Date.now() - started)) / count);
    return new Cohort(
      installation,
      api,
      customer,
      made.map(({ id }) => id),
      noticeEach,
    );
  }

  /** Renews some more often than others, so that every later burst has runs of each age in equal parts. */
  async age(): Promise<void> {
    for (let period = 1; period < PERIODS_A_RUN; period++) {
      const ids = this.ids.filter((_, index) => index % PERIODS_A_RUN >= period);
      await this.bringForward(ids, Date.now() + this.noticeEach * ids.length);
      await until('all have renewed', () => this.isDone());
    }
  }

  /** From now on each renewal sends its e-mail and two webhooks. */
  async sendMessages(webhookUrl: string): Promise<void> {
    await this.api.send('PATCH', `/customers/${this.customer}`, { email: 'subscriber@example.com' });
    const events = ['payment.succeeded', 'subscription.renewed'];
    await this.api.send('POST', '/webhook_endpoints', { url: webhookUrl, events });
    this.sendsMessages = true;
  }

  /** Processor time a renewal, on average over so many periods in a row. */
  async cost(periods: number) {
    const bursts = await oneByOne(periods, () => this.burst());
    const each = (part: keyof (typeof bursts)[number]) =>
      sumOf(bursts, (burst) => burst[part]) / periods / this.ids.length;
    return {
      total: round(each('total'), 1),
      temporal: round(each('temporal'), 1),
      node: round(each('node'), 1),
      postgres: round(each('postgres'), 1),
      renewals_per_second: round(SECOND / each('elapsed'), 1),
    };
  }

  private async burst() {
    const dueAt = await this.putToSleep();
    await sleepUntil(dueAt - 200);
    const before = processorTime();
    await until('all have renewed', () => this.isDone());
    await untilQuiet();
    const after = processorTime();
    const used = (part: keyof typeof before) => after[part] - before[part];
    return {
      total: used('total'),
      temporal: used('temporal'),
      node: used('node'),
      postgres: used('postgres'),
      elapsed: Date.now() - dueAt,
    };
  }

  /** Gives the instant at which they fall due. If that comes too soon, they are given longer for the next period. */
  private async putToSleep(): Promise<number> {
    for (;;) {
      const started = Date.now();
      const dueAt = started + this.notice;
      await this.bringForward(this.ids, dueAt);
      await evictSleepers(this.installation.ctx);
      await untilQuiet();
      this.notice = Math.round(1.15 * (Date.now() - started));
      if (Date.now() < dueAt - 200) return dueAt;
      await until('all have renewed', () => this.isDone());
    }
  }

  /** Ends the period soon. Telling the workflows adds as much to a history as the month's reminder would. */
  private async bringForward(ids: string[], time: number): Promise<void> {
    const { db, temporal } = this.installation.ctx;
    const dueAt = new Date(time);
    this.renewals += ids.length;
    if (this.sendsMessages) this.messages += MESSAGES_EACH * ids.length;
    await db.execute(
      sql`update subscriptions set anchor_at = ${dueAt}, next_item_at = ${dueAt}, wake_at = ${dueAt} where id in ${ids}`,
    );
    await mapConcurrently(ids, 8, (id) => temporal.workflow.getHandle(id).signal(DOORBELL));
    await untilQuiet();
  }

  private async isDone(): Promise<boolean> {
    const { rows } = await this.installation.ctx.db.execute<{ renewals: number; messages: number }>(sql`select
      (select count(*)::int from payments where purpose = 'renewal' and status = 'succeeded') as renewals,
      (select count(*)::int from deliveries where status = 'delivered') as messages`);
    const { renewals, messages } = theRow(rows);
    if (renewals > this.renewals || messages > this.messages) throw new Error('Something was done twice');
    return renewals === this.renewals && messages === this.messages;
  }
}
