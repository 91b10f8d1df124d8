import Stripe from 'stripe';
import { z } from 'zod';
import type { MethodNotice, Notice } from '../../../domain/provider-reports';
import { InvalidWebhook } from '../../transport/faults';
import { jsonOf } from '../../transport/http';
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

const METHOD_CHANGES: Partial<Record<Stripe.Event.Type, MethodNotice['change']>> = {
  'payment_method.automatically_updated': 'updated',
  'payment_method.updated': 'updated',
  'payment_method.detached': 'detached',
};

export const NEEDED_EVENTS = [
  ...Object.keys(ANNOUNCEMENTS),
  ...Object.keys(METHOD_CHANGES),
  ...['mandate.updated', 'checkout.session.completed', 'checkout.session.expired'],
  ...['refund.created', 'refund.updated', 'refund.failed'],
  ...['charge.dispute.created', 'charge.dispute.updated', 'charge.dispute.closed'],
];

const OTHER_CUES = /^(checkout\.session\.|refund\.|charge\.(refunded$|refund\.|dispute\.))/;

/** Only what every API version has, since an event follows the endpoint's version and not ours. */
const eventSchema = z.object({
  id: z.string(),
  type: z.string(),
  data: z.object({
    object: z.object({
      id: z.string().optional(),
      status: z.string().nullish(),
      payment_method: z.string().nullish().catch(undefined),
      payment_intent: z.string().nullish(),
      metadata: z.object({ [REFERENCE]: z.string().optional() }).nullish(),
    }),
    previous_attributes: z.object({ card: z.looseObject({}).nullish() }).nullish(),
  }),
});

type Event = z.infer<typeof eventSchema>;

const thinEventSchema = z.object({ object: z.literal('v2.core.event') });

function isSigned({ body, headers }: InboundWebhook, secret: string | undefined): boolean {
  const { signature, DEFAULT_TOLERANCE: tolerance } = Stripe.webhooks;
  try {
    return Boolean(
      secret && signature?.verifyHeader(body, headers['stripe-signature'] ?? '', secret, tolerance),
    );
  } catch {
    return false;
  }
}

function methodNoticeOf({
  type,
  data: { object, previous_attributes: before },
}: Event): MethodNotice | undefined {
  if (type === 'mandate.updated' && object.status === 'inactive' && object.payment_method) {
    return { token: object.payment_method, change: 'disabled' };
  }
  // Any edit sends this event, and only a new expiry date can revive a card.
  const redated = before?.card?.exp_month ?? before?.card?.exp_year;
  if (type === 'payment_method.updated' && !redated) return undefined;
  const change = METHOD_CHANGES[type as Stripe.Event.Type];
  return change && object.id ? { token: object.id, change } : undefined;
}

export function verifyWebhook(webhook: InboundWebhook, credentials: StripeCredentials): Notice[] {
  if (
    !isSigned(webhook, credentials.webhook_secret) &&
    !isSigned(webhook, credentials.previous_webhook_secret)
  ) {
    throw new InvalidWebhook('The Stripe-Signature header is missing, wrong or too old');
  }
  const signed = jsonOf(webhook.body.toString());
  if (thinEventSchema.safeParse(signed).success) {
    throw new InvalidWebhook('This is a thin event: have the Stripe endpoint send snapshot events');
  }
  const event = eventSchema.safeParse(signed);
  if (!event.success) return [];

  const { id, type, data } = event.data;
  const method = methodNoticeOf(event.data);
  if (method) return [{ id, type, method }];
  const announces = ANNOUNCEMENTS[type as Stripe.Event.Type];
  if (!announces && !OTHER_CUES.test(type)) return [];
  const { object } = data;
  return [
    { id, type, announces, reference: object.metadata?.[REFERENCE], ref: object.payment_intent ?? object.id },
  ];
}
