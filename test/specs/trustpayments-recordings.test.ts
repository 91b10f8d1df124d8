import { trustpayments } from '../../src/providers/psp/trustpayments';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

const all = readRecordings('trustpayments');
const [TEST, LIVE] = ['test_site1', 'site1'];
const method = { token: '1-2-3', state: {} };
const renewal = { reference: 'pay_ours', amount: 1000, currency: 'GBP', mode: 'mit', capture: true, method };
const inBrowser = { mode: 'cit', collect: 'hosted', createdAt: new Date(), state: { browser: true } };
const found = (records) => ({ errorcode: '0', found: String(records.length), records });

/** `answer` gives the one entry for a request. */
function connected(answer, use, site_reference = TEST) {
  const route = ({ body }) => {
    const [request] = JSON.parse(body).request;
    return { body: { requestreference: request.requestreference, response: [answer(request)] } };
  };
  const credentials = { site_reference, username: 'user', password: 'pw', region: 'eu' };
  return replaying({ 'POST /json/': route }, (baseUrl) =>
    use(trustpayments.connect({ credentials, baseUrl })),
  );
}

const entryOf = ({ body: { response } }) =>
  response.find((entry) => entry.requesttypedescription === 'AUTH') ?? response[0];

/** As the reply to our own request. */
const asReply = (site) => (recording) =>
  connected(
    () => entryOf(recording),
    (psp) => psp.create({ ...renewal, state: {} }, newCall()),
    site,
  );

/** As what a query finds after the customer's visit. */
const asRecords =
  (fields) =>
  ({ body: { response } }) =>
    connected(
      ({ filter }) => found(filter.orderreference ? response : []),
      (psp) => psp.status({ ...renewal, ...inBrowser, ...fields }, newCall()),
    );

const asToken = ({ body: { response } }) =>
  connected(
    () => found([response[0]]),
    (psp) => psp.adoptMethod(response[0].transactionreference, {}, newCall()),
  );

const asCapture = ({ body: { response } }) =>
  connected(
    ({ updates }) => (updates ? response[0] : found([entryOf(all['tp-auth-suspended'])])),
    (psp) => psp.capture({ ...renewal, capture: false, state: {} }, { amount: 600 }, newCall()),
  );

/** The codes of the vendor's table that a renewal reads as something other than unknown. */
function sorted({ body: table }) {
  let errorcode;
  return connected(
    () => ({ errorcode, requesttypedescription: 'ERROR' }),
    async (psp) => {
      const classes = {};
      for (errorcode of Object.keys(table).filter((code) => code !== '0')) {
        const reading = await psp.create({ ...renewal, state: {} }, newCall()).then(
          ({ decline }) => decline.kind,
          ({ kind, details }) => details.misconfigured ?? kind,
        );
        classes[reading] = [...(classes[reading] ?? []), errorcode];
      }
      return classes;
    },
  );
}

const codes = (text) => text.split(/\s+/);
const paid = { kind: 'succeeded', amountCaptured: 1000 };
const declined = { kind: 'declined', decline: { kind: 'soft', code: '70000', networkCode: '05' } };
const refused = (code, field = '') => ({ fault: 'rejected', code, message: expect.stringContaining(field) });
const unknown = (code) => ({ fault: 'unknown', code, arrived: true });

