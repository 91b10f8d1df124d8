import { and, eq, inArray, isNotNull, lte, or, sql } from 'drizzle-orm';
import { BATCH_SIZE, bellPace, insertSubscribers } from '../../src/app/imports/insert';
import { subscriptionView } from '../../src/app/subscriptions/record/view';
import { PERIODS_A_RUN } from '../../src/domain/temporal-names';
import { after, DAY } from '../../src/domain/time';
import type { TenantContext } from '../../src/platform/context/context';
import { load } from '../../src/platform/db/lookup';
import { outbox, paymentMethods, pspAccounts, subscriptions, tenants } from '../../src/platform/db/schema';
import { newId } from '../../src/platform/keys/ids';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import { startingAttributes } from '../../workflows/operator-view';
import { control, type ApiClient } from '../support/http';
import type { Installation } from '../support/installation';
import { inTurn } from '../support/random';
import { oneByOne, sleepUntil, until } from './measures';
import { STARTS_AT_ONCE, type Run, type Subject } from './sleepers';

const PROVIDER = 'stripe';
const CARDS = 20;

export interface Charge {
  reference: string;
  status: string;
  mode: string;
  received_at: number;
}

/** A merchant on Stripe whose subscribers are between two renewals, as nearly all are in production. */
export class Shop implements Subject {
  readonly temporal;
  readonly taskQueue;
  private made = 0;

  private constructor(
    readonly ctx: TenantContext,
    readonly api: ApiClient,
    readonly sandboxUrl: string,
    private readonly accountId: string,
    private readonly cards: { id: string; customer: string; token: string }[],
  ) {
    this.temporal = ctx.temporal;
    this.taskQueue = ctx.config.PERENNIAL_TASK_QUEUE;
  }

  static async open(installation: Installation, accountFields: object): Promise<Shop> {
    const { ctx } = installation;
    const sandboxUrl = installation.sandboxUrl(PROVIDER);
    const { api, accounts } = await installation.addMerchant(new AbortController().signal, accountFields);
    const account = await load(ctx.db, pspAccounts, String(accounts[PROVIDER]));
    const { id: customer } = await api.send<{ id: string }>('POST', '/customers', {});
    const cards = await oneByOne(CARDS, async () => {
      const { psp_token } = await control<{ psp_token: string }>(sandboxUrl, 'POST', '/cards', {
        behavior: 'succeed',
      });
      const { id } = await api.send<{ id: string }>('POST', '/payment_methods', { customer, psp_token });
      return { id, customer, token: psp_token };
    });
    return new Shop(
      { ...ctx, tenant: await load(ctx.db, tenants, account.tenantId) },
      api,
      sandboxUrl,
      account.id,
      cards,
    );
  }

  async checkOut(): Promise<{ id: string; customer: string }> {
    const { id: payment_method } = inTurn(this.cards, this.made++);
    const body = { amount: 1000, currency: 'EUR', payment_method };
    const payment = await this.api.send<{ id: string; customer: string; status: string }>(
      'POST',
      '/payments',
      body,
    );
    if (payment.status !== 'succeeded') throw new Error(`A payment was answered as ${payment.status}`);
    return payment;
  }

  /** Each run is started as continue-as-new would leave it, carrying its next step. */
  async start(dueTimes: number[]): Promise<Run[]> {
    const ids: string[] = [];
    for (let from = 0; from < dueTimes.length; from += BATCH_SIZE) {
      ids.push(...(await this.addSubscribers(dueTimes.slice(from, from + BATCH_SIZE))));
    }
    return mapConcurrently(ids, STARTS_AT_ONCE, async (id) => {
      const view = await subscriptionView(this.ctx, id);
      const run = await this.temporal.workflow.start('subscription', {
        workflowId: id,
        taskQueue: this.taskQueue,
        args: [{ id, view }],
        typedSearchAttributes: startingAttributes(view),
        priority: { fairnessKey: view.tenant },
      });
      return { workflowId: id, runId: run.firstExecutionRunId };
    });
  }

