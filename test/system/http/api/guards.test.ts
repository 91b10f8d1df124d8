import { once } from 'node:events';
import { request as httpRequest } from 'node:http';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { BURST_SECONDS, RateLimit } from '../../../../src/http/requests/rate-limit';
import { MAX_BODY_BYTES, MAX_NESTING } from '../../../../src/http/requests/screen';
import { freePort } from '../../../../src/dev/ports';
import { jsonClient } from '../../../support/http';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';
import { databaseDump } from './support/remains';

const stack = useStack({ PERENNIAL_PSP_TIMEOUT_SECONDS: '4' });

let shop;
beforeAll(async () => void (shop = await stack.merchant()));

const create = (body, headers) => shop.call('POST', '/customers', body, headers);
const outcome = async (answer) => {
  const { status, body } = await answer;
  return [status, body.code, body.param].filter(Boolean).join(' ');
};

/** A second API process, and a merchant's client for it. */
async function anotherApi(settings) {
  const port = await freePort();
  const process = await stack.run('api', { ...settings, PORT: String(port) });
  const as = ({ apiKey }) => jsonClient(`http://127.0.0.1:${port}/v1`, { authorization: `Bearer ${apiKey}` });
  return { process, as };
}

describe('limits', () => {
  /** Promises a body, and never sends it. */
  async function statusBeforeBody(bytes, headers) {
    const options = { method: 'POST', headers: { ...headers, 'content-length': bytes } };
    const request = httpRequest(`${stack.url}/v1/customers`, options);
    request.flushHeaders();
    const [response] = await once(request, 'response');
    request.destroy();
    return response.statusCode;
  }

  test('a missing key and a body that is too large are refused before the body is sent', async () => {
    expect(await statusBeforeBody(100)).toBe(401);
    expect(await statusBeforeBody(MAX_BODY_BYTES + 1, { authorization: `Bearer ${shop.apiKey}` })).toBe(413);
  });

  test('a body may be as large as the limit, counted after it is unpacked', async () => {
    expect(await outcome(create('{}'.padEnd(MAX_BODY_BYTES)))).toBe('201');
    expect(await outcome(create('{}'.padEnd(8 * MAX_BODY_BYTES)))).toBe('413 body_too_large');
    const packed = await fetch(`${stack.url}/v1/customers`, {
      method: 'POST',
      headers: { authorization: `Bearer ${shop.apiKey}`, 'content-encoding': 'gzip' },
      body: gzipSync('{}'.padEnd(MAX_BODY_BYTES + 1)),
    });
    expect(packed.status).toBe(413);
  });

  test('nesting is refused past its limit, however deep', async () => {
    const nested = (depth) => create(`{"name":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`);
    expect(await outcome(nested(MAX_NESTING))).toBe('400 invalid_field name');
    expect(await outcome(nested(MAX_NESTING + 1))).toMatch('400 nesting_too_deep');
    expect(await outcome(nested(100_000))).toMatch('400 nesting_too_deep');
  });

  test('metadata takes 50 pairs, with keys to 40 characters and values to 500', async () => {
    const pairs = (length) => Array.from({ length }, (_, n) => [`${n}`.padEnd(40, 'k'), 'v'.repeat(500)]);
    const withPairs = (entries) => outcome(create({ metadata: Object.fromEntries(entries) }));
    expect(await withPairs(pairs(50))).toBe('201');
    for (const entries of [pairs(51), [['k'.repeat(41), 'v']], [['k', 'v'.repeat(501)]]]) {
      expect(await withPairs(entries)).toMatch('400 invalid_field metadata');
    }
  });

  test('a tenant over its rate is told when to come back, and no other is held up', async () => {
    const api = await anotherApi({ PERENNIAL_REQUESTS_PER_SECOND: '1' });
    const answers = await Promise.all(
      Array.from({ length: 40 }, () => api.as(shop).call('GET', '/settings')),
    );
    const refused = answers.find(({ status }) => status === 429);
    expect([refused.body.code, refused.headers.get('retry-after')]).toEqual(['rate_limited', '1']);
    expect(answers.filter(({ status }) => status === 200).length).toBeGreaterThanOrEqual(BURST_SECONDS);
    await api.as(await stack.merchant()).get('/settings');
    await eventually(() => api.as(shop).get('/settings'));
    await api.process.kill();
  });

  test('the rate allows a burst, then refills evenly', () => {
    const limit = new RateLimit(10);
    const admitted = (now) => Array.from({ length: 100 }, () => limit.take('a', now)).filter((wait) => !wait);
    expect([0, 0, 1000, 60_000].map((now) => admitted(now).length)).toEqual([50, 0, 10, 50]);
  });
});

