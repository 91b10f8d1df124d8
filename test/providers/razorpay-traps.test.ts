import { validateWebhookSignature } from 'razorpay/dist/utils/razorpay-utils';
import { DAY } from '../../src/domain/time';
import { InvalidWebhook } from '../../src/psp/faults';
import { basicAuth } from '../../src/psp/http';
import { razorpay } from '../../src/psp/razorpay';
import { decisive, verdictOf } from '../../src/psp/razorpay/mappers';
import { answer, openMerchant } from './merchant';

let shop;

beforeAll(async () => {
  shop = await openMerchant(razorpay, 'INR');
});
afterAll(() => shop.close());

describe('a debit', () => {
  it('is not sent unless its order has been committed', async () => {
    const payment = await shop.payment('succeed', { sends: 1 });
    const call = { ...shop.call(), checkpoint: () => Promise.reject(new Error('The lease is lost')) };
    await expect(shop.psp.create(payment, call)).rejects.toThrow('The lease is lost');
    expect(await shop.charges(payment)).toEqual([]);
  });

  it('is not repeated while it waits out the notice, though Razorpay would take it', async () => {
    const payment = await shop.payment('processing');
    await shop.fault('drop_reply', payment);
    await expect(shop.run('create', payment)).rejects.toMatchObject({ kind: 'unknown' });
    expect(await shop.run('create', payment)).toMatchObject({ kind: 'pending' });
    expect(await shop.charges(payment)).toHaveLength(1);
  });

  it('goes to the same order after a server error', async () => {
    const payment = await shop.payment('succeed');
    await shop.fault('http_500', payment);
    await expect(shop.run('create', payment)).rejects.toMatchObject({ kind: 'unknown' });
    const { kind, ref } = await shop.run('status', payment);
    expect(kind).toBe('absent');

    await shop.run('create', payment);
    await shop.reaches(payment, { kind: 'succeeded' });
    expect(await shop.charges(payment)).toMatchObject([{ psp_ref: ref }]);
  });

  it('is not mistaken for one whose receipt contains its reference', async () => {
    const paid = await shop.paid();
    const other = await shop.payment('succeed', { reference: paid.reference.slice(0, -1) });
    expect(await shop.run('status', other)).toEqual({ kind: 'absent' });
  });

  it('cannot be withdrawn', async () => {
    const payment = await shop.payment('processing');
    await shop.run('create', payment);
    expect(await shop.run('cancel', payment)).toMatchObject({ kind: 'pending' });
  });

  it('is a hard decline once the customer has cancelled the mandate', async () => {
    const payment = await shop.payment('succeed');
    await fetch(`${shop.baseUrl}/v1/customers/${payment.method.token.replace('|', '/tokens/')}/cancel`, {
      method: 'PUT',
      headers: { authorization: basicAuth(shop.credentials.key_id, shop.credentials.key_secret) },
    });
    expect((await shop.run('create', payment)).decline).toEqual({ kind: 'hard', code: 'mandate_cancelled' });
  });
});

describe('a failure', () => {
  const failed = (error_reason, created_at = 0) => ({ status: 'failed', error_reason, created_at });

  it('by timeout stays pending, and turns into a success', async () => {
    const payment = await shop.payment('decline:payment_timed_out');
    await shop.run('create', payment);
    await shop.webhook('payment.failed', payment.ref);
    expect(await shop.run('status', payment)).toMatchObject({ kind: 'pending' });

    await shop.control(`/charges/${payment.ref}/settle`, {});
    await shop.reaches(payment, { kind: 'succeeded' });
  });

  it.each(['bank_technical_error', 'a_new_reason'])('with %s is a decline only after eight days', (code) => {
    expect(verdictOf(failed(code), true, 8 * DAY - 1)).toEqual({ kind: 'pending' });
    expect(verdictOf(failed(code), true, 8 * DAY)).toEqual({
      kind: 'declined',
      decline: { kind: 'soft', code },
    });
  });

  it('does not hide an older attempt that is paid or in doubt', () => {
    const [declined, doubtful] = [failed('card_declined', 9), failed('payment_timed_out', 5)];
    const paid = { status: 'captured', captured: true, created_at: 1 };
    expect(decisive([declined, doubtful], DAY)).toBe(doubtful);
    expect(decisive([declined, doubtful, paid], DAY)).toBe(paid);
  });
});

