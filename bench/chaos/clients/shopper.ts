import { setTimeout as sleep } from 'node:timers/promises';
import { control } from '../../support/http';
import { isTaken, type Bill, type Charge, type Expected, type Story } from '../judge/evidence';
import type { Shop } from './shop';

const POLL_MS = 1000;

/** One customer with one card: what they can do at the API, and what their bank can do. */
export class Shopper {
  readonly story: Story;

  constructor(
    name: string,
    readonly cohort: string,
    readonly provider: string,
    private readonly sandboxUrl: string,
    readonly shop: Shop,
    private readonly signal: AbortSignal,
  ) {
    this.story = { name: `${name} at ${provider}`, card: '', expected: [] };
  }

  get api() {
    return this.shop.api;
  }

  async getCard(): Promise<string> {
    const card = { provider: this.provider, behavior: 'succeed' };
    return (this.story.card = (await this.bank<{ psp_token: string }>('/cards', card)).psp_token);
  }

  /** Gives the fields that a payment or a subscription needs. */
  async signUp(details: object = {}) {
    const { provider, api } = this;
    const psp_token = await this.getCard();
    const { id: customer } = await api.send<{ id: string }>('POST', '/customers', details);
    const method = { customer, psp_token, psp_account: this.shop.accounts[provider] };
    const { id: payment_method } = await api.send<{ id: string }>('POST', '/payment_methods', method);
    return { customer, payment_method, currency: 'EUR' };
  }

  /** Notes a bill that the card must be charged for. */
  expect(what: Expected['what'], bill: Bill): Expected {
    const expected: Expected = { what, amount: bill.total, charged: 'must', refunded: 0, bill };
    this.story.expected.push(expected);
    return expected;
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
    const charged = async () => story.card && (await this.taken()).length > 0;
    await this.until(async () => story.failure !== undefined || (await charged())).catch(() => undefined);
  }

  async taken(): Promise<Charge[]> {
    return (await this.charges()).filter(isTaken);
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
