import type Stripe from 'stripe';
import type { MethodReport, StoredMethod } from '../../../domain/provider-reports';
import { isRejection, methodDeclined, misconfigured, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { Payer } from '../port';
import type { StripeClient } from './client';
import { customerFor, findCustomer } from './customers';
import { idOf, methodOf } from './mapper';
import { isSingleUse } from './method-types';
import { ifExists } from './refusals';

const TOKEN = /^(?:(cus_\w+)\|)?((?:pm|card|src)_\w+)$/;
const TOKEN_FORM = 'A Stripe token is pm_…, or cus_…|pm_…';
const GONE = { kind: 'gone' } as const;

export const refusesToken = (token: string): string | undefined =>
  TOKEN.test(token) ? undefined : TOKEN_FORM;

export const ownerOf = ({ state }: StoredMethod): string | undefined =>
  typeof state.customer === 'string' ? state.customer : undefined;

/** One operation on an account's saved methods. */
export class Methods {
  constructor(
    private readonly client: StripeClient,
    private readonly call: Call,
  ) {}

  /** Stripe charges a method more than once only if it is attached to a customer. */
  async adopt(token: string, payer: Payer): Promise<StoredMethod> {
    const [, owner, id] = TOKEN.exec(token) ?? [];
    if (!id) throw rejected('invalid_token', TOKEN_FORM);
    const found = await this.retrieve(id);
    if (isSingleUse(found.type)) {
      throw rejected(
        'single_use_method',
        `A Stripe method of type ${found.type} pays once, and cannot be saved`,
      );
    }
    const method = found.customer
      ? found
      : await this.attach(id, owner ?? (await customerFor(this.client, payer, this.call)));
    if (owner && idOf(method.customer) !== owner) {
      throw rejected('wrong_customer', 'At Stripe this payment method belongs to another customer');
    }
    await noteOwner(payer, idOf(method.customer));
    return methodOf(method);
  }

  async has(token: string): Promise<boolean> {
    const [, owner, id] = TOKEN.exec(token) ?? [];
    const method = id ? await ifExists(this.retrieve(id)) : undefined;
    return method !== undefined && (!owner || (idOf(method.customer) ?? owner) === owner);
  }

  async read(stored: StoredMethod): Promise<MethodReport> {
    const method = await this.ofThisAccount(stored);
    if (!method?.customer || (await this.hasLostMandate(stored))) return GONE;
    const fresh = methodOf(method);
    return { kind: 'usable', method: { ...fresh, state: { ...stored.state, ...fresh.state } } };
  }

  async remove(stored: StoredMethod): Promise<void> {
    try {
      await this.client.ask('payment_method', this.call, (stripe, options) =>
        stripe.paymentMethods.detach(stored.token, {}, options),
      );
    } catch (error) {
      if (!isRejection(error) || error.details.misconfigured) throw error;
      if ((await this.ofThisAccount(stored))?.customer) throw error;
    }
  }

  /** What Stripe Billing would charge, or else the customer's only method. */
  async defaultOf(customerId: string): Promise<string | undefined> {
    const customer = await findCustomer(this.client, customerId, this.call);
    if (!customer || customer.deleted) return undefined;
    const chosen = idOf(customer.invoice_settings?.default_payment_method ?? customer.default_source);
    if (chosen) return TOKEN.test(chosen) ? chosen : undefined;
    const { data } = await this.client.ask('list', this.call, (stripe, options) =>
      stripe.customers.listPaymentMethods(customerId, { limit: 2 }, options),
    );
    return data.length === 1 ? data[0]?.id : undefined;
  }

  retrieve(id: string): Promise<Stripe.PaymentMethod> {
    return this.client.ask('payment_method', this.call, (stripe, options) =>
      stripe.paymentMethods.retrieve(id, {}, options),
    );
  }

  private async attach(id: string, customer: string): Promise<Stripe.PaymentMethod> {
    try {
      return await this.client.ask('payment_method', this.call, (stripe, options) =>
        stripe.paymentMethods.attach(id, { customer }, options),
      );
    } catch (error) {
      if (!isRejection(error)) throw error;
      if (error.details.decline) throw methodDeclined(error.details.decline);
      // Another call may have attached it in the meantime.
      const current = await this.retrieve(id);
      if (current.customer) return current;
      throw error;
    }
  }

  /** Undefined if it was deleted. Under another account's key its customer is missing too. */
  private async ofThisAccount(stored: StoredMethod): Promise<Stripe.PaymentMethod | undefined> {
    const method = await ifExists(this.retrieve(stored.token));
    const owner = ownerOf(stored);
    if (method || (owner && (await findCustomer(this.client, owner, this.call)))) return method;
    throw misconfigured('configuration', {
      code: 'resource_missing',
      message: 'Stripe knows neither this method nor its customer: the key may be of another account or mode',
    });
  }

  private async hasLostMandate({ state: { mandate: id } }: StoredMethod): Promise<boolean> {
    if (typeof id !== 'string') return false;
    const { status } = await this.client.ask('mandate', this.call, (stripe, options) =>
      stripe.mandates.retrieve(id, {}, options),
    );
    return status === 'inactive';
  }
}