describe('a link', () => {
  it('survives a failed attempt, then registers a mandate that pays a renewal', async () => {
    const first = await shop.payment();
    const { url } = (await shop.run('create', first)).nextAction;
    await answer(url, { result: 'fail' });
    expect(await shop.run('status', first)).toMatchObject({ kind: 'needs_method' });
    await answer(url, { result: 'approve' });
    const { method } = await shop.reaches(first, { kind: 'succeeded' });

    const renewal = await shop.payment('succeed', { method });
    await shop.run('create', renewal);
    await shop.reaches(renewal, { kind: 'succeeded' });
  });

  it('for a one-off payment needs no customer, and leads back to the merchant', async () => {
    const payment = await shop.payment(undefined, { save: false, payer: undefined });
    const { url } = (await shop.run('create', payment)).nextAction;
    expect(await answer(url, { result: 'approve' })).toBe(payment.returnUrl);
    await shop.reaches(payment, { kind: 'succeeded', ref: expect.stringMatching(/^order_/) });
  });

  it('cannot be paid once canceled', async () => {
    const payment = await shop.payment();
    const { url } = (await shop.run('create', payment)).nextAction;
    expect(await shop.run('cancel', payment)).toMatchObject({ kind: 'canceled' });
    await answer(url, { result: 'approve' });
    expect(await shop.run('status', payment)).toMatchObject({ kind: 'canceled' });
  });

  it('is not called canceled while an attempt on it may still be paid', async () => {
    const payment = await shop.payment();
    const { url } = (await shop.run('create', payment)).nextAction;
    await answer(url, { result: 'approve', behavior: 'decline:payment_timed_out' });
    expect(await shop.run('cancel', payment)).toMatchObject({ kind: 'pending' });
  });

  it('to save a card is refused without a phone number', async () => {
    const payment = await shop.payment(undefined, { payer: { id: 'cus_1', email: 'payer@example.com' } });
    await expect(shop.run('create', payment)).rejects.toMatchObject({
      kind: 'rejected',
      details: { code: 'missing_contact' },
    });
  });
});

describe('Checkout', () => {
  async function opened() {
    const payment = await shop.payment(undefined, { collect: 'embedded' });
    const { payload } = (await shop.run('create', payment)).nextAction;
    const { url } = await fetch(`${shop.baseUrl}/checkout/${payload.order_id}`);
    return { payment, url };
  }

  it('is captured by us once authorised, and saves the card', async () => {
    const { payment, url } = await opened();
    await answer(url, { result: 'approve' });
    expect(await shop.run('status', payment)).toMatchObject({ kind: 'approved' });
    expect(await shop.run('continue', payment, {})).toMatchObject({
      kind: 'succeeded',
      method: { type: 'card' },
    });
  });

  it('takes no money if it is paid after a cancel', async () => {
    const { payment, url } = await opened();
    await shop.run('cancel', payment);
    await answer(url, { result: 'approve' });
    expect(await shop.run('continue', payment, {})).toMatchObject({ kind: 'canceled' });
    expect((await shop.control('/charges')).data.at(-1)).toMatchObject({
      psp_ref: payment.ref,
      amount_captured: 0,
    });
  });
});

it('reads a hold that Razorpay refunded by itself as expired', async () => {
  const hold = await shop.payment('succeed', { capture: false });
  await shop.run('create', hold);
  await shop.reaches(hold, { kind: 'authorized' });
  await shop.control(`/charges/${hold.ref}/expire`, {});
  await shop.reaches(hold, { kind: 'expired' });
});

describe('a webhook', () => {
  const verify = (webhook, secrets = {}) =>
    razorpay
      .connect({ credentials: { ...shop.credentials, ...secrets }, baseUrl: shop.baseUrl })
      .verifyWebhook(webhook);
  const sdkAccepts = ({ body, headers }) =>
    validateWebhookSignature(body, headers['x-razorpay-signature'], shop.credentials.webhook_secret);

  it("is accepted and refused as by Razorpay's own verifier", async () => {
    const { ref, reference } = await shop.paid();
    const genuine = await shop.webhook('payment.captured', ref);
    const altered = { ...genuine, body: Buffer.concat([genuine.body, Buffer.from(' ')]) };
    expect([sdkAccepts(genuine), sdkAccepts(altered)]).toEqual([true, false]);
    expect(await verify(genuine)).toMatchObject([{ ref, reference, announces: 'succeeded' }]);
    await expect(verify(altered)).rejects.toThrow(InvalidWebhook);
  });

  it('passes under the previous secret only while that is given', async () => {
    const webhook = await shop.webhook((await shop.paid()).ref);
    const rotated = { webhook_secret: 'new', previous_webhook_secret: shop.credentials.webhook_secret };
    expect(await verify(webhook, rotated)).toHaveLength(1);
    await expect(verify(webhook, { webhook_secret: 'new' })).rejects.toThrow(InvalidWebhook);
  });

  it("tells the status where to read a dispute's present state", async () => {
    const payment = await shop.paid();
    await shop.control(`/charges/${payment.ref}/dispute`, { status: 'lost' });
    const [{ data }] = await verify(await shop.webhook('payment.dispute.created', payment.ref));
    await shop.reaches(
      { ...payment, notices: [data, data] },
      { disputes: [{ status: 'lost', amount: 1050 }] },
    );
  });
});
