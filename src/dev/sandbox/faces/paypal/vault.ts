import { z } from 'zod';
import type { Card } from '../../cards';
import type { Destination } from '../../face';
import { keyed, type Endpoint, type Routes } from './access';
import type { Books, Order, SetupToken, Token } from './books';
import { announceDeletion, announceToken } from './events';
import { presentSetupToken, presentToken } from './present';
import { customerSchema, existing, newId, newVaultId, pageSchema, refusal, valid, withQuery } from './wire';

const setupSchema = z.object({
  customer: customerSchema.optional(),
  payment_source: z.object({
    paypal: z.object({
      usage_type: z.literal('MERCHANT'),
      description: z
        .string()
        .regex(/^[\w'\-., :;!?"]{1,128}$/)
        .optional(),
      experience_context: pageSchema,
    }),
  }),
});

const redeemSchema = z.object({
  payment_source: z.object({ token: z.object({ id: z.string(), type: z.literal('SETUP_TOKEN') }) }),
});

const listSchema = z.object({
  customer_id: z.string(),
  page: z.coerce.number().min(1).default(1),
  page_size: z.coerce.number().min(1).max(5).default(5),
});

function vault(books: Books, token: Token, cardToken = ''): Token {
  const { cards } = books.context;
  cards.alias(token.id, existing(cards.find(cardToken)));
  books.tokens.put(token.id, token);
  if (!token.late) announceToken(books, token);
  return token;
}

/** Saves the wallet behind an order that asked for it. */
export function saveWallet(books: Books, { id, account, vault: ids, cardToken }: Order): void {
  const promised = books.held.get('tokens') && { late: true, orderId: id };
  if (ids) vault(books, { ...ids, account, source: 'paypal', ...promised }, cardToken);
}

export function releaseLateTokens(books: Books): void {
  for (const token of books.tokens.all()) if (token.late) vault(books, { ...token, late: false }, token.id);
}

/** A wallet that cannot pay is not linked: its payer gives up and leaves. */
export function answerSetup(books: Books, setup: SetupToken, card: Card): Destination {
  const linked = setup.cardToken !== undefined || !card.behavior.startsWith('decline:');
  if (linked) books.setupTokens.put(setup.id, { cardToken: card.token, ...setup });
  return { url: withQuery(linked ? setup.returnUrl : setup.cancelUrl, { approval_token_id: setup.id }) };
}

export function vaultRoutes(books: Books): Routes {
  const { context, setupTokens } = books;

  function setupOf(id = '', account: string): SetupToken {
    const setup = setupTokens.get(id);
    return existing(setup?.account === account && setup);
  }

  const createSetup: Endpoint = ({ body }, account) => {
    const { customer, payment_source } = valid(setupSchema, body);
    const { description, experience_context: urls } = payment_source.paypal;
    const id = newId();
    const setup = setupTokens.put(id, {
      id,
      account,
      customerId: customer?.id ?? newVaultId(),
      pageUrl: context.openPage({ kind: 'method', subject: id, description }),
      returnUrl: urls.return_url,
      cancelUrl: urls.cancel_url,
    });
    return { status: 201, body: presentSetupToken(setup) };
  };

  const redeem: Endpoint = ({ body }, account) => {
    const setup = setupOf(valid(redeemSchema, body).payment_source.token.id, account);
    if (!setup.cardToken || setup.redeemed) throw refusal(422, 'INVALID_PAYMENT_SOURCE');
    setupTokens.put(setup.id, { ...setup, redeemed: true });
    const token = { id: newVaultId(), customerId: setup.customerId, account, source: 'paypal' } as const;
    return { status: 201, body: presentToken(books, vault(books, token, setup.cardToken)) };
  };

  const list: Endpoint = ({ query }, account) => {
    const { customer_id: id, page, page_size: size } = valid(listSchema, query);
    const tokens = books.tokensOf(id).filter((token) => books.token(token.id, account));
    if (tokens.length === 0) throw refusal(404, 'CUSTOMER_ID_NOT_FOUND');
    const payment_tokens = tokens
      .slice((page - 1) * size, page * size)
      .map((token) => presentToken(books, token));
    return { status: 200, body: { customer: { id }, payment_tokens } };
  };

  const remove: Endpoint = ({ params: { id = '' } }, account) => {
    const card = existing(books.token(id, account) && context.cards.find(id));
    announceDeletion(books, context.cards.add({ ...card, gone: 'detached' }));
    return { status: 204 };
  };

  const latestSetup = (id: string) => presentSetupToken(existing(setupTokens.get(id)));
  const latestToken = (id: string) => presentToken(books, existing(books.tokens.get(id)));
  return {
    'post /v3/vault/setup-tokens': keyed(books, latestSetup, createSetup),
    'post /v3/vault/payment-tokens': keyed(books, latestToken, redeem),
    'get /v3/vault/payment-tokens': list,
    'delete /v3/vault/payment-tokens/:id': remove,
    'get /v3/vault/setup-tokens/:id': ({ params }, account) => ({
      status: 200,
      body: presentSetupToken(setupOf(params.id, account)),
    }),
    'get /v3/vault/payment-tokens/:id': ({ params }, account) => ({
      status: 200,
      body: presentToken(books, existing(books.token(params.id ?? '', account))),
    }),
  };
}
