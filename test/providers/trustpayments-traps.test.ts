import { randomBytes } from 'node:crypto';
import { send } from '../../src/psp/http';
import { trustpayments } from '../../src/psp/trustpayments';
import { startSandbox } from '../../src/sandbox/server';
import { eventually } from '../support/wait';

let sandbox, credentials, psp;

const newId = (prefix) => `${prefix}_${randomBytes(10).toString('hex')}`;
const call = () => ({ deadline: Date.now() + 10_000, checkpoint: async () => undefined });
const following = (payment, { ref, state }) => ({ ...payment, ref, state: { ...payment.state, ...state } });
const answer = (url, result) =>
  fetch(url, { method: 'POST', body: new URLSearchParams({ result }), redirect: 'manual' });

async function post(path, body) {
  const headers = { 'content-type': 'application/json' };
  return (await fetch(sandbox.url + path, { method: 'POST', headers, body: JSON.stringify(body) })).json();
}

async function charges({ method }) {
  const { data } = await (await fetch(`${sandbox.url}/_control/charges?psp_token=${method.token}`)).json();
  return data.map(({ status }) => status);
}

async function paymentOn(behavior, fields = {}) {
  const card = behavior && (await post('/_control/cards', { provider: 'trustpayments', behavior }));
  return {
    reference: newId('pay'),
    amount: 1050,
    currency: 'GBP',
    mode: 'cit',
    capture: true,
    save: true,
    collect: 'embedded',
    method: card && (await psp.adoptMethod(card.psp_token, { id: 'cus_1' }, call())),
    returnUrl: `${sandbox.url}/return`,
    continueUrl: `${sandbox.url}/continue`,
    createdAt: new Date(),
    sends: 1,
    state: {},
    notices: [],
    ...fields,
  };
}

async function challenged() {
  const payment = await paymentOn('3ds');
  const report = await psp.create(payment, call());
  return { payment: following(payment, report), url: report.nextAction.url };
}

const connect = (credentials) =>
  trustpayments.connect({ credentials, baseUrl: `${sandbox.url}/trustpayments`, webhookUrl: sandbox.url });

beforeAll(async () => {
  sandbox = await startSandbox({ port: 0, smtpPort: 0 });
  const account = await post('/_control/accounts', { provider: 'trustpayments' });
  credentials = trustpayments.credentials.parse(account.credentials);
  psp = connect(credentials);
});
afterAll(() => sandbox.close());

describe('without idempotency', () => {
  test('the sandbox charges twice for a repeated request', async () => {
    const payment = await paymentOn('succeed', { mode: 'mit', sequence: 2 });
    await psp.create(payment, call());
    await psp.create(payment, call());
    expect(await charges(payment)).toEqual(['succeeded', 'succeeded']);
  });

  test('a charge is absent before it is sent, and found after its reply is lost', async () => {
    const payment = await paymentOn('succeed', { mode: 'mit', sequence: 2 });
    expect(await psp.status(payment, call())).toEqual({ kind: 'absent' });
    await post('/_control/faults', { kind: 'drop_reply', psp_token: payment.method.token });
    await expect(psp.create(payment, call())).rejects.toMatchObject({ kind: 'unknown' });
    expect(await psp.status(payment, call())).toMatchObject({ kind: 'succeeded', amountCaptured: 1050 });
    expect(await charges(payment)).toEqual(['succeeded']);
  });
});

