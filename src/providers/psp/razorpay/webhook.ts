import { createHmac } from 'node:crypto';
import { z } from 'zod';
import type { MethodNotice, Notice } from '../../../domain/provider-reports';
import { sameSecret } from '../../../platform/keys/same-secret';
import { InvalidWebhook } from '../../transport/faults';
import { jsonOf } from '../../transport/http';
import type { InboundWebhook } from '../port';
import type { Credentials } from './credentials';
import { Entity } from './wire';

const Noted = Entity.extend({
  notes: z.object({ reference: z.string().optional() }).catch({}),
  order_id: z.string().nullish(),
  customer_id: z.string().nullish(),
});
const wrapped = z.object({ entity: Noted }).optional();
const Event = z.object({
  event: z.string(),
  payload: z.object({
    payment: wrapped,
    payment_link: wrapped,
    invoice: wrapped,
    dispute: wrapped,
    token: wrapped,
  }),
});

const ANNOUNCEMENTS = new Map<string, Notice['announces']>([
  ['payment.captured', 'succeeded'],
  ['order.paid', 'succeeded'],
  ['payment.failed', 'declined'],
]);

/** A paused mandate needs no notice: its debits are declined until it is confirmed again. */
const METHOD_CHANGES = new Map<string, MethodNotice['change']>([
  ['token.confirmed', 'updated'],
  ['token.cancelled', 'detached'],
  ['token.rejected', 'disabled'],
]);

export function verifyWebhook(credentials: Credentials, { body, headers }: InboundWebhook): Notice[] {
  const signature = headers['x-razorpay-signature'] ?? '';
  const genuine = [credentials.webhook_secret, credentials.previous_webhook_secret].some(
    (secret) => secret && sameSecret(signature, createHmac('sha256', secret).update(body).digest('hex')),
  );
  if (!genuine) throw new InvalidWebhook('The signature does not match');
  const { data } = Event.safeParse(jsonOf(body.toString()));
  if (!data) throw new InvalidWebhook('The body is not a Razorpay event');

  const event = { id: headers['x-razorpay-event-id'], type: data.event };
  const { payment, payment_link, invoice, dispute, token } = data.payload;
  const change = METHOD_CHANGES.get(data.event);
  if (token && change) {
    // As a rule the event names no customer, and so gives only the last part of a stored token.
    const { customer_id, id } = token.entity;
    return [{ ...event, method: { token: customer_id ? `${customer_id}|${id}` : id, change } }];
  }
  const subject = (payment_link ?? invoice ?? payment)?.entity;
  if (!subject) return [];
  return [
    {
      ...event,
      reference: subject.notes.reference,
      ref: subject.order_id || undefined,
      announces: ANNOUNCEMENTS.get(data.event),
      data: dispute && { disputeId: dispute.entity.id },
    },
  ];
}
