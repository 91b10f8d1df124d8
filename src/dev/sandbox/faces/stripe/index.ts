import { createHmac } from 'node:crypto';
import express, { Router } from 'express';
import { z } from 'zod';
import type { Destination, FaceFactory } from '../../face';
import { endpointsOn, errorReply, existing, ok, type AddEndpoint } from './api';
import { endsMandate, presentCharge, presentDispute, presentRefund } from './charges';
import { addCheckoutEndpoints, leaveCheckout, submitMethod } from './checkout';
import { addCustomerEndpoints } from './customers';
import { emit } from './events';
import { addIntentEndpoints } from './intents';
import { cancelIntent, closeSession, followCharge } from './lifecycle';
import { addMethodEndpoints } from './methods';
import { isSetup, newId, openRecords, seconds, type Records } from './records';
import { addRefundEndpoints } from './refunds';
import { endMandate, followCard, newMethod } from './saved';

const credentialsSchema = z.object({
  secret_key: z.string().regex(/^[sr]k_test_\w+$/),
  webhook_secret: z.string(),
});

function addWebhookEndpoints(add: AddEndpoint, records: Records): void {
  add('get', '/webhook_endpoints', ({ account }) => {
    const url = records.account(account)?.webhookUrl;
    const endpoint = {
      id: 'we_sandbox',
      object: 'webhook_endpoint',
      url,
      status: 'enabled',
      enabled_events: ['*'],
    };
    return ok({ object: 'list', data: url ? [endpoint] : [], has_more: false });
  });
}

function routerOf(records: Records): Router {
  const router = Router().use(express.urlencoded({ extended: true }));
  const add = endpointsOn(router, records);
  for (const addEndpoints of [
    addIntentEndpoints,
    addMethodEndpoints,
    addCheckoutEndpoints,
    addRefundEndpoints,
    addCustomerEndpoints,
    addWebhookEndpoints,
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
    newCredentials: () => ({
      secret_key: newId('sk_test'),
      webhook_secret: newId('whsec'),
      publishable_key: newId('pk_test'),
    }),
    accountKey: credentialsSchema.transform((credentials) => credentials.secret_key),
    // A debit comes as an imported one does, with its mandate.
    tokenize: ({ type }) =>
      newMethod(records, undefined, { type, mandate: type === 'sepa_debit' ? 'active' : undefined }),
    newRef: (kind) => newId(kind === 'refund' ? 're' : 'dp'),
    errorReply: (status) =>
      status === 429
        ? errorReply(429, { code: 'rate_limit', message: 'Too many requests' })
        : errorReply(status, { type: 'api_error', message: 'Something went wrong at Stripe' }),
    onChallenge: (chargeId, approved) => endChallenge(records, chargeId, approved),
    onMethod: (sessionId, card) => submitMethod(records, sessionId, card),
    expireUnpaid: (ref) => expireUnpaid(records, ref),
    onCharge: (charge) => followCharge(records, charge),
    onCard: (card, change) => followCard(records, card, change),
    onRefund(refund, charge, previous) {
      const change = refund.status === 'failed' ? 'refund.failed' : 'refund.updated';
      emit(records, charge, previous ? change : 'refund.created', presentRefund(records, refund));
      if (!previous) emit(records, charge, 'charge.refunded', presentCharge(records, charge));
    },
    onDispute(dispute, charge, previous) {
      const change = dispute.status === 'open' ? 'charge.dispute.updated' : 'charge.dispute.closed';
      emit(records, charge, previous ? change : 'charge.dispute.created', presentDispute(dispute, charge));
      const method = records.intents.get(charge.ref)?.method ?? '';
      if (endsMandate(dispute)) endMandate(records, records.methods.get(method));
    },
    signWebhook({ body }, account) {
      const time = seconds();
      const secret = credentialsSchema.parse(account?.credentials).webhook_secret;
      const signature = createHmac('sha256', secret).update(`${time}.${body}`).digest('hex');
      return { 'stripe-signature': `t=${time},v1=${signature}` };
    },
  };
};
