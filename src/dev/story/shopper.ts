import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import type { SubscriptionResource } from '../../app/subscriptions/record/resources';
import type { eventResource } from '../../app/history/resources';
import type { JsonClient } from '../json-client';

export type StoryEvent = z.infer<typeof eventResource>;

export interface Stage {
  api: JsonClient;
  sandbox: JsonClient;
}

export interface Part {
  name: string;
  /** What the sandbox card does at first. */
  behavior: string;
  joins: string;
  plan: { plan_id: string; amount: number; currency: string };
}

const POLL_MS = 50;
/** People take a moment, and so the payment's run shows its wait in the Temporal UI. */
const AT_THE_BANK_MS = 1500;

/** A customer with a monthly subscription and a test clock of their own, driven through the public API alone. */
export class Shopper {
  private constructor(
    private readonly stage: Stage,
    private readonly clock: string,
    private readonly card: string,
    readonly subscription: SubscriptionResource,
  ) {}

  static async subscribe(stage: Stage, { name, behavior, joins, plan }: Part): Promise<Shopper> {
    const { api, sandbox } = stage;
    const create = async (path: string, body: object) => (await api.post<{ id: string }>(path, body)).id;

    const clock = await create('/test_clocks', { now: joins });
    const email = `${name.toLowerCase()}@example.com`;
    const customer = await create('/customers', { name, email, test_clock: clock });
    const { psp_token } = await sandbox.post<{ psp_token: string }>('/cards', { behavior });
    const payment_method = await create('/payment_methods', { customer, psp_token });
    const terms = { customer, payment_method, frequency: 'month', ...plan };
    return new Shopper(stage, clock, psp_token, await api.post('/subscriptions', terms));
  }

  becomes(status: SubscriptionResource['status']): Promise<SubscriptionResource> {
    return this.until(`/subscriptions/${this.subscription.id}`, (now) => now.status === status);
  }

  async approveAtBank(): Promise<void> {
    const { latest_payment } = await this.until<SubscriptionResource>(
      `/subscriptions/${this.subscription.id}`,
      (now) => now.latest_payment?.status === 'requires_action',
    );
    await sleep(AT_THE_BANK_MS);
    const body = new URLSearchParams({ result: 'approve' });
    await fetch(String(latest_payment?.next_action?.url), { method: 'POST', body, redirect: 'manual' });
  }

  async cardWill(behavior: string): Promise<void> {
    await this.stage.sandbox.post(`/cards/${this.card}`, { behavior });
  }

  async livesUntil(to: string): Promise<void> {
    await this.stage.api.post(`/test_clocks/${this.clock}/advance`, { to });
    await this.until<{ status: string }>(`/test_clocks/${this.clock}`, ({ status }) => status === 'ready');
  }

  /** Oldest first. */
  async events(): Promise<StoryEvent[]> {
    const path = `/events?subscription=${this.subscription.id}&limit=100`;
    return (await this.stage.api.get<{ data: StoryEvent[] }>(path)).data.reverse();
  }

  private async until<T>(path: string, holds: (object: T) => boolean): Promise<T> {
    for (;;) {
      const object = await this.stage.api.get<T>(path);
      if (holds(object)) return object;
      await sleep(POLL_MS);
    }
  }
}
