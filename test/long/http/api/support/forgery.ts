import { createHash, createHmac } from 'node:crypto';

const hmac = (key, text, encoding = 'hex') => createHmac('sha256', key).update(text).digest(encoding);
const asJson = (value) => JSON.stringify(value) ?? '';
const asForm = (value) =>
  new URLSearchParams(
    Object.entries(Object(value)).map(([name, inner]) => [
      name,
      typeof inner === 'string' ? inner : asJson(inner),
    ]),
  );

export const contentOf = ({ body }) =>
  body.startsWith('{') ? JSON.parse(body) : Object.fromEntries(new URLSearchParams(body));

/** Writes any content as the provider would, and signs it with the test account's own secret where there is one. */
export const WRITERS = {
  stripe(content, { webhook_secret }) {
    const [body, now] = [asJson(content), Math.floor(Date.now() / 1000)];
    return { body, headers: { 'stripe-signature': `t=${now},v1=${hmac(webhook_secret, `${now}.${body}`)}` } };
  },
  razorpay(content, { webhook_secret }) {
    const body = asJson(content);
    const signature = hmac(webhook_secret, body);
    return { body, headers: { 'x-razorpay-signature': signature, 'x-razorpay-event-id': signature } };
  },
  adyen(content, { hmac_key }) {
    const copy = structuredClone(content);
    const item = copy?.notificationItems?.[0]?.NotificationRequestItem;
    if (item?.additionalData?.hmacSignature) {
      const {
        pspReference,
        originalReference,
        merchantAccountCode,
        merchantReference,
        amount,
        eventCode,
        success,
      } = item;
      const parts = [
        pspReference,
        originalReference,
        merchantAccountCode,
        merchantReference,
        amount?.value,
        amount?.currency,
        eventCode,
        success,
      ];
      const signed = parts.map((part) => (typeof part === 'object' ? '' : part)).join(':');
      item.additionalData.hmacSignature = hmac(Buffer.from(hmac_key, 'hex'), signed, 'base64');
    }
    return { body: asJson(copy) };
  },
  trustpayments(content, { notification_password }) {
    const form = asForm(content);
    form.delete('responsesitesecurity');
    const names = [...form.keys()].filter((name) => name !== 'notificationreference').sort();
    const signed = names.map((name) => form.get(name)).join('') + notification_password;
    form.set('responsesitesecurity', createHash('sha256').update(signed).digest('hex'));
    return { body: form.toString() };
  },
  // These two are verified by asking the provider.
  paypal: (content) => ({ body: asJson(content) }),
  mollie: (content) => ({ body: asForm(content).toString() }),
};
