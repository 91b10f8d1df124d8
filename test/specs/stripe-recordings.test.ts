import Stripe from 'stripe';
import { stripe } from '../../src/providers/psp/stripe';
import { send } from '../../src/providers/transport/http';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

// The expected readings are model-labelled, from each body and Stripe's documentation.

const recorded = readRecordings('stripe');
const credentials = { secret_key: 'sk_test_1', webhook_secret: 'whsec_1', publishable_key: 'pk_test_1' };
const connect = (baseUrl) => stripe.connect({ credentials, baseUrl, webhookUrl: `${baseUrl}/webhook` });
const against = (routes, use) => replaying(routes, (baseUrl) => use(connect(baseUrl)));

const payer = { id: 'cus_ours' };
const card = { token: 'pm_1', type: 'card', state: { customer: 'cus_1' } };
const ours = (fields = {}) => ({
  ...{ reference: 'pay_1', amount: 1000, currency: 'USD', mode: 'cit', capture: true, save: true, sends: 1 },
  ...{ method: card, returnUrl: 'http://127.0.0.1/return', state: {}, notices: [], ...fields },
});
const listOf = (...data) => ({ body: { object: 'list', data, has_more: false } });
const changed = ({ body }, fields) => ({ body: { ...body, ...fields } });
const isSetup = ({ body }) => (body.error?.setup_intent ?? body).object === 'setup_intent';
const kindOf = (recording) => (isSetup(recording) ? { amount: 0 } : {});

const status = (recording, routes = {}) =>
  against({ 'GET /v1/refunds': listOf(), 'GET /v1/': recording, ...routes }, (psp) =>
    psp.status(ours({ ref: 'pi_1', ...kindOf(recording) }), newCall()),
  );
const created = (recording, routes = {}) =>
  against({ 'POST /v1/': recording, ...routes }, (psp) => psp.create(ours(), newCall()));
const opened = (collect, fields) => (recording) =>
  against({ 'POST /v1/customers': recorded['customer-created'], 'POST /v1/': recording }, (psp) =>
    psp.create(ours({ method: undefined, collect, ...fields }), newCall()),
  );

/** An operation on an intent, which reads as `now` if the adapter looks again. */
const acted =
  (operation, now?, ...details) =>
  (recording) =>
    against({ 'POST /v1/': recording, ...(now && { 'GET /v1/': now }) }, (psp) =>
      psp[operation](ours({ ref: 'pi_1', ...kindOf(recording) }), ...details, newCall()),
    );
const confirmed = acted('create');
const captured = (now?) => acted('capture', now, { amount: 1000, attempt: 1 });
const inError = (id) => ({ body: recorded[id].body.error.payment_intent });

const refunded = (recording) =>
  against({ 'POST /v1/refunds': recording }, (psp) =>
    psp.refund(
      ours({ ref: 'pi_1' }),
      { reference: 're_1', amount: 800, currency: 'USD', sends: 1 },
      newCall(),
    ),
  );

/** The recording has no charge, so it gets a disputed one. */
const disputed = ({ body }) =>
  status(changed(recorded['pi-succeeded-disputed'], { latest_charge: { disputed: true } }), {
    'GET /v1/disputes': listOf(body.data?.object ?? body),
  });

const UNATTACHED = changed(recorded['pm-card-read'], { customer: null });

/** Stripe shows the method as each of `reads` in turn, and answers `attach` to an attachment. */
const adoption = (reads, attach?) =>
  against(
    {
      'GET /v1/payment_methods': () => (reads.length > 1 ? reads.shift() : reads[0]),
      'POST /v1/customers': recorded['customer-created'],
      'POST /v1/payment_methods': attach,
    },
    (psp) => psp.adoptMethod('pm_1', payer, newCall()),
  );
const adopted = (recording) => adoption([recording], changed(recording, { customer: 'cus_1' }));
const attached = (recording) => adoption([UNATTACHED], recording);

const relayed = (recording) =>
  against({ 'POST /v1/payment_methods': recording }, (psp) =>
    psp.storeCard(
      { card: { number: '{{number}}', expMonth: '1', expYear: '2040' }, send },
      { payer },
      newCall(),
    ),
  );

async function notices({ body }) {
  const payload = JSON.stringify(body);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret: credentials.webhook_secret });
  const webhook = { body: Buffer.from(payload), headers: { 'stripe-signature': signature }, query: {} };
  return { notices: await against({}, (psp) => psp.verifyWebhook(webhook, newCall())) };
}
const noticedThenDisputed = async (event) => ({ ...(await notices(event)), ...(await disputed(event)) });

const paid = (amountCaptured, more = {}) => ({ kind: 'succeeded', amountCaptured, ...more });
const held = (captureBefore?) => ({ kind: 'authorized', captureBefore });
const redirect = (kind, url) => ({
  kind,
  nextAction: { type: 'redirect', url: expect.stringContaining(url) },
});
const sdk = (kind, object = 'payment_intent') => ({
  kind,
  nextAction: {
    type: 'sdk',
    payload: { object, client_secret: expect.stringContaining('_secret_'), publishable_key: 'pk_test_1' },
  },
});
const refused = (words, more = {}) => ({
  ...{ fault: 'rejected', misconfigured: undefined, decline: undefined },
  message: expect.stringContaining(words),
  ...more,
});
const cue = (ref, announces?) => ({ notices: [{ ref, announces }] });
const dispute = (status) => ({ disputes: [{ status, amount: 1000 }] });
const NO_NOTICE = { notices: [] };

