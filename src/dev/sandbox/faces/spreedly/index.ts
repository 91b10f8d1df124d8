import express, { Router, type Request } from 'express';
import Mustache from 'mustache';
import { z } from 'zod';
import type { HttpReply } from '../../../../providers/transport/http';
import type { Card } from '../../cards';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import { isApproved, relay, twoDigits } from '../../relay';
import { Refusal, type Reply } from '../../replies';

const CACHED_MS = 3 * 3_600_000;

const deliverySchema = z.object({
  delivery: z.object({
    payment_method_token: z.string(),
    url: z.string(),
    headers: z.string().default(''),
    body: z.string(),
  }),
});

const error = (status: number, key: string, message: string): Reply => ({
  status,
  body: { errors: [{ key: `errors.${key}`, message }] },
});

const transaction = (type: string, succeeded: boolean, fields: object): Reply => ({
  status: succeeded ? 200 : 422,
  body: { transaction: { token: randomText(27), transaction_type: type, succeeded, ...fields } },
});

/** As in any Mustache template, a name that is not here becomes empty text. */
const variablesOf = (card: Card) => ({
  credit_card_number: card.number,
  credit_card_month: card.expMonth,
  credit_card_year: card.expYear,
  credit_card_expiration_date: `${card.expYear}-${twoDigits(card.expMonth)}-28`,
  format_date: () => (section: string, render: (template: string) => string) => {
    const [format = '', date = ''] = render(section).split(',');
    const [year = '', month = ''] = date.split('-');
    return format.replace('%m', month).replace('%Y', year).replace('%y', year.slice(2));
  },
});

const parseHeaders = (lines: string): Record<string, string> =>
  Object.fromEntries([...lines.matchAll(/^([\w-]+): *(.*)$/gm)].map(([, name, value]) => [name, value]));

const presentResponse = ({ status, headers, text }: HttpReply, card: Card) => ({
  status,
  headers: Object.entries(headers)
    .map(([name, value]) => `${name}: ${value}`)
    .join('\r\n'),
  body: text.replaceAll(card.number, '[FILTERED]'),
});

export const spreedlyFace: FaceFactory = (context) => {
  const methods = context.table<{ createdAt: number; retained: boolean }>('payment_methods');
  const receivers = context.table<{ environment: string }>('receivers');

  function environmentOf(request: Request): string {
    const encoded = /^Basic (.+)$/.exec(request.get('authorization') ?? '')?.[1] ?? '';
    const [key = '', secret] = Buffer.from(encoded, 'base64').toString().split(':');
    const { credentials, refuses } = context.account(key) ?? {};
    if (key && secret && secret === (credentials?.access_secret ?? secret) && refuses !== 'credentials')
      return key;
    throw new Refusal(error(401, 'access_denied', 'The environment key and access secret do not match.'));
  }

  function find(token = '') {
    const [method, card] = [methods.get(token), context.cards.find(token)];
    if (!method || !card) {
      throw new Refusal(error(404, 'payment_method_not_found', 'There is no such payment method.'));
    }
    const unretained = Date.now() - method.createdAt < CACHED_MS ? 'cached' : 'redacted';
    const kept = method.retained ? 'retained' : unretained;
    return { method, card, state: card.gone ? 'redacted' : kept };
  }

  function findUsable(token?: string) {
    const found = find(token);
    if (found.state !== 'redacted') return found;
    throw new Refusal(error(422, 'payment_method_redacted', 'The payment method has been redacted.'));
  }

  function present(token?: string) {
    const { card, state } = find(token);
    return {
      token: card.token,
      payment_method_type: 'credit_card',
      storage_state: state,
      test: true,
      card_type: card.brand,
      first_six_digits: card.number.slice(0, 6),
      last_four_digits: card.last4,
      month: card.expMonth,
      year: card.expYear,
      fingerprint: card.fingerprint,
      errors: [],
    };
  }

  const show = context.serve((request) => {
    environmentOf(request);
    return { status: 200, body: { payment_method: present(request.params.token) } };
  });

  const retain = context.serve((request) => {
    environmentOf(request);
    const { method, card, state } = find(request.params.token);
    if (state === 'redacted') {
      const message = 'A redacted payment method cannot be retained.';
      return transaction('RetainPaymentMethod', false, {
        state: 'failed',
        message,
        payment_method: present(card.token),
      });
    }
    methods.put(card.token, { ...method, retained: true });
    return transaction('RetainPaymentMethod', true, {
      state: 'succeeded',
      payment_method: present(card.token),
    });
  });

  const redact = context.serve((request) => {
    environmentOf(request);
    const { card } = find(request.params.token);
    context.cards.add({ ...card, gone: 'detached' });
    return transaction('RedactPaymentMethod', true, {
      state: 'succeeded',
      payment_method: present(card.token),
    });
  });

  const deliver = context.serve(async (request) => {
    const environment = environmentOf(request);
    const known = receivers.get(request.params.receiver ?? '')?.environment === environment;
    if (!known || context.account(environment)?.refuses === 'configuration') {
      return error(404, 'receiver_not_found', 'There is no such receiver.');
    }
    const delivery = deliverySchema.safeParse(request.body).data?.delivery;
    if (!delivery) return error(422, 'invalid', 'A delivery needs a payment method, a URL and a body.');
    const { card } = findUsable(delivery.payment_method_token);
    const fill = (template: string) => Mustache.render(template, variablesOf(card));
    const url = fill(delivery.url);
    if (!isApproved(context, url))
      return error(422, 'invalid', "The URL is not one of the receiver's hosts.");

    const headers = parseHeaders(fill(delivery.headers));
    const reply = await relay(context, { url, headers, body: fill(delivery.body) });
    const succeeded = reply !== undefined && reply.status < 300;
    return transaction('DeliverPaymentMethod', succeeded, {
      state: succeeded ? 'succeeded' : 'failed',
      message: succeeded ? 'Succeeded!' : 'The delivery failed.',
      response: reply && presentResponse(reply, card),
      payment_method: present(card.token),
    });
  });

  return {
    isVault: true,
    router: Router()
      .use(express.json())
      .get('/v1/payment_methods/:token.json', show)
      .put('/v1/payment_methods/:token/retain.json', retain)
      .put('/v1/payment_methods/:token/redact.json', redact)
      .post('/v1/receivers/:receiver/deliver.json', deliver),
    newCredentials() {
      const [environment, receiver] = [randomText(27), randomText(27)];
      receivers.put(receiver, { environment });
      const { hostname } = new URL(context.sandboxUrl);
      return {
        environment_key: environment,
        access_secret: randomText(64),
        receivers: { [hostname]: receiver },
      };
    },
    accountKey: z.object({ environment_key: z.string() }).transform((given) => given.environment_key),
    tokenize() {
      const token = randomText(27);
      methods.put(token, { createdAt: Date.now(), retained: false });
      return token;
    },
    errorReply: (status) => error(status, 'unavailable', 'Try again later.'),
  };
};
