import { InvalidWebhook } from '../../src/providers/transport/faults';
import { trustpayments } from '../../src/providers/psp/trustpayments';
import { listen } from './support/http';

let server, nextEntry, lastRequest;

const renewal = {
  reference: 'pay_abcdefghijklmnopqrst',
  amount: 1050,
  currency: 'GBP',
  mode: 'mit',
  capture: true,
  save: false,
  sequence: 3,
  method: { token: '23-9-80001', state: {} },
  state: {},
};
const auth = {
  requesttypedescription: 'AUTH',
  transactionreference: '23-9-80006',
  errorcode: '0',
  settlestatus: '1',
};
const found = (records, count = records.length) => ({ errorcode: '0', found: String(count), records });

const connect = (notification_password = 'PASSWORD') =>
  trustpayments.connect({
    credentials: {
      site_reference: 'test_site12345',
      username: 'user',
      password: 'pw',
      notification_password,
    },
    baseUrl: server.url,
  });

/** Runs an operation against a server that answers with `entry`. */
function run(operation, entry, payment = {}, checkpoint = async () => undefined) {
  nextEntry = entry;
  return connect()[operation]({ ...renewal, ...payment }, { deadline: Date.now() + 10_000, checkpoint });
}

beforeAll(async () => {
  server = await listen(({ body }) => {
    [lastRequest] = JSON.parse(body).request;
    const entry = typeof nextEntry === 'function' ? nextEntry(lastRequest) : nextEntry;
    return { body: { requestreference: lastRequest.requestreference, response: [entry] } };
  });
});
afterAll(() => server.close());

describe('a reply', () => {
  test.each(['60010', '60034', '99999', '70001', '79000', '12345'])(
    'with error %s is unknown, and is never absent afterwards',
    async (errorcode) => {
      const checkpoint = jest.fn();
      await expect(run('create', { errorcode }, {}, checkpoint)).rejects.toMatchObject({ kind: 'unknown' });
      const [[progress]] = checkpoint.mock.calls;
      await expect(run('status', found([]), progress)).rejects.toMatchObject({ kind: 'unknown' });
    },
  );

  test.each([
    ['an unknown settle status', 'create', { ...auth, settlestatus: '7' }],
    ['no error code', 'create', { transactionreference: '23-9-80006' }],
    ['fewer records than it found', 'status', found([], 1)],
    ['another sum under our reference', 'status', found([{ ...auth, baseamount: '500' }])],
    ['a bank error inside a good query', 'status', found([{ ...auth, errorcode: '60010' }])],
  ])('with %s is unknown', async (_, operation, entry) => {
    await expect(run(operation, entry)).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('without a transaction that we were given is unknown, not absent', async () => {
    await expect(run('status', found([]), { ref: '23-9-80006' })).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('that is suspended against our wish is pending', async () => {
    expect(await run('create', { ...auth, settlestatus: '2' })).toMatchObject({ kind: 'pending' });
  });

  test.each([
    ['0', { kind: 'soft' }],
    ['2', { kind: 'soft', waitHours: 72 }],
    ['4', { kind: 'hard', adviceCode: '03' }],
    ['8', { kind: 'hard', adviceCode: '03' }],
    ['25', { kind: 'soft', waitHours: 24 }],
  ])('with advice code %s declines as %j', async (acquireradvicecode, decline) => {
    const entry = { ...auth, errorcode: '70000', acquirerresponsecode: '05', acquireradvicecode };
    expect(await run('create', entry)).toMatchObject({ kind: 'declined', decline });
  });
});

describe('the search for a payment’s refunds', () => {
  const statusWith = (children) =>
    run('status', ({ filter }) => (filter.parenttransactionreference ? children : found([auth])));
  const refund = (transactionreference, parenttransactionreference) => ({
    ...auth,
    requesttypedescription: 'REFUND',
    baseamount: '100',
    transactionreference,
    parenttransactionreference,
  });

  test('leaves out those of other payments', async () => {
    const children = found([refund('1-1-1', auth.transactionreference), refund('1-1-2', '23-9-99999')]);
    expect(await statusWith(children)).toMatchObject({ refunds: [{ ref: '1-1-1' }] });
  });

  test('does not hide the payment when its filter is refused', async () => {
    expect(await statusWith({ errorcode: '60019' })).toMatchObject({ kind: 'succeeded', refunds: [] });
  });
});

describe('a merchant-initiated request', () => {
  test('numbers a renewal from the parent, and quotes no scheme id for a series that began here', async () => {
    const method = {
      token: '23-9-80001',
      state: { firstPeriod: 5 },
      networkTransactionId: '987654321234567',
    };
    await run('create', auth, { sequence: 7, method });
    expect(lastRequest).toMatchObject({
      accounttypedescription: 'RECUR',
      credentialsonfile: '2',
      parenttransactionreference: '23-9-80001',
      subscriptionnumber: '3',
    });
    expect(lastRequest).not.toHaveProperty('schemereferencedata');
  });

  test('outside a subscription is marked unscheduled', async () => {
    await run('create', auth, { sequence: undefined });
    expect(lastRequest).toMatchObject({ accounttypedescription: 'ECOM', initiationreason: 'C' });
  });

  test.each([
    ['987654321234567', '987654321234567'],
    ['MCCABC1XY0101  ', 'MCCABC1XY   0101'],
  ])('sends the outside scheme id "%s" as "%s"', async (networkTransactionId, expected) => {
    await run('create', auth, { method: { ...renewal.method, networkTransactionId } });
    expect(lastRequest.schemereferencedata).toBe(expected);
  });
});

describe('a notification', () => {
  // The example in Trust Payments' article on response site security, with its fields out of order.
  const published =
    'transactionreference=2-44-66&notificationreference=NOT-1&paymenttypedescription=VISA&orderreference=Order' +
    '&errorcode=0&settlestatus=0&requestreference=RR555&sitereference=test_site12345' +
    '&responsesitesecurity=1a8b45c137c1d1df8ce6ff923421043f879a85a181e9c0d96a8904211af8b0b0';
  const verify = (body, password) =>
    connect(password).verifyWebhook({ body: Buffer.from(body), headers: {}, query: {} });

  test('with the published hash is accepted', async () => {
    expect(await verify(published)).toEqual([
      { id: 'NOT-1', type: 'TRANSACTION', ref: '2-44-66', reference: 'Order' },
    ]);
  });

  test.each([
    ['a changed field', published.replace('errorcode=0', 'errorcode=70000'), undefined],
    ['another password', published, 'other'],
    ['no hash', 'errorcode=0', undefined],
    ['a broken encoding', '%%%\u0000=&&', undefined],
  ])('with %s is refused', async (_, body, password) => {
    await expect(verify(body, password)).rejects.toBeInstanceOf(InvalidWebhook);
  });
});