replayRecordings('stripe', {
  'pi-succeeded-charge-expanded': [status, paid(1000, { refunds: [], disputes: [] })],
  'pi-succeeded-charge-as-id': [status, paid(1000)],
  'pi-succeeded-2020': [confirmed, paid(2900)],
  // The card has no customer, so it was not saved.
  'pi-succeeded-method-expanded': [status, paid(1000, { method: undefined })],
  'pi-succeeded-ach': [status, paid(130_600)],
  'pi-succeeded-disputed': [status, paid(1000)],
  'pi-confirm-succeeded-2019': [confirmed, paid(4500)],
  'pi-hold-charge-expanded': [confirmed, held(new Date('2025-11-17T18:29:04Z'))],
  'pi-hold-charge-as-id': [status, held()],
  'pi-hold-2019': [confirmed, held()],
  'pi-confirm-hold-2019': [confirmed, held()],
  'pi-captured': [captured(), paid(2900)],
  'pi-captured-2023': [captured(), paid(1000)],
  'pi-captured-network-token': [captured(), paid(2000)],
  'pi-canceled': [acted('cancel'), { kind: 'canceled' }],
  'pi-hold-canceled': [acted('cancel'), { kind: 'canceled' }],
  'pi-3ds-redirect': [confirmed, redirect('needs_action', 'hooks.stripe.com/3d_secure_2/hosted')],
  'pi-confirm-3ds-redirect-2019': [confirmed, redirect('needs_action', 'hooks.stripe.com')],
  'pi-3ds-sdk': [status, sdk('needs_action')],
  'pi-3ds-sdk-redirect-2020': [confirmed, sdk('needs_action')],
  'pi-3ds2-fingerprint-2019': [confirmed, sdk('needs_action')],
  'pi-bank-transfer-instructions': [status, sdk('needs_action')],
  'pi-3ds-failed': [
    status,
    { kind: 'declined', decline: { kind: 'authentication' }, threeDs: { result: 'failed' } },
  ],
  'pi-processing-sepa': [status, { kind: 'pending', slow: true, method: undefined }],
  'pi-processing-ach': [confirmed, { kind: 'pending', slow: true }],
  'pi-unconfirmed': [status, { kind: 'resumable' }],
  'pi-ready-after-3ds': [status, { kind: 'resumable' }],
  'pi-no-method': [opened('embedded', {}), sdk('needs_method')],

  'seti-no-method': [opened('embedded', { amount: 0 }), sdk('needs_method', 'setup_intent')],
  'seti-no-method-2023': [opened('embedded', { amount: 0 }), sdk('needs_method', 'setup_intent')],
  'seti-unconfirmed-ach': [status, { kind: 'resumable' }],
  'seti-confirm-microdeposits': [confirmed, sdk('needs_action', 'setup_intent')],
  'seti-microdeposits-method-expanded': [status, { kind: 'needs_action', method: undefined }],
  'seti-succeeded-card': [confirmed, paid(0)],
  'seti-succeeded-ach': [
    status,
    paid(0, {
      method: {
        ...{ type: 'us_bank_account', last4: '6789', fingerprint: 'fyuVQhio0NPi5cGK' },
        state: { customer: 'cus_M2QFeoOFttyzTx', mandate: 'mandate_1LS2bBFSsGLfTpetzyxTIQ8Q' },
      },
    }),
  ],
  'session-open-payment': [
    opened('hosted', {}),
    { ...redirect('needs_method', 'checkout.stripe.com'), ref: expect.stringMatching(/^cs_/) },
  ],
  'session-open-setup': [
    opened('hosted', { amount: 0 }),
    { ...redirect('needs_method', 'checkout.stripe.com'), ref: 'seti_1TGnNOKXBGcbgpbZS1Bhc70E' },
  ],

  'refund-succeeded': [refunded, { kind: 'succeeded', ref: 're_3SRzqkKXBGcbgpbZ1Ri48Fy5' }],
  'refund-succeeded-2023': [refunded, { kind: 'succeeded', ref: 're_3QXmL12ESifGlJez0GcOBHng' }],
  'dispute-needs-response': [disputed, dispute('open')],
  'dispute-under-review': [disputed, dispute('open')],

  'customer-created': [
    () =>
      adoption([UNATTACHED], ({ body }) =>
        changed(UNATTACHED, Object.fromEntries(new URLSearchParams(String(body)))),
      ),
    { state: { customer: 'cus_UFHpEBf3p9kWG4' } },
  ],
  'pm-attached-visa': [attached, { brand: 'visa', last4: '4242', expMonth: 3, expYear: 2027 }],
  'pm-attached-mastercard': [attached, { brand: 'mastercard', last4: '1519', expMonth: 4, expYear: 2026 }],
  'pm-attached-amex': [attached, { brand: 'amex', last4: '8431', fingerprint: 'fc7Vm9iFcBBfgPgA' }],
  'pm-card-read': [adopted, { type: 'card', last4: '0006', state: { customer: 'cus_FaCqpKDSJvFSsC' } }],
  'pm-legacy-card': [adopted, { token: 'card_fakefakefakefakefake0001', last4: '4242' }],
  'pm-sepa': [adopted, { type: 'sepa_debit', last4: '6243', fingerprint: 'BZ2XYzsIYf06E4yv' }],
  'pm-acss': [adopted, { type: 'acss_debit', last4: '6789' }],
  'pm-ideal': [adopted, { fault: 'rejected', code: 'single_use_method' }],
  'pm-bancontact': [adopted, { fault: 'rejected', code: 'single_use_method' }],

  'error-amount-below-minimum': [created, refused('minimum charge amount')],
  'error-amount-too-large': [created, refused('no more than $999,999.99')],
  // Its customer is there, so the key is right and the method is dead.
  'error-create-no-such-method': [
    (error) =>
      created(error, {
        'GET /v1/payment_methods': recorded['error-read-no-such-method'],
        'GET /v1/customers': recorded['customer-created'],
      }),
    { kind: 'declined', decline: { kind: 'hard' } },
  ],
  'error-confirm-card-declined': [
    confirmed,
    {
      kind: 'declined',
      decline: { kind: 'soft', code: 'generic_decline', message: 'Your card was declined.' },
    },
  ],
  'error-setup-incorrect-cvc': [
    confirmed,
    { kind: 'declined', decline: { code: 'incorrect_cvc', about: 'payment' } },
  ],
  // An earlier confirmation may have paid an intent that this key cannot see.
  'error-confirm-no-such-intent': [acted('create', recorded['error-no-such-intent']), { fault: 'unknown' }],
  'error-no-such-intent': [status, refused('No such payment_intent')],
  'error-capture-needs-action': [captured(inError('error-capture-needs-action')), { kind: 'needs_action' }],
  'error-capture-already-captured': [captured(recorded['pi-captured']), paid(2900)],
  'error-cancel-already-canceled': [
    acted('cancel', inError('error-cancel-already-canceled')),
    { kind: 'canceled' },
  ],
  'error-cancel-already-paid': [acted('cancel', inError('error-cancel-already-paid')), paid(2020)],
  'error-refund-too-large': [refunded, refused('greater than charge amount')],
  'error-backend': [confirmed, { fault: 'unknown', httpStatus: 500 }],
  'error-attach-card-declined': [
    attached,
    { fault: 'rejected', decline: { kind: 'soft', code: 'generic_decline', networkCode: '01' } },
  ],
  'error-attach-detached-method': [attached, { fault: 'rejected', decline: { kind: 'hard' } }],
  'error-attach-no-such-method': [attached, refused('No such PaymentMethod')],
  'error-attach-already-attached': [
    (error) => adoption([UNATTACHED, recorded['pm-card-read']], error),
    { state: { customer: 'cus_FaCqpKDSJvFSsC' } },
  ],
  'error-read-no-such-method': [adopted, refused('No such payment_method')],
  'error-invalid-key': [
    (error) => against({ 'POST /v1/payment_methods': error }, (psp) => psp.removeMethod(card, newCall())),
    refused('Invalid API Key provided: [hidden]', { misconfigured: 'credentials' }),
  ],
  'error-raw-card-not-allowed': [
    relayed,
    refused('verify a phone number', { misconfigured: 'configuration' }),
  ],

  'event-refund-failed': [notices, cue('pi_123456')],
  'event-dispute-inquiry': [
    noticedThenDisputed,
    { ...cue('pi_1IqtG9JDPojXS6LNOGnYrIqq'), ...dispute('open') },
  ],
  'event-dispute-lost': [noticedThenDisputed, { ...cue('pi_3LpcvEJKGTeo5jKp1hGewAOP'), ...dispute('lost') }],
  'event-dispute-won': [noticedThenDisputed, { ...cue('pi_3LpcvEJKGTeo5jKp1hGewAOP'), ...dispute('won') }],
  'event-seti-succeeded': [notices, cue('seti_1MLlgdJDPojXS6LNif6Sm0pX', 'succeeded')],
  'event-seti-failed': [notices, cue('seti_1MH6IjJDPojXS6LNUabF5uNy', 'declined')],
  'event-seti-canceled': [notices, cue('seti_1MKvpQJDPojXS6LNg0luK3Bj', 'canceled')],
  'event-pm-detached': [
    notices,
    { notices: [{ method: { token: 'pm_1MJUwRJDPojXS6LNh4fFA1z7', change: 'detached' } }] },
  ],
  'event-charge-succeeded': [notices, NO_NOTICE],
  'event-pi-created': [notices, NO_NOTICE],
  'event-pm-attached': [notices, NO_NOTICE],
});
