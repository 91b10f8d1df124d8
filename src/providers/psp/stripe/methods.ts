import Stripe from 'stripe';
import { z } from 'zod';
import type { StoredMethod } from '../../../domain/provider-reports';
import type { CardRelay } from '../../transport/card-relay';
import { isRejection, rejected } from '../../transport/faults';
import { jsonOf, type Call } from '../../transport/http';
import type { Payer } from '../port';
import { StripeRefusal, unrecognised, type StripeClient } from './client';
import { idOf, methodOf } from './mapper';

const TOKEN = /^(?:(cus_\w+)\|)?((?:pm|card|src)_\w+)$/;

const createdSchema = z.object({ object: z.literal('payment_method'), id: z.string() });
const errorSchema = z.object({
  error: z.object({ code: z.string().optional(), param: z.string().optional() }),
});

export async function createCustomer(
  client: StripeClient,
  payer: Payer | undefined,
  call: Call,
): Promise<string> {
  const params = {
    email: payer?.email,
    name: payer?.name,
    metadata: payer && { perennial_customer: payer.id },
  };
  const { id } = await client.ask('customer', call, (stripe, options) =>
    stripe.customers.create(params, options),
  );
  return id;
}

/** Stripe charges a method more than once only if it is attached to a customer. */
export async function adoptMethod(
  client: StripeClient,
  token: string,
  payer: Payer,
  call: Call,
): Promise<StoredMethod> {
  const [, owner, id] = TOKEN.exec(token) ?? [];
  if (!id) throw rejected('invalid_token', 'A Stripe token is pm_…, or cus_…|pm_…');
  const retrieve = () =>
    client.ask('payment_method', call, (stripe, options) => stripe.paymentMethods.retrieve(id, {}, options));

  async function attach(methodId: string): Promise<Stripe.PaymentMethod> {
    const customer = owner ?? (await createCustomer(client, payer, call));
    try {
      return await client.ask('payment_method', call, (stripe, options) =>
        stripe.paymentMethods.attach(methodId, { customer }, options),
      );
    } catch (error) {
      // Another call may have attached it in the meantime.
      const current = isRejection(error) ? await retrieve() : undefined;
      if (current?.customer) return current;
      throw error;
    }
  }

  const found = await retrieve();
  const method = found.customer ? found : await attach(id);
  if (owner && idOf(method.customer) !== owner) {
    throw rejected('wrong_customer', 'At Stripe this payment method belongs to another customer');
  }
  return methodOf(method);
}

/** Has the vault create a payment method, and gives its id. A repeat leaves an unattached one behind, at no cost. */
export async function relayCard(
  client: StripeClient,
  secretKey: string,
  relay: CardRelay,
  call: Call,
): Promise<string> {
  const { number, expMonth, expYear } = relay.card;
  const form = {
    type: 'card',
    'card[number]': number,
    'card[exp_month]': expMonth,
    'card[exp_year]': expYear,
  };
  const headers = {
    authorization: `Bearer ${secretKey}`,
    'content-type': 'application/x-www-form-urlencoded',
    'stripe-version': Stripe.API_VERSION,
  };
  const url = `${client.baseUrl}/v1/payment_methods`;
  const reply = await relay.send(
    { method: 'POST', url, headers, body: String(new URLSearchParams(form)) },
    call,
  );
  const body = jsonOf(reply.text);
  const created = createdSchema.safeParse(body);
  if (created.success) return created.data.id;
  const refusal = errorSchema.safeParse(body);
  if (!refusal.success) throw unrecognised('reply through the vault');
  throw new StripeRefusal({ ...refusal.data.error, statusCode: reply.status });
}
