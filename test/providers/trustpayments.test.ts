import { HOUR } from '../../src/domain/time';
import { send } from '../../src/providers/transport/http';
import { trustpayments } from '../../src/providers/psp/trustpayments';
import { providerContract } from './contract';
import { postForm } from './support/http';

const merchant = providerContract(trustpayments, { currency: 'GBP', amount: 1040 });

/** Pays on the hosted page, and never comes back to us. */
const approve = (url) => postForm(url, { result: 'approve' });

function postToFace(path, body) {
  const headers = { 'content-type': 'application/json' };
  return fetch(merchant.connection.baseUrl + path, { method: 'POST', headers, body: JSON.stringify(body) });
}

async function challenged(fields) {
  const payment = await merchant.payment('3ds', fields);
  await merchant.create(payment);
  return payment;
}

test('the sandbox charges twice for a repeated request, as the provider does', async () => {
  const payment = await merchant.renewal('succeed');
  await merchant.create(payment);
  await merchant.create(payment);
  expect(await merchant.statuses(payment)).toEqual(['succeeded', 'succeeded']);
});

describe('in the browser', () => {
  test('a soft decline leads to 3DS, and the authenticated AUTH becomes the parent', async () => {
    const payment = await challenged({ save: true });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'needs_action' });
    expect(await (await fetch(payment.nextAction.url)).text()).toContain('10.40 GBP');
    await approve(payment.nextAction.url);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'approved' });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({
      kind: 'succeeded',
      threeDs: { result: 'authenticated', eci: '05', liabilityShift: true },
      method: { token: payment.ref },
    });
  });

  test('a lost soft decline still leads to 3DS', async () => {
    const payment = await merchant.payment('3ds');
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    expect(await merchant.ask('status', payment)).toMatchObject({ nextAction: { type: 'redirect' } });
  });

  test('a request for 3DS sends nothing before the customer acts, and is waiting, not absent', async () => {
    const threeDs = { preference: 'required', version: 2, channel: 'browser' };
    const payment = await merchant.payment('succeed', { threeDs });
    await merchant.create(payment);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'needs_action' });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test('a hold stays a hold after its challenge', async () => {
    const payment = await challenged({ capture: false });
    await merchant.visit(payment);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'authorized' });
    expect(await merchant.statuses(payment)).toEqual(['authorized']);
  });

  test('a link that is paid twice is collected once', async () => {
    const payment = await challenged();
    await approve(payment.nextAction.url);
    await merchant.visit(payment);
    await merchant.visit(payment);
    expect(await merchant.statuses(payment)).toEqual(['succeeded', 'authorized', 'authorized']);
  });

  test('a link that is paid after a cancellation is never collected', async () => {
    const payment = await challenged();
    await merchant.ask('cancel', payment);
    await merchant.visit(payment);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'canceled' });
    expect(await merchant.statuses(payment)).toEqual(['authorized']);
  });

  test('a link whose amount was changed is refused', async () => {
    const { nextAction } = await challenged();
    expect((await approve(nextAction.url.replace('mainamount=10.40', 'mainamount=0.40'))).status).toBe(400);
  });

  test('a payment of another sum under our reference does not count', async () => {
    const payment = await merchant.payment(undefined);
    const cheap = await merchant.create({ ...payment, amount: 50 });
    expect((await approve(cheap.nextAction.url)).status).toBe(303);
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'needs_method' });
  });

  test('a payment that has waited for hours gets a link that still works', async () => {
    const payment = await merchant.payment(undefined, { createdAt: new Date(Date.now() - 20.5 * HOUR) });
    const { nextAction } = await merchant.ask('status', payment);
    expect((await approve(nextAction.url)).status).toBe(303);
  });

  test('a site in the US is sent to the US page and library', async () => {
    const credentials = { ...merchant.connection.credentials, region: 'us' };
    const payment = await merchant.payment(undefined, { collect: 'embedded' });
    // With no method nothing is sent, and with this deadline nothing could be.
    const report = await merchant
      .connect({ credentials, baseUrl: undefined })
      .create(payment, { deadline: 0 });
    expect(report.nextAction).toMatchObject({
      url: expect.stringContaining('https://payments.securetrading.us/process/payments/choice?'),
      payload: { script: 'https://cdn.us.trustpayments.us/js/latest/st.js' },
    });
  });

  test('the JavaScript library pays with the JWT that we sign', async () => {
    const payment = await challenged({ collect: 'embedded' });
    await postToFace('/jwt/', { jwt: payment.nextAction.payload.jwt });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'succeeded' });
  });
});

test('a refund is not ready until the payment has settled', async () => {
  const { site_reference } = merchant.connection.credentials;
  await postToFace('/_control/settlement', { site_reference, mode: 'hold' });
  const payment = await merchant.paid();
  const refund = merchant.newRefund(payment, 300);
  const early = await merchant.psp.refund(payment, refund, merchant.call()).catch((error) => error);
  await postToFace('/_control/settlement', { site_reference, mode: 'normal' });
  expect(early).toMatchObject({ kind: 'not_sent', details: { code: 'not_ready' } });
  expect(await merchant.refund(payment, refund)).toMatchObject({ kind: 'succeeded' });
  expect(await merchant.charges(payment)).toMatchObject([{ amount_refunded: 300 }]);
});

test('a relayed card number that the bank does not know is refused by field', async () => {
  const relay = { card: { number: '4111111111111111', expMonth: '12', expYear: '2040' }, send };
  const request = { reference: 'pm_1', payer: merchant.payer, currency: 'GBP' };
  await expect(merchant.psp.storeCard(relay, request, merchant.call())).rejects.toMatchObject({
    kind: 'rejected',
    message: 'Trust Payments answered 30000: a field is not valid, pan',
  });
});

test('a wrong password is refused with advice', async () => {
  const psp = merchant.connect({ credentials: { ...merchant.connection.credentials, password: 'wrong' } });
  await expect(merchant.create(await merchant.renewal('succeed'), psp)).rejects.toMatchObject({
    kind: 'rejected',
    message: expect.stringContaining('password'),
  });
});
