import { z } from 'zod';
import type { Card } from '../../cards';
import type { Destination } from '../../face';
import { checkCharge } from './amounts';
import {
  existing,
  flag,
  integer,
  invalid,
  metadata,
  ok,
  ownedBy,
  parse,
  type AddEndpoint,
  type ApiRequest,
} from './api';
import { asksForChallenge, chargingFields, methodOptions } from './intents';
import { attempt, closeSession, createIntent, summaryOf } from './lifecycle';
import { newMethod } from './methods';
import { presentSession } from './objects';
import { newId, type IntentDraft, type Records, type SessionRecord } from './records';

const sharedSchema = z.strictObject({
  customer: z.string().optional(),
  success_url: z.url(),
  cancel_url: z.url().optional(),
  allowed_payment_method_types: z.array(z.string()).optional(),
  payment_method_options: methodOptions.optional(),
  metadata,
});

const priceSchema = z.strictObject({
  currency: z.string().toLowerCase(),
  unit_amount: integer,
  product_data: z.strictObject({ name: z.string() }),
});

const sessionSchema = z.discriminatedUnion('mode', [
  sharedSchema.extend({
    mode: z.literal('payment'),
    line_items: z.tuple([z.strictObject({ quantity: integer, price_data: priceSchema })]),
    payment_intent_data: z.strictObject({ ...chargingFields, metadata }).prefault({}),
    adaptive_pricing: z.strictObject({ enabled: flag }).optional(),
  }),
  sharedSchema.extend({
    mode: z.literal('setup'),
    currency: z.string(),
    setup_intent_data: z.strictObject({ metadata }).prefault({}),
  }),
]);

function draftOf(account: string, params: z.infer<typeof sessionSchema>): IntentDraft {
  const shared = {
    account,
    customer: params.customer,
    challenge: asksForChallenge(params.payment_method_options),
  };
  if (params.mode === 'setup') {
    const { currency, setup_intent_data: data } = params;
    return {
      ...shared,
      amount: 0,
      currency,
      captureMethod: 'automatic',
      saves: true,
      metadata: data.metadata,
    };
  }
  const [{ quantity, price_data: price }] = params.line_items;
  const money = { amount: quantity * price.unit_amount, currency: price.currency };
  const data = params.payment_intent_data;
  checkCharge(money);
  const saves = data.setup_future_usage !== undefined;
  return { ...shared, ...money, captureMethod: data.capture_method, saves, metadata: data.metadata };
}

/** Checkout keeps the customer until they have paid. */
export function leaveCheckout(session: SessionRecord): Destination | undefined {
  if (session.status === 'expired') return undefined;
  return { url: session.status === 'complete' ? session.successUrl : session.url };
}

export function submitMethod(records: Records, sessionId: string, card: Card): Destination | undefined {
  const session = existing(records.sessions.get(sessionId), 'checkout.session');
  if (session.status !== 'open') return leaveCheckout(session);
  const intent =
    records.intents.get(session.intent ?? '') ??
    createIntent(records, { ...session.draft, session: session.id });
  records.sessions.put(session.id, Object.assign(session, { intent: intent.id }));
  const { status } = attempt(records, intent, newMethod(records, card), 'cit');
  return status === 'requires_action' && intent.challengeUrl
    ? { url: intent.challengeUrl }
    : leaveCheckout(session);
}

export function addCheckoutEndpoints(add: AddEndpoint, records: Records): void {
  const find = ({ account, id }: ApiRequest) =>
    existing(ownedBy(account, records.sessions.get(id)), 'checkout.session');

  add('post', '/checkout/sessions', ({ account, params }) => {
    const fields = parse(sessionSchema, params);
    if (fields.customer) existing(records.customers.get(fields.customer), 'customer', 'customer');
    const draft = draftOf(account, fields);
    const id = newId('cs_test');
    const url = records.openPage({ kind: 'method', subject: id, summary: summaryOf(draft) });
    const session = { id, account, url, draft, successUrl: fields.success_url, metadata: fields.metadata };
    return ok(presentSession(records.sessions.put(id, { ...session, status: 'open' })));
  });

  add('get', '/checkout/sessions/:id', (request) => ok(presentSession(find(request))));

  add('post', '/checkout/sessions/:id/expire', (request) => {
    const session = find(request);
    if (session.status !== 'open')
      throw invalid('status_transition_invalid', 'Only an open session can expire');
    closeSession(records, session, 'expired');
    return ok(presentSession(session));
  });
}
