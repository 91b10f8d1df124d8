import express, { Router } from 'express';
import { z } from 'zod';
import { behaviorSchema, type Card } from './cards';
import { faultSchema } from './faults';
import { randomText } from './ids';
import type { Charge, ChargeStatus, Refund } from './ledger';
import type { Email } from './mailbox';
import { found, parse, problem } from './problems';
import { serve, type Handler } from './replies';
import { WEBHOOK_MODES } from './webhooks';
import type { World } from './world';

type Route = (method: 'get' | 'post' | 'delete', path: string, answer: Answer, status?: number) => void;
type Answer = (request: Parameters<Handler>[0]) => object;

const resultSchema = z.strictObject({ result: z.enum(['succeed', 'fail']).default('succeed') });

const presentCard = (world: World, card: Card) => ({
  psp_token: card.token,
  vault_token: world.face(card.provider).isVault ? card.token : undefined,
  provider: card.provider,
  behavior: card.behavior,
  brand: card.brand,
  last4: card.last4,
  exp_month: card.expMonth,
  exp_year: card.expYear,
});

const presentCharge = (charge: Charge) => ({
  psp_ref: charge.ref,
  psp_token: charge.cardToken,
  provider: charge.provider,
  reference: charge.reference ?? null,
  status: charge.status,
  mode: charge.mode,
  amount: charge.amount,
  amount_captured: charge.amountCaptured,
  amount_refunded: charge.amountRefunded,
  currency: charge.currency.toUpperCase(),
  decline_code: charge.declineCode ?? null,
  received_at: charge.receivedAt,
});

const presentRefund = ({ ref, reference, amount, status }: Refund, charge: Charge) => ({
  refund_ref: ref,
  psp_ref: charge.ref,
  reference: reference ?? null,
  amount,
  status,
});

const providerSchema = (world: World) => z.enum([...world.faces.keys()]);
const cardOf = (world: World, token = '') => found(world.cards.find(token), 'card');

function accountAndCardRoutes(route: Route, world: World): void {
  const provider = providerSchema(world).default('stripe');
  const accountSchema = z.strictObject({
    provider,
    webhook_url: z.url({ protocol: /^http$/, error: 'Expected an http:// address' }).optional(),
    credentials: z.record(z.string(), z.unknown()).optional(),
  });
  const cardSchema = z.strictObject({ provider, behavior: behaviorSchema });

  const register: Answer = ({ body }) => {
    const request = parse(accountSchema, body);
    const face = world.face(request.provider);
    const credentials = request.credentials ?? face.newCredentials();
    const key = parse(face.accountKey, credentials);
    const webhookUrl = request.webhook_url ?? world.account(request.provider, key)?.webhookUrl;
    world.register(request.provider, { key, credentials, webhookUrl });
    return { credentials };
  };
  const issueCard: Answer = ({ body }) => {
    const request = parse(cardSchema, body);
    return presentCard(world, world.newCard(request.provider, request.behavior));
  };
  route('post', '/accounts', register, 201);
  route('post', '/cards', issueCard, 201);
  route('post', '/cards/:token', ({ params, body }) => {
    const change = parse(cardSchema.pick({ behavior: true }), body);
    return presentCard(world, world.cards.add({ ...cardOf(world, params.token), ...change }));
  });
}

