import express, { Router } from 'express';
import { z } from 'zod';
import type { FaceFactory } from '../../face';
import type { KeyRules } from '../../idempotency';
import { randomText } from '../../ids';
import type { Charge } from '../../ledger';

const error = (status: number, type: string) => ({ status, body: { error: { type } } });

const KEY_RULES: KeyRules = {
  keeps: ({ status }) => status !== 429,
  inFlight: error(409, 'idempotency_error'),
  mismatch: error(400, 'idempotency_error'),
};

const intentSchema = z.object({
  amount: z.coerce.number(),
  currency: z.string(),
  payment_method: z.string(),
});
const present = ({ ref, status, amount }: Charge) => ({ id: ref, object: 'payment_intent', status, amount });

export const stripeFace: FaceFactory = (context) => {
  const { cards, ledger } = context;

  const createIntent = context.serve((request) => {
    const account = request.get('authorization')?.replace('Bearer ', '') ?? '';
    const keyed = { account, key: request.get('idempotency-key'), content: [request.path, request.body] };
    return context.once(keyed, KEY_RULES, () => {
      const { payment_method: token, ...money } = intentSchema.parse(request.body);
      const card = cards.find(token);
      if (!card) return error(404, 'invalid_request_error');
      return context.movingMoney(token, () => {
        const ref = `pi_${randomText(24)}`;
        const charge = ledger.attempt(card, {
          provider: 'stripe',
          account,
          ref,
          ...money,
          mode: 'cit',
          capture: true,
        });
        const url =
          charge.status === 'requires_action' && context.openPage({ kind: 'challenge', subject: ref });
        return {
          status: 200,
          body: { ...present(charge), next_action: url ? { redirect_to_url: { url } } : null },
        };
      });
    });
  });

  return {
    router: Router()
      .use(express.urlencoded({ extended: true }))
      .post('/v1/payment_intents', createIntent),
    newCredentials: () => ({
      secret_key: `sk_test_${randomText(24)}`,
      webhook_secret: `whsec_${randomText(32)}`,
    }),
    accountKey: z.object({ secret_key: z.string() }).transform((credentials) => credentials.secret_key),
    tokenize: () => `pm_${randomText(24)}`,
    errorReply: (status) => error(status, 'api_error'),
    onChallenge(ref, approved) {
      const charge = ledger.find(ref);
      if (charge) ledger.authenticate(charge, approved);
      return undefined;
    },
    onCharge(charge) {
      const type = `payment_intent.${charge.status}`;
      const body = JSON.stringify({ type, data: { object: present(charge) } });
      context.sendWebhook({ account: charge.account, ref: charge.ref, type, body });
    },
  };
};
