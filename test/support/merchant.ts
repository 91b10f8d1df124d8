import { jsonClient } from './http';
import { eventually } from './wait';

export const iso = (time) => new Date(time).toISOString();

/** A tenant as a test drives it: through the public API and the sandbox's control routes alone. */
export class Merchant {
  /** Its `psp_account` objects, by provider. */
  accounts = {};

  static async create(stack, providers) {
    const { createTenant } = requireBuilt('src/app/tenants/tenants');
    const { tenant, apiKey } = await createTenant(stack.ctx, 'Test Shop', false);
    const merchant = Object.assign(Merchant.withKey(stack, apiKey), { id: tenant.id });
    for (const provider of providers) merchant.accounts[provider] = await merchant.addAccount(provider);
    return merchant;
  }

  static withKey(stack, apiKey) {
    const client = jsonClient(`${stack.url}/v1`, { authorization: `Bearer ${apiKey}` });
    return Object.assign(new Merchant(), client, { stack, control: stack.control, apiKey });
  }

  async addAccount(provider, fields = {}) {
    const { credentials } = await this.control.post('/accounts', { provider });
    const account = await this.post('/psp_accounts', { provider, credentials, ...fields });
    await this.control.post('/accounts', { provider, credentials, webhook_url: account.webhook_url });
    return account;
  }

  /** Every page, oldest first. */
  async list(path) {
    const url = (after) =>
      `${path}${path.includes('?') ? '&' : '?'}limit=100${after ? `&starting_after=${after}` : ''}`;
    const all = [];
    for (let more = true; more;) {
      const page = await this.get(url(all.at(-1)?.id));
      all.push(...page.data);
      more = page.has_more;
    }
    return all.reverse();
  }

  /** Waits until the object at `path` matches. */
  until(path, expected, options) {
    return eventually(async () => {
      const object = await this.get(path);
      expect(object).toMatchObject(expected);
      return object;
    }, options);
  }

  /** A sandbox card, saved as the customer's payment method. */
  async card(customer, behavior = 'succeed', provider = Object.keys(this.accounts)[0]) {
    const { psp_token } = await this.control.post('/cards', { provider, behavior });
    const method = await this.post('/payment_methods', {
      customer: customer.id,
      psp_token,
      psp_account: this.accounts[provider].id,
    });
    return { ...this.sandboxCard(psp_token), id: method.id, method };
  }

  sandboxCard(token) {
    const escaped = encodeURIComponent(token);
    const charges = async () => (await this.control.get(`/charges?psp_token=${escaped}`)).data;
    return {
      token,
      charges,
      /** The amounts that the provider has taken. */
      taken: async () =>
        (await charges())
          .filter(({ status }) => status === 'succeeded')
          .map((charge) => charge.amount_captured),
      behave: (behavior) => this.control.post(`/cards/${escaped}`, { behavior }),
      fault: (kind, fields = {}) => this.control.post('/faults', { kind, psp_token: token, ...fields }),
    };
  }

  /** A customer with a card. Given `now`, they live on a test clock of their own, which `advance` moves. */
  async shopper({ now, behavior, provider, customer: fields } = {}) {
    const clock = now && (await this.post('/test_clocks', { now: iso(now) }));
    const customer = await this.post('/customers', {
      email: 'customer@example.com',
      test_clock: clock?.id,
      ...fields,
    });
    const card = await this.card(customer, behavior, provider);
    const parties = { customer: customer.id, payment_method: card.id };
    return {
      clock,
      customer,
      card,
      advance: (to) => this.advance(clock, to),
      pay: (fields) => this.post('/payments', { ...parties, amount: 1000, currency: 'EUR', ...fields }),
      terms: { ...parties, plan_id: 'basic', amount: 1000, currency: 'EUR', frequency: 'month' },
    };
  }

  /** A shopper with a subscription: 10 EUR a month unless `terms` say otherwise. */
  async subscriber({ terms, ...options } = {}) {
    const shopper = await this.shopper(options);
    const created = await this.post('/subscriptions', { ...shopper.terms, ...terms });
    return { ...shopper, ...this.subscription(created.id), created };
  }

  subscription(id) {
    const path = `/subscriptions/${id}`;
    return {
      id,
      path,
      get: () => this.get(path),
      act: (verb, body) => this.post(`${path}/${verb}`, body),
      attempt: (verb, body) => this.call('POST', `${path}/${verb}`, body),
      until: (expected, options) => this.until(path, expected, options),
      items: () => this.list(`${path}/items`),
      payments: () => this.list(`/payments?subscription=${id}`),
      events: async () => (await this.list(`/events?subscription=${id}`)).map(({ type }) => type),
    };
  }

  async advance(clock, to) {
    await this.post(`/test_clocks/${clock.id}/advance`, { to: iso(to) });
    await this.until(`/test_clocks/${clock.id}`, { status: 'ready', now: iso(to) });
  }
}
