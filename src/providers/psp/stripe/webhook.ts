import Stripe from 'stripe';
import { z } from 'zod';
import type { Notice } from '../../../domain/provider-reports';
import { InvalidWebhook } from '../../transport/faults';
import type { InboundWebhook } from '../port';
import { REFERENCE } from './client';
import type { StripeCredentials } from './credentials';

const ANNOUNCEMENTS: Partial<Record<Stripe.Event.Type, Notice['announces']>> = {
  'payment_intent.succeeded': 'succeeded',
  'payment_intent.amount_capturable_updated': 'authorized',
  'payment_intent.payment_failed': 'declined',
  'payment_intent.canceled': 'canceled',
  'payment_intent.processing': 'pending',
  'payment_intent.requires_action': 'needs_action',
  'setup_intent.succeeded': 'succeeded',
  'setup_intent.setup_failed': 'declined',
  'setup_intent.canceled': 'canceled',
  'setup_intent.requires_action': 'needs_action',
};

const OTHER_CUES = /^(checkout\.session\.|refund\.|charge\.(refunded$|refund\.|dispute\.))/;

/** Only what every API version has, since an event follows the endpoint's version and not ours. */
const eventSchema = z.object({
  id: z.string(),
  type: z.string(),
  data: z.object({
    object: z.object({
      id: z.string().optional(),
      payment_intent: z.string().nullish(),
      metadata: z.record(z.string(), z.string()).nullish(),
    }),
  }),
});

function signedEvent({ body, headers }: InboundWebhook, secret: string | undefined): unknown {
  if (!secret) return undefined;
  try {
    return Stripe.webhooks.constructEvent(body, headers['stripe-signature'] ?? '', secret);
  } catch {
    return undefined;
  }
}

export function verifyWebhook(webhook: InboundWebhook, credentials: StripeCredentials): Notice[] {
  const signed =
    signedEvent(webhook, credentials.webhook_secret) ??
    signedEvent(webhook, credentials.previous_webhook_secret);
  if (!signed) throw new InvalidWebhook('The Stripe-Signature header is missing, wrong or too old');
  const event = eventSchema.safeParse(signed);
  if (!event.success) return [];

  const { id, type, data } = event.data;
  const announces = ANNOUNCEMENTS[type as Stripe.Event.Type];
  if (!announces && !OTHER_CUES.test(type)) return [];
  const { object } = data;
  return [
    { id, type, announces, reference: object.metadata?.[REFERENCE], ref: object.payment_intent ?? object.id },
  ];
}