describe('in the browser', () => {
  test('a soft decline leads to 3DS, and the authenticated AUTH becomes the parent', async () => {
    const { payment, url } = await challenged();
    expect(await psp.status(payment, call())).toMatchObject({ kind: 'needs_action' });
    expect(await (await fetch(url)).text()).toContain('10.50 GBP');
    expect((await answer(url, 'approve')).headers.get('location')).toContain(payment.continueUrl);
    expect(await psp.status(payment, call())).toMatchObject({ kind: 'approved' });
    const paid = await psp.continue(payment, {}, call());
    expect(paid).toMatchObject({ kind: 'succeeded', threeDs: { result: 'authenticated', eci: '05' } });
    expect(paid.method.token).toBe(paid.ref);
    expect(await charges(payment)).toEqual(['succeeded']);
  });

  test('a lost soft decline still leads to 3DS', async () => {
    const payment = await paymentOn('3ds');
    await post('/_control/faults', { kind: 'drop_reply', psp_token: payment.method.token });
    await expect(psp.create(payment, call())).rejects.toMatchObject({ kind: 'unknown' });
    expect(await psp.status(payment, call())).toMatchObject({ nextAction: { type: 'redirect' } });
  });

  test('a link that is paid twice is collected once', async () => {
    const { payment, url } = await challenged();
    await answer(url, 'approve');
    await answer(url, 'approve');
    const first = await psp.continue(payment, {}, call());
    expect(await psp.continue(payment, {}, call())).toMatchObject({ kind: 'succeeded', ref: first.ref });
    expect(await charges(payment)).toEqual(['succeeded', 'authorized']);
  });

  test('a link that is paid after a cancellation is never collected', async () => {
    const { payment, url } = await challenged();
    const canceled = following(payment, await psp.cancel(payment, call()));
    await answer(url, 'approve');
    expect(await psp.continue(canceled, {}, call())).toMatchObject({ kind: 'canceled' });
    expect(await charges(payment)).toEqual(['authorized']);
  });

  test('a link whose amount was changed is refused', async () => {
    const { url } = await challenged();
    expect((await answer(url.replace('mainamount=10.50', 'mainamount=0.50'), 'approve')).status).toBe(400);
  });

  test('a payment of another sum under our reference does not count', async () => {
    const payment = await paymentOn(undefined, { collect: 'hosted' });
    const cheap = await psp.create({ ...payment, amount: 50 }, call());
    await answer(cheap.nextAction.url, 'approve');
    expect(await psp.continue(payment, {}, call())).toMatchObject({ kind: 'needs_method' });
  });

  test('a payment that has waited for hours gets a link that still works', async () => {
    const payment = await paymentOn(undefined, { createdAt: new Date(Date.now() - 20.5 * 3_600_000) });
    const { nextAction } = await psp.status(payment, call());
    expect((await answer(nextAction.url, 'approve')).status).toBe(303);
  });

  test('the JavaScript library pays with the JWT that we sign', async () => {
    const { payment } = await challenged();
    const { nextAction } = await psp.status(payment, call());
    await post('/trustpayments/jwt/', { jwt: nextAction.payload.jwt });
    expect(await psp.continue(payment, {}, call())).toMatchObject({ kind: 'succeeded' });
  });
});

test('a refund is not ready until the payment has settled', async () => {
  const batch = (mode) =>
    post('/trustpayments/_control/settlement', { site_reference: credentials.site_reference, mode });
  await batch('hold');
  const created = await paymentOn('succeed');
  const payment = following(created, await psp.create(created, call()));
  const refund = { reference: newId('re'), amount: 300, currency: 'GBP', createdAt: new Date(), sends: 1 };
  await expect(psp.refund(payment, refund, call())).rejects.toMatchObject({
    kind: 'not_sent',
    details: { code: 'not_ready' },
  });
  expect(await psp.refundStatus(payment, refund, call())).toEqual({ kind: 'absent' });
  await batch('normal');
  await eventually(() => psp.refund(payment, refund, call()));
  const { refunds } = await psp.status(payment, call());
  expect(refunds).toMatchObject([{ kind: 'succeeded', amount: 300, reference: refund.reference }]);
});

test('a relayed card number that the bank does not know is refused by field', async () => {
  const relay = { card: { number: '4111111111111111', expMonth: '12', expYear: '2040' }, send };
  const request = { reference: newId('pm'), payer: { id: 'cus_1' }, currency: 'GBP' };
  await expect(psp.storeCard(relay, request, call())).rejects.toMatchObject({
    kind: 'rejected',
    message: 'Trust Payments answered 30000: a field is not valid, pan',
  });
});

test('a wrong password is refused with advice', async () => {
  const stranger = connect({ ...credentials, password: 'wrong' });
  await expect(stranger.create(await paymentOn('succeed'), call())).rejects.toMatchObject({
    kind: 'rejected',
    message: expect.stringContaining('password'),
  });
});
