import { PSP_PROVIDERS } from '../../../../../src/providers/psp/registry';
import { answerAtBank } from '../../../../support/http';
import { eventually } from '../../../../support/wait';
import { collectionOf, exampleFor, furnish } from './furnish';

const secretsIn = (credentials) =>
  Object.entries(credentials)
    .filter(([name]) => /secret|password|(api|hmac)_key/.test(name))
    .map(([, value]) => value);

/** Uses every operation and every provider, as one tenant. Gives that tenant, with all the secrets involved. */
export async function tour(stack, spec, receiver) {
  const tenant = await furnish(stack, spec, receiver);
  const { api, ids, secrets, vault } = tenant;
  secrets.push(...secretsIn(vault.credentials));

  await Promise.all(PSP_PROVIDERS.map(({ name }) => payAt(name, stack, tenant)));
  await payments(stack, tenant);
  await subscriptions(stack, tenant);

  await api('eraseCustomer', { id: (await api('createCustomer', { body: {} })).id });
  const spareMember = await api('createMember', { body: { email: 'leaver@example.com', role: 'viewer' } });
  await api('removeMember', { id: spareMember.id });
  const spareKey = await api('createApiKey');
  await api('expireApiKey', { id: spareKey.id });
  const spareEndpoint = await api('createWebhookEndpoint', { body: { url: receiver.url } });
  const rotated = await api('rotateWebhookSecret', { id: spareEndpoint.id });
  await api('updateWebhookEndpoint', { id: spareEndpoint.id, body: { enabled: false } });
  await api('deleteWebhookEndpoint', { id: spareEndpoint.id });
  secrets.push(spareKey.secret, spareEndpoint.secret, rotated.secret);
  await eventually(() => api('resendDelivery', { id: ids.deliveries }));

  // The document's own example is enough for the rest.
  for (const operation of spec.operations.filter(({ name }) => !spec.exercised.has(name))) {
    const request = { id: ids[collectionOf(operation)], body: exampleFor(operation, ids, receiver) };
    await spec.call(tenant.shop.apiKey, operation.name, request);
  }
  return tenant;
}

/** A payment that succeeds and one that is declined. */
async function payAt(provider, { control }, { api, shop, secrets }) {
  const { credentials } = await control.post('/accounts', { provider });
  const account = await api('createPspAccount', { body: { provider, credentials } });
  await control.post('/accounts', { provider, credentials, webhook_url: account.webhook_url });
  secrets.push(...secretsIn(credentials));
  shop.accounts[provider] = account;

  const customer = { phone: '+44 20 7946 0000' };
  const { pay, card } = await shop.shopper({ provider, customer });
  const order = { mode: 'mit', currency: provider === 'razorpay' ? 'INR' : 'EUR' };
  for (const [behavior, status] of [
    ['succeed', 'succeeded'],
    ['decline:insufficient_funds', 'failed'],
  ]) {
    await card.behave(behavior);
    const { id } = await pay(order);
    await eventually(async () =>
      expect(await api('getPayment', { id })).toMatchObject({ psp: provider, status }),
    );
  }
}

async function payments({ control }, { api, shop, subscriber }) {
  const { customer, card } = subscriber;
  const pay = (fields) =>
    api('createPayment', {
      body: { amount: 1900, currency: 'eur', customer: customer.id, payment_method: card.id, ...fields },
    });
  await api('capturePayment', { id: (await pay({ capture: false })).id, body: { amount: 1500 } });
  await api('cancelPayment', { id: (await pay({ capture: false })).id });

  const challenged = await pay({ payment_method: (await shop.card(customer, '3ds')).id });
  await answerAtBank(challenged);
  await api('continuePayment', { id: challenged.id });
  await shop.until(`/payments/${challenged.id}`, { status: 'succeeded' });

  const { vault_token } = await control.post('/cards', { provider: 'spreedly', behavior: 'succeed' });
  const vaulted = await api('createPaymentMethod', { body: { customer: customer.id, vault_token } });
  await shop.until(`/payments/${(await pay({ payment_method: vaulted.id })).id}`, { status: 'succeeded' });
  await api('removePaymentMethod', { id: vaulted.id });
}

async function subscriptions({ control }, { api, shop }) {
  const { terms, card, advance } = await shop.shopper({ now: '2026-03-01T00:00Z' });
  const { id } = await api('createSubscription', { body: terms });
  await api('pauseSubscription', { id });
  await api('resumeSubscription', { id });
  await api('cancelSubscription', { id, body: { at_period_end: true } });
  await api('uncancelSubscription', { id });

  await card.behave('decline:insufficient_funds');
  await advance('2026-04-03T00:00Z');
  expect(await api('getSubscription', { id })).toMatchObject({ status: 'past_due' });
  await eventually(async () => expect((await control.get('/emails')).data).not.toEqual([]));
  await card.behave('succeed');
  await api('retrySubscription', { id });
  await shop.until(`/subscriptions/${id}`, { status: 'active' });

  await card.behave('decline:insufficient_funds');
  await advance('2026-05-01T00:00Z');
  await api('payInvoice', {
    id: (await api('getSubscription', { id })).latest_invoice,
    body: { out_of_band: true },
  });
  await advance('2026-06-01T00:00Z');
  await api('voidInvoice', { id: (await api('getSubscription', { id })).latest_invoice });
}
