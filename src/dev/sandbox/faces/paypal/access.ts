import type { Request } from 'express';
import { HOUR, SECOND } from '../../../../domain/time';
import { randomText } from '../../ids';
import { Refusal, type Handler, type Reply } from '../../replies';
import type { Books } from './books';
import { errorReply, refusal } from './wire';

const TOKEN_LIFE = 9 * HOUR;

const scopesOf = (vault: boolean) =>
  ['payments/payment/authcapture', 'reporting/search/read', 'disputes/read-seller']
    .concat(vault ? 'vault/payment-tokens/readwrite' : [])
    .map((scope) => `https://uri.paypal.com/services/${scope}`)
    .join(' ');

/** A request with the account that its access token names. */
export type Endpoint = (request: Request<Record<string, string>>, account: string) => Reply | Promise<Reply>;
export type Routes = Record<`${'get' | 'post' | 'delete'} /${string}`, Endpoint>;

const unauthorized = (error: string) => ({ status: 401, body: { error, error_description: 'Not accepted' } });

export const grantToken =
  ({ context, accessTokens, held }: Books): Handler =>
  (request) => {
    const basic = request.get('authorization')?.match(/^Basic (.+)/)?.[1] ?? '';
    const [account, secret] = Buffer.from(basic, 'base64').toString().split(':');
    const expected = context.account(account ?? '')?.credentials.client_secret ?? secret;
    const revoked = context.account(account ?? '')?.refuses === 'credentials';
    if (!account || !secret || secret !== expected || revoked) return unauthorized('invalid_client');
    if (request.body?.grant_type !== 'client_credentials') {
      return { status: 400, body: { error: 'unsupported_grant_type' } };
    }
    const token = `A21AA${randomText(60)}`;
    // PayPal serves the scopes of its last token again, unless it is told not to.
    const cached = request.body.ignoreCache === 'true' ? undefined : held.get(`vault of ${account}`);
    const lacksVault = held.put(`vault of ${account}`, cached ?? held.get('vault') ?? false);
    accessTokens.put(token, { account, expiresAt: Date.now() + TOKEN_LIFE, lacksVault });
    return {
      status: 200,
      body: {
        access_token: token,
        token_type: 'Bearer',
        expires_in: TOKEN_LIFE / SECOND,
        scope: scopesOf(!lacksVault),
      },
    };
  };

export function accountOf({ accessTokens, context }: Books, request: Request): string {
  const grant = accessTokens.get(request.get('authorization')?.replace('Bearer ', '') ?? '');
  if (!grant || grant.expiresAt < Date.now() || context.account(grant.account)?.refuses === 'credentials') {
    throw new Refusal(unauthorized('invalid_token'));
  }
  const usesVault =
    request.path.startsWith('/v3/vault/') || JSON.stringify(request.body ?? {}).includes('"vault');
  if (grant.lacksVault && usesVault) throw refusal(403, 'PERMISSION_DENIED');
  return grant.account;
}

/** Honours `PayPal-Request-Id`: a repeat gets the latest state of what the first request made. */
export function keyed({ context }: Books, latest: (id: string) => object, endpoint: Endpoint): Endpoint {
  return (request, account) =>
    context.once(
      { account, key: request.get('paypal-request-id'), content: null },
      {
        keeps: ({ status }) => status < 300 || status === 422,
        inFlight: errorReply(409, 'PREVIOUS_REQUEST_IN_PROGRESS'),
        replay: (first) =>
          first.status < 300 ? { status: 200, body: latest((first.body as { id: string }).id) } : first,
      },
      () => endpoint(request, account),
    );
}

/** Unless the caller prefers the representation, PayPal answers a POST with the bare minimum. */
export function asPreferred(request: Request, reply: Reply): Reply {
  const minimal = request.method === 'POST' && request.path.startsWith('/v2/') && reply.status < 300;
  if (!minimal || request.get('prefer') === 'return=representation') return reply;
  const { id, status, links } = reply.body as Record<string, unknown>;
  return { ...reply, body: { id, status, links } };
}
