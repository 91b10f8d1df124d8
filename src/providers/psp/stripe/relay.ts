import Stripe from 'stripe';
import { z } from 'zod';
import type { CardRelay } from '../../transport/card-relay';
import { methodDeclined } from '../../transport/faults';
import { jsonOf, type Call } from '../../transport/http';
import type { StripeClient } from './client';
import { StripeRefusal, unrecognised } from './refusals';

const text = z.string().optional();
const createdSchema = z.object({ object: z.literal('payment_method'), id: z.string() });
const errorSchema = z.object({
  error: z.object({ type: text, code: text, decline_code: text, param: text, message: text }),
});

/** Has the vault create a payment method, and gives its id. A repeat leaves an unattached one behind, at no cost. */
export async function relayCard(client: StripeClient, relay: CardRelay, call: Call): Promise<string> {
  const { number, expMonth, expYear } = relay.card;
  const form = {
    type: 'card',
    'card[number]': number,
    'card[exp_month]': expMonth,
    'card[exp_year]': expYear,
  };
  const headers = {
    authorization: `Bearer ${client.credentials.secret_key}`,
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
  const error = errorSchema.safeParse(body).data?.error;
  if (!error) throw unrecognised('reply through the vault');
  const refusal = new StripeRefusal(
    { ...error, rawType: error.type, statusCode: reply.status },
    client.secrets,
  );
  throw refusal.details.decline ? methodDeclined(refusal.details.decline) : refusal;
}
