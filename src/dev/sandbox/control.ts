import express, { Router } from 'express';
import { z } from 'zod';
import { accountRoutes, cardRoutes } from './control-cards';
import { cardOf, providerSchema, type Route } from './control-route';
import { faultSchema } from './faults';
import { randomText } from './ids';
import type { Charge, ChargeStatus, Dispute, Refund } from './ledger';
import type { Email } from './mailbox';
import { found, parse, problem } from './problems';
import { serve } from './replies';
import { WEBHOOK_MODES } from './webhooks';
import type { World } from './world';

const resultSchema = z.strictObject({ result: z.enum(['succeed', 'fail']).default('succeed') });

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
  customer: charge.customer ?? null,
  description: charge.description ?? null,
  metadata: charge.metadata ?? {},
});

const presentRefund = ({ ref, reference, amount, status }: Refund, charge: Charge) => ({
  refund_ref: ref,
  psp_ref: charge.ref,
  reference: reference ?? null,
  amount,
  status,
});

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

  function takeBack(psp_ref: string | undefined, how: Pick<Dispute, 'cause' | 'bankCode'>) {
    const charge = chargeIn(['succeeded'], psp_ref);
    if (ledger.disputesOf(charge.id).length)
      throw problem(409, 'The charge is disputed or taken back already');
    const { ref, amount, status } = ledger.takeBack(charge, { ...how, ref: newRef(charge, 'dispute') });
    return { dispute_ref: ref, psp_ref: charge.ref, amount, status };
  }
  route('post', '/charges/:ref/reverse', ({ params }) => takeBack(params.ref, { cause: 'reversal' }));
  route('post', '/charges/:ref/bounce', ({ params, body }) => {
    const code = z
      .string()
      .regex(/^[A-Z]{2}\d\d$/, 'Expected a SEPA reason, such as AM04')
      .default('AM04');
    return takeBack(params.ref, { cause: 'bounce', bankCode: parse(z.strictObject({ code }), body).code });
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
    world.vies.outage = undefined;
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
  for (const add of [accountRoutes, cardRoutes, chargeRoutes, refundRoutes, troubleRoutes]) add(route, world);
  world.vies.addControls(route);
  route('get', '/emails', () => ({ data: emails() }));
  return router;
}
