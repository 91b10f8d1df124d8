import express, { Router } from 'express';
import { z } from 'zod';
import type { HttpReply } from '../../../../providers/transport/http';
import type { Card } from '../../cards';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import { isApproved, relay, twoDigits } from '../../relay';
import { Refusal, type Handler } from '../../replies';

const TOKEN_MS = 15 * 60_000;

const instrumentSchema = z.object({ type: z.literal('token'), token: z.string() });
const forwardSchema = z.object({
  source: z.object({ type: z.literal('id'), id: z.string() }),
  reference: z.string().max(80).optional(),
  processing_channel_id: z.string().regex(/^pc_\w{26}$/),
  destination_request: z.object({
    url: z.string(),
    method: z.literal('POST'),
    headers: z.object({ raw: z.record(z.string(), z.string()) }),
    body: z.string().max(16_384),
  }),
});

const newId = (prefix: string) => `${prefix}_${randomText(26, 'abcdefghijklmnopqrstuvwxyz234567')}`;

const invalid = (code: string) =>
  new Refusal({
    status: 422,
    body: { request_id: newId('req'), error_type: 'request_invalid', error_codes: [code] },
  });

function parse<Output>(schema: z.ZodType<Output>, body: unknown): Output {
  const result = schema.safeParse(body);
  if (result.success) return result.data;
  throw invalid(`${result.error.issues[0]?.path.join('_') || 'request'}_invalid`);
}

/** An instrument has no CVV, so `card_cvv` is refused like any other unknown name. */
function fill(template: string, card: Card): string {
  const values = new Map([
    ['card_number', card.number],
    ['card_expiry_month', `${card.expMonth}`],
    ['card_expiry_month_mm', twoDigits(card.expMonth)],
    ['card_expiry_year_yy', twoDigits(card.expYear % 100)],
    ['card_expiry_year_yyyy', `${card.expYear}`],
  ]);
  return template.replace(/\{\{(.*?)\}\}/g, (_, name: string) => {
    const value = values.get(name.trim());
    if (value === undefined) throw invalid('destination_request_invalid');
    return value;
  });
}

const presentSource = (id: string, card: Card) => ({
  id,
  bin: card.number.slice(0, 6),
  last4: card.last4,
  fingerprint: card.fingerprint,
});

const presentInstrument = (id: string, card: Card) => ({
  ...presentSource(id, card),
  type: 'card',
  scheme: card.brand.toUpperCase(),
  expiry_month: card.expMonth,
  expiry_year: card.expYear,
});

const presentResponse = ({ status, headers, text }: HttpReply, card: Card) => ({
  status,
  headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, [value]])),
  body: text.replaceAll(card.number, '***redacted***'),
});

export const checkoutFace: FaceFactory = (context) => {
  const unspentTokens = context.table<{ expiresAt: number }>('tokens');
  const instruments = context.table<{ account: string }>('instruments');

  const authorized = (handler: (request: Parameters<Handler>[0], account: string) => ReturnType<Handler>) =>
    context.serve((request) => {
      const account = /^Bearer (sk_sbox_\S+)$/.exec(request.get('authorization') ?? '')?.[1];
      const revoked = context.account(account ?? '')?.refuses === 'credentials';
      return account && !revoked ? handler(request, account) : { status: 401 };
    });

  function cardOf(id: string, account: string) {
    const card = instruments.get(id)?.account === account ? context.cards.find(id) : undefined;
    return card?.gone ? undefined : card;
  }

  const createInstrument = authorized(({ body }, account) => {
    const { token } = parse(instrumentSchema, body);
    const [card, unspent] = [context.cards.find(token), unspentTokens.get(token)];
    if (card?.provider !== 'checkout') throw invalid('token_invalid');
    if (!unspent) throw invalid('token_used');
    if (unspent.expiresAt < Date.now()) throw invalid('token_expired');
    const id = newId('src');
    unspentTokens.delete(token);
    instruments.put(id, { account });
    context.cards.alias(id, card);
    return { status: 201, body: presentInstrument(id, card) };
  });

  const showInstrument = authorized(({ params: { id = '' } }, account) => {
    const card = cardOf(id, account);
    return card ? { status: 200, body: presentInstrument(id, card) } : { status: 404 };
  });

  const deleteInstrument = authorized(({ params: { id = '' } }, account) => {
    const card = cardOf(id, account);
    if (!card) return { status: 404 };
    context.cards.add({ ...card, gone: 'detached' });
    return { status: 204 };
  });

  const forward = authorized(async ({ body }, account) => {
    const { source, destination_request: destination } = parse(forwardSchema, body);
    if (context.account(account)?.refuses === 'configuration') throw invalid('processing_channel_id_invalid');
    const card = cardOf(source.id, account);
    if (!card) throw invalid('source_id_invalid');
    if (!isApproved(context, destination.url)) throw invalid('destination_request_url_not_allowed');
    const headers = Object.entries(destination.headers.raw).map(([name, value]) => [name, fill(value, card)]);
    const reply = await relay(context, {
      url: destination.url,
      headers: Object.fromEntries(headers),
      body: fill(destination.body, card),
    });
    const forwarded = { request_id: newId('fwd'), source: presentSource(source.id, card) };
    return {
      status: 200,
      body: { ...forwarded, destination_response: reply && presentResponse(reply, card) },
    };
  });

  return {
    isVault: true,
    router: Router()
      .use(express.json())
      .post('/instruments', createInstrument)
      .get('/instruments/:id', showInstrument)
      .delete('/instruments/:id', deleteInstrument)
      .post('/forward', forward),
    newCredentials: () => ({
      secret_key: newId('sk_sbox'),
      client_id: newId('cli'),
      processing_channel_id: newId('pc'),
    }),
    accountKey: z.object({ secret_key: z.string() }).transform((given) => given.secret_key),
    tokenize() {
      const token = newId('tok');
      unspentTokens.put(token, { expiresAt: Date.now() + TOKEN_MS });
      return token;
    },
    errorReply: (status) => ({ status }),
  };
};