describe('card numbers', () => {
  const CARD = '4242424242424242';

  test('are refused wherever they stand, and appear nowhere', async () => {
    const answers = await Promise.all([
      ...[CARD, '4242 4242 4242 4242', '4242-4242-4242-4242', `card ${CARD} 12/30`].map((name) =>
        create({ name }),
      ),
      create({ metadata: { [CARD]: 'key' } }),
      create({ [CARD]: 'unknown field' }),
      create({ metadata: { number: Number(CARD) } }),
      create(`{"name": "\\u0034${CARD.slice(1)}"}`),
      create({}, { 'idempotency-key': CARD }),
      shop.call('GET', `/customers/${CARD}`),
      shop.call('GET', `/customers?external_id=${CARD}`),
      shop.call('GET', `/customers?${CARD}=1`),
      jsonClient(stack.url).call('POST', `/webhooks/${CARD}`, {}),
    ]);
    expect(answers.map(({ body }) => body.code)).toEqual(answers.map(() => 'card_number_refused'));

    const unread = await Promise.all([
      create(`{"name": "${CARD}`),
      create({}, { authorization: `Bearer ${CARD}` }),
      create({}, { 'content-encoding': CARD }),
      shop.call('GET', `/${CARD}`),
      shop.call('GET', `/customers/%zz${CARD}`),
    ]);
    expect(unread.map(({ status }) => status)).toEqual([400, 401, 415, 404, 400]);
    const traces = JSON.stringify([...answers, ...unread]) + stack.logs() + (await databaseDump(stack));
    expect(traces).not.toMatch(/(4242\W?){4}/);
  });

  test.each([
    '1772355600008',
    '20260301090000',
    '2026-03-01T09:00:00.000Z',
    '42424242-4242-4242-4242-424242424242',
    '+44 20 7946 0000',
    '4242424242424241',
  ])('%s is not taken for one', async (text) => {
    const metadata = { [text]: text };
    expect(await create({ metadata }, { 'idempotency-key': text })).toMatchObject({
      status: 201,
      body: { metadata },
    });
  });
});

describe('conventions', () => {
  test('what is wrong with a request is named', async () => {
    const price = { amount: 1000, currency: 'EUR' };
    const pay = (body) => outcome(shop.call('POST', '/payments', body));
    expect(await pay({ ammount: 1000, currency: 'EUR' })).toBe('400 unknown_field ammount');
    expect(await pay({ ...price, three_ds: { colour: 1 } })).toBe('400 unknown_field three_ds.colour');
    expect(await pay({ amount: 1000 })).toBe('400 missing_field currency');
    expect(await pay({ ...price, amount: 10.5 })).toBe('400 invalid_field amount');
    expect(await pay({ ...price, order_id: 'a\0b' })).toBe('400 invalid_text order_id');
    expect(await pay('{')).toBe('400 invalid_json');
    expect(await outcome(shop.call('GET', '/payments?state=failed'))).toBe('400 unknown_field state');
    expect(await outcome(shop.call('GET', '/payments?limit=101'))).toBe('400 invalid_field limit');
  });

  test('a wrong method is told the right ones', async () => {
    const { status, headers } = await shop.call('DELETE', '/customers');
    expect([status, headers.get('allow')]).toEqual([405, 'POST, GET']);
  });

  test('pages run newest first, and a new object does not shift them', async () => {
    const own = await stack.merchant();
    for (const name of 'abcd') await own.post('/customers', { name });
    const first = await own.get('/customers?limit=2');
    await own.post('/customers', { name: 'e' });
    const second = await own.get(`/customers?limit=2&starting_after=${first.data[1].id}`);
    expect([first, second]).toMatchObject([
      { data: [{ name: 'd' }, { name: 'c' }], has_more: true },
      { data: [{ name: 'b' }, { name: 'a' }], has_more: false },
    ]);
  });
});

