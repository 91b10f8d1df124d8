import { mollie } from '../../src/providers/psp/mollie';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

// The expected readings are model-labelled, from each body and Mollie's documentation.

const recorded = readRecordings('mollie');
const against = (routes, use) =>
  replaying(routes, (baseUrl) =>
    use(mollie.connect({ credentials: { api_key: 'test_1' }, baseUrl, webhookUrl: `${baseUrl}/webhook` })),
  );

const TOKEN = 'cst_1|mdt_1';
const method = { token: TOKEN, type: 'card', state: {} };
const ours = (fields = {}) => ({
  ...{ reference: 'pay_1', amount: 1000, currency: 'EUR', mode: 'cit', capture: true, save: false, sends: 1 },
  ...{ returnUrl: 'http://127.0.0.1/return', createdAt: new Date(0), state: {}, notices: [], ...fields },
});
const changed = ({ body }, fields) => ({ body: { ...body, ...fields } });
const PAID = recorded['mollie-payment-paid-ideal'];
const NO_MORE = { body: { _embedded: {}, _links: { next: null } } };

const status = (recording, fields = {}) =>
  against({ 'GET /v2/payments/': recording }, (psp) =>
    psp.status(ours({ ref: 'tr_1', ...fields }), newCall()),
  );
const saving = async (recording) => ({ method: undefined, ...(await status(recording, { save: true })) });
const created = (recording, fields = {}, routes = {}) =>
  against({ 'POST /v2/payments': recording, ...routes }, (psp) => psp.create(ours(fields), newCall()));
const chargedBack = (payment) => (chargeback) =>
  status(changed(payment, { _embedded: { chargebacks: [chargeback.body] } }));
const adopted = (recording) =>
  against({ 'GET /v2/customers': recording }, (psp) => psp.adoptMethod(TOKEN, { id: 'cus_1' }, newCall()));

const ourRefund = { reference: 're_1', amount: 595, currency: 'EUR', sends: 1 };
const refunded = (recording) =>
  against({ 'POST /v2/payments': recording }, (psp) =>
    psp.refund(ours({ ref: 'tr_1' }), ourRefund, newCall()),
  );
const captured = (recording) =>
  against(
    { 'GET /v2/payments': changed(PAID, { status: 'authorized' }), 'POST /v2/payments': recording },
    (psp) => psp.capture(ours({ ref: 'tr_1' }), { amount: 1000, attempt: 1 }, newCall()),
  );

/** A list's first page, after which there is an empty one. */
const paged =
  (recording) =>
  ({ query }) =>
    query.from ? NO_MORE : recording;

async function listed(recording) {
  const { activity, next } = await against({ 'GET /v2/payments': recording }, (psp) =>
    psp.listActivity({ since: new Date(0) }, newCall()),
  );
  return {
    amounts: activity.map(({ amount }) => amount),
    references: activity.flatMap((one) => one.reference ?? []),
    next,
  };
}

const toPage = (kind) => ({
  kind,
  nextAction: { type: 'redirect', url: expect.stringContaining('www.mollie.com') },
});
const paid = (more = {}) => ({ kind: 'succeeded', amountCaptured: 1000, threeDs: undefined, ...more });
const refused = (words, misconfigured?) => ({
  fault: 'rejected',
  message: expect.stringContaining(words),
  misconfigured,
});
const SEPA = { token: TOKEN, type: 'sepa_debit', last4: '0000' };