  async lastEnd(dueAt: number): Promise<number> {
    const { db, tenant } = this.ctx;
    const due = new Date(dueAt);
    const unpaid = or(lte(subscriptions.nextItemAt, due), isNotNull(subscriptions.owedItemId));
    const awake = `PerennialTenant = "${tenant.id}" and ExecutionStatus = "Running" and PerennialNextBilling <= "${due.toISOString()}"`;
    const anyUnpaid = db
      .select({ id: subscriptions.id })
      .from(subscriptions)
      .where(and(eq(subscriptions.tenantId, tenant.id), unpaid))
      .limit(1);
    await sleepUntil(dueAt);
    await until('all have paid', async () => (await anyUnpaid).length === 0);
    await until('all are asleep again', async () => (await this.temporal.workflow.count(awake)).count === 0);
    return Date.now();
  }

  /** Adds subscribers as an import does, and leaves it to the worker to start their workflows. */
  async import(dueTimes: number[], pace = bellPace()): Promise<string> {
    const planId = newId('plan');
    const subscribers = dueTimes.map((dueAt) => ({
      externalId: newId('user'),
      token: inTurn(this.cards, this.made++).token,
      account: { id: this.accountId, provider: PROVIDER },
      planId,
      amount: 1000,
      currency: 'EUR',
      frequency: 'month' as const,
      interval: 1,
      timeZone: 'Europe/Paris',
      anchorAt: new Date(dueAt),
      paidThrough: new Date(dueAt),
    }));
    for (let from = 0; from < subscribers.length; from += BATCH_SIZE)
      await insertSubscribers(this.ctx, subscribers.slice(from, from + BATCH_SIZE), {
        pace,
        allowOverdue: true,
      });
    return planId;
  }

  /** For each subscription, when its renewal reached the provider. Fails unless each was charged exactly once. */
  async chargeTimes(runs: Run[]): Promise<number[]> {
    const { data } = await control<{ data: Charge[] }>(this.sandboxUrl, 'GET', '/charges');
    const { rows } = await this.ctx.db.execute<{ id: string; subscription_id: string }>(
      sql`select id, subscription_id from payments`,
    );
    const subscriptionOf = new Map(rows.map((row) => [row.id, row.subscription_id]));
    const times = new Map(runs.map(({ workflowId }): [string, number[]] => [workflowId, []]));
    for (const { status, reference, received_at } of data) {
      if (status === 'succeeded') times.get(subscriptionOf.get(reference) ?? '')?.push(received_at);
    }
    if ([...times.values()].some(({ length }) => length !== 1))
      throw new Error('A renewal was not charged exactly once');
    return [...times.values()].flat();
  }

  private async addSubscribers(dueTimes: number[]): Promise<string[]> {
    const { db, tenant } = this.ctx;
    const never = after(new Date(), DAY);
    const planId = await this.import(dueTimes, () => never);
    await db.delete(outbox).where(eq(outbox.availableAt, never));

    const theirs = and(eq(subscriptions.tenantId, tenant.id), eq(subscriptions.planId, planId));
    // So that the usual share of them begins a new run.
    await db
      .update(subscriptions)
      .set({ itemCount: sql`seq % ${PERIODS_A_RUN}` })
      .where(theirs);
    const added = await db
      .select({ id: subscriptions.id, methodId: subscriptions.paymentMethodId })
      .from(subscriptions)
      .where(theirs)
      .orderBy(subscriptions.seq);
    // Their methods have been used before, so the provider knows them.
    await db.execute(sql`
      update ${paymentMethods} set (stored_at, type, brand, last4, exp_month, exp_year, fingerprint) = (
        select stored_at, type, brand, last4, exp_month, exp_year, fingerprint from ${paymentMethods} as known
        where known.id in ${this.cards.map(({ id }) => id)} and known.token = ${paymentMethods.token})
      where ${inArray(
        paymentMethods.id,
        added.flatMap(({ methodId }) => methodId ?? []),
      )}`);
    return added.map(({ id }) => id);
  }
}
