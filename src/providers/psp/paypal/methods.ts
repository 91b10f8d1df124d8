import { z } from 'zod';
import type { StoredMethod } from '../../../domain/provider-reports';
import { DAY } from '../../../domain/time';
import { notReady, rejected } from '../../transport/faults';
import type { Call } from '../../transport/http';
import { path, type PayPalClient } from './client';
import { AWAITED_TOKEN, methodOf, vaultOf } from './mapper';
import * as wire from './wire';

const TOKENS = '/v3/vault/payment-tokens';
const MERCHANT_TOKEN = /^(?<setup>setup:)?(?<id>[\w-]{1,255})$/;
/** How long a promised token may take before the customer is asked for a method again. */
const PATIENCE = DAY;

const promise = z.object({ customerId: z.string().optional(), promisedAt: z.number().default(0) });

const invalidToken = (message: string) => rejected('invalid_token', message);

function stored({ id, payment_source: source }: wire.PaymentToken): StoredMethod {
  if (!source.card && !source.paypal) throw invalidToken('The token is neither a card nor a PayPal wallet');
  return methodOf(id, source);
}

export async function readToken(client: PayPalClient, id: string, call: Call): Promise<StoredMethod> {
  return stored(await client.get(TOKENS + path`/${id}`, wire.paymentToken, call));
}

export async function redeemSetupToken(client: PayPalClient, id: string, call: Call): Promise<StoredMethod> {
  const body = { payment_source: { token: { id, type: 'SETUP_TOKEN' } } };
  return stored(await client.post({ path: TOKENS, body, key: `redeem-${id}` }, wire.paymentToken, call));
}

export async function adopt(client: PayPalClient, token: string, call: Call): Promise<StoredMethod> {
  const { setup, id } = MERCHANT_TOKEN.exec(token)?.groups ?? {};
  if (!id) throw invalidToken('A PayPal token is a payment token id, or "setup:" and a set-up token id');
  return setup ? redeemSetupToken(client, id, call) : readToken(client, id, call);
}

/** We never name a customer, so each saved method gets its own. Among several tokens we would be guessing. */
export async function onlyTokenOf(client: PayPalClient, customerId: string | undefined, call: Call) {
  if (!customerId) return undefined;
  const page = await client.find(TOKENS + path`?customer_id=${customerId}`, wire.paymentTokens, call);
  const [token, ...others] = page?.payment_tokens ?? [];
  return token && others.length === 0 ? stored(token) : undefined;
}

/** The token to charge, looked up if it was still to come when the method was saved. Undefined: it never came. */
export async function vaultIdOf(client: PayPalClient, method: StoredMethod, call: Call) {
  if (!method.token.startsWith(AWAITED_TOKEN)) return method.token;
  const { customerId, promisedAt } = promise.parse(method.state);
  const orderId = method.token.slice(AWAITED_TOKEN.length);
  const order = await client.find(path`/v2/checkout/orders/${orderId}`, wire.order, call);
  const id = vaultOf(order?.payment_source)?.id ?? (await onlyTokenOf(client, customerId, call))?.token;
  if (id || Date.now() - promisedAt > PATIENCE) return id;
  throw notReady('PayPal is still saving this method');
}
