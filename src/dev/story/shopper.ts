import { setTimeout as sleep } from 'node:timers/promises';
import type { z } from 'zod';
import type { eventResource } from '../../app/history/resources';
import type { SubscriptionResource } from '../../app/subscriptions/record/resources';
import { Clock, until, type Stage } from './stage';

export type StoryEvent = z.infer<typeof eventResource>;

export interface Part {
  name: string;
  /** What the sandbox card does at first. */
  behavior: string;
  joins: string;
  plan: { plan_id: string; amount: number; currency: string };
}

/** People take a moment, and so the payment's run shows its wait in the Temporal UI. */
const AT_THE_BANK_MS = 1500;

/** A customer with a subscription on a test clock, driven through the public API alone. */
export class Shopper {
  private constructor(
    private readonly stage: Stage,
    private readonly clock: Clock,
    private readonly card: string,
    readonly subscription: SubscriptionResource,
  ) {}

  /** With a monthly plan, and a clock of their own. */
  static async subscribe(stage: Stage, { name, behavior, joins, plan }: Part): Promise<Shopper> {
    const person = { name, email: `${name.toLowerCase()}@example.com` };
    return Shopper.join(stage, await Clock.start(stage, joins), person, behavior, {
      frequency: 'month',
      ...plan,
    });
  }

  static async join(
    stage: Stage,
    clock: Clock,
    person: object,
    behavior: string,
    terms: object,
  ): Promise<Shopper> {
    const { api, sandbox } = stage;
    const create = async (path: string, body: object) => (await api.post<{ id: string }>(path, body)).id;

    const customer = await create('/customers', { ...person, test_clock: clock.id });
    const { psp_token } = await sandbox.post<{ psp_token: string }>('/cards', { behavior });
    const payment_method = await create('/payment_methods', { customer, psp_token });
    return new Shopper(
      stage,
      clock,
      psp_token,
      await api.post('/subscriptions', { customer, payment_method, ...terms }),
    );
  }

  becomes(status: SubscriptionResource['status']): Promise<SubscriptionResource> {
    return until(this.stage, `/subscriptions/${this.subscription.id}`, (now) => now.status === status);
  }

  async approveAtBank(): Promise<void> {
    const { latest_payment } = await until<SubscriptionResource>(
      this.stage,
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

  livesUntil(to: string): Promise<void> {
    return this.clock.advance(to);
  }

  /** Oldest first. */
  async events(): Promise<StoryEvent[]> {
    const path = `/events?subscription=${this.subscription.id}&limit=100`;
    return (await this.stage.api.get<{ data: StoryEvent[] }>(path)).data.reverse();
  }
}
