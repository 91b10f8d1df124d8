import { stripe } from '../../src/providers/psp/stripe';
import { recordTraffic } from '../specs/support/traffic';
import { eventually } from '../support/wait';
import { providerContract } from './contract';
import { stripeCases } from './stripe-cases';
import { postForm, withServer } from './support/http';

const traffic = recordTraffic('stripe');
const merchant = providerContract(stripe);
stripeCases(merchant);

async function requestsDuring(act) {
  const start = traffic.length;
  await act();
  return traffic.slice(start).map(({ method, path, request, headers }) => ({
    call: `${method} ${path.replace(/pi_\w+/, ':id')}`,
    form: Object.fromEntries(new URLSearchParams(request)),
    key: headers['idempotency-key'],
  }));
}

/** Confirms as Stripe.js does. */
async function confirmInFrontEnd(payment, behavior) {
  const { client_secret } = payment.nextAction.payload;
  payment.card = await merchant.card(behavior);
  await fetch(`${merchant.sandbox.url}/v1/payment_intents/${payment.ref}/confirm`, {
    method: 'POST',
    headers: { authorization: 'Bearer pk_test_frontend' },
    body: new URLSearchParams({ client_secret, payment_method: payment.card }),
  });
}

/** Sends a payment whose confirmation is held up at Stripe. `late` is its outcome. */
async function stalled(payment) {
  await merchant.control('/faults', { kind: 'stall', ms: 700, psp_token: payment.card });
  const late = merchant.create({ ...payment }, merchant.connect());
  await eventually(async () => expect((await merchant.control('/faults')).data).toEqual([]));
  const created = traffic.findLast(({ request }) => request.includes(payment.reference));
  Object.assign(payment, { sends: 1, ref: JSON.parse(created.reply).id });
  return { late };
}

describe('two steps', () => {
  test('a renewal is two requests, off session and recurring', async () => {
    const payment = await merchant.renewal('succeed');
    expect(await requestsDuring(() => merchant.create(payment))).toMatchObject([
      {
        call: 'POST /v1/payment_intents',
        form: { 'payment_method_options[card][stored_credential_usage]': 'recurring' },
      },
      { call: 'POST /v1/payment_intents/:id/confirm', form: { off_session: 'true' } },
    ]);
  });

  test('nothing is charged if the id cannot be committed', async () => {
    const payment = await merchant.renewal('succeed', { sends: 1 });
    const call = { ...merchant.call(), checkpoint: () => Promise.reject(new Error('Lease lost')) };
    await expect(merchant.psp.create(merchant.view(payment), call)).rejects.toThrow('Lease lost');
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test.each([
    ['succeed', 'succeeded', 'succeeded'],
    ['decline:insufficient_funds', 'declined', 'failed'],
  ])(
    'a confirmation that arrives after its repeat does not reach a card that says %s',
    async (behavior, kind, status) => {
      const payment = await merchant.renewal(behavior);
      const { late } = await stalled(payment);
      expect(await merchant.create(payment)).toMatchObject({ kind });
      expect(await late).toMatchObject({ kind });
      expect(await merchant.statuses(payment)).toEqual([status]);
    },
  );

  test('a cancel shuts out a confirmation that is still to come', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'http_429', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'not_sent' });
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'canceled' });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test('a cancel that comes too late reports the payment', async () => {
    expect(await merchant.ask('cancel', await merchant.paid())).toMatchObject({ kind: 'succeeded' });
  });

  test('a capture that met a 500 goes through the next time', async () => {
    const payment = await merchant.paid({ capture: false });
    const capture = () => merchant.ask('capture', payment, { amount: 2000, attempt: 1 });
    await merchant.control('/faults', { kind: 'http_500', psp_token: payment.card });
    await expect(capture()).rejects.toMatchObject({ kind: 'unknown' });
    expect(await capture()).toMatchObject({ kind: 'succeeded', amountCaptured: 2000 });
  });

  test('a hold has a deadline, and is expired once it lapses', async () => {
    const payment = await merchant.paid({ capture: false });
    await merchant.reaches(payment, { captureBefore: expect.any(Date) });
    await merchant.atProvider(payment, 'expire');
    expect(await merchant.ask('capture', payment, { amount: 2000, attempt: 1 })).toMatchObject({
      kind: 'expired',
    });
  });

  test('a status that is new to us is an unknown outcome', async () => {
    const payment = await merchant.renewal('succeed', { ref: 'pi_1' });
    const body = { object: 'payment_intent', id: 'pi_1', status: 'requires_magic' };
    const outcome = withServer(
      () => ({ body }),
      (baseUrl) => merchant.create(payment, merchant.connect({ baseUrl })),
    );
    await expect(outcome).rejects.toMatchObject({ kind: 'unknown' });
  });
});

