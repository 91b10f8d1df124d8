import { paypal } from '../../src/providers/psp/paypal';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

const recorded = readRecordings('paypal');
const credentials = { client_id: 'id', client_secret: 'secret', webhook_id: 'WH1', environment: 'sandbox' };

const ORDER = 'GET /v2/checkout/orders/';
const CAPTURE = 'GET /v2/payments/captures/';
const HOLD = 'GET /v2/payments/authorizations/';
const DROPPED = { [ORDER]: recorded['paypal-error-order-not-found'] };
const APPROVED = { [ORDER]: { body: { id: 'O1', status: 'APPROVED' } } };
const HELD = { [ORDER]: recorded['paypal-order-authorized'] };
const PAID = { [ORDER]: recorded['paypal-order-captured'] };

const against = (routes, use) =>
  replaying({ 'POST /v1/oauth2/token': recorded['paypal-access-token'], ...routes }, (baseUrl) =>
    use(paypal.connect({ credentials, baseUrl, webhookUrl: baseUrl })),
  );

const payment = (fields = {}) => ({
  reference: 'pay_1',
  amount: 10000,
  currency: 'EUR',
  mode: 'cit',
  capture: true,
  collect: 'hosted',
  continueUrl: 'https://perennial.example/return',
  createdAt: new Date(),
  sends: 1,
  ref: 'O1',
  state: {},
  notices: [],
  ...fields,
});

/** An operation on a payment, during which the recording answers `route`. */
const answering =
  (route, operation, { routes = {}, details = [], ...fields } = {}) =>
  (recording) =>
    against({ ...routes, [route]: recording }, (psp) =>
      psp[operation](payment(fields), ...details, newCall()),
    );

const CREATE = 'POST /v2/checkout/orders';
const open = answering(CREATE, 'create', { ref: undefined });
const renew = answering(CREATE, 'create', {
  ref: undefined,
  mode: 'mit',
  method: { token: 'vaulted', type: 'paypal', state: {} },
  routes: {
    'GET /v1/reporting': {
      body: { transaction_details: [], total_pages: 0, last_refreshed_datetime: new Date() },
    },
  },
});
const read = (fields) => answering(ORDER, 'status', fields);
const complete = (fields) => answering(CREATE, 'continue', { routes: APPROVED, details: [{}], ...fields });
const captureHold = (amount) =>
  answering('POST /v2/payments', 'capture', {
    capture: false,
    routes: { ...HELD, [CAPTURE]: recorded['paypal-capture'] },
    details: [{ amount, attempt: 1 }],
  });
const aRefund = { reference: 're_1', amount: 100, currency: 'EUR', sends: 1 };
const refund = answering('POST /v2/payments', 'refund', { state: { captureId: 'C1' }, details: [aRefund] });
const readDispute = answering('GET /v1/customer/disputes/', 'status', {
  routes: PAID,
  notices: [{ disputeId: 'D1' }],
});

const HEADERS = {
  'paypal-transmission-id': 'id',
  'paypal-transmission-time': '2026-01-01T00:00:00Z',
  'paypal-transmission-sig': 'sig',
  'paypal-auth-algo': 'SHA256withRSA',
  'paypal-cert-url': 'https://api.paypal.com/v1/notifications/certs/CERT-1',
};

const notices = ({ body }) =>
  against({ 'POST /v1/notifications': { body: { verification_status: 'SUCCESS' } } }, (psp) =>
    psp.verifyWebhook({ body: Buffer.from(JSON.stringify(body)), headers: HEADERS, query: {} }, newCall()),
  );

async function afterReversal(event) {
  const [{ data }] = await notices(event);
  return read({ amount: 8699, currency: 'USD', notices: [data] })(recorded['paypal-order-captured-wallet']);
}

const awaitsPayer = (ref) => ({
  kind: 'needs_method',
  ref,
  nextAction: { url: expect.stringContaining(ref) },
});
const declined = (kind, code) => ({ kind: 'declined', decline: { kind, code } });
const paid = (amountCaptured) => ({ kind: 'succeeded', amountCaptured });

