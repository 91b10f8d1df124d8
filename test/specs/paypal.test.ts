import { paypal } from '../../src/providers/psp/paypal';
import { providerContract } from '../providers/contract';
import { accountsAndTokens, LONG_PURCHASE, probeVerdicts } from '../providers/support/accounts';
import { openApi, readSpec } from './support/openapi';
import { recordTraffic } from './support/traffic';

const spec = (name) => openApi(readSpec(`paypal/${name}.json`));
const specs = {
  orders: spec('checkout_orders_v2'),
  payments: spec('payments_payment_v2'),
  vault: spec('vault_payment_tokens_v3'),
  disputes: spec('customer_disputes_v1'),
  reporting: spec('reporting_transactions_v1'),
  webhooks: spec('notifications_webhooks_v1'),
};

const RESOURCES = {
  'checkout-order': [specs.orders, 'order'],
  capture: [specs.payments, 'capture-2'],
  authorization: [specs.payments, 'authorization-2'],
  refund: [specs.payments, 'refund'],
  dispute: [specs.disputes, 'dispute'],
  payment_token: [specs.vault, 'payment_token_response'],
};

/** Where the documents fall short of PayPal's guides: they have no 429, no 401 in OAuth's form, and no token type for set-up tokens. */
const withinSpec = (exchange) => ({
  ...exchange,
  request: exchange.request.replace('"type":"SETUP_TOKEN"', '"type":"BILLING_AGREEMENT"'),
  reply:
    exchange.status === 429 || (exchange.status === 401 && 'error' in JSON.parse(exchange.reply))
      ? ''
      : exchange.reply,
});

const traffic = recordTraffic('paypal');
const merchant = providerContract(paypal);

accountsAndTokens(merchant);

test('a long purchase is paid and set up, and the probes pass', async () => {
  const fields = { save: true, purchase: LONG_PURCHASE, payer: merchant.rememberedPayer() };
  for (const amount of [2000, 0])
    await merchant.pay(await merchant.payment(undefined, { ...fields, amount }));
  expect(new Set(await probeVerdicts(merchant))).toEqual(new Set(['ok']));
});

describe("the contract's traffic fits PayPal's OpenAPI documents", () => {
  test.each(Object.keys(specs))('in requests to the %s API and its replies', (name) => {
    const exchanges = traffic.filter((exchange) => specs[name].operation(exchange));
    expect(exchanges).not.toEqual([]);
    expect([...new Set(exchanges.map(withinSpec).flatMap(specs[name].exchangeProblems))]).toEqual([]);
  });

  test('in having no other request but for access tokens', () => {
    const strays = traffic.filter((exchange) => !Object.values(specs).some((api) => api.operation(exchange)));
    expect(new Set(strays.map(({ path }) => path))).toEqual(new Set(['/v1/oauth2/token']));
  });

  test.each(Object.keys(RESOURCES))('in webhooks about a %s', (type) => {
    const [api, schema] = RESOURCES[type];
    const events = merchant.webhooks.map(({ body }) => JSON.parse(body));
    const resources = events.filter((event) => event.resource_type === type).map((event) => event.resource);
    expect(resources).not.toEqual([]);
    expect(resources.flatMap((resource) => api.schemaProblems(schema, resource))).toEqual([]);
  });
});