describe('amounts', () => {
  test.each([
    [5000, 'UGX', 500_000],
    [5000, 'ISK', 500_000],
    [80, 'JPY', 80],
    [500_000, 'MGA', 5000],
    [1250, 'KWD', 1250],
    [100_000_000, 'IDR', 100_000_000],
  ])('%i %s is %i on the wire, and comes back as it was', async (amount, currency, wire) => {
    const payment = await merchant.renewal('succeed', { amount, currency });
    expect(await merchant.create(payment)).toMatchObject({ amountCaptured: amount });
    await merchant.refund(payment, merchant.newRefund(payment, amount));
    await merchant.reaches(payment, { refunds: [{ amount }] });
    expect(await merchant.charges(payment)).toMatchObject([{ amount: wire, amount_refunded: wire }]);
  });

  test.each([
    [1255, 'KWD', /multiples of 0.010 KWD/],
    [150, 'MGA', /multiples of 1.00 MGA/],
    [1_000_000, 'UGX', /more than/],
    [1000, 'IQD', /does not take IQD/],
  ])('%i %s is refused', (amount, currency, reason) => {
    expect(stripe.refuses({ amount, currency })).toMatch(reason);
  });

  test('Stripe rejects an amount under the minimum, and takes the minimum', async () => {
    const under = await merchant.renewal('succeed', { amount: stripe.minimum('GBP') - 1, currency: 'GBP' });
    await expect(merchant.create(under)).rejects.toMatchObject({
      kind: 'rejected',
      details: { code: 'amount_too_small' },
    });
    expect(await merchant.create({ ...under, amount: stripe.minimum('GBP') })).toMatchObject({
      kind: 'succeeded',
    });
  });
});

describe('methods', () => {
  const adopt = (token) => merchant.psp.adoptMethod(token, merchant.payer, merchant.call());

  test('a token may name its customer, who must own it', async () => {
    const [mine, other] = [await merchant.payment('succeed'), await merchant.payment('succeed')];
    expect(await adopt(`${mine.method.state.customer}|${mine.card}`)).toEqual(mine.method);
    await expect(adopt(`${other.method.state.customer}|${mine.card}`)).rejects.toMatchObject({
      details: { code: 'wrong_customer' },
    });
  });

  test('adoptions at the same moment agree on one customer', async () => {
    const card = await merchant.card('succeed');
    const [first, second] = await Promise.all([adopt(card), adopt(card)]);
    expect(first).toEqual(second);
  });

  test.each(['pm_unknown', 'tok_visa', '../customers', ''])('the token %j is rejected', async (token) => {
    await expect(adopt(token)).rejects.toMatchObject({ kind: 'rejected' });
  });

  test('a card that wants authentication passes with the customer present', async () => {
    const payment = await merchant.payment('decline:authentication_required', { save: true });
    await merchant.pay(payment);
    expect(payment.threeDsOutcome).toMatchObject({ result: 'authenticated', eci: '05', challenged: true });
    expect(payment.saved).toMatchObject({ token: payment.card, networkTransactionId: expect.any(String) });
  });

  test("a challenge that an app asks for goes to Stripe's SDK", async () => {
    const threeDs = { preference: 'challenge', version: 2, channel: 'app' };
    expect(await merchant.create(await merchant.payment('succeed', { threeDs }))).toMatchObject({
      kind: 'needs_action',
      nextAction: { type: 'sdk', payload: { client_secret: expect.stringContaining('_secret_') } },
    });
  });
});

describe('collecting a method', () => {
  async function started(collect, fields) {
    const payment = await merchant.payment(undefined, { collect, save: true, ...fields });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'needs_method' });
    return payment;
  }

  test('after a decline in the front end the customer can try another card', async () => {
    const payment = await started('embedded');
    await confirmInFrontEnd(payment, 'decline:stolen_card');
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'needs_method' });
    await confirmInFrontEnd(payment, 'succeed');
    expect(await merchant.ask('status', payment)).toMatchObject({
      kind: 'succeeded',
      method: { token: payment.card },
    });
  });

  test('a declined intent that an app goes on to pay is reported as paid', async () => {
    const threeDs = { preference: 'automatic', version: 2, channel: 'app' };
    const payment = await merchant.payment('3ds', { threeDs });
    await merchant.create(payment);
    await confirmInFrontEnd(payment, 'decline:stolen_card');
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'declined' });
    await confirmInFrontEnd(payment, 'succeed');
    await merchant.reaches(payment, { kind: 'succeeded' });
  });

  test('a debit from the front end that fails days later is declined', async () => {
    const payment = await started('embedded');
    await confirmInFrontEnd(payment, 'processing');
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'pending' });
    await merchant.atProvider(payment, 'settle', { result: 'fail' });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'declined' });
  });

  test('Checkout keeps the customer through a decline and a challenge', async () => {
    const payment = await started('hosted');
    expect(await merchant.visit(payment, { result: 'fail' })).toBe(payment.nextAction.url);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'needs_method' });
    expect(await merchant.visit(payment, { result: 'approve', behavior: '3ds' })).toBe(payment.returnUrl);
    await merchant.reaches(payment, {
      kind: 'succeeded',
      ref: expect.stringMatching(/^pi_/),
      threeDs: { challenged: true },
    });
  });

  test('a canceled Checkout page takes no payment', async () => {
    const payment = await started('hosted');
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    payment.card = await merchant.card('succeed');
    await postForm(payment.nextAction.url, { result: 'approve', psp_token: payment.card });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test('a hold placed through Checkout can be released', async () => {
    const payment = await started('hosted', { capture: false });
    await merchant.visit(payment);
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    await merchant.reaches(payment, { kind: 'canceled' });
  });
});

