import { z } from 'zod';
import type { Notice } from '../../../domain/provider-reports';
import { answered, InvalidWebhook } from '../../transport/faults';
import { jsonOf, type Call } from '../../transport/http';
import type { InboundWebhook } from '../port';
import type { PayPalClient } from './client';
import { parentId } from './search';

const isPayPals = (url: string) => /^https:\/\/([a-z\d-]+\.)+paypal\.com\//.test(url);

const transmission = z.object({
  'paypal-transmission-id': z.string().min(1).max(50),
  'paypal-transmission-time': z.string().min(1).max(100),
  'paypal-transmission-sig': z.string().min(1).max(1000),
  'paypal-auth-algo': z.string().min(1).max(100),
  // We never fetch it, and do not ask PayPal to trust a stranger's either.
  'paypal-cert-url': z.string().max(500).refine(isPayPals),
});

const envelope = z.object({
  id: z.string(),
  event_type: z.string(),
  resource_type: z.string().optional(),
  resource: z.unknown(),
});

const text = z.string().optional();

const resourceIds = z.object({
  id: text,
  custom_id: text,
  dispute_id: text,
  capture_id: text,
  amount: z.object({ currency_code: z.string(), value: z.string() }).optional().catch(undefined),
  purchase_units: z.array(z.object({ custom_id: text })).optional(),
  supplementary_data: z.object({ related_ids: z.object({ order_id: text }).optional() }).optional(),
  disputed_transactions: z.array(z.object({ seller_transaction_id: text, custom: text })).optional(),
  metadata: z.object({ order_id: text }).optional(),
  links: z.array(z.object({ rel: z.string(), href: z.string() })).default([]),
});

/** Not a failed capture, which may leave a hold standing, nor a pending one, which may follow a hold. */
const ANNOUNCES = new Map<string, Notice['announces']>([
  ['PAYMENT.CAPTURE.COMPLETED', 'succeeded'],
  ['PAYMENT.AUTHORIZATION.CREATED', 'authorized'],
  ['PAYMENT.AUTHORIZATION.VOIDED', 'canceled'],
]);

function subjectsOf(event: z.infer<typeof envelope>): Omit<Notice, 'type'>[] {
  const { event_type: type, resource_type: resourceType } = event;
  const resource = resourceIds.safeParse(event.resource).data;
  if (!resource) return [];
  const { id, custom_id: reference } = resource;

  if (type.startsWith('CHECKOUT.ORDER.')) {
    return [{ reference: resource.purchase_units?.[0]?.custom_id, ref: id, data: { orderId: id } }];
  }
  if (type.startsWith('CUSTOMER.DISPUTE.')) {
    const [disputed] = resource.disputed_transactions ?? [];
    const data = { disputeId: resource.dispute_id, captureId: disputed?.seller_transaction_id };
    return [{ reference: disputed?.custom, data }];
  }
  if (type === 'VAULT.PAYMENT-TOKEN.CREATED') {
    return resource.metadata?.order_id ? [{ ref: resource.metadata.order_id, data: { tokenId: id } }] : [];
  }
  if (type === 'VAULT.PAYMENT-TOKEN.DELETED')
    return id ? [{ method: { token: id, change: 'detached' } }] : [];
  if (!/^PAYMENT\.(CAPTURE|AUTHORIZATION|REFUND)\./.test(type)) return [];
  // In version 1 of the events, a refund passes for a capture.
  if (resourceType === 'refund' || resource.capture_id) {
    const captureId = resource.capture_id ?? parentId(resource.links, 'captures');
    const isReversal = type === 'PAYMENT.CAPTURE.REVERSED';
    const facts = isReversal ? { reversalId: id, reversed: resource.amount } : { refundId: id };
    return [{ reference, data: { captureId, ...facts } }];
  }
  const orderId = resource.supplementary_data?.related_ids?.order_id ?? parentId(resource.links, 'orders');
  const data = { orderId, ...(resourceType === 'capture' && { captureId: id }) };
  return [{ reference, ref: orderId, announces: ANNOUNCES.get(type), data }];
}

/** Asks PayPal. If it cannot answer, the fault goes up, so that the event is refused for now and sent again. */
export async function verifyWebhook(
  client: PayPalClient,
  webhookId: string,
  webhook: InboundWebhook,
  call: Call,
): Promise<Notice[]> {
  const raw = webhook.body.toString();
  const headers = transmission.safeParse(webhook.headers).data;
  const event = envelope.safeParse(jsonOf(raw)).data;
  if (!headers) throw new InvalidWebhook("PayPal's transmission headers are missing or malformed");
  if (!event) throw new InvalidWebhook('The body is not a PayPal event');

  const fields = JSON.stringify({
    auth_algo: headers['paypal-auth-algo'],
    cert_url: headers['paypal-cert-url'],
    transmission_id: headers['paypal-transmission-id'],
    transmission_sig: headers['paypal-transmission-sig'],
    transmission_time: headers['paypal-transmission-time'],
    webhook_id: webhookId,
  });
  // The signature covers the exact bytes. They parsed as one object, so they cannot add fields of their own.
  const body = `${fields.slice(0, -1)},"webhook_event":${raw}}`;
  const verdict = z.object({ verification_status: z.string() });
  const reply = await client
    .post({ path: '/v1/notifications/verify-webhook-signature', body }, verdict, call)
    .catch((error: unknown) => {
      if (!answered(error, 400)) throw error;
    });
  if (reply?.verification_status !== 'SUCCESS') throw new InvalidWebhook('PayPal did not send this event');
  return subjectsOf(event).map((subject) => ({ id: event.id, type: event.event_type, ...subject }));
}
