import { createHmac } from 'node:crypto';
import { adyen } from '../../src/providers/psp/adyen';
import { basicAuth } from '../../src/providers/transport/http';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

const recorded = readRecordings('adyen');
const KEY = 'AB'.repeat(32);
const SHOPPER = 'YOUR_SHOPPER_REFERENCE';
const TOKEN = `${SHOPPER}|M5N7TQ4TG5PFWR50`;
const LIST = 'GET /v72/storedPaymentMethods';
const NO_CARDS = { body: {} };

const credentials = {
  api_key: 'secret-key',
  merchant_account: 'YOUR_MERCHANT_ACCOUNT',
  hmac_key: KEY,
  webhook_username: 'user',
  webhook_password: 'password',
};

const against = (routes, use) =>
  replaying(routes, (baseUrl) => use(adyen.connect({ credentials, baseUrl, webhookUrl: baseUrl })));

const payment = (fields = {}) => ({
  reference: 'pay_1',
  amount: 1000,
  currency: 'EUR',
  mode: 'mit',
  capture: true,
  save: false,
  payer: { id: SHOPPER },
  method: { token: TOKEN, state: {} },
  continueUrl: 'https://perennial.example/return',
  sends: 1,
  state: {},
  notices: [],
  ...fields,
});

const approval = (ref) => ({
  authorisation: { event: 'AUTHORISATION', success: true, ref, at: 0, details: {} },
});
const CHALLENGED = { mode: 'cit', state: { resultCode: 'RedirectShopper' } };
const SIGN_UP = { mode: 'cit', save: true, method: undefined, state: { linkId: 'PL1' } };

const charge = (fields) => (reply) =>
  against({ 'POST /v72/': reply, [LIST]: NO_CARDS }, (psp) => psp.create(payment(fields), newCall()));
const renew = charge();
const checkout = charge({ mode: 'cit' });

/** A vault's card, which is where a reply has to name the token. */
const store = (reply) =>
  against({ [LIST]: NO_CARDS }, (psp) => {
    const relay = {
      card: {},
      send: async () => ({ ...reply, headers: {}, text: JSON.stringify(reply.body) }),
    };
    return psp.storeCard(relay, { reference: 'pm_1', payer: { id: SHOPPER }, currency: 'EUR' }, newCall());
  });

const afterChallenge = (fields) => (reply) =>
  against({ 'POST /v72/payments/details': reply }, (psp) =>
    psp.continue(payment({ ...CHALLENGED, ...fields }), { redirectResult: 'result' }, newCall()),
  );

const modify =
  (operation, fields, ...details) =>
  (reply) =>
    against({ 'POST /v72/': reply }, (psp) =>
      psp[operation](payment({ capture: false, state: approval('P1'), ...fields }), ...details, newCall()),
    );

const sign = (text) => createHmac('sha256', Buffer.from(KEY, 'hex')).update(text).digest('base64');

function verify(psp, event, headers = {}) {
  const body = Buffer.from(JSON.stringify(event));
  const authorization = basicAuth('user', 'password');
  return psp.verifyWebhook({ body, headers: { authorization, ...headers }, query: {} }, newCall());
}

/** The recorded event as our account would get it. */
function noticesOf(psp, { body }) {
  if (!body.notificationItems) return verify(psp, body, { hmacsignature: sign(JSON.stringify(body)) });
  const item = {
    ...body.notificationItems[0].NotificationRequestItem,
    merchantAccountCode: credentials.merchant_account,
  };
  const { pspReference, originalReference, merchantAccountCode, merchantReference, amount } = item;
  const ids = [pspReference, originalReference, merchantAccountCode, merchantReference];
  const hmacSignature = sign([...ids, amount.value, amount.currency, item.eventCode, item.success].join(':'));
  const signed = { ...item, additionalData: { ...item.additionalData, hmacSignature } };
  return verify(psp, { ...body, notificationItems: [{ NotificationRequestItem: signed }] });
}

const notices = (recording) => against({}, (psp) => noticesOf(psp, recording));

/** The status of a payment once the earlier events and this one have come. */
const statusAfter =
  (fields, ...earlier) =>
  (recording) =>
    against({ [LIST]: recorded['adyen-stored-methods'] }, async (psp) => {
      const events = [...earlier.map((id) => recorded[id]), recording];
      const all = await Promise.all(events.map((event) => noticesOf(psp, event)));
      const facts = all.flat().map(({ data }) => JSON.parse(JSON.stringify(data)));
      return psp.status(payment({ ...fields, notices: facts }), newCall());
    });

const PAID = { state: approval('9913140798220028') };
const HELD = { ...PAID, capture: false };
const capturing = (ref) => ({ ...HELD, state: { ...HELD.state, capture: { ref, attempt: 1 } } });
const savedBy = (ref) => ({ ...SIGN_UP, state: { ...SIGN_UP.state, ...approval(ref) } });

