import type { MethodReport, StoredMethod } from '../../../domain/provider-reports';
import { DAY } from '../../../domain/time';
import {
  answered,
  isRejection,
  methodDeclined,
  notReady,
  ProviderFault,
  rejected,
} from '../../transport/faults';
import type { Call } from '../../transport/http';
import { noteOwner } from '../payer';
import type { Payer } from '../port';
import { refuseIfSeenElsewhere, seenUnder } from '../seen-under';
import { path, type PayPalClient } from './client';
import { TOKEN_GONE } from './declines';
import { AWAITED_TOKEN, methodOf, vaultOf } from './mapper';
import * as wire from './wire';

const TOKENS = '/v3/vault/payment-tokens';
const MERCHANT_TOKEN = /^(?<setup>setup:)?(?<id>[\w-]{1,255})$/;
const TOKEN_FORMS = 'A PayPal token is a payment token id, or "setup:" and a set-up token id';
export const VAULT_SCOPE = 'vault/payment-tokens/readwrite';
/** How long a promised token may take before the customer is asked for a method again. */
const PATIENCE = DAY;
const TOKENS_PER_PAGE = 5;
const MOST_PAGES = 10;

const invalidToken = (message: string) => rejected('invalid_token', message);

export const refusesToken = (token: string): string | undefined =>
  MERCHANT_TOKEN.test(token) ? undefined : TOKEN_FORMS;

function parseToken(token: string): { id: string; isSetup: boolean } {
  const { setup, id } = MERCHANT_TOKEN.exec(token)?.groups ?? {};
  if (!id) throw invalidToken(TOKEN_FORMS);
  return { id, isSetup: setup !== undefined };
}

function stored(
  { clientId }: PayPalClient,
  { id, payment_source: source, customer }: wire.PaymentToken,
): StoredMethod {
  if (!source.card && !source.paypal) throw invalidToken('The token is neither a card nor a PayPal wallet');
  return seenUnder(clientId, methodOf(id, source, customer?.id));
}

/** Undefined only on a 404. A 403 is the account's fault if the app lacks Vault, and else this token's. */
export async function findToken(client: PayPalClient, id: string, call: Call) {
  try {
    const token = await client.find(TOKENS + path`/${id}`, wire.paymentToken, call);
    return token && stored(client, token);
  } catch (error) {
    const ofThisToken = answered(error, 403) && (await client.isGranted(VAULT_SCOPE, call));
    if (!isRejection(error) || !ofThisToken) throw error;
    throw new ProviderFault('rejected', { ...error.details, misconfigured: undefined });
  }
}

export async function readToken(client: PayPalClient, id: string, call: Call): Promise<StoredMethod> {
  const method = await findToken(client, id, call);
  if (!method) throw methodDeclined(TOKEN_GONE);
  return method;
}

export async function redeemSetupToken(client: PayPalClient, id: string, call: Call): Promise<StoredMethod> {
  const body = { payment_source: { token: { id, type: 'SETUP_TOKEN' } } };
  return stored(
    client,
    await client.post({ path: TOKENS, body, key: `redeem-${id}` }, wire.paymentToken, call),
  );
}

export const noteOwnerOf = (method: StoredMethod | undefined, payer: Payer | undefined): Promise<void> =>
  noteOwner(payer, method && wire.methodNotes.parse(method.state).customerId);

export async function adopt(client: PayPalClient, token: string, call: Call): Promise<StoredMethod> {
  const { id, isSetup } = parseToken(token);
  return isSetup ? redeemSetupToken(client, id, call) : readToken(client, id, call);
}

export async function hasToken(client: PayPalClient, token: string, call: Call): Promise<boolean> {
  const { id, isSetup } = parseToken(token);
  const found = isSetup
    ? client.find(path`/v3/vault/setup-tokens/${id}`, wire.setupToken, call)
    : findToken(client, id, call);
  return (await found) !== undefined;
}

async function tokensOf(client: PayPalClient, customerId: string | undefined, call: Call) {
  const tokens: wire.PaymentToken[] = [];
  for (let page = 1; customerId && page <= MOST_PAGES; page++) {
    const query = path`?customer_id=${customerId}&page_size=${String(TOKENS_PER_PAGE)}&page=${String(page)}`;
    tokens.push(...((await client.find(TOKENS + query, wire.paymentTokens, call))?.payment_tokens ?? []));
    if (tokens.length < page * TOKENS_PER_PAGE) break;
  }
  return tokens;
}

/** Notes for a payment that is about to save a method, by which its token can be told from the customer's others. */
export async function notesBeforeSaving(client: PayPalClient, payer: Payer | undefined, call: Call) {
  const earlierTokens = (await tokensOf(client, payer?.ref, call)).map(({ id }) => id);
  return earlierTokens.length > 0 ? { earlierTokens } : {};
}

/** The customer's one token beside the earlier ones. Among several we would be guessing. */
export async function onlyTokenOf(
  client: PayPalClient,
  { customerId, earlierTokens = [] }: { customerId?: string; earlierTokens?: string[] },
  call: Call,
) {
  const tokens = await tokensOf(client, customerId, call);
  const [token, ...others] = tokens.filter(({ id }) => !earlierTokens.includes(id));
  return token && others.length === 0 ? stored(client, token) : undefined;
}

/** The token to charge, looked up if it was still to come when the method was saved. Undefined: it never came. */
export async function vaultIdOf(client: PayPalClient, method: StoredMethod, call: Call) {
  if (!method.token.startsWith(AWAITED_TOKEN)) return method.token;
  const notes = wire.methodNotes.parse(method.state);
  const orderId = method.token.slice(AWAITED_TOKEN.length);
  const order = await client.find(path`/v2/checkout/orders/${orderId}`, wire.order, call);
  const id = vaultOf(order?.payment_source)?.id ?? (await onlyTokenOf(client, notes, call))?.token;
  if (id || Date.now() - notes.promisedAt > PATIENCE) return id;
  throw notReady('PayPal is still saving this method');
}

export async function readMethod(
  client: PayPalClient,
  method: StoredMethod,
  call: Call,
): Promise<MethodReport> {
  const id = await vaultIdOf(client, method, call);
  const now = id && (await findToken(client, id, call));
  if (!now) {
    refuseIfSeenElsewhere(client.clientId, method);
    return { kind: 'gone' };
  }
  return { kind: 'usable', method: { ...method, ...now, state: { ...method.state, ...now.state } } };
}

export async function removeMethod(client: PayPalClient, method: StoredMethod, call: Call): Promise<void> {
  const id = await vaultIdOf(client, method, call);
  if (!id) return;
  try {
    await client.delete(TOKENS + path`/${id}`, call);
  } catch (error) {
    if (!isRejection(error) || (await findToken(client, id, call))) throw error;
  }
}
