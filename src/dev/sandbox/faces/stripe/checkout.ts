import { z } from 'zod';
import type { Card } from '../../cards';
import type { Destination } from '../../face';
import { checkCharge } from './amounts';
import {
  checkEnabled,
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
import { checkCustomer } from './customers';
import { asksForChallenge, chargingFields, description, methodOptions } from './intent-params';
import { attempt, closeSession, createIntent, summaryOf } from './lifecycle';
import { presentSession } from './objects';
import { newId, type IntentDraft, type Records, type SessionRecord } from './records';
import { eligibleTypes, newMethod } from './saved';

const sharedSchema = z.strictObject({
  customer: z.string().optional(),
  success_url: z.url(),
  cancel_url: z.url().optional(),
  allowed_payment_method_types: z.array(z.string()).optional(),
  payment_method_options: methodOptions.optional(),
  managed_payments: z.strictObject({ enabled: flag }).default({ enabled: true }),
  branding_settings: z.strictObject({ display_name: z.string() }).optional(),
  custom_text: z.strictObject({ submit: z.strictObject({ message: z.string().max(1200) }) }).optional(),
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
    payment_intent_data: z.strictObject({ ...chargingFields, description, metadata }).prefault({}),
    adaptive_pricing: z.strictObject({ enabled: flag }).optional(),
  }),
  sharedSchema.extend({
    mode: z.literal('setup'),
    currency: z.string(),
    setup_intent_data: z.strictObject({ description, metadata }).prefault({}),
  }),
]);

type SessionParams = z.infer<typeof sessionSchema>;

function draftOf(account: string, params: SessionParams): IntentDraft {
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
      ...data,
    };
  }
  const [{ quantity, price_data: price }] = params.line_items;
  const money = { amount: quantity * price.unit_amount, currency: price.currency };
  const data = params.payment_intent_data;
  checkCharge(money);
  const saves = data.setup_future_usage !== undefined;
  const { capture_method: captureMethod, description, metadata } = data;
  return { ...shared, ...money, captureMethod, saves, description, metadata };
}

/** Every sandbox account is like the new ones at Stripe, which have Managed Payments on by default. */
function checkManagedPayments({
  managed_payments: managed,
  allowed_payment_method_types: types,
}: SessionParams) {
  if (!managed.enabled || !types) return;
  const message = 'This cannot be used with Managed Payments, which is enabled by default on your account.';
  throw invalid(undefined, message, 'allowed_payment_method_types');
}

function wordsOnPage(params: SessionParams): string {
  const product = params.mode === 'payment' ? params.line_items[0].price_data.product_data.name : undefined;
  const words = [params.branding_settings?.display_name, product, params.custom_text?.submit.message];
  return words.filter(Boolean).join(': ');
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
    checkEnabled(records, account);
    checkManagedPayments(fields);
    checkCustomer(records, fields.customer);
    const terms = draftOf(account, fields);
    const draft = { ...terms, types: eligibleTypes(fields.allowed_payment_method_types, terms) };
    const id = newId('cs_test');
    const shown = { summary: summaryOf(draft), description: wordsOnPage(fields), methodTypes: draft.types };
    const url = records.openPage({ kind: 'method', subject: id, ...shown });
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