describe('refunds', () => {
  test.each([
    [1000, 1],
    [1001, 2],
  ])('a refund of %i out of 2000, sent twice, uses %i keys and is made once', async (amount, keys) => {
    const payment = await merchant.paid();
    const refund = merchant.newRefund(payment, amount);
    const requests = await requestsDuring(async () => {
      const first = await merchant.refund(payment, refund);
      expect(await merchant.refund(payment, { ...refund, ref: undefined })).toEqual(first);
    });
    expect(new Set(requests.flatMap(({ key }) => key ?? [])).size).toBe(keys);
    expect(await merchant.charges(payment)).toMatchObject([{ amount_refunded: amount }]);
  });

  async function refundAfterKept500(amount) {
    const payment = await merchant.paid();
    const refund = merchant.newRefund(payment, amount);
    await merchant.control('/faults', { kind: 'http_500_kept', psp_token: payment.card });
    await expect(merchant.refund(payment, refund)).rejects.toMatchObject({ kind: 'unknown' });
    return { payment, again: () => merchant.refund(payment, refund) };
  }

  test('a small refund stays unknown while Stripe repeats its 500, and is made once that is forgotten', async () => {
    const { payment, again } = await refundAfterKept500(500);
    await expect(again()).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.control('/forget_idempotency_keys', {});
    expect(await again()).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.charges(payment)).toMatchObject([{ amount_refunded: 500 }]);
  });

  test('a large refund gets past a 500 that Stripe would repeat', async () => {
    const { again } = await refundAfterKept500(1500);
    expect(await again()).toMatchObject({ kind: 'succeeded' });
  });

  test('a failure of a system behind Stripe leaves a refund unknown, not failed', async () => {
    const payment = await merchant.renewal('succeed', { ref: 'pi_1' });
    const outcome = withServer(
      () => ({ status: 424, body: { error: { type: 'api_error' } } }),
      (baseUrl) =>
        merchant.connect({ baseUrl }).refund(payment, merchant.newRefund(payment, 500), merchant.call()),
    );
    await expect(outcome).rejects.toMatchObject({ kind: 'unknown' });
  });

  test('a refund can be pending, succeed, and still fail', async () => {
    const payment = await merchant.paid();
    await merchant.control('/refunds', { mode: 'hold' });
    const { kind, ref } = await merchant.refund(payment, merchant.newRefund(payment, 500));
    expect(kind).toBe('pending');
    await merchant.control(`/refunds/${ref}/settle`, { result: 'succeed' });
    await merchant.reaches(payment, { refunds: [{ ref, kind: 'succeeded' }] });
    await merchant.control(`/refunds/${ref}/settle`, { result: 'fail' });
    await merchant.reaches(payment, { refunds: [{ ref, kind: 'failed', failureCode: expect.any(String) }] });
  });

  test('every page of refunds is read', async () => {
    const payment = await merchant.paid();
    const oldest = merchant.newRefund(payment, 1);
    const { ref } = await merchant.refund(payment, { ...oldest });
    for (let count = 0; count < 100; count++)
      await merchant.control(`/charges/${payment.ref}/refund`, { amount: 1 });
    expect((await merchant.ask('status', payment)).refunds).toHaveLength(101);
    expect(await merchant.refundReaches(payment, oldest, 'succeeded')).toMatchObject({ ref });
  });

  test('more than was paid is rejected', async () => {
    const payment = await merchant.paid();
    await expect(merchant.refund(payment, merchant.newRefund(payment, 2001))).rejects.toMatchObject({
      kind: 'rejected',
    });
  });
});
