import { DAY, HOUR } from '../../src/domain/time';
import { InvalidWebhook } from '../../src/providers/transport/faults';
import { paypal } from '../../src/providers/psp/paypal';
import { listen } from './support/http';

/** Replies that the sandbox never gives, from a server that says what each test tells it to. */
let server, psp, requests, replies;

const TOKEN = 'POST /v1/oauth2/token';
const CREATE = 'POST /v2/checkout/orders';
const ORDER = 'GET /v2/checkout/orders/O1';
const REPORT = 'GET /v1/reporting/transactions';
const VERIFY = 'POST /v1/notifications/verify-webhook-signature';

const credentials = { client_id: 'id', client_secret: 'secret', webhook_id: 'WH1', environment: 'sandbox' };
const amount = { currency_code: 'EUR', value: '20.00' };
const grant = (expires_in) => ({ body: { access_token: 'token', expires_in } });
const issue = (status, issue) => ({ status, body: { name: 'ERROR', details: [{ issue }] } });
const order = (payments) => ({ body: { id: 'O1', status: 'COMPLETED', purchase_units: [{ payments }] } });
const captured = (fields) => order({ captures: [{ id: 'C1', amount, ...fields }] });
const sent = (route) => requests.filter((request) => request.route === route);

const call = (payment) => ({
  deadline: Date.now() + 10_000,
  checkpoint: async ({ state }) => void Object.assign(payment.state, state),
});

const renewal = (fields = {}) => ({
  reference: 'pay_1',
  amount: 2000,
  currency: 'EUR',
  mode: 'mit',
  capture: true,
  sequence: 2,
  method: { token: 'vaulted', type: 'card', state: {} },
  createdAt: new Date(),
  state: {},
  notices: [],
  ...fields,
});

const charge = () => psp.create(renewal(), call());

beforeAll(async () => {
  server = await listen((request) => {
    const route = `${request.method} ${request.path}`;
    requests.push({ ...request, route });
    const reply = replies[route] ?? { status: 501 };
    return typeof reply === 'function' ? reply(request) : reply;
  });
});

beforeEach(() => {
  requests = [];
  replies = { [TOKEN]: grant(32_400), [CREATE]: captured({ status: 'COMPLETED' }) };
  psp = paypal.connect({ credentials, baseUrl: server.url, webhookUrl: server.url });
});

afterAll(() => server.close());

test('a payment that went out with no purchase is repeated with nothing but its reference', async () => {
  await psp.create(renewal({ payer: { id: 'cus_1' } }), call());
  const [{ purchase_units: units }] = sent(CREATE).map(({ body }) => JSON.parse(body));
  expect(units).toEqual([{ amount, invoice_id: 'pay_1', custom_id: 'pay_1' }]);
});

test.each([
  'CURRENCY_NOT_SUPPORTED_FOR_COUNTRY',
  'PAYEE_COUNTRY_NOT_SUPPORTED_FOR_PAYMENT_SOURCE',
  'UNSUPPORTED_PAYEE_CURRENCY',
])('%s is the account’s fault', async (code) => {
  replies[CREATE] = issue(422, code);
  await expect(charge()).rejects.toMatchObject({ details: { misconfigured: 'configuration' } });
});

describe('access tokens', () => {
  test('one serves concurrent and later calls', async () => {
    await Promise.all([charge(), charge(), charge()]);
    await charge();
    expect(sent(TOKEN)).toHaveLength(1);
  });

  test('one that is about to expire is replaced', async () => {
    replies[TOKEN] = grant(30);
    await charge();
    await charge();
    expect(sent(TOKEN)).toHaveLength(2);
  });

  test('failing to get one sends no charge, and is not remembered', async () => {
    replies[TOKEN] = { status: 503 };
    await expect(charge()).rejects.toMatchObject({ kind: 'not_sent' });
    expect(sent(CREATE)).toEqual([]);
    replies[TOKEN] = grant(32_400);
    expect(await charge()).toMatchObject({ kind: 'succeeded' });
  });

  test('a 401 is tried again once, under the same key', async () => {
    replies[CREATE] = { status: 401, body: { error: 'invalid_token' } };
    await expect(charge()).rejects.toMatchObject({ kind: 'rejected' });
    expect(sent(CREATE).map(({ headers }) => headers['paypal-request-id'])).toEqual(
      Array(2).fill('pay_1-create'),
    );
  });
});