replayRecordings('mollie', {
  'mollie-payment-created': [created, { ...toPage('needs_method'), ref: 'tr_cMr8ivMiQm' }],
  // Its mandate is of no use until it is paid.
  'mollie-payment-open-mandate': [saving, { ...toPage('needs_method'), method: undefined }],
  // It names no mandate, so nothing is saved.
  'mollie-payment-paid-ideal': [saving, paid({ method: undefined })],
  'mollie-payment-paid-ideal-2018': [status, paid()],
  'mollie-payment-expired': [status, { kind: 'expired' }],
  'mollie-payment-expired-card': [status, { kind: 'expired' }],
  'mollie-payment-canceled': [status, { kind: 'canceled' }],
  'mollie-payment-charged-back-card': [status, paid()],
  'mollie-payment-embedded-all': [
    status,
    {
      kind: 'needs_method',
      refunds: [{ kind: 'pending', ref: 're_vD3Jm32wQt', amount: 32_999 }],
      disputes: [{ ref: 'chb_ls7ahg', status: 'lost', amount: 1000 }],
    },
  ],

  'mollie-payment-list-last-page': [
    listed,
    { amounts: [2000, 2000, 6500, 7299, 5999, 5999, 1950], references: [], next: 'refund' },
  ],
  'mollie-payment-list-first-page': [
    listed,
    {
      amounts: [1000, 1000, 1000, 1000, 102_799, 699, 102_799, 1000],
      next: expect.stringContaining('tr_AUcU228CGK'),
    },
  ],
  'mollie-payment-list-customer': [
    (list) => against({ 'GET /v2/customers': paged(list) }, (psp) => psp.status(ours({ method }), newCall())),
    { kind: 'absent' },
  ],

  'mollie-chargeback-card': [
    async (chargeback) => {
      const { disputes } = await chargedBack(recorded['mollie-payment-charged-back-card'])(chargeback);
      return { cause: undefined, ...disputes[0] };
    },
    { status: 'lost', amount: 1000, cause: undefined },
  ],
  'mollie-chargeback-reversed': [chargedBack(PAID), paid({ disputes: [{ status: 'won', amount: 4338 }] })],
  'mollie-chargeback-sepa-ac01': [
    chargedBack(PAID),
    paid({ disputes: [{ status: 'lost', cause: 'bounce', decline: { kind: 'hard', code: 'AC01' } }] }),
  ],

  'mollie-refund-with-lines': [refunded, { kind: 'pending', ref: 're_4qqhO89gsT' }],
  'mollie-refund-text-metadata': [refunded, { kind: 'pending', ref: 're_placeholder' }],
  'mollie-refund-list': [
    (list) =>
      against({ 'GET /v2/payments': paged(list) }, (psp) =>
        psp.refundStatus(ours({ ref: 'tr_1' }), { ...ourRefund, ref: 're_4qqhO89gsT' }, newCall()),
      ),
    { kind: 'pending' },
  ],
  'mollie-capture-2018': [captured, { kind: 'pending' }],
  'mollie-capture-text-metadata': [captured, { kind: 'pending' }],

  'mollie-mandate-sepa': [adopted, SEPA],
  'mollie-mandate-sepa-2018': [adopted, SEPA],
  'mollie-customer-created': [
    async (customer) => {
      const kept = [];
      const payer = { id: 'cus_1', keepRef: async (ref) => void kept.push(ref) };
      await created(
        recorded['mollie-payment-created'],
        { save: true, payer },
        { 'POST /v2/customers': customer },
      );
      return { kept };
    },
    { kept: ['cst_8wmqcHMN4U'] },
  ],

  // The first send arrived, so it is looked for.
  'mollie-error-400-key-reused': [
    (error) => created(error, { sends: 2, notices: [{ id: 'tr_1' }] }, { 'GET /v2/payments/': PAID }),
    paid(),
  ],
  'mollie-error-409-key-running': [created, { fault: 'unknown' }],
  'mollie-error-401': [created, refused('failed to authenticate', 'credentials')],
  'mollie-error-422-amount': [created, refused('higher than the maximum', 'configuration')],
  'mollie-error-422-no-field': [created, refused('Non-existent parameter')],
  'mollie-error-422-method': [created, refused('method is invalid', 'configuration')],
  'mollie-error-404-payment': [status, refused('No transaction exists')],
  // Another profile's key gets this answer too, so it does not prove that the mandate is dead.
  'mollie-error-404-customer': [
    (error) => against({ 'GET /v2/customers': error }, (psp) => psp.readMethod(method, newCall())),
    refused('another profile', 'configuration'),
  ],
});
