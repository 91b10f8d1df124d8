import { createHmac } from 'node:crypto';
import { razorpay } from '../../src/providers/psp/razorpay';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

const all = readRecordings('razorpay');
const credentials = { key_id: 'rzp_test_1', key_secret: 'key secret', webhook_secret: 'hook secret' };
const payer = { id: 'cus_1', email: 'ours@example.com', phone: '+911111111111' };
const method = { token: 'cust_1|token_1', state: {} };
const list = (...items) => ({ body: { items } });
const ORDER = 'GET /v1/orders/order_1';

const DEFAULTS = {
  'GET /v1/customers/': all['rz-customer-read'],
  'GET /v1/customers/cust_1/tokens/': all['rz-token-upi'],
  'GET /v1/customers/cust_DtHaBuooGHTuyZ/tokens/token_FHfn': all['rz-token-card'],
  'GET /v1/customers/cust_DtHaBuooGHTuyZ/tokens/token_FHfA': all['rz-token-upi'],
  'GET /v1/customers/cust_DtHaBuooGHTuyZ/tokens/token_FHf9': all['rz-token-emandate'],
  'GET /v1/orders/': ({ path }) => (path.endsWith('/payments') ? list() : all['rz-order-read']),
  'GET /v1/payments/': list(),
  'POST /v1/orders': all['rz-order-created'],
  'POST /v1/customers': all['rz-customer-created'],
  'POST /v1/payments/create/recurring': all['rz-debit-accepted'],
};

const connected = (routes, use) =>
  replaying({ ...DEFAULTS, ...routes }, (baseUrl) =>
    use(razorpay.connect({ credentials, baseUrl, webhookUrl: 'https://shop.example/hook' })),
  );

function run(operation, routes, fields, ...details) {
  const payment = { reference: 'pay_ours', amount: 100, currency: 'INR', capture: true, payer, sends: 1 };
  return connected(routes, (psp) =>
    psp[operation]({ ...payment, state: {}, notices: [], ...fields }, ...details, newCall()),
  );
}

const debited = { method, ref: 'order_1' };
const attempts = (...items) => ({ [`${ORDER}/payments`]: list(...items) });
const paid = attempts(all['rz-payment-captured'].body);
const asAttempt = (fields) => (recording) =>
  run('status', attempts(...(recording.body.items ?? [recording.body])), { ...debited, ...fields });
const asRegistration = asAttempt({ method: undefined, save: true, state: { checkout: true } });
const asOrder = (recording) => run('status', { [ORDER]: recording, ...attempts() }, debited);
const asToken = (recording) =>
  connected({ 'GET /v1/customers/cust_1/tokens/': recording }, (psp) =>
    psp.adoptMethod(method.token, payer, newCall()),
  );
const asLink =
  (routes = {}) =>
  (recording) =>
    run(
      'status',
      { 'GET /v1/invoices/': recording, 'GET /v1/payment_links/': recording, ...routes },
      { state: { linkId: recording.body.id } },
    );
const asDispute = (recording) =>
  run(
    'status',
    { ...paid, 'GET /v1/disputes/': recording },
    { ...debited, notices: [{ disputeId: 'disp_1' }] },
  );
const inCheckout = (route, save) => (recording) =>
  run('create', { [route]: recording }, { collect: 'embedded', save });
const inDebit = (route) => (recording) => run('create', { [route]: recording }, { method });

/** The payment is authorised until the capture arrives. */
function asCapture(recording) {
  let payment = all['rz-payment-authorized'].body;
  const capture = () => {
    payment = all['rz-payment-captured'].body;
    return recording;
  };
  const routes = { [`${ORDER}/payments`]: () => list(payment), 'POST /v1/payments/': capture };
  return run('capture', routes, { ...debited, capture: false }, { amount: 1000, attempt: 1 });
}

async function contactsDebited(recording) {
  let sent;
  const accept = ({ body }) => {
    sent = JSON.parse(body);
    return all['rz-debit-accepted'];
  };
  await run(
    'create',
    { 'GET /v1/customers/': recording, 'POST /v1/payments/create/recurring': accept },
    { method },
  );
  return sent;
}

function asWebhook(recording) {
  const body = Buffer.from(JSON.stringify(recording.body));
  const signature = createHmac('sha256', credentials.webhook_secret).update(body).digest('hex');
  return connected({}, (psp) => psp.verifyWebhook({ body, headers: { 'x-razorpay-signature': signature } }));
}

const hard = (code) => ({ fault: 'rejected', decline: { kind: 'hard', code } });
const waiting = {
  kind: 'needs_method',
  nextAction: { type: 'redirect', url: 'https://example.com/placeholder' },
};

// After one mandate has lapsed, and before the others do.
beforeEach(() => jest.spyOn(Date, 'now').mockReturnValue(Date.parse('2021-11-01T00:00Z')));
afterEach(() => jest.restoreAllMocks());