replayRecordings('trustpayments', {
  'tp-auth-ok': [
    asReply(),
    {
      ...paid,
      ref: '42-9-80961',
      threeDs: { result: 'authenticated', eci: '05', version: '2.1.0', cryptogram: 'PLACEHOLDER' },
    },
  ],
  'tp-auth-ok-live': [asReply(LIVE), { ...paid, threeDs: undefined }],
  // A wallet's cryptogram is not 3DS.
  'tp-auth-ok-wallet': [asReply(), { ...paid, threeDs: undefined }],
  'tp-auth-ok-mastercard': [
    asRecords(),
    { ...paid, ref: '42-9-81970', threeDs: { eci: '02', liabilityShift: true } },
  ],
  'tp-auth-attempted': [asRecords(), { ...paid, threeDs: { result: 'attempted', eci: '06' } }],
  // The status and the ECI say attempted, which outranks the enrolment.
  'tp-auth-enrolled-unknown': [asRecords(), { ...paid, threeDs: { result: 'attempted' } }],
  'tp-auth-suspended': [asReply(), { kind: 'pending', ref: '42-9-81113' }],
  'tp-auth-stored': [
    asRecords({ save: true, sequence: 1 }),
    {
      ...paid,
      method: { token: '42-9-81574', brand: 'visa', state: { firstPeriod: 1, authenticated: true } },
    },
  ],
  'tp-check-ok': [asToken, { token: '60-9-390127', flaw: expect.stringContaining('credentialsonfile=1') }],
  'tp-check-stored': [
    async (recording) => ({ flaw: undefined, ...(await asToken(recording)) }),
    { token: '59-9-192681', last4: '0000', flaw: undefined, state: { authenticated: false } },
  ],
  'tp-auth-declined': [asReply(), { ...declined, threeDs: { result: 'authenticated' } }],
  'tp-auth-declined-no-3ds': [asReply(), { ...declined, threeDs: undefined }],
  'tp-auth-declined-frictionless': [asRecords({ amount: 70000 }), { ...declined, ref: '42-9-81930' }],
  'tp-auth-unauthenticated': [
    asRecords(),
    {
      decline: { kind: 'authentication', code: '60022' },
      threeDs: { result: 'failed', liabilityShift: false },
    },
  ],
  'tp-auth-70001': [asReply(), unknown('70001')],
  'tp-error-field': [asReply(), refused('30000', 'expirydate')],
  'tp-error-field-no-ref': [asReply(), refused('30000', 'pan')],
  'tp-error-request-types': [asReply(), refused('30000', 'requesttypedescriptions')],
  'tp-error-60031': [asReply(), { ...refused('60031'), misconfigured: 'configuration' }],
  'tp-error-22000': [asReply(), refused('22000')],
  'tp-error-50000': [asReply(), unknown('50000')],
  'tp-error-99999': [asReply(), unknown('99999')],
  'tp-3ds-challenge': [asRecords(), { kind: 'needs_action' }],
  'tp-3ds-not-enrolled': [asRecords(), { kind: 'needs_action' }],
  'tp-error-60018': [asReply(), refused('60018')],
  'tp-update-ok': [asCapture, { kind: 'succeeded', amountCaptured: 600 }],
  'tp-error-table': [
    sorted,
    {
      soft: codes('60036 60042 60043 60044 60045 70000 72000'),
      hard: codes('20019 20028 20032 20033 30002'),
      authentication: codes('60022 71000'),
      credentials: codes('30001 30006 30008 60023 61002'),
      configuration: codes('20004 20008 20018 25000 25002 30009 40000 60025 60027 60028 60031'),
      not_sent: codes('20005 20012 21000 79001'),
      rejected: codes(`10003 10100 10101 10102 10103 10205 10600 20006 20007 20009 20011 20014 20015 20022
        20030 20034 22000 25003 30000 30004 30007 30010 40001 60013 60014 60016 60017 60018 60019 60032 60033
        60037 60040`),
      unknown: expect.arrayContaining(codes('50000 50005 50008 60010 60020 60034 60039 70001 79000 99999')),
    },
  ],
});

test('a test approval on a live site is not paid, and blames the account', async () => {
  await expect(asReply(LIVE)(all['tp-auth-ok'])).rejects.toMatchObject({
    details: { code: 'test_mode', misconfigured: 'configuration' },
  });
});

test('a real approval on a test site is for a person to look at', async () => {
  await expect(asReply(TEST)(all['tp-auth-ok-live'])).rejects.toMatchObject({
    kind: 'unknown',
    details: { code: 'wrong_mode', arrived: true },
  });
});
