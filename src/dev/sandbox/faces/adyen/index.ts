import { randomBytes } from 'node:crypto';
import express, { Router } from 'express';
import { z } from 'zod';
import type { FaceFactory } from '../../face';
import { randomText } from '../../ids';
import { parse } from '../../problems';
import type { Handler } from '../../replies';
import { errorReply } from './errors';
import { gated, type Route } from './gate';
import { linkRoutes } from './links';
import { modificationRoutes } from './modifications';
import { paymentRoutes } from './payments';
import { newReference, Records } from './records';
import { tokenRoutes } from './tokens';
import { ledgerEvents } from './webhooks';

/** Plays an account whose "Recurring details" are switched off. */
const control =
  (records: Records): Handler =>
  ({ body }) => {
    const change = parse(z.strictObject({ hide_tokens: z.boolean() }), body);
    records.settings.put('hide_tokens', change.hide_tokens);
    return { status: 200, body: change };
  };

/** Adyen's Checkout API, version 72. Like Adyen, it has no route that reads a payment. */
export const adyenFace: FaceFactory = (context) => {
  const records = new Records(context);
  const payments = paymentRoutes(records);
  const links = linkRoutes(records);
  const modifications = modificationRoutes(records);
  const tokens = tokenRoutes(records);
  const serve = (route: Route) => gated(context, route);

  return {
    router: Router()
      .use(express.json())
      .post('/v72/payments', serve(payments.pay))
      .post('/v72/payments/details', serve(payments.details))
      .post('/v72/payments/:ref/captures', serve(modifications.capture))
      .post('/v72/payments/:ref/refunds', serve(modifications.refund))
      .post('/v72/payments/:ref/cancels', serve(modifications.cancel))
      .post('/v72/cancels', serve(modifications.cancelByReference))
      .post('/v72/paymentLinks', serve(links.create))
      .get('/v72/paymentLinks/:id', serve(links.read))
      .patch('/v72/paymentLinks/:id', serve(links.update))
      .get('/v72/storedPaymentMethods', serve(tokens.list))
      .delete('/v72/storedPaymentMethods/:id', serve(tokens.remove))
      .post('/v72/paymentMethods', serve(payments.offer))
      .post('/_control', context.serve(control(records))),
    newCredentials: () => ({
      api_key: `AQE${randomText(40)}`,
      merchant_account: 'SandboxECOM',
      hmac_key: randomBytes(32).toString('hex').toUpperCase(),
      webhook_username: 'perennial',
      webhook_password: randomText(24),
    }),
    accountKey: z.object({ api_key: z.string() }).transform((credentials) => credentials.api_key),
    tokenize: () => records.tokenize(),
    errorReply,
    newRef: newReference,
    onChallenge: payments.onChallenge,
    onMethod: links.onMethod,
    onCard: tokens.onCard,
    expireUnpaid: links.expire,
    ...ledgerEvents(records),
  };
};