// The expected readings are model-labelled, from each body and PayPal's documentation.
replayRecordings('paypal', {
  'paypal-order-created': [
    open,
    { kind: 'needs_method', ref: '9XG87361JT539825A', nextAction: { type: 'redirect' } },
  ],
  'paypal-order-created-minimal': [open, awaitsPayer('0PP99184179423648')],
  'paypal-order-approved': [
    read(),
    { kind: 'approved', threeDs: { result: 'authenticated', liabilityShift: true } },
  ],
  'paypal-order-3ds-no-shift': [read(), { kind: 'approved', threeDs: { liabilityShift: false } }],
  'paypal-order-3ds-unknown-shift': [
    async (order) => Object.entries((await read()(order)).threeDs),
    [['result', 'authenticated']],
  ],
  // It was to save the wallet, and names no token.
  'paypal-order-captured': [
    (order) =>
      complete({ save: true })(order).then(({ kind, amountCaptured, method }) => [
        kind,
        amountCaptured,
        method,
      ]),
    ['succeeded', 10000, undefined],
  ],
  'paypal-order-captured-wallet': [complete({ amount: 8699, currency: 'USD' }), paid(8699)],
  'paypal-order-capture-declined': [complete(), declined('soft', '5900')],
  'paypal-order-authorized': [
    complete({ capture: false }),
    { kind: 'authorized', captureBefore: new Date('2020-09-15T13:17:16Z') },
  ],
  'paypal-order-authorize-denied': [complete({ capture: false }), declined('soft', 'DENIED')],
  'paypal-order-hold-captured': [read({ capture: false }), paid(5678)],
  'paypal-order-hold-voided': [read({ capture: false }), paid(5678)],
  'paypal-order-refunded': [
    read(),
    { ...paid(10000), refunds: [{ kind: 'succeeded', ref: '33791463E79430539', amount: 1234 }] },
  ],
  'paypal-order-pending-approval': [read(), { fault: 'unknown', code: 'unrecognised_reply' }],
  'paypal-order-voided': [read(), { kind: 'canceled' }],

  'paypal-authorization': [
    answering(HOLD, 'status', { routes: DROPPED, capture: false, state: { authorizationId: 'A1' } }),
    { kind: 'authorized' },
  ],
  'paypal-hold-capture': [captureHold(100), paid(100)],
  'paypal-hold-capture-minimal': [captureHold(5678), paid(5678)],
  'paypal-capture': [
    (capture) =>
      against({ [CAPTURE]: capture, [HOLD]: recorded['paypal-authorization'] }, (psp) =>
        psp.identify({ data: { captureId: 'C1' } }, newCall()),
      ),
    { ref: '5YK02325A2136392P' },
  ],
  'paypal-refund': [refund, { kind: 'succeeded', ref: '05D06182CG6087525' }],
  'paypal-refund-minimal': [refund, { kind: 'succeeded', ref: '33791463E79430539' }],
  'paypal-refund-read': [
    answering('GET /v2/payments/refunds/', 'refundStatus', { details: [{ ...aRefund, ref: 'R1' }] }),
    { kind: 'succeeded', ref: '1JU08902781691411' },
  ],
  'paypal-dispute': [readDispute, { disputes: [{ ref: 'PP-D-33305', status: 'lost', amount: 800 }] }],
  'paypal-dispute-resolved': [
    readDispute,
    { disputes: [{ ref: 'PP-D-4012', status: 'lost', amount: 9600 }] },
  ],

  'paypal-error-duplicate-invoice': [renew, { fault: 'unknown', code: 'DUPLICATE_INVOICE_ID' }],
  'paypal-error-instrument-declined': [renew, declined('soft', 'INSTRUMENT_DECLINED')],
  'paypal-error-source-unverified': [renew, declined('soft', 'PAYMENT_SOURCE_INFO_CANNOT_BE_VERIFIED')],
  'paypal-error-processor-declined': [renew, declined('soft', 'PAYMENT_SOURCE_DECLINED_BY_PROCESSOR')],
  'paypal-error-order-not-found': [
    complete(),
    { fault: 'rejected', code: 'INVALID_RESOURCE_ID', message: expect.stringContaining('does not exist') },
  ],

  // Its scopes have Vault and disputes, and no Transaction search.
  'paypal-access-token': [
    () => against({}, (psp) => Promise.all(psp.probes.slice(0, 3).map((probe) => probe.run({}, newCall())))),
    [{ verdict: 'ok' }, { verdict: 'warning' }, { verdict: 'ok' }],
  ],
  'paypal-token-card': [
    (token) =>
      against({ 'POST /v3/vault': token }, (psp) => psp.adoptMethod('setup:S1', { id: 'cus_1' }, newCall())),
    {
      token: '8kk8451t',
      brand: 'visa',
      last4: '1111',
      expMonth: 2,
      expYear: 2027,
      state: { customerId: 'customer_4029352050' },
    },
  ],
  // Several tokens, and none is the default.
  'paypal-token-list': [
    (list) =>
      against({ 'GET /v3/vault': list }, (psp) => psp.defaultMethodOf('customer_4029352050', newCall())),
    undefined,
  ],
  'paypal-setup-token': [
    answering('GET /v3/vault', 'status', { amount: 0 }),
    { kind: 'approved', ref: '5C991763VB2781612' },
  ],
  'paypal-transactions': [
    answering('GET /v1/reporting', 'status', {
      reference: 'Invoice-005',
      ref: undefined,
      method: { token: 'vaulted', state: {} },
      routes: {
        ...PAID,
        [CAPTURE]: { body: recorded['paypal-order-captured'].body.purchase_units[0].payments.captures[0] },
      },
    }),
    paid(10000),
  ],

  'paypal-hook-order-completed': [notices, [{ ref: '5O190127TN364715T' }]],
  'paypal-hook-capture-completed': [
    notices,
    [{ ref: undefined, announces: 'succeeded', data: { captureId: '27M47624FP291604U' } }],
  ],
  'paypal-hook-capture-completed-related': [notices, [{ ref: '1AB234567A1234567', announces: 'succeeded' }]],
  'paypal-hook-capture-pending': [notices, [{ ref: '8PR65097T8571330M', announces: undefined }]],
  'paypal-hook-capture-denied': [
    notices,
    [{ announces: undefined, data: { captureId: '7NW873794T343360M' } }],
  ],
  'paypal-hook-capture-declined': [
    notices,
    [{ reference: 'CUSTOMID-1001', ref: '48R416400V564864N', announces: undefined }],
  ],
  'paypal-hook-capture-refunded': [
    notices,
    [{ data: { captureId: '0JF852973C016714D', refundId: '1Y107995YT783435V' } }],
  ],
  'paypal-hook-capture-refunded-v1': [
    notices,
    [{ data: { captureId: '5LK72275CG489890D', refundId: '8VC964970N548345V' } }],
  ],
  'paypal-hook-capture-reversed': [
    afterReversal,
    { refunds: [], disputes: [{ ref: '09E71677NS257044M', status: 'lost', cause: 'reversal', amount: 251 }] },
  ],
});
