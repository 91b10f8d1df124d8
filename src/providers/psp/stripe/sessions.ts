import type Stripe from 'stripe';
import type { PaymentReport } from '../../../domain/provider-reports';
import type { Call } from '../../transport/http';
import type { PspPayment } from '../port';
import type { StripeClient } from './client';
import { idOf } from './mapper';
import { unrecognised } from './refusals';

// Checkout, Stripe's own page.

export const sessionIdOf = ({ state }: PspPayment) =>
  typeof state.session === 'string' ? state.session : undefined;

export function sessionReportOf(session: Stripe.Checkout.Session): PaymentReport {
  const ref = idOf(session.payment_intent ?? session.setup_intent) ?? session.id;
  if (session.status === 'expired') return { kind: 'expired', ref };
  if (session.status !== 'open' || !session.url) throw unrecognised('Checkout Session');
  return { kind: 'needs_method', ref, nextAction: { type: 'redirect', url: session.url } };
}

type Session = Promise<Stripe.Checkout.Session>;

export const openSession = (
  client: StripeClient,
  params: Stripe.Checkout.SessionCreateParams,
  call: Call,
): Session =>
  client.ask('checkout.session', call, ({ checkout }, options) => checkout.sessions.create(params, options));

export const readSession = (client: StripeClient, id: string, call: Call): Session =>
  client.ask('checkout.session', call, ({ checkout }, options) =>
    checkout.sessions.retrieve(id, {}, options),
  );

export const expireSession = (client: StripeClient, id: string, call: Call): Session =>
  client.ask('checkout.session', call, ({ checkout }, options) => checkout.sessions.expire(id, {}, options));
