import { createHmac } from 'node:crypto';
import { z } from 'zod';
import type { Notice } from '../../../domain/provider-reports';
import { sameSecret } from '../../../platform/keys/same-secret';
import { InvalidWebhook } from '../../transport/faults';
import { basicAuth, jsonOf } from '../../transport/http';
import type { InboundWebhook } from '../port';
import { AFTERMATH_EVENTS } from './aftermath';
import type { AdyenCredentials } from './credentials';
import { additionalData, keptDetails, safeText, type Fact } from './facts';
import { PAYMENT_EVENTS } from './fold';

const text = z
  .string()
  .nullish()
  .transform((value) => value || undefined);

const item = z.object({
  eventCode: z.string(),
  success: z.enum(['true', 'false']),
  pspReference: z.string(),
  originalReference: text,
  merchantAccountCode: text,
  merchantReference: text,
  amount: z.object({ currency: text, value: z.number().optional() }).default({ currency: undefined }),
  eventDate: text,
  reason: text,
  additionalData,
});
type Item = z.infer<typeof item>;

const envelope = z.object({ notificationItems: z.array(z.object({ NotificationRequestItem: item })).min(1) });

const FOLLOWED_EVENTS = new Set([...PAYMENT_EVENTS, ...AFTERMATH_EVENTS]);

export function verifyWebhook({ body, headers }: InboundWebhook, credentials: AdyenCredentials): Notice[] {
  // The signature leaves out the token, the reason and the date, so the password has to vouch for those.
  const expected = basicAuth(credentials.webhook_username, credentials.webhook_password);
  if (!sameSecret(headers.authorization ?? '', expected)) {
    throw new InvalidWebhook('The user name or password is wrong');
  }
  const parsed = envelope.safeParse(jsonOf(body.toString()));
  if (!parsed.success) throw new InvalidWebhook('The body is not a standard Adyen webhook in JSON');

  const items = parsed.data.notificationItems.map((wrapper) => wrapper.NotificationRequestItem);
  const keys = [credentials.hmac_key, credentials.previous_hmac_key].filter((key) => key !== undefined);
  if (!items.every((each) => keys.some((key) => isSigned(each, key)))) {
    throw new InvalidWebhook('The HMAC signature is missing or wrong');
  }
  return items
    .filter((each) => each.merchantAccountCode === credentials.merchant_account)
    .filter((each) => FOLLOWED_EVENTS.has(eventOf(each)))
    .map(noticeOf);
}

function isSigned(item: Item, hexKey: string): boolean {
  const signed = [
    item.pspReference,
    item.originalReference,
    item.merchantAccountCode,
    item.merchantReference,
    item.amount.value,
    item.amount.currency,
    item.eventCode,
    item.success,
  ].join(':');
  const expected = createHmac('sha256', Buffer.from(hexKey, 'hex')).update(signed).digest('base64');
  const { hmacSignature } = item.additionalData;
  return typeof hmacSignature === 'string' && sameSecret(hmacSignature, expected);
}

function eventOf({ eventCode, additionalData }: Item): string {
  if (eventCode !== 'CANCEL_OR_REFUND') return eventCode;
  return additionalData['modification.action'] === 'cancel' ? 'CANCELLATION' : 'REFUND';
}

function factOf(item: Item): Fact {
  const { currency, value } = item.amount;
  const success = item.success === 'true';
  // An approval's reason holds the card's last digits and expiry date.
  const reason = item.eventCode === 'AUTHORISATION' && success ? undefined : item.reason;
  return {
    event: eventOf(item),
    success,
    ref: item.pspReference,
    paymentRef: item.originalReference,
    reference: item.merchantReference,
    at: Date.parse(item.eventDate ?? '') || 0,
    amount: currency && value !== undefined ? { currency, value } : undefined,
    reason: reason && safeText(reason),
    details: keptDetails(item.additionalData),
  };
}

function noticeOf(item: Item): Notice {
  const fact = factOf(item);
  return {
    // A repeat with another outcome or date is news, and must not be dropped as a duplicate.
    id: [item.eventCode, fact.ref, fact.success, fact.at].join(':'),
    type: item.eventCode,
    reference: fact.reference,
    ref: fact.paymentRef ?? fact.ref,
    announces: announcement(fact),
    data: fact,
  };
}

/** A hold's approval looks like a sale's. It then differs from what we know, which costs only a fold. */
function announcement({ event, success, details }: Fact): Notice['announces'] {
  if (event !== 'AUTHORISATION' || details['tokenization.storedPaymentMethodId']) return undefined;
  return success ? 'succeeded' : 'declined';
}