replayRecordings('razorpay', {
  'rz-customer-created': [
    inCheckout('POST /v1/customers', true),
    { nextAction: { payload: { customer_id: 'cust_1Aa00000000003' } } },
  ],
  'rz-customer-read': [contactsDebited, { email: 'placeholder@example.com', contact: '+910000000000' }],
  'rz-order-created': [
    inCheckout('POST /v1/orders', false),
    { kind: 'needs_method', ref: 'order_EKwxwAgItmmXdp' },
  ],
  'rz-order-mandate': [
    inCheckout('POST /v1/orders', true),
    { ref: 'order_1Aa00000000002', nextAction: { payload: { recurring: true } } },
  ],
  'rz-order-for-debit': [inDebit('POST /v1/orders'), { kind: 'pending', ref: 'order_1Aa00000000002' }],
  'rz-order-read': [asOrder, { kind: 'absent' }],
  'rz-order-attempted': [asOrder, { kind: 'pending' }],
  'rz-orders-list': [
    (recording) => run('status', { 'GET /v1/orders': recording }, { method, reference: 'Receipt No. 1' }),
    { kind: 'absent', ref: 'order_EKzX2WiEWbMxmx' },
  ],
  'rz-order-payments': [asAttempt(), { kind: 'succeeded', amountCaptured: 2200 }],
  'rz-order-payments-authorized': [asAttempt(), { kind: 'pending' }],
  'rz-payment-captured': [asCapture, { kind: 'succeeded', amountCaptured: 1000 }],
  'rz-payment-authorized': [
    asAttempt({ capture: false }),
    { kind: 'authorized', captureBefore: new Date('2019-09-12T10:47:57Z') },
  ],
  'rz-payment-failed': [
    ({ body }) => asAttempt()({ body: { ...body, created_at: Date.now() / 1000 } }),
    {
      kind: 'declined',
      decline: { kind: 'hard', code: 'incorrect_card_details', message: 'Card issuer is invalid' },
    },
  ],
  'rz-payment-card-mandate': [
    asRegistration,
    {
      kind: 'succeeded',
      amountCaptured: 100,
      method: { type: 'card', state: { registeredBy: 'pay_FHfqtkRzWvxky4' } },
    },
  ],
  'rz-payment-upi-mandate': [
    asRegistration,
    { kind: 'succeeded', method: { type: 'upi', token: 'cust_DtHaBuooGHTuyZ|token_FHfAzGzREc1ug6' } },
  ],
  'rz-payment-emandate': [
    asRegistration,
    { kind: 'succeeded', amountCaptured: 0, method: { type: 'emandate' } },
  ],
  'rz-debit-accepted': [
    inDebit('POST /v1/payments/create/recurring'),
    { kind: 'pending', state: { debitId: 'pay_1Aa00000000001' } },
  ],
  'rz-token-expired': [asToken, hard('mandate_expired')],
  'rz-token-card': [
    asToken,
    { token: 'cust_1|token_HouA2OQR5Z2jTL', brand: 'visa', expMonth: 12, expYear: 2021 },
  ],
  'rz-token-upi': [asToken, { token: 'cust_1|token_FHfAzGzREc1ug6', type: 'upi' }],
  'rz-token-emandate': [asToken, { token: 'cust_1|token_FHf94Uym9tdYFJ', type: 'emandate' }],
  // Despite its id this is a card, saved with no mandate.
  'rz-token-vpa': [asToken, hard('mandate_not_active')],
  'rz-token-cancelled': [asToken, hard('mandate_cancelled')],
  'rz-registration-link': [
    (recording) =>
      run('create', { 'POST /v1/subscription_registration': recording }, { collect: 'hosted', save: true }),
    { ...waiting, ref: 'order_FHrXGJNngJyEAe', state: { linkId: 'inv_FHrXGIpd3N17DX' } },
  ],
  'rz-registration-link-cancelled': [asLink(), { kind: 'canceled', ref: 'order_FHrfRw4TZU5Q2L' }],
  'rz-invoice-issued': [asLink(), { ...waiting, ref: 'order_JZz7gBTZjtUgBO' }],
  'rz-link-created': [
    (recording) => run('create', { 'POST /v1/payment_links': recording }, { collect: 'hosted' }),
    { ...waiting, ref: undefined, state: { linkId: 'plink_FL3M2gJFs1Jkma' } },
  ],
  'rz-link-paid': [
    asLink({ 'GET /v1/orders/order_Fo491cL6NGAjkI/payments': list(all['rz-payment-upi-mandate'].body) }),
    { kind: 'succeeded', amountCaptured: 100, ref: 'order_Fo491cL6NGAjkI' },
  ],
  'rz-link-cancelled': [asLink(), { kind: 'canceled', ref: 'order_Fo4oOGcvR4srav' }],
  'rz-link-cancelled-untried': [asLink(), { kind: 'canceled', ref: undefined }],
  'rz-refund-processed': [
    (recording) =>
      run('refund', { ...paid, 'POST /v1/payments/': recording }, debited, { reference: 're_ours' }),
    { kind: 'succeeded', ref: 'rfnd_FP8QHiV938haTz' },
  ],
  'rz-refunds-list': [
    (recording) => run('status', { ...paid, 'GET /v1/payments/': recording }, debited),
    { refunds: [{ kind: 'succeeded', ref: 'rfnd_FP8DDKxqJif6ca', amount: 300100, reference: undefined }] },
  ],
  'rz-dispute-open': [asDispute, { kind: 'succeeded', disputes: [{ status: 'open', amount: 10000 }] }],
  'rz-dispute-lost': [asDispute, { kind: 'succeeded', disputes: [{ status: 'lost', amount: 10000 }] }],
  'rz-error-field': [
    inDebit('POST /v1/orders'),
    { fault: 'rejected', message: 'Razorpay answered 400: The amount is invalid' },
  ],
  // A saved mandate's customer cannot vanish, so the key is another account's.
  'rz-error-unknown-id': [
    inDebit('GET /v1/customers/'),
    { fault: 'rejected', misconfigured: 'configuration' },
  ],
  'rz-error-already-captured': [asCapture, { kind: 'succeeded', amountCaptured: 1000 }],
  'rz-webhook-authorized': [
    asWebhook,
    [{ type: 'payment.authorized', ref: 'order_100000000order', announces: undefined }],
  ],
});
