import { createHmac, randomUUID } from 'node:crypto';
import { z } from 'zod';
import type { Card } from '../../cards';
import type { Account } from '../../face';
import type { Charge, Dispute, Refund } from '../../ledger';
import type { Endpoint } from './access';
import type { Books, Order, Token } from './books';
import * as present from './present';
import { existing, newId, timestamp, valid } from './wire';

/** Only ever quoted back to the sandbox, which stands in for PayPal's check. */
const CERT_URL = 'https://api.sandbox.paypal.com/v1/notifications/certs/CERT-sandbox';
const ALGORITHM = 'SHA256withRSA';

const REFUND_EVENTS = {
  pending: 'PAYMENT.REFUND.PENDING',
  succeeded: 'PAYMENT.CAPTURE.REFUNDED',
  failed: 'PAYMENT.REFUND.FAILED',
};

function announce(
  { context }: Books,
  { account, id: ref }: { account: string; id: string },
  [type, resource_type]: [string, string],
  resource: object,
): void {
  const event = {
    id: `WH-${newId()}-${newId()}`,
    event_version: '1.0',
    create_time: new Date().toISOString(),
    resource_type,
    event_type: type,
    resource,
  };
  context.sendWebhook({ account, ref, type, body: JSON.stringify(event) });
}

export function announceApproval(books: Books, order: Order): void {
  // Not under the charge's ref: `reverse` mode would hold it back for the capture that it is to prompt.
  const subject = { account: order.account, id: `${order.id}/approval` };
  announce(books, subject, ['CHECKOUT.ORDER.APPROVED', 'checkout-order'], present.presentOrder(books, order));
}

export function announceCharge(books: Books, charge: Charge): void {
  const order = books.orders.get(charge.ref);
  if (order?.chargeId !== charge.id) return;
  if (present.hasCapture(order, charge)) {
    const capture = present.related(order, present.presentCapture(order, charge));
    const outcome = charge.status === 'succeeded' ? 'COMPLETED' : 'DECLINED';
    const type = `PAYMENT.CAPTURE.${charge.status === 'processing' ? 'PENDING' : outcome}`;
    announce(books, order, [type, 'capture'], capture);
  } else if (charge.status === 'authorized' || charge.status === 'canceled') {
    const hold = present.related(order, present.presentAuthorization(order, charge));
    const type = `PAYMENT.AUTHORIZATION.${charge.status === 'authorized' ? 'CREATED' : 'VOIDED'}`;
    announce(books, order, [type, 'authorization'], hold);
  }
}

export function announceRefund(books: Books, refund: Refund, charge: Charge): void {
  const order = books.orders.get(charge.ref);
  if (!order) return;
  announce(
    books,
    order,
    [REFUND_EVENTS[refund.status], 'refund'],
    present.presentRefund(books, order, refund),
  );
}

/** A lost dispute's money leaves by a reversal. Money can also leave that way with no dispute at all. */
export function announceDispute(books: Books, dispute: Dispute, charge: Charge): void {
  const order = books.orders.get(charge.ref);
  if (!order) return;
  const type = `CUSTOMER.DISPUTE.${dispute.status === 'open' ? 'CREATED' : 'RESOLVED'}`;
  if (!dispute.cause) announce(books, order, [type, 'dispute'], present.presentDispute(order, dispute));
  if (dispute.status !== 'lost') return;
  announce(
    books,
    order,
    ['PAYMENT.CAPTURE.REVERSED', 'refund'],
    present.presentReversal(books, order, dispute),
  );
}

export function announceDeletion(books: Books, card: Card): void {
  for (const token of books.tokens.all()) {
    const { id, usedBy, account = usedBy } = token;
    if (!account || books.context.cards.find(id)?.token !== card.token) continue;
    announce(
      books,
      { account, id },
      ['VAULT.PAYMENT-TOKEN.DELETED', 'payment_token'],
      present.presentToken(books, token),
    );
  }
}

export function announceToken(books: Books, token: Token): void {
  const { id, account = '', orderId } = token;
  const resource = { ...present.presentToken(books, token), metadata: orderId && { order_id: orderId } };
  announce(books, { account, id: orderId ?? id }, ['VAULT.PAYMENT-TOKEN.CREATED', 'payment_token'], resource);
}

/** Opaque to the receiver, who can only ask us about it, so a keyed digest serves in place of RSA. */
function signature(account: Account | undefined, signed: unknown[]): string {
  const digest = createHmac('sha256', String(account?.credentials.client_secret)).update(signed.join('|'));
  return Buffer.from(digest.digest('hex')).toString('base64');
}

export function transmissionHeaders(body: string, account: Account | undefined): Record<string, string> {
  const [id, time] = [randomUUID(), timestamp(Date.now())];
  return {
    'paypal-transmission-id': id,
    'paypal-transmission-time': time,
    'paypal-transmission-sig': signature(account, [id, time, account?.credentials.webhook_id, body]),
    'paypal-cert-url': CERT_URL,
    'paypal-auth-algo': ALGORITHM,
  };
}

export const showWebhook =
  ({ context }: Books): Endpoint =>
  ({ params: { id } }, key) => {
    const account = context.account(key);
    const { webhookUrl: url = 'https://example.com/stand-in' } = existing(
      account?.credentials.webhook_id === id && account,
    );
    return { status: 200, body: { id, url, event_types: [{ name: '*' }] } };
  };

const checkSchema = z.object({
  auth_algo: z.string(),
  cert_url: z.url(),
  transmission_id: z.string(),
  transmission_sig: z.string(),
  transmission_time: z.string(),
  webhook_id: z.string(),
  webhook_event: z.record(z.string(), z.unknown()),
});

/** Takes the body as text: an event that was reformatted on its way back is not the one that was signed. */
export const verifySignature =
  ({ context }: Books): Endpoint =>
  ({ body: text }, key) => {
    const check = valid(checkSchema, JSON.parse(text));
    const event = JSON.stringify(check.webhook_event);
    const signed = [check.transmission_id, check.transmission_time, check.webhook_id, event];
    const genuine =
      text.includes(event) &&
      check.cert_url === CERT_URL &&
      check.auth_algo === ALGORITHM &&
      check.transmission_sig === signature(context.account(key), signed);
    return { status: 200, body: { verification_status: genuine ? 'SUCCESS' : 'FAILURE' } };
  };
