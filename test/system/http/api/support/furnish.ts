import { SELLER } from '../../../../support/catalog';
import { eventually } from '../../../../support/wait';

/** The collection that a field of a request names an object in. */
export const ID_FIELDS = {
  customer: 'customers',
  payment_method: 'payment_methods',
  payment: 'payments',
  subscription: 'subscriptions',
  psp_account: 'psp_accounts',
  vault_account: 'vault_accounts',
  test_clock: 'test_clocks',
  invoice: 'invoices',
};

export const collectionOf = ({ path }) => path.split('/')[2];

export const csvOf = (token) =>
  `email,psp_token,amount,currency,frequency,paid_through\nimported@example.com,${token},19.00,EUR,year,${new Date(Date.now() + 864e7).toISOString()}\n`;

/** A tenant with at least one object in every collection. `ids` has one of each. */
export async function furnish(stack, spec, receiver) {
  const shop = await stack.merchant();
  const api = spec.clientFor(shop.apiKey);
  const secrets = [shop.apiKey];
  secrets.push((await api('createWebhookEndpoint', { body: { url: `${receiver.url}/events` } })).secret);
  const vault = {
    provider: 'spreedly',
    ...(await stack.control.post('/accounts', { provider: 'spreedly' })),
  };
  await api('createVaultAccount', { body: { provider: vault.provider, credentials: vault.credentials } });

  await api('updateSettings', { body: { seller: SELLER } });
  const price = await api('createPrice', {
    body: { plan_id: 'pro', name: 'Pro', currency: 'EUR', frequency: 'month', unit_amount: 1900 },
  });
  await api('createCoupon', { body: { code: 'TENTH', percent_off: 10, duration: 'once' } });
  await api('createTaxRate', { body: { name: 'VAT', percent: 21, country: 'NL' } });

  const subscriber = await shop.subscriber({
    now: '2026-03-01T00:00Z',
    customer: { name: 'Ada', address: { country: 'FR' } },
  });
  await api('createCreditNote', { body: { invoice: subscriber.created.latest_invoice, amount: 100 } });
  await api('createCheckout', { body: { lines: [{ price: price.id }], success_url: receiver.url } });
  await api('createPortalSession', { body: { customer: subscriber.customer.id } });
  const payment = await subscriber.pay();
  await api('createRefund', { id: payment.id, body: { amount: 100 } });
  await stack.control.post(`/charges/${subscriber.created.latest_payment.psp_ref}/dispute`, {});
  const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
  await api('createImport', { body: csvOf(psp_token) });
  await api('createMember', { body: { email: 'colleague@example.com', role: 'support' } });
  await api('createMeter', { body: { code: 'calls', name: 'Calls', aggregation: 'count' } });
  const used = { id: `call-${shop.id}`, meter: 'calls', customer: subscriber.customer.id };
  await api('createUsageEvents', { body: { events: [used] } });

  const ids = {};
  for (const { name, path, method } of spec.operations) {
    if (method !== 'get' || path.includes('{id}')) continue;
    ids[collectionOf({ path })] = await eventually(async () => {
      const answer = await api(name);
      return (answer.data ? answer.data[0] : answer).id;
    }).catch((cause) => {
      throw new Error(`Make an object for ${path} in furnish.ts`, { cause });
    });
  }
  const { customer, card, id } = subscriber;
  Object.assign(ids, {
    customers: customer.id,
    payment_methods: card.id,
    subscriptions: id,
    payments: payment.id,
  });
  return { shop, api, ids, subscriber, secrets, vault };
}

/** The operation's example, naming this tenant's objects, and no address but the receiver's. */
export function exampleFor({ body }, ids, receiver) {
  if (typeof body?.example !== 'object') return body?.example;
  const real = (name, value) => {
    if (name === 'lines') return value.map((line) => ({ ...line, price: ids.prices }));
    return ids[ID_FIELDS[name]] ?? (name.endsWith('url') ? receiver.url : value);
  };
  return Object.fromEntries(Object.entries(body.example).map(([name, value]) => [name, real(name, value)]));
}
