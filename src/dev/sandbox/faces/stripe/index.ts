import { createHmac } from 'node:crypto';
import express, { Router } from 'express';
import { z } from 'zod';
import type { Destination, FaceFactory } from '../../face';
import { endpointsOn, errorReply, existing } from './api';
import { addCheckoutEndpoints, leaveCheckout, submitMethod } from './checkout';
import { addIntentEndpoints } from './intents';
import { cancelIntent, closeSession, emit, followCharge } from './lifecycle';
import { addMethodEndpoints, newMethod } from './methods';
import { presentCharge, presentDispute, presentRefund } from './objects';
import { isSetup, newId, openRecords, seconds, type Records } from './records';
import { addRefundEndpoints } from './refunds';

const credentialsSchema = z.object({
  secret_key: z.string().regex(/^[sr]k_test_\w+$/),
  webhook_secret: z.string(),
});

function routerOf(records: Records): Router {
  const router = Router().use(express.urlencoded({ extended: true }));
  const add = endpointsOn(router, records);
  for (const addEndpoints of [
    addIntentEndpoints,
    addMethodEndpoints,
    addCheckoutEndpoints,
    addRefundEndpoints,
  ]) {
    addEndpoints(add, records);
  }
  return router.use(records.serve(() => errorReply(404, { message: 'Unrecognized request URL' })));
}

/** The customer comes back with the intent's id and secret, and no word of the result. */
function endChallenge(records: Records, chargeId: string, approved: boolean): Destination | undefined {
  const charge = records.ledger.authenticate(
    existing(records.ledger.charges.get(chargeId), 'charge'),
    approved,
  );
  const intent = existing(records.intents.get(charge.ref), 'intent');
  const session = records.sessions.get(intent.session ?? '');
  if (session) return leaveCheckout(session);
  if (!intent.returnUrl) return undefined;
  const url = new URL(intent.returnUrl);
  const name = isSetup(intent) ? 'setup_intent' : 'payment_intent';
  url.searchParams.set(name, intent.id);
  url.searchParams.set(`${name}_client_secret`, intent.secret);
  return { url: url.href };
}

function expireUnpaid(records: Records, ref: string): boolean {
  const session = records.sessions.get(ref);
  const intent = records.intents.get(ref);
  if (session?.status === 'open') closeSession(records, session, 'expired');
  else if (intent && !intent.canceled) cancelIntent(records, intent, 'automatic');
  else return false;
  return true;
}

export const stripeFace: FaceFactory = (context) => {
  const records = openRecords(context);
  return {
    router: routerOf(records),
    newCredentials: () => ({ secret_key: newId('sk_test'), webhook_secret: newId('whsec') }),
    accountKey: credentialsSchema.transform((credentials) => credentials.secret_key),
    tokenize: () => newMethod(records),
    newRef: (kind) => newId(kind === 'refund' ? 're' : 'dp'),
    errorReply: (status) =>
      status === 429
        ? errorReply(429, { code: 'rate_limit', message: 'Too many requests' })
        : errorReply(status, { type: 'api_error', message: 'Something went wrong at Stripe' }),
    onChallenge: (chargeId, approved) => endChallenge(records, chargeId, approved),
    onMethod: (sessionId, card) => submitMethod(records, sessionId, card),
    expireUnpaid: (ref) => expireUnpaid(records, ref),
    onCharge: (charge) => followCharge(records, charge),
    onRefund(refund, charge, previous) {
      const change = refund.status === 'failed' ? 'refund.failed' : 'refund.updated';
      emit(records, charge, previous ? change : 'refund.created', presentRefund(records, refund));
      if (!previous) emit(records, charge, 'charge.refunded', presentCharge(records, charge));
    },
    onDispute(dispute, charge, previous) {
      const change = dispute.status === 'open' ? 'charge.dispute.updated' : 'charge.dispute.closed';
      emit(records, charge, previous ? change : 'charge.dispute.created', presentDispute(dispute, charge));
    },
    signWebhook({ body }, account) {
      const time = seconds();
      const secret = credentialsSchema.parse(account?.credentials).webhook_secret;
      const signature = createHmac('sha256', secret).update(`${time}.${body}`).digest('hex');
      return { 'stripe-signature': `t=${time},v1=${signature}` };
    },
  };
};