function chargeRoutes(route: Route, world: World): void {
  const { ledger } = world;
  const filterSchema = z.strictObject({ psp_token: z.string(), provider: providerSchema(world) }).partial();
  const newRef = (charge: Charge, kind: 'refund' | 'dispute') =>
    world.face(charge.provider).newRef?.(kind) ?? randomText(16);

  function chargeIn(statuses: ChargeStatus[], ref = ''): Charge {
    const charge = found(ledger.find(ref), 'charge');
    if (statuses.includes(charge.status)) return charge;
    throw problem(409, `The charge is ${charge.status}, and this needs one that is ${statuses.join(' or ')}`);
  }

  route('get', '/charges', ({ query }) => {
    const { psp_token: token, provider } = parse(filterSchema, query);
    const charges =
      token === undefined
        ? ledger.charges.all()
        : ledger.chargesOnCard(world.cards.find(token)?.token ?? token);
    const listed = charges.filter(
      (charge) => charge.amount > 0 && (!provider || charge.provider === provider),
    );
    return { data: listed.map(presentCharge) };
  });
  route('post', '/charges/:ref/settle', ({ params, body }) => {
    const { result } = parse(resultSchema, body);
    return presentCharge(ledger.settle(chargeIn(['processing'], params.ref), result === 'succeed'));
  });
  route('post', '/charges/:ref/expire', ({ params: { ref = '' } }) => {
    const unpaid = !ledger.find(ref) && [...world.faces.values()].some((face) => face.expireUnpaid?.(ref));
    if (unpaid) return { psp_ref: ref, status: 'canceled' };
    return presentCharge(ledger.expire(chargeIn(['authorized', 'requires_action', 'processing'], ref)));
  });
  route('post', '/charges/:ref/refund', ({ params, body }) => {
    const charge = chargeIn(['succeeded'], params.ref);
    const left = ledger.refundable(charge);
    if (left === 0) throw problem(409, 'The charge is refunded in full');
    const { amount } = parse(z.strictObject({ amount: z.int().min(1).max(left).default(left) }), body);
    return presentRefund(ledger.refund(charge, { ref: newRef(charge, 'refund'), amount }), charge);
  });
  route('post', '/charges/:ref/dispute', ({ params, body }) => {
    const { status } = parse(
      z.strictObject({ status: z.enum(['open', 'won', 'lost']).default('open') }),
      body,
    );
    const charge = chargeIn(['succeeded'], params.ref);
    const { ref, amount } = ledger.dispute(charge, status, newRef(charge, 'dispute'));
    return { dispute_ref: ref, psp_ref: charge.ref, amount, status };
  });
}

function refundRoutes(route: Route, { ledger }: World): void {
  const present = (refund: Refund) => presentRefund(refund, ledger.chargeOf(refund));

  route('get', '/refunds', ({ query }) => {
    const { psp_ref: ref } = parse(z.strictObject({ psp_ref: z.string().optional() }), query);
    const refunds = ref
      ? ledger.attemptsOf(ref).flatMap(({ id }) => ledger.refundsOf(id))
      : ledger.refunds.all();
    return { data: refunds.map(present) };
  });
  route('post', '/refunds', ({ body }) => {
    const { mode } = parse(z.strictObject({ mode: z.enum(['normal', 'hold']) }), body);
    ledger.holdsRefunds = mode === 'hold';
    return { mode };
  });
  route('post', '/refunds/:ref/settle', ({ params: { ref = '' }, body }) => {
    const { result } = parse(resultSchema, body);
    const refund = found(ledger.refunds.get(ref), 'refund');
    if (refund.status === 'failed') throw problem(409, 'The refund has failed already');
    return present(ledger.settleRefund(refund, result === 'succeed' ? 'succeeded' : 'failed'));
  });
}

function troubleRoutes(route: Route, world: World): void {
  const { faults, webhooks } = world;
  const provider = providerSchema(world);

  route('post', '/faults', ({ body }) => {
    const fault = parse(faultSchema.extend({ provider: provider.optional() }), body);
    faults.add({ ...fault, psp_token: fault.psp_token && cardOf(world, fault.psp_token).token });
    return fault;
  });
  route('get', '/faults', () => ({ data: faults.list() }));
  route('delete', '/faults', () => {
    faults.clear();
    return {};
  });
  route('post', '/outage', ({ body }) => {
    const outage = parse(z.strictObject({ provider, down: z.boolean() }), body);
    faults.outages[outage.down ? 'add' : 'delete'](outage.provider);
    return outage;
  });
  route('post', '/forget_idempotency_keys', () => {
    world.keys.forget();
    return {};
  });
  route('post', '/webhooks', ({ body }) => {
    webhooks.mode = parse(z.strictObject({ mode: z.enum(WEBHOOK_MODES) }), body).mode;
    return { mode: webhooks.mode };
  });
  route('get', '/webhooks', () => ({ mode: webhooks.mode, pending: webhooks.pending, data: webhooks.log }));
}

export function controlRoutes(world: World, emails: () => Email[]): Router {
  // Any content type is read as JSON, so that a bare `curl -d` works.
  const router = Router().use(express.json({ type: () => true }));
  const route: Route = (method, path, answer, status = 200) => {
    router[method](
      path,
      serve(world.store, (request) => ({ status, body: answer(request) })),
    );
  };
  for (const add of [accountAndCardRoutes, chargeRoutes, refundRoutes, troubleRoutes]) add(route, world);
  route('get', '/emails', () => ({ data: emails() }));
  return router;
}
