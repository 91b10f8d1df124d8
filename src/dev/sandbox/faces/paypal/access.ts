import type { Request } from 'express';
import { HOUR, SECOND } from '../../../../domain/time';
import { randomText } from '../../ids';
import { Refusal, type Handler, type Reply } from '../../replies';
import type { Books } from './books';
import { errorReply } from './wire';

const TOKEN_LIFE = 9 * HOUR;

/** A request with the account that its access token names. */
export type Endpoint = (request: Request<Record<string, string>>, account: string) => Reply | Promise<Reply>;
export type Routes = Record<`${'get' | 'post'} /${string}`, Endpoint>;

const unauthorized = (error: string) => ({ status: 401, body: { error, error_description: 'Not accepted' } });

export const grantToken =
  ({ context, accessTokens }: Books): Handler =>
  (request) => {
    const basic = request.get('authorization')?.match(/^Basic (.+)/)?.[1] ?? '';
    const [account, secret] = Buffer.from(basic, 'base64').toString().split(':');
    const expected = context.account(account ?? '')?.credentials.client_secret ?? secret;
    if (!account || !secret || secret !== expected) return unauthorized('invalid_client');
    if (request.body?.grant_type !== 'client_credentials') {
      return { status: 400, body: { error: 'unsupported_grant_type' } };
    }
    const token = `A21AA${randomText(60)}`;
    accessTokens.put(token, { account, expiresAt: Date.now() + TOKEN_LIFE });
    return {
      status: 200,
      body: { access_token: token, token_type: 'Bearer', expires_in: TOKEN_LIFE / SECOND },
    };
  };

export function accountOf({ accessTokens }: Books, request: Request): string {
  const grant = accessTokens.get(request.get('authorization')?.replace('Bearer ', '') ?? '');
  if (!grant || grant.expiresAt < Date.now()) throw new Refusal(unauthorized('invalid_token'));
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
