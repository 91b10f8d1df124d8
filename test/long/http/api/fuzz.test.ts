import fc from 'fast-check';
import { PSP_PROVIDERS } from '../../../../src/providers/psp/registry';
import { useReceiver } from '../../../support/receiver';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';
import { damaged, fitting, junk, text } from './support/arbitraries';
import { contentOf, WRITERS } from './support/forgery';
import { collectionOf, csvOf, furnish, ID_FIELDS } from '../../../system/http/api/support/furnish';
import { Spec } from '../../../system/http/api/support/spec';

const seed = Number(process.env.FUZZ_SEED ?? 1);
const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 4);
const sample = (arbitrary, numRuns = ROUNDS) => fc.sample(arbitrary, { seed, numRuns });

const receiver = useReceiver();
const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));

test('no request drawn from the OpenAPI document gets a 500, or an answer that it does not describe', async () => {
  const spec = await Spec.load(stack);
  const { shop, ids, subscriber } = await furnish(stack, spec, receiver);
  const known = {
    ...Object.fromEntries(Object.entries(ID_FIELDS).map(([name, collection]) => [name, [ids[collection]]])),
    url: [receiver.url],
    return_url: [receiver.url],
    origin: [receiver.url],
    currency: ['eur', 'JPY', 'KWD'],
    time_zone: ['UTC', 'Pacific/Apia'],
    psp_token: [subscriber.card.token],
  };
  // An expired key would turn the rest into 401s.
  ids.api_keys = (await shop.post('/api_keys')).id;

  const statuses = [];
  for (const operation of spec.operations) {
    const { name, body, query } = operation;
    const queries = fitting(
      spec,
      { type: 'object', properties: Object.fromEntries(query.map((each) => [each.name, each.schema])) },
      known,
    );
    const bodies =
      body &&
      (typeof body.example === 'string'
        ? damagedCsv(subscriber.card.token)
        : fitting(spec, body.schema, known));
    const fit = fc.record({
      id: fc.constant(ids[collectionOf(operation)]),
      query: queries,
      body: bodies ?? fc.constant(undefined),
    });
    const unfit = fit.chain((request) =>
      fc.oneof(
        text.map((id) => ({ ...request, id: `x${id.toWellFormed()}` })),
        damaged(request.query).map((query) => ({ ...request, query })),
        ...(body
          ? [{ weight: 4, arbitrary: damaged(request.body).map((body) => ({ ...request, body })) }]
          : []),
      ),
    );
    const rounds = body ? ROUNDS : ROUNDS / 4;
    const requests = [...sample(fit, rounds), ...sample(unfit, rounds)];
    await Promise.all(
      requests.map(async (request) => {
        const { status } = await spec.call(shop.apiKey, name, { ...request, query: asQuery(request.query) });
        statuses.push({ status, name, request });
      }),
    );
  }
  expect(statuses.filter(({ status }) => status >= 500 || status === 401)).toEqual([]);
  expect(statuses.filter(({ status }) => status < 300).length).toBeGreaterThan(statuses.length / 5);
}, 180_000);

const asQuery = (value) =>
  Object.entries(typeof value === 'object' ? { ...value } : {})
    .filter(([, inner]) => inner !== undefined)
    .map(([name, inner]) => [name, typeof inner === 'string' ? inner : JSON.stringify(inner)]);

function damagedCsv(token) {
  const [header, row] = csvOf(token).split('\n');
  const cells = row.split(',');
  return fc
    .tuple(fc.nat(cells.length - 1), text)
    .map(([index, cell]) => `${header}\n${cells.with(index, cell)}`);
}

describe.each(PSP_PROVIDERS.map(({ name }) => name))('webhooks from %s', (provider) => {
  /** A paid payment, and the webhook about it, which the receiver took in the API's place. */
  async function genuineWebhook() {
    const shop = await stack.merchant();
    const { credentials } = await stack.control.post('/accounts', {
      provider,
      webhook_url: `${receiver.url}/${provider}`,
    });
    const account = (shop.accounts[provider] = await shop.post('/psp_accounts', { provider, credentials }));
    const { pay, card } = await shop.shopper({ provider, customer: { phone: '+44 20 7946 0000' } });
    const payment = await pay({ mode: 'mit', currency: provider === 'razorpay' ? 'INR' : 'EUR' });
    // Mollie takes its address from each payment, and sends nothing but an id.
    const webhook =
      provider === 'mollie'
        ? { body: `id=${payment.psp_ref}`, headers: {} }
        : await eventually(() => {
            const { body, headers } = receiver.requests.find(
              (each) => each.path === `/${provider}` && each.body.includes(payment.id),
            );
            const { host: _host, connection: _connection, 'content-length': _length, ...kept } = headers;
            return { body, headers: kept };
          });
    return {
      shop,
      card,
      payment,
      credentials,
      webhook,
      url: `${account.webhook_url}?reference=${payment.id}`,
    };
  }

  test('get no 500 when damaged, signed or not, and move no money', async () => {
    const { shop, card, payment, credentials, webhook, url } = await genuineWebhook();
    const post = async ({ body, headers }) => {
      const response = await fetch(url, {
        method: 'POST',
        body,
        headers: { ...webhook.headers, ...headers },
      });
      return { status: response.status, answer: await response.text(), body };
    };
    const signed = (content) => WRITERS[provider](content, credentials);
    expect(await post(provider === 'paypal' ? webhook : signed(contentOf(webhook)))).toMatchObject({
      status: 200,
    });

    const forgeries = [
      ...sample(damaged(contentOf(webhook)), 5 * ROUNDS).map(signed),
      ...sample(junk).map(signed),
      ...sample(fc.uint8Array()).map((body) => ({ body })),
      ...sample(fc.nat(webhook.body.length)).map((end) => ({ body: webhook.body.slice(0, end) })),
      ...Object.keys(webhook.headers).map((name) => ({ body: webhook.body, headers: { [name]: 't=,=' } })),
    ];
    const answers = await Promise.all(forgeries.map(post));
    expect(answers.filter(({ status }) => ![200, 400].includes(status))).toEqual([]);

    await eventually(async () =>
      expect(
        await stack.sql('select id from inbound_webhooks where available_at is not null and tries = 0'),
      ).toEqual([]),
    );
    await shop.until(`/payments/${payment.id}`, { status: 'succeeded', amount_refunded: 0 });
    expect(await card.taken()).toEqual([1000]);
  });
});
