// Run by `npm run record-release`. It drives a release through its public API, and keeps what that stored.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { startDev } from '../support/dev';
import { iso, Merchant } from '../support/merchant';
import { startReceiver } from '../support/receiver';
import { scratchDir } from '../support/scratch';
import { eventually } from '../support/wait';
import { dumpDatabase } from './support/database';
import { writeRecorded } from './support/recording';
import { SUBSCRIBERS } from './support/subscribers';

const { RELEASE_FOLDER, RELEASE_PROGRAM } = process.env;
const NOW = '2025-04-01T00:00Z';

async function leaveSubscribers(shop) {
  const subscribers = {};
  for (const [name, { leave, left }] of Object.entries(SUBSCRIBERS)) {
    const sub = await leave(shop);
    const subscription = await sub.until(left);
    subscribers[name] = { clock: sub.clock.id, card: sub.card.token, subscription, items: await sub.items() };
  }
  return subscribers;
}

async function leavePayment(shop, { behavior, capture, status }) {
  const { customer, card } = await shop.shopper({ now: NOW, behavior });
  const request = { customer: customer.id, payment_method: card.id, amount: 1000, currency: 'EUR', capture };
  const headers = { 'idempotency-key': `order-${status}` };
  const answer = await shop.post('/payments', request, headers);
  expect(answer).toMatchObject({ status });
  return { card: card.token, request, headers, answer };
}

/** Last, so that its next attempt is only moments away. */
async function leaveDelivery(shop, receiver) {
  await shop.until('/deliveries?status=pending', { data: [] });
  const endpoint = await shop.post('/webhook_endpoints', { url: receiver.url, events: ['customer.created'] });
  await shop.post('/customers', {});
  const failedOnce = { data: [{ status: 'pending', last_error: expect.any(String) }] };
  const { data } = await shop.until(`/deliveries?webhook_endpoint=${endpoint.id}`, failedOnce);
  return { id: data[0].id, event: data[0].event, secret: endpoint.secret };
}

test('the release is recorded', async () => {
  const began = iso(Date.now());
  const dir = scratchDir();
  const dev = await startDev(dir, ['--no-demo'], {}, RELEASE_PROGRAM);
  const { api_url, api_key, sandbox_url, env } = dev.addresses;
  const shop = Merchant.withKey({ url: api_url, control: dev.control }, api_key);
  for (const account of await shop.list('/psp_accounts')) shop.accounts[account.provider] = account;

  const subscribers = await leaveSubscribers(shop);
  const payments = {
    challenged: await leavePayment(shop, { behavior: '3ds', status: 'requires_action' }),
    held: await leavePayment(shop, { capture: false, status: 'authorized' }),
    paid: await leavePayment(shop, { status: 'succeeded' }),
  };
  await eventually(async () => expect(await dev.control.get('/webhooks')).toMatchObject({ pending: 0 }));
  const receiver = await startReceiver(503);
  const delivery = await leaveDelivery(shop, receiver).finally(receiver.close);

  const { rows, ...database } = await dumpDatabase(env.DATABASE_URL);
  writeRecorded(RELEASE_FOLDER, {
    'database.jsonl': rows,
    'sandbox.jsonl': readFileSync(path.join(dir, 'sandbox.jsonl'), 'utf8'),
    'openapi.json': `${await (await fetch(`${api_url}/openapi.json`)).text()}\n`,
    'release.json': {
      began,
      ended: iso(Date.now()),
      addresses: { api: api_url, sandbox: sandbox_url, receiver: new URL(receiver.url).origin },
      apiKey: api_key,
      encryptionKeys: env.PERENNIAL_ENCRYPTION_KEYS,
      database,
      subscribers,
      payments,
      delivery,
    },
  });
}, 300_000);
