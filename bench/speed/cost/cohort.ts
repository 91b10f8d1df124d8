import { sql } from 'drizzle-orm';
import { DOORBELL, PERIODS_A_RUN } from '../../../src/domain/temporal-names';
import { theRow } from '../../../src/platform/db/connection';
import { mapConcurrently } from '../../../src/platform/tasks/concurrency';
import { control, type ApiClient } from '../../support/http';
import type { Installation } from '../../support/installation';
import { sleepUntil, until } from '../measures';
import { processorTime, untilQuiet } from '../processor-time';
import { evictSleepers } from './evict';

type Created = { id: string };

/** What each subscription is for, and what its customer has. */
export type Offer = (api: ApiClient) => Promise<{ terms: object; customer: object }>;

const MESSAGES_EACH = 3;

/** Subscriptions that renew together, again and again. It uses only what all releases have. */
export class Cohort {
  private renewals = 0;
  private messages = 0;
  private sendsMessages = false;

  private constructor(
    private readonly installation: Installation,
    private readonly processes: number[],
    private readonly api: ApiClient,
    private readonly customer: string,
    readonly ids: string[],
  ) {}

  /** `processes` are the installation's. The sandbox, which runs in this one, is not among them. */
  static async signUp(
    installation: Installation,
    processes: number[],
    offer: Offer,
    count: number,
  ): Promise<Cohort> {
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

    const made = await mapConcurrently(Array(count).fill(body), 4, (each) =>
      api.send<Created>('POST', '/subscriptions', each),
    );
    await untilQuiet(processes);
    const ids = made.map(({ id }) => id);
    return new Cohort(installation, processes, api, customer, ids);
  }

  /** Renews some more often than others, so that every later burst has runs of each age in equal parts. */
  async age(msEach: number): Promise<void> {
    for (let period = 1; period < PERIODS_A_RUN; period++) {
      const ids = this.ids.filter((_, index) => index % PERIODS_A_RUN >= period);
      await this.bringForward(ids, Date.now() + msEach * ids.length);
      await this.untilRenewed();
    }
  }

  /** From now on each renewal sends its e-mail and two webhooks. */
  async sendMessages(webhookUrl: string): Promise<void> {
    await this.api.send('PATCH', `/customers/${this.customer}`, { email: 'subscriber@example.com' });
    const events = ['payment.succeeded', 'subscription.renewed'];
    await this.api.send('POST', '/webhook_endpoints', { url: webhookUrl, events });
    this.sendsMessages = true;
  }

  async putToSleep(dueAt: number): Promise<void> {
    await this.bringForward(this.ids, dueAt);
    await evictSleepers(this.installation.ctx);
    await untilQuiet(this.processes);
  }

  /** The processor time of all the renewals that are due then. */
  async burst(dueAt: number) {
    await sleepUntil(dueAt - 200);
    const before = processorTime(this.processes);
    await this.untilRenewed();
    const after = processorTime(this.processes);
    const used = (part: keyof typeof before) => after[part] - before[part];
    return {
      total: used('total'),
      temporal: used('temporal'),
      node: used('node'),
      postgres: used('postgres'),
      elapsed: Date.now() - dueAt,
    };
  }

  async untilRenewed(): Promise<void> {
    await until('all have renewed', () => this.isDone());
    await untilQuiet(this.processes);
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
    await untilQuiet(this.processes);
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