const declined = (decline) => ({ kind: 'declined', decline });
const disputed = (status, amount = 1000) => ({ kind: 'succeeded', disputes: [{ status, amount }] });
const refusal = (code, misconfigured) => ({
  fault: 'rejected',
  code,
  ...(misconfigured && { misconfigured }),
});
/** A refusal of this one request must not hold the account's renewals. */
const ofTheRequest = (reply) =>
  renew(reply).catch(({ kind, details }) => [kind, details.code, details.misconfigured, details.message]);

// The expected readings are model-labelled, from each body and Adyen's documentation.
replayRecordings('adyen', {
  'adyen-authorised-with-token': [store, { token: TOKEN }],
  'adyen-authorised-legacy-token': [store, { token: `${SHOPPER}|8315202663743702` }],
  'adyen-authorised-no-token': [store, refusal('token_missing', 'configuration')],
  'adyen-authorised-na-fields': [
    charge({ mode: 'cit', save: true, amount: 40000, currency: 'USD' }),
    {
      kind: 'succeeded',
      amountCaptured: 40000,
      threeDs: undefined,
      method: { networkTransactionId: '777718270854480' },
    },
  ],
  'adyen-authorised-network-ref': [
    charge({ mode: 'cit', save: true }),
    { kind: 'succeeded', ref: '853623109930081E', method: { networkTransactionId: '858435661128555' } },
  ],
  'adyen-redirect-3ds': [
    checkout,
    {
      kind: 'needs_action',
      ref: 'JLCMPCQ8HXSKGK82',
      nextAction: { url: expect.stringContaining('threeDS/redirect') },
    },
  ],
  'adyen-redirect-ideal': [
    checkout,
    { kind: 'needs_action', ref: undefined, nextAction: { type: 'redirect' } },
  ],
  // We switch the native flow off, and could not go on with it.
  'adyen-identify-shopper': [checkout, { fault: 'unknown', code: 'unrecognised_reply' }],

  'adyen-details-authorised-bare': [afterChallenge({ ref: 'V4HZ4RBFJGXXGN82' }), { kind: 'succeeded' }],
  'adyen-details-authorised-shift': [afterChallenge({ ref: '8515232733321252' }), { kind: 'succeeded' }],
  'adyen-details-refused-3ds': [
    afterChallenge({ reference: 'FooBar123', amount: 1500 }),
    {
      ...declined({ kind: 'authentication', code: '11' }),
      threeDs: {
        result: 'unavailable',
        version: '2.2.0',
        eci: '07',
        challenged: true,
        cryptogram: 'PLACEHOLDER_CRYPTOGRAM',
        directoryServerId: 'abc-123',
        serverTransactionId: 'xyz-123',
        reason: '01',
      },
    },
  ],
  'adyen-refused-3ds-flattened': [
    checkout,
    {
      ...declined({ kind: 'authentication', code: '11' }),
      threeDs: {
        result: 'failed',
        version: '2.1.0',
        eci: '07',
        cryptogram: 'PLACEHOLDER_CRYPTOGRAM',
        directoryServerId: '1111-abc-234',
        serverTransactionId: '222-cde-321',
        reason: '01',
      },
    },
  ],
  'adyen-refused-expired': [renew, declined({ kind: 'hard', code: '6', message: 'Expired Card' })],
  'adyen-refused-advice-01': [renew, declined({ kind: 'hard', networkCode: '01', adviceCode: '01' })],
  'adyen-refused-raw-n7': [renew, declined({ kind: 'soft', networkCode: 'N7' })],
  'adyen-refused-raw-05': [renew, declined({ kind: 'soft', networkCode: '05' })],
  'adyen-refused-null-reason': [renew, declined({ kind: 'soft', code: 'refused' })],

  'adyen-capture-received': [
    modify('capture', {}, { amount: 1000, attempt: 1 }),
    { kind: 'pending', state: { capture: { ref: '993617894906488A' } } },
  ],
  'adyen-refund-received': [
    modify('refund', { capture: true }, { reference: 're_1', amount: 1000, currency: 'EUR' }),
    { kind: 'pending', ref: '993617894906488A' },
  ],
  'adyen-cancel-received': [modify('cancel'), { kind: 'pending' }],
  'adyen-technical-cancel-received': [modify('cancel', CHALLENGED), { kind: 'pending' }],
  'adyen-link-created': [
    charge({ ...SIGN_UP, state: {} }),
    { kind: 'needs_method', nextAction: { url: 'https://test.adyen.link/PLE83C39B0A0DE0C1E' } },
  ],
  'adyen-link-expired': [
    (expired) => {
      let link = recorded['adyen-link-created'];
      const routes = {
        'GET /v72/paymentLinks': () => link,
        'PATCH /v72/paymentLinks': () => (link = expired),
      };
      return against(routes, (psp) => psp.cancel(payment(SIGN_UP), newCall()));
    },
    { kind: 'canceled' },
  ],
  'adyen-stored-methods': [
    (list) =>
      against({ [LIST]: list }, (psp) => psp.adoptMethod('7219687191761347', { id: SHOPPER }, newCall())),
    { token: `${SHOPPER}|7219687191761347`, brand: 'visa', last4: '1111', expMonth: 10, expYear: 2030 },
  ],

  'adyen-error-401': [renew, refusal('000', 'credentials')],
  'adyen-error-403-901': [
    renew,
    { ...refusal('901', 'credentials'), message: 'Adyen answered 403: Invalid Merchant Account' },
  ],
  'adyen-error-403-gateway': [renew, refusal('http_403', 'configuration')],
  'adyen-error-500-905': [renew, refusal('905', 'configuration')],
  'adyen-error-500-905_1': [
    renew,
    { ...refusal('905_1', 'configuration'), message: expect.stringMatching(/alipay.*EUR/) },
  ],
  'adyen-error-500-702': [
    ofTheRequest,
    ['rejected', '702', undefined, expect.stringContaining('deliveryDate')],
  ],
  'adyen-error-422-14_030': [
    ofTheRequest,
    ['rejected', '14_030', undefined, expect.stringContaining('Return URL')],
  ],
  'adyen-error-422-101': [
    ofTheRequest,
    ['rejected', '101', undefined, expect.stringContaining('card number')],
  ],
  'adyen-error-422-800': [renew, declined({ kind: 'hard', code: 'token_not_found' })],
  'adyen-error-422-803': [renew, declined({ kind: 'hard', code: 'token_not_found' })],

  // The shopper's one card is not shown to come from this payment, so it is not taken for it.
  'adyen-hook-authorisation-no-token': [
    statusAfter({ ...SIGN_UP, amount: 10100 }),
    { kind: 'succeeded', amountCaptured: 10100, method: undefined },
  ],
  'adyen-hook-authorisation-token': [statusAfter(SIGN_UP), { kind: 'succeeded', method: { token: TOKEN } }],
  'adyen-hook-recurring-contract': [
    statusAfter(savedBy('INITIAL_PAYMENT_PSP_REFERENCE')),
    { method: { token: TOKEN } },
  ],
  'adyen-hook-token-created': [statusAfter(savedBy('QBQQ9DLNRHHKGK38')), { method: { token: TOKEN } }],
  'adyen-hook-token-updated': [
    notices,
    [{ ref: 'QBQQ9DLNRHHKGK38' }, { method: { token: TOKEN, change: 'updated' } }],
  ],
  'adyen-hook-token-disabled': [notices, [{ method: { token: TOKEN, change: 'disabled' } }]],

  'adyen-hook-capture': [
    statusAfter(capturing('QFQTPCQ8HXSKGK82')),
    { kind: 'succeeded', amountCaptured: 1000 },
  ],
  'adyen-hook-capture-refused': [
    statusAfter(capturing('PSP_REFERENCE')),
    { kind: 'authorized', failedCapture: 1 },
  ],
  'adyen-hook-capture-failed': [
    statusAfter(capturing('QFQTPCQ8HXSKGK82'), 'adyen-hook-capture'),
    { kind: 'authorized', failedCapture: 1 },
  ],
  'adyen-hook-cancel-or-refund': [statusAfter(HELD), { kind: 'canceled', refunds: [] }],
  'adyen-hook-technical-cancel': [statusAfter(CHALLENGED), { kind: 'canceled' }],
  'adyen-hook-expire': [statusAfter(HELD), { kind: 'expired' }],
  'adyen-hook-offer-closed': [statusAfter(CHALLENGED), { kind: 'expired' }],
  'adyen-hook-refund': [
    statusAfter({ ...PAID, amount: 1500 }),
    { refunds: [{ kind: 'succeeded', amount: 1500 }] },
  ],
  'adyen-hook-refund-refused': [
    statusAfter(PAID),
    { refunds: [{ kind: 'failed', failureCode: expect.stringContaining("hasn't been captured") }] },
  ],
  'adyen-hook-refund-failed': [statusAfter(PAID), { refunds: [{ kind: 'failed', amount: 1000 }] }],

  'adyen-hook-chargeback-notice': [statusAfter(PAID), { disputes: [{ status: 'open', reason: '4853' }] }],
  'adyen-hook-chargeback': [statusAfter(PAID, 'adyen-hook-chargeback-notice'), disputed('open')],
  // It has no disputeStatus, as in Brazil, so the event decides.
  'adyen-hook-chargeback-reversed': [statusAfter(PAID, 'adyen-hook-chargeback'), disputed('won')],
  'adyen-hook-second-chargeback': [
    statusAfter(PAID, 'adyen-hook-chargeback', 'adyen-hook-chargeback-reversed'),
    disputed('lost'),
  ],
  // A defence changes nothing, and may answer a mere request for information.
  'adyen-hook-information-supplied': [notices, []],
  'adyen-hook-defense-period-ended': [statusAfter(PAID), disputed('lost')],
  'adyen-hook-issuer-timeframe-expired': [
    statusAfter({ ...PAID, amount: 10000, currency: 'USD' }),
    disputed('won', 10000),
  ],
});
