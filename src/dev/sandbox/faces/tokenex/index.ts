import express, { Router, type Request } from 'express';
import { z } from 'zod';
import type { FaceFactory } from '../../face';
import { DIGITS, randomText } from '../../ids';
import { isApproved, relay } from '../../relay';
import type { Reply } from '../../replies';

const WRAPPED_TOKEN = /\{\{\{([^{}]+)\}\}\}/g;
const NOT_RELAYED = /^(tx-.*|host|connection|content-length|transfer-encoding|accept-encoding)$/;
const NO_SUCH_TOKEN = '3000:Token does not exist';
const NOT_AUTHORIZED = '1000:Authentication failed';

const deletionSchema = z.object({ TokenExID: z.string(), APIKey: z.string(), Token: z.string() });

const newReference = () => `26${randomText(18, DIGITS)}`;

const failure = (status: number, error: string): Reply => ({
  status,
  body: { success: false, error, referenceNumber: newReference() },
});

/** Once the caller is known, a header says that the status is TokenEx's own. */
const relayFailure = (status: number, error: string): Reply => ({
  ...failure(status, error),
  headers: { 'tx-tokenexstatuscode': `${status}` },
});

const relayedHeaders = ({ headers }: Request): Record<string, string> =>
  Object.fromEntries(
    Object.entries(headers).flatMap(([name, value]) => (NOT_RELAYED.test(name) ? [] : [[name, `${value}`]])),
  );

export const tokenexFace: FaceFactory = (context) => {
  function admits(id?: string, key?: string): boolean {
    const { credentials, refuses } = context.account(id ?? '') ?? {};
    return !!id && !!key && key === (credentials?.api_key ?? key) && refuses !== 'credentials';
  }
  const isAuthorized = (request: Request) => admits(request.get('tx-tokenex-id'), request.get('tx-apikey'));

  function numberOf(token = ''): string | undefined {
    const card = context.cards.find(token);
    const held = card?.provider === 'tokenex' && card.token === token && !card.gone;
    return held ? card.number : undefined;
  }

  const remove = context.serve(({ body }) => {
    const answer = (error: string) => ({
      status: 200,
      body: { Success: !error, Error: error, ReferenceNumber: newReference() },
    });
    const request = deletionSchema.safeParse(body).data;
    if (!request || !admits(request.TokenExID, request.APIKey)) return answer(NOT_AUTHORIZED);
    const card = context.cards.find(request.Token);
    if (!card || !numberOf(request.Token)) return answer(NO_SUCH_TOKEN);
    context.cards.add({ ...card, gone: 'detached' });
    return answer('');
  });

  const validate = context.serve((request) => {
    if (!isAuthorized(request)) return failure(200, NOT_AUTHORIZED);
    const token = z.object({ token: z.string() }).safeParse(request.body).data?.token;
    if (!numberOf(token)) return failure(200, NO_SUCH_TOKEN);
    return { status: 200, body: { success: true, error: '', message: '', referenceNumber: newReference() } };
  });

  const detokenize = context.serve(async (request) => {
    if (!isAuthorized(request)) return failure(401, NOT_AUTHORIZED);
    const url = request.get('tx-url') ?? '';
    const barred = context.account(request.get('tx-tokenex-id') ?? '')?.refuses === 'configuration';
    if (barred || !isApproved(context, url)) return relayFailure(400, '8000:The host is not approved');
    const template = String(request.body ?? '');
    const tokens = [...template.matchAll(WRAPPED_TOKEN)].map(([, token]) => token);
    if (tokens.length === 0 || !tokens.every((token) => numberOf(token)))
      return relayFailure(400, NO_SUCH_TOKEN);

    const body = template.replace(WRAPPED_TOKEN, (_, token: string) => numberOf(token) ?? '');
    const reply = await relay(context, { url, headers: relayedHeaders(request), body });
    if (!reply) return relayFailure(500, '9999:The destination did not answer');
    // Nothing is removed from the PSP's body, not even a card number.
    return {
      status: reply.status,
      body: reply.text,
      headers: {
        'content-type': reply.headers['content-type'] ?? 'text/plain',
        'tx-thirdpartystatuscode': `${reply.status}`,
        'tx-tokenexstatuscode': '200',
        'tx-reference-number': newReference(),
      },
    };
  });

  return {
    isVault: true,
    router: Router()
      .post('/v2/Token/ValidateToken', express.json(), validate)
      .post('/TokenServices.svc/REST/DeleteToken', express.json(), remove)
      .post('/detokenize', express.text({ type: () => true }), detokenize),
    newCredentials: () => ({ tokenex_id: `1${randomText(15, DIGITS)}`, api_key: randomText(40) }),
    accountKey: z.object({ tokenex_id: z.string() }).transform((given) => given.tokenex_id),
    // The scheme sixANTOKENfour.
    tokenize: ({ number, last4 }) => `${number.slice(0, 6)}T${randomText(5)}${last4}`,
    errorReply: (status) => failure(status, '9999:Try again later'),
  };
};
