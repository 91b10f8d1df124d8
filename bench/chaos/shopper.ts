import { setTimeout as sleep } from 'node:timers/promises';
import { control } from '../support/http';
import type { Merchant } from '../support/installation';
import { isTaken, type Charge, type Story } from './judge';

const POLL_MS = 1000;

/** One customer with one card: what they can do at the API, and what their bank can do. */
export class Shopper {
  readonly story: Story;

  constructor(
    name: string,
    readonly provider: string,
    private readonly sandboxUrl: string,
    private readonly merchant: Merchant,
    private readonly signal: AbortSignal,
  ) {
    this.story = { name: `${name} at ${provider}`, card: '', expected: [] };
  }

  get api() {
    return this.merchant.api;
  }

  /** Gives the fields that a payment or a subscription needs. */
  async signUp() {
    const { provider, api } = this;
    const { psp_token } = await this.bank<{ psp_token: string }>('/cards', { provider, behavior: 'succeed' });
    this.story.card = psp_token;
    const { id: customer } = await api.send<{ id: string }>('POST', '/customers', {});
    const method = { customer, psp_token, psp_account: this.merchant.accounts[provider] };
    const { id: payment_method } = await api.send<{ id: string }>('POST', '/payment_methods', method);
    return { customer, payment_method, currency: 'EUR' };
  }

  bank<T>(path: string, body: object): Promise<T> {
    return control<T>(this.sandboxUrl, 'POST', path, body);
  }

  async setCard(behavior: string): Promise<void> {
    await this.bank(`/cards/${encodeURIComponent(this.story.card)}`, { behavior });
  }

  /** Waits until the ledger shows such a charge on the card. */
  charge(matches: (charge: Charge & { amount: number }) => boolean): Promise<Charge> {
    return this.until(async () => (await this.charges()).find(matches));
  }

  /** Settles once the card has been charged, or the client has given up. */
  async firstCharge(): Promise<void> {
    const { story } = this;
    const charged = async () => story.card && (await this.charges()).some(isTaken);
    await this.until(async () => story.failure !== undefined || (await charged())).catch(() => undefined);
  }

  private async charges() {
    const path = `/charges?psp_token=${encodeURIComponent(this.story.card)}`;
    return (await control<{ data: (Charge & { amount: number })[] }>(this.sandboxUrl, 'GET', path)).data;
  }

  async until<T>(look: () => Promise<T | undefined | false>): Promise<T> {
    for (;;) {
      const found = await look();
      if (found) return found;
      await this.wait(POLL_MS);
    }
  }

  wait(ms: number): Promise<void> {
    return sleep(Math.max(ms, 0), undefined, { signal: this.signal });
  }
}