describe('a completed order', () => {
  test.each([
    [{ response_code: '5120' }, { kind: 'soft', code: '5120' }],
    [{ response_code: '9520' }, { kind: 'hard', code: '9520' }],
    [
      { response_code: '5120', payment_advice_code: '21' },
      { kind: 'hard', adviceCode: '21' },
    ],
    [
      { response_code: '5120', payment_advice_code: '02' },
      { kind: 'soft', waitHours: 72 },
    ],
    [undefined, { kind: 'soft', code: 'DECLINED' }],
  ])('with a capture declined as %j is a decline', async (processor_response, decline) => {
    replies[CREATE] = captured({ status: 'DECLINED', processor_response });
    expect(await charge()).toMatchObject({ kind: 'declined', decline });
  });

  test.each([
    ['no payment', order({})],
    ['a new status', captured({ status: 'ON_HOLD' })],
    ['a smaller sum', captured({ status: 'COMPLETED', amount: { ...amount, value: '0.01' } })],
    ['another currency', captured({ status: 'COMPLETED', amount: { ...amount, currency_code: 'CZK' } })],
    ['no amount', captured({ status: 'COMPLETED', amount: undefined })],
  ])('with %s is unknown', async (_what, reply) => {
    replies[CREATE] = reply;
    await expect(charge()).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('in a minimal reply is fetched, and is unknown if that is refused', async () => {
    replies[CREATE] = { body: { id: 'O1', status: 'COMPLETED' } };
    replies[ORDER] = issue(429, 'RATE_LIMIT_REACHED');
    await expect(charge()).rejects.toMatchObject({ kind: 'unknown' });
    replies[ORDER] = captured({ status: 'COMPLETED' });
    expect(await charge()).toMatchObject({ kind: 'succeeded', amountCaptured: 2000 });
  });
});

test.each([
  [issue(409, 'PREVIOUS_REQUEST_IN_PROGRESS'), 'unknown'],
  [issue(422, 'ORDER_COMPLETION_IN_PROGRESS'), 'unknown'],
  [issue(500, 'TRANSACTION_REFUSED'), 'unknown'],
  [issue(422, 'CURRENCY_NOT_SUPPORTED'), 'rejected'],
  [{ status: 400, body: '<html>' }, 'unknown'],
])('the refusal %j is %s', async (reply, kind) => {
  replies[CREATE] = reply;
  await expect(charge()).rejects.toMatchObject({ kind });
});

test('a declined capture leaves the hold standing, for an attempt under a new key', async () => {
  const CAPTURE = 'POST /v2/payments/authorizations/A1/capture';
  const authorizations = [{ id: 'A1', status: 'CREATED' }];
  const declined = { id: 'C1', status: 'DECLINED', amount };
  const hold = renewal({ capture: false, ref: 'O1' });
  const capture = (attempt) => psp.capture(hold, { amount: 2000, attempt }, call(hold));
  Object.assign(replies, { [ORDER]: order({ authorizations }), [CAPTURE]: { body: declined } });
  expect(await capture(1)).toMatchObject({ kind: 'authorized', failedCapture: 1 });

  Object.assign(replies, {
    [ORDER]: order({ authorizations, captures: [declined] }),
    [CAPTURE]: { status: 500 },
  });
  expect(await psp.status(hold, call())).toMatchObject({ kind: 'authorized', failedCapture: 1 });
  await expect(capture(2)).rejects.toMatchObject({ kind: 'unknown' });
  expect((await psp.status(hold, call())).failedCapture).toBeUndefined();
  expect(new Set(sent(CAPTURE).map(({ headers }) => headers['paypal-request-id'])).size).toBe(2);
});

test('an approved order whose amount was changed is declined, not completed', async () => {
  const purchase_units = [{ amount: { ...amount, value: '0.01' } }];
  replies[ORDER] = { body: { id: 'O1', status: 'APPROVED', purchase_units } };
  const payment = renewal({ mode: 'cit', method: undefined, ref: 'O1' });
  expect(await psp.continue(payment, {}, call(payment))).toMatchObject({
    decline: { code: 'AMOUNT_CHANGED' },
  });
  expect(sent('POST /v2/checkout/orders/O1/capture')).toEqual([]);
});

describe('an order that PayPal has dropped', () => {
  beforeEach(() => void (replies[ORDER] = issue(404, 'INVALID_RESOURCE_ID')));

  test.each([
    ['O1', 'succeeded'],
    ['O2', 'expired'],
  ])('with a notice of a capture on order %s has %s', async (order_id, kind) => {
    replies['GET /v2/payments/captures/C1'] = {
      body: { id: 'C1', status: 'COMPLETED', amount, supplementary_data: { related_ids: { order_id } } },
    };
    const payment = renewal({ ref: 'O1', notices: [{ captureId: 'C1' }] });
    expect(await psp.status(payment, call())).toMatchObject({ kind });
  });

  test.each([
    [1, 'absent'],
    [5, 'expired'],
  ])('and that the report lacks %d hours after we tried to complete it is %s', async (hours, kind) => {
    replies[REPORT] = {
      body: { transaction_details: [], total_pages: 0, last_refreshed_datetime: new Date() },
    };
    const state = { completingAt: Date.now() - hours * HOUR };
    const payment = renewal({ ref: 'O1', createdAt: new Date(Date.now() - DAY), state });
    expect(await psp.status(payment, call())).toMatchObject({ kind });
  });

  test.each([
    [1, 'rejected'],
    [2, 'unknown'],
  ])('leaves a refund that is refused on send %d %s', async (sends, kind) => {
    replies['POST /v2/payments/captures/C1/refund'] = issue(422, 'CAPTURE_FULLY_REFUNDED');
    const payment = renewal({ ref: 'O1', state: { captureId: 'C1' } });
    const refund = { reference: 're_1', amount: 2000, currency: 'EUR', sends };
    await expect(psp.refund(payment, refund, call())).rejects.toMatchObject({ kind });
  });
});

test('a late token is not guessed from among several', async () => {
  const token = (id) => ({ id, payment_source: { paypal: {} } });
  replies[ORDER] = issue(404, 'INVALID_RESOURCE_ID');
  replies['GET /v3/vault/payment-tokens'] = { body: { payment_tokens: [token('one'), token('two')] } };
  const method = { token: 'order:O1', type: 'paypal', state: { customerId: 'c', promisedAt: Date.now() } };
  await expect(psp.create(renewal({ method }), call())).rejects.toMatchObject({ kind: 'not_sent' });
  expect(sent(CREATE)).toEqual([]);
});

test('a renewal quotes the date and network of its series, unless the series has begun anew', async () => {
  const series = { id: 'MCC123456', date: '0131', network: 'MASTERCARD' };
  replies[CREATE] = captured({ status: 'COMPLETED', network_transaction_reference: series });
  const first = renewal({ mode: 'cit', save: true, continueUrl: server.url });
  const { method } = await psp.create(first, call());
  await psp.create(renewal({ method }), call());
  await psp.create(renewal({ method: { ...method, networkTransactionId: 'MCC999999' } }), call());
  const quoted = sent(CREATE).map(
    ({ body }) =>
      JSON.parse(body).payment_source.card.stored_credential.previous_network_transaction_reference,
  );
  expect(quoted).toEqual([undefined, series, { id: 'MCC999999' }]);
});

test('a token that an app with Vault may not read is refused, and neither blocked nor blamed on the account', async () => {
  const scope = 'https://uri.paypal.com/services/vault/payment-tokens/readwrite';
  replies[TOKEN] = { body: { ...grant(32_400).body, scope } };
  replies[CREATE] = replies['GET /v3/vault/payment-tokens/vaulted'] = issue(403, 'PERMISSION_DENIED');
  await expect(charge()).rejects.toMatchObject({ kind: 'rejected', details: { misconfigured: undefined } });
});

test('a paid order that names no token takes the one that a later notice names', async () => {
  replies[ORDER] = captured({ status: 'COMPLETED' });
  replies['GET /v3/vault/payment-tokens/T1'] = { body: { id: 'T1', payment_source: { paypal: {} } } };
  const signUp = renewal({ mode: 'cit', save: true, method: undefined, ref: 'O1' });
  expect((await psp.status(signUp, call())).method).toBeUndefined();
  expect((await psp.status({ ...signUp, notices: [{ tokenId: 'T1' }] }, call())).method).toMatchObject({
    token: 'T1',
  });
});

describe('money that PayPal takes back counts once', () => {
  const REVERSAL = { reversalId: 'R1', reversed: { ...amount, value: '-20.00' } };
  const DISPUTE = { disputeId: 'D1' };
  const captures = [{ id: 'C1', status: 'REFUNDED', amount }];
  const asRefund = [{ id: 'R1', status: 'COMPLETED', amount }];

  test.each([
    ['alone', [REVERSAL, REVERSAL], [], ['dispute R1']],
    ['before its dispute', [REVERSAL, DISPUTE], [], ['dispute R1']],
    ['after its dispute', [DISPUTE, REVERSAL], [], ['dispute D1']],
    ['when the order lists it as a refund', [REVERSAL], asRefund, ['dispute R1']],
    ['when the order listed it before its notice came', [{}, REVERSAL], asRefund, ['refund R1']],
  ])('%s', async (_when, notices, refunds, expected) => {
    replies[ORDER] = order({ captures, refunds });
    const dispute_outcome = { outcome_code: 'RESOLVED_BUYER_FAVOUR' };
    replies['GET /v1/customer/disputes/D1'] = {
      body: { dispute_id: 'D1', status: 'RESOLVED', dispute_amount: amount, dispute_outcome },
    };
    const payment = renewal({ ref: 'O1' });
    const losses = new Map();
    for (const notice of notices) {
      payment.notices.push(notice);
      const report = await psp.status(payment, call());
      Object.assign(payment.state, report.state);
      for (const { ref, amount } of report.refunds) losses.set(`refund ${ref}`, amount);
      for (const { ref, amount } of report.disputes) losses.set(`dispute ${ref}`, amount);
    }
    expect([...losses]).toEqual(expected.map((loss) => [loss, 2000]));
  });
});

describe('the transaction report', () => {
  const old = () => renewal({ createdAt: new Date(Date.now() - DAY) });
  const row = (transaction_id, transaction_event_code) => ({
    transaction_info: { transaction_id, transaction_event_code, invoice_id: 'pay_1' },
  });
  const page = (transaction_details, age = 0) => ({
    body: { transaction_details, total_pages: 2, last_refreshed_datetime: new Date(Date.now() - age) },
  });

  test('is read to its last page, past a refund that repeats the reference', async () => {
    replies[REPORT] = ({ query }) => page([query.page === '1' ? row('R1', 'T1107') : row('C1', 'T0005')]);
    replies['GET /v2/payments/captures/C1'] = {
      body: { id: 'C1', status: 'COMPLETED', supplementary_data: { related_ids: { order_id: 'O1' } } },
    };
    replies[ORDER] = captured({ status: 'COMPLETED' });
    expect(await psp.status(old(), call())).toMatchObject({ kind: 'succeeded', ref: 'O1' });
  });

  test.each([
    ['forbidden', issue(403, 'NOT_AUTHORIZED')],
    ['out of date', page([], 5 * HOUR)],
  ])('proves nothing when it is %s, but does not hold up an early replay', async (_why, reply) => {
    replies[REPORT] = reply;
    await expect(psp.status(old(), call())).rejects.toThrow(/PayPal/);
    expect(await psp.status(renewal(), call())).toEqual({ kind: 'absent' });
  });
});

describe('webhooks', () => {
  const headers = {
    'paypal-transmission-id': 'id',
    'paypal-transmission-time': '2026-01-01T00:00:00Z',
    'paypal-transmission-sig': 'sig',
    'paypal-auth-algo': 'SHA256withRSA',
    'paypal-cert-url': 'https://api.paypal.com/v1/notifications/certs/CERT-1',
  };
  const event = '{ "id": "WH-1",\n "event_type": "BILLING.PLAN.CREATED", "resource": { "fee": 1.50 } }';
  const verify = (text, changes = {}) =>
    psp.verifyWebhook({ body: Buffer.from(text), headers: { ...headers, ...changes }, query: {} }, call());

  beforeEach(() => void (replies[VERIFY] = { body: { verification_status: 'SUCCESS' } }));

  test('go back to PayPal byte for byte, with our own webhook id', async () => {
    expect(await verify(event)).toEqual([]);
    expect(sent(VERIFY)[0].body.toString()).toContain(`"webhook_id":"WH1","webhook_event":${event}}`);
  });

  test("that name a certificate outside PayPal's domain cause no request at all", async () => {
    for (const url of [`${server.url}/cert`, `${server.url}/https://api.paypal.com/`]) {
      await expect(verify(event, { 'paypal-cert-url': url })).rejects.toThrow(InvalidWebhook);
    }
    expect(requests).toEqual([]);
  });

  test('cannot add fields to the check', async () => {
    await expect(verify(`${event},"webhook_id":"THEIRS"`)).rejects.toThrow(InvalidWebhook);
    expect(requests).toEqual([]);
  });

  test('are not called forged while PayPal cannot check them', async () => {
    replies[VERIFY] = { status: 503 };
    await expect(verify(event)).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('do not pass off a reversal as a refund', async () => {
    const resource = { id: 'R1', links: [{ rel: 'up', href: `${server.url}/v2/payments/captures/C1` }] };
    const reversal = {
      id: 'WH-2',
      event_type: 'PAYMENT.CAPTURE.REVERSED',
      resource_type: 'refund',
      resource,
    };
    const [notice] = await verify(JSON.stringify(reversal));
    expect(notice.data).toEqual({ captureId: 'C1', reversalId: 'R1' });
  });
});
