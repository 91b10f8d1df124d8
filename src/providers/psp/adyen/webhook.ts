import { createHmac } from 'node:crypto';
import { z } from 'zod';
import type { Notice } from '../../../domain/provider-reports';
import { sameSecret } from '../../../platform/keys/same-secret';
import { takingTurns } from '../../../platform/tasks/turns';
import { InvalidWebhook } from '../../transport/faults';
import { basicAuth, jsonOf } from '../../transport/http';
import type { InboundWebhook } from '../port';
import { AFTERMATH_EVENTS } from './aftermath';
import type { AdyenCredentials } from './credentials';
import { additionalData, keptDetails, safeText, type Fact } from './facts';
import { PAYMENT_EVENTS } from './fold';
import { tokenEvent, tokenNotices } from './token-webhook';

const text = z
  .string()
  .nullish()
  .transform((value) => value || undefined);

const item = z.object({
  eventCode: z.string(),
  success: z.enum(['true', 'false']),
  pspReference: z.string(),
  originalReference: text,
  originalPsp: text,
  merchantAccountCode: text,
  merchantReference: text,
  amount: z.object({ currency: text, value: z.number().optional() }).default({ currency: undefined }),
  eventDate: text,
  reason: text,
  additionalData,
});
type Item = z.infer<typeof item>;

const envelope = z.object({ notificationItems: z.array(z.unknown()).min(1) });
const wrapper = z.object({ NotificationRequestItem: item });

const unreadable = () => new InvalidWebhook('The body is not a standard or token webhook of Adyen in JSON');

const LONGEST_REASON = 4000;

const FOLLOWED_EVENTS = new Set([...PAYMENT_EVENTS, ...AFTERMATH_EVENTS]);

export async function verifyWebhook(
  { body, headers }: InboundWebhook,
  credentials: AdyenCredentials,
): Promise<Notice[]> {
  // The signature leaves out the token, the reason and the date, so the password has to vouch for those.
  const expected = basicAuth(credentials.webhook_username, credentials.webhook_password);
  if (!sameSecret(headers.authorization ?? '', expected)) {
    throw new InvalidWebhook('The user name or password is wrong');
  }
  const { hmac_key, previous_hmac_key, token_hmac_key, merchant_account } = credentials;
  const keys = [hmac_key, previous_hmac_key, token_hmac_key].filter((key) => key !== undefined);
  const json = jsonOf(body.toString());

  const aboutToken = tokenEvent.safeParse(json).data;
  if (aboutToken) {
    assertSigned(body, headers.hmacsignature, keys);
    return aboutToken.data.merchantAccount === merchant_account ? tokenNotices(aboutToken) : [];
  }

  const wrapped = envelope.safeParse(json).data?.notificationItems;
  if (!wrapped) throw unreadable();
  const giveWay = takingTurns();
  const notices: Notice[] = [];
  for (const given of wrapped) {
    await giveWay();
    const each = wrapper.safeParse(given).data?.NotificationRequestItem;
    if (!each) throw unreadable();
    assertSigned(signedPart(each), each.additionalData.hmacSignature, keys);
    if (each.merchantAccountCode === merchant_account && FOLLOWED_EVENTS.has(eventOf(each)))
      notices.push(noticeOf(each));
  }
  return notices;
}

const signedPart = (item: Item): string =>
  [
    item.pspReference,
    item.originalReference,
    item.merchantAccountCode,
    item.merchantReference,
    item.amount.value,
    item.amount.currency,
    item.eventCode,
    item.success,
  ].join(':');

function assertSigned(content: string | Buffer, signature: unknown, hexKeys: string[]): void {
  const under = (key: string) =>
    createHmac('sha256', Buffer.from(key, 'hex')).update(content).digest('base64');
  if (typeof signature === 'string' && hexKeys.some((key) => sameSecret(signature, under(key)))) return;
  throw new InvalidWebhook('The HMAC signature is missing or wrong');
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
    paymentRef: item.originalReference ?? item.originalPsp,
    reference: item.merchantReference,
    at: Date.parse(item.eventDate ?? '') || 0,
    amount: currency && value !== undefined ? { currency, value } : undefined,
    reason: reason && safeText(reason.slice(0, LONGEST_REASON)),
    details: keptDetails(item.additionalData),
  };
}

function noticeOf(item: Item): Notice {
  const fact = factOf(item);
  return {
    // A repeat with another outcome or date is news, and must not be dropped as a duplicate.
    id: [item.eventCode, fact.ref, fact.success, fact.at].concat(fact.details.disputeStatus ?? []).join(':'),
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