describe('an idempotency key', () => {
  const key = (value) => ({ 'idempotency-key': value });

  test('gets the first answer again, even after the object has changed', async () => {
    const first = await create({ name: 'first', locale: 'en' }, key('repeat'));
    await shop.patch(`/customers/${first.body.id}`, { name: 'changed' });
    const again = await create({ locale: 'en', name: 'first' }, key('repeat'));
    expect([again.status, again.body, again.headers.get('idempotent-replayed')]).toEqual([
      201,
      first.body,
      'true',
    ]);
  });

  test('is refused with another body, but free for another tenant', async () => {
    const first = await create({ name: 'one' }, key('shared'));
    expect(await outcome(create({ name: 'two' }, key('shared')))).toBe(
      '422 idempotency_key_reused Idempotency-Key',
    );
    const theirs = await (await stack.merchant()).post('/customers', { name: 'one' }, key('shared'));
    expect(theirs.id).not.toBe(first.body.id);
  });

  test('is not used up by a request whose form is wrong, however late that is noticed', async () => {
    const { credentials } = await stack.control.post('/accounts', { provider: 'stripe' });
    const tenant = await stack.merchant();
    const add = (credentials) =>
      tenant.call('POST', '/psp_accounts', { provider: 'stripe', credentials }, key('corrected'));
    expect([(await add({})).status, (await add(credentials)).status]).toEqual([400, 201]);
  });

  test('is not used up by a conflict that passes, such as a clock that is advancing until it is stopped', async () => {
    const { clock } = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { frequency: 'day' } });
    const path = `/test_clocks/${clock.id}`;
    const advance = (to, headers) => shop.call('POST', `${path}/advance`, { to }, headers);
    expect((await advance('2999-01-01T00:00:00Z')).body.code).toBe('advance_too_long');
    await advance('2045-01-01T00:00:00Z');
    const again = () => advance('2026-01-01T00:00:00Z', { 'idempotency-key': 'passing' });
    expect((await again()).body.code).toBe('clock_advancing');

    await shop.until(path, { now: expect.not.stringContaining('2026-01-01') });
    await shop.post(`${path}/cancel`);
    expect((await shop.until(path, { status: 'ready' })).now).toMatch(/^2026/);
    expect((await again()).body.code).toBe('clock_cannot_go_back');
  });

  test('makes one subscription and one charge of twenty requests at once', async () => {
    const { terms, card, customer } = await shop.shopper();
    const answers = await Promise.all(
      Array.from({ length: 20 }, () => shop.post('/subscriptions', terms, key('crowd'))),
    );
    expect(answers).toEqual(answers.map(() => answers[0]));
    expect(await shop.list(`/subscriptions?customer=${customer.id}`)).toHaveLength(1);
    expect(await card.taken()).toEqual([1000]);
  });

  test('gives the same payment and one charge after the API is killed mid-charge', async () => {
    const [doomed, { card }] = await Promise.all([anotherApi(), shop.shopper()]);
    const order = { amount: 1000, currency: 'EUR', payment_method: card.id };
    await card.fault('delay', { ms: 20_000 });
    const cut = doomed
      .as(shop)
      .post('/payments', order, key('killed'))
      .catch(() => 'cut off');
    await eventually(async () => expect(await card.taken()).toEqual([1000]));
    await doomed.process.kill();
    expect(await cut).toBe('cut off');

    const { id } = await shop.post('/payments', order, key('killed'));
    await shop.until(`/payments/${id}`, { status: 'succeeded' });
    expect(await card.charges()).toMatchObject([{ reference: id }]);
  });
});

test('a partial refund whose caller hangs up is never taken for a full one', async () => {
  const path = `/payments/${(await (await shop.shopper()).pay()).id}/refunds`;
  const body = JSON.stringify({ amount: 100 });
  const headers = { authorization: `Bearer ${shop.apiKey}`, 'idempotency-key': 'hung-up' };
  const head = Object.entries({ ...headers, host: 'localhost', 'content-length': body.length })
    .map(([name, value]) => `${name}: ${value}\r\n`)
    .join('');

  // Frozen, the API gets the request and the hang-up together.
  stack.api.signal('SIGSTOP');
  const socket = connect(Number(stack.env.PORT), '127.0.0.1').resume();
  await once(socket.end(`POST /v1${path} HTTP/1.1\r\n${head}\r\n${body}`), 'finish');
  stack.api.signal('SIGCONT');
  await once(socket, 'close');
  await shop.get(path);

  expect(await shop.post(path, body, headers)).toMatchObject({ amount: 100 });
  expect(await shop.list(path)).toHaveLength(1);
});
