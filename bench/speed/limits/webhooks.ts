import { createHmac } from 'node:crypto';
import { MAX_WEBHOOK_BYTES } from '../../../src/http/provider-webhooks';
import { MAX_VALUES } from '../../../src/http/requests/json';
import { basicAuth, MAX_FORM_BYTES } from '../../../src/providers/transport/http';
import { control } from '../../support/http';
import { create, crowd, filling, listOf, manyKeys, type Case, type Stage } from './case';

type Secrets = Record<string, string>;

async function accountAt(stage: Stage, provider: string) {
  const { credentials } = await control<{ credentials: Secrets }>(stage.sandboxUrl, 'POST', '/accounts', {
    provider,
  });
  const path = `/webhooks/${await create(stage, '/psp_accounts', { provider, credentials })}`;
  const post = (name: string, body: string, status: number, headers?: Secrets) =>
    crowd({ name: `${provider}: ${name}`, path, body, status, headers });
  return { post, secret: (name: string) => String(credentials[name]) };
}

const full = (unit: string) => filling(unit, MAX_WEBHOOK_BYTES);
const hmac = (key: string | Buffer, content: string) => createHmac('sha256', key).update(content);

async function stripe(stage: Stage): Promise<Case[]> {
  const { post, secret } = await accountAt(stage, 'stripe');
  const signed = (name: string, object: object) => {
    const body = JSON.stringify({ id: 'evt_1', type: 'payment_intent.succeeded', data: { object } });
    const now = Math.floor(Date.now() / 1000);
    const signature = hmac(secret('webhook_secret'), `${now}.${body}`).digest('hex');
    return post(name, body, 200, { 'stripe-signature': `t=${now},v1=${signature}` });
  };
  return [
    signed('styled digits', { id: 'pi_1', description: full('²1') }),
    signed('wrong metadata', { id: 'pi_1', metadata: manyKeys(MAX_VALUES - 10, 0) }),
  ];
}

async function adyen(stage: Stage): Promise<Case[]> {
  const { post, secret } = await accountAt(stage, 'adyen');
  const headers = { authorization: basicAuth(secret('webhook_username'), secret('webhook_password')) };
  const [key, merchantAccountCode] = [Buffer.from(secret('hmac_key'), 'hex'), secret('merchant_account')];
  const item = (index: number) => {
    const hmacSignature = hmac(key, `P${index}::${merchantAccountCode}::::REFUND:true`).digest('base64');
    const about = { eventCode: 'REFUND', success: 'true', pspReference: `P${index}`, merchantAccountCode };
    return { NotificationRequestItem: { ...about, additionalData: { hmacSignature } } };
  };
  const envelope = (notificationItems: object[]) => JSON.stringify({ notificationItems });
  return [
    { ...post('the most items', envelope(listOf(4000, item)), 200, headers), times: 2 },
    post('empty items', envelope(listOf(MAX_VALUES / 2 - 2, () => ({}))), 400, headers),
  ];
}

async function razorpay(stage: Stage): Promise<Case[]> {
  const { post, secret } = await accountAt(stage, 'razorpay');
  const entity = { id: 'pay_1', notes: manyKeys(MAX_VALUES - 10, '1 1 1 1 1 1 1') };
  const body = JSON.stringify({ event: 'payment.captured', payload: { payment: { entity } } });
  const signature = hmac(secret('webhook_secret'), body).digest('hex');
  return [post('many notes', body, 200, { 'x-razorpay-signature': signature })];
}

/** These three read a body before they know who sent it. */
async function unsigned(stage: Stage): Promise<Case[]> {
  const paypal = await accountAt(stage, 'paypal');
  const mollie = await accountAt(stage, 'mollie');
  const trust = await accountAt(stage, 'trustpayments');
  const room = MAX_FORM_BYTES / 1000 - 10;
  const fields = (count: number, make: (index: number) => string) => listOf(count, make).join('&');
  return [
    paypal.post('deep nesting', full('['), 400),
    paypal.post('many keys', JSON.stringify(manyKeys(MAX_VALUES - 1, 'a'.repeat(15))), 400),
    mollie.post(
      'broken escapes',
      fields(1000, () => `a=${'%ff'.repeat(room / 3)}`),
      400,
    ),
    trust.post(
      'long names',
      fields(1000, (index) => `${'+'.repeat(room)}${(index * 7) % 1000}=1`),
      400,
    ),
    trust.post(
      'too many fields',
      fields(30_000, (index) => index.toString(36)),
      400,
    ),
  ];
}

export const webhookCases = async (stage: Stage): Promise<Case[]> => [
  ...(await stripe(stage)),
  ...(await adyen(stage)),
  ...(await razorpay(stage)),
  ...(await unsigned(stage)),
];
