import express, { Router } from 'express';
import { z } from 'zod';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import { parse } from '../../problems';
import type { Handler } from '../../replies';
import { accountOf, asPreferred, grantToken, type Routes } from './access';
import { Books } from './books';
import * as events from './events';
import { Orders } from './orders';
import { Payments } from './payments';
import { answerSetup, releaseLateTokens, vaultRoutes } from './vault';
import { errorReply, existing, newId, newVaultId } from './wire';

const VERIFY = '/v1/notifications/verify-webhook-signature';

const controlSchema = z
  .strictObject({
    hold_tokens: z.boolean(),
    hold_report: z.boolean(),
    disable_vault: z.boolean(),
    revoke_access_tokens: z.literal(true),
    drop_order: z.string(),
  })
  .partial();

/** Troubles that only PayPal has. */
const control =
  (books: Books): Handler =>
  ({ body }) => {
    const change = parse(controlSchema, body);
    if (change.hold_tokens !== undefined) books.held.put('tokens', change.hold_tokens);
    if (change.hold_tokens === false) releaseLateTokens(books);
    if (change.hold_report !== undefined) books.held.put('report', change.hold_report);
    if (change.disable_vault !== undefined) books.held.put('vault', change.disable_vault);
    if (change.revoke_access_tokens) books.accessTokens.clear();
    if (change.drop_order) books.change(existing(books.orders.get(change.drop_order)), { dropped: true });
    return { status: 200, body: change };
  };

function routerOf(books: Books, routes: Routes): Router {
  const { serve } = books.context;
  const router = Router()
    .post('/v1/oauth2/token', express.urlencoded(), serve(grantToken(books)))
    .use(VERIFY, express.text({ type: 'application/json' }))
    .use(express.json())
    .post('/_control', serve(control(books)));
  for (const [route, endpoint] of Object.entries(routes)) {
    const handler: Handler = async (request) =>
      asPreferred(request, await endpoint(request, accountOf(books, request)));
    const [verb = 'get'] = (['post', 'delete'] as const).filter((each) => route.startsWith(each));
    router[verb](route.slice(route.indexOf('/')), serve(handler));
  }
  return router;
}

/** A test card is a vaulted card. Whatever is entered on PayPal's own page funds a wallet. */
export const paypalFace: FaceFactory = (context) => {
  const books = new Books(context);
  const orders = new Orders(books);

  return {
    router: routerOf(books, {
      ...orders.routes(),
      ...new Payments(books).routes(),
      ...vaultRoutes(books),
      [`post ${VERIFY}`]: events.verifySignature(books),
      'get /v1/notifications/webhooks/:id': events.showWebhook(books),
    }),
    newCredentials: () => ({
      client_id: `A${randomText(40)}`,
      client_secret: `E${randomText(40)}`,
      webhook_id: newId(),
      environment: 'sandbox',
    }),
    accountKey: z.object({ client_id: z.string() }).transform((credentials) => credentials.client_id),
    tokenize() {
      const id = newVaultId();
      return books.tokens.put(id, { id, customerId: newVaultId(), source: 'card' }).id;
    },
    errorReply,
    newRef: (kind) => (kind === 'refund' ? newId() : `PP-D-${newId()}`),
    onChallenge: (id, approved) => orders.answer(existing(books.orders.get(id)), approved),
    onMethod(id, card) {
      const setup = books.setupTokens.get(id);
      return setup
        ? answerSetup(books, setup, card)
        : orders.answer(existing(books.orders.get(id)), true, card);
    },
    expireUnpaid(id) {
      const order = books.orders.get(id);
      if (order) books.change(order, { dropped: true });
      const setup = books.setupTokens.get(id);
      books.setupTokens.delete(id);
      return Boolean(order ?? setup);
    },
    onCharge(charge) {
      const order = books.orders.get(charge.ref);
      if (order && !order.chargeId && charge.expired) books.change(order, { dropped: true });
      events.announceCharge(books, charge);
    },
    onCard(card, change) {
      if (change !== 'updated') events.announceDeletion(books, card);
    },
    onRefund: (refund, charge) => events.announceRefund(books, refund, charge),
    onDispute: (dispute, charge) => events.announceDispute(books, dispute, charge),
    signWebhook: ({ body }, account) => events.transmissionHeaders(body, account),
  };
};
