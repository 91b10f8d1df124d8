import { validateWebhookSignature } from 'razorpay/dist/utils/razorpay-utils';
import { DAY } from '../../src/domain/time';
import { InvalidWebhook, ProviderFault } from '../../src/providers/transport/faults';
import { basicAuth } from '../../src/providers/transport/http';
import { razorpay } from '../../src/providers/psp/razorpay';
import { decisive, verdictOf } from '../../src/providers/psp/razorpay/mappers';
import { eventually } from '../support/wait';
import { providerContract } from './contract';
import { listen, postForm } from './support/http';

const merchant = providerContract(razorpay, { currency: 'INR' });

const firstPayment = (fields) => merchant.payment(undefined, { save: true, ...fields });

const webhookWith = (...parts) =>
  eventually(() => {
    const found = merchant.webhooks.find(({ body }) => parts.every((part) => body.includes(part)));
    expect(found).toBeDefined();
    return found;
  });

describe('a debit', () => {
  it('is not sent unless its order has been committed', async () => {
    const payment = await merchant.renewal('succeed', { sends: 1 });
    const call = { ...merchant.call(), checkpoint: () => Promise.reject(new Error('The lease is lost')) };
    await expect(merchant.psp.create(payment, call)).rejects.toThrow('The lease is lost');
    expect(await merchant.charges(payment)).toEqual([]);
  });

  it('is pending, not unsent, if the payment is withdrawn while Razorpay accepts it', async () => {
    const payment = await merchant.renewal('processing', { sends: 1 });
    const checkpoint = async ({ state }) => {
      if (state) throw new ProviderFault('not_sent', { code: 'withdrawn', message: 'Withdrawn' });
    };
    expect(await merchant.psp.create(payment, { ...merchant.call(), checkpoint })).toMatchObject({
      kind: 'pending',
      state: { debitId: expect.stringMatching(/^pay_/) },
    });
  });

  it.each([
    [{ reason: 'input_validation_failed', metadata: [] }, 1, 'rejected'],
    [{ reason: 'a_new_reason', metadata: { payment_id: 'pay_1' } }, 1, 'unknown'],
    [{ code: 'GATEWAY_ERROR' }, 1, 'unknown'],
    [{ reason: 'mandate_current_cycle_allowed_debit_exceeds' }, 1, 'rejected'],
    [{ reason: 'mandate_current_cycle_allowed_debit_exceeds' }, 2, 'unknown'],
  ])('answered 400 with %j on send %d, with nothing on its order yet, is %s', async (fields, sends, kind) => {
    const error = { code: 'BAD_REQUEST_ERROR', description: 'Refused', ...fields };
    const anyRecord = { id: 'order_1', items: [], attempts: 0, method: 'card', recurring: true };
    const server = await listen(({ path }) =>
      path.endsWith('/recurring') ? { status: 400, body: { error } } : { body: anyRecord },
    );
    const payment = await merchant.renewal('succeed', { sends: sends - 1 });
    const outcome = await merchant
      .create(payment, merchant.connect({ baseUrl: server.url }))
      .catch((fault) => fault);
    await server.close();
    expect(outcome).toMatchObject({ kind, details: { httpStatus: 400 } });
  });

  it('is not repeated while it waits out the notice, though Razorpay would take it', async () => {
    const payment = await merchant.renewal('processing');
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'pending' });
    expect(await merchant.charges(payment)).toHaveLength(1);
  });

  it('goes to the same order after a server error', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'http_500', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    const { kind, ref } = await merchant.ask('status', payment);
    expect(kind).toBe('absent');

    await merchant.create(payment);
    await merchant.reaches(payment, { kind: 'succeeded' });
    expect(await merchant.charges(payment)).toMatchObject([{ psp_ref: ref }]);
  });

  it('is not mistaken for one whose receipt contains its reference', async () => {
    const paid = await merchant.paid();
    const other = await merchant.renewal('succeed', { reference: paid.reference.slice(0, -1) });
    expect(await merchant.ask('status', other)).toEqual({ kind: 'absent' });
  });

  it('cannot be withdrawn', async () => {
    const payment = await merchant.renewal('processing');
    await merchant.create(payment);
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'pending' });
  });

  it('is a hard decline once the customer has cancelled the mandate', async () => {
    const payment = await merchant.renewal('succeed');
    await fetch(
      `${merchant.connection.baseUrl}/v1/customers/${payment.method.token.replace('|', '/tokens/')}/cancel`,
      {
        method: 'PUT',
        headers: {
          authorization: basicAuth(
            merchant.connection.credentials.key_id,
            merchant.connection.credentials.key_secret,
          ),
        },
      },
    );
    expect((await merchant.create(payment)).decline).toEqual({ kind: 'hard', code: 'mandate_cancelled' });
  });
});

describe('a failure', () => {
  const failed = (error_reason, created_at = 0) => ({ status: 'failed', error_reason, created_at });

  it('by timeout stays pending, and turns into a success', async () => {
    const payment = await merchant.renewal('decline:payment_timed_out');
    await merchant.create(payment);
    await webhookWith('payment.failed', payment.ref);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'pending' });

    await merchant.control(`/charges/${payment.ref}/settle`, {});
    await merchant.reaches(payment, { kind: 'succeeded' });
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
    const first = await firstPayment();
    await merchant.create(first);
    await merchant.visit(first, { result: 'fail' });
    expect(await merchant.ask('status', first)).toMatchObject({ kind: 'needs_method' });
    await merchant.visit(first, { result: 'approve', behavior: '3ds' });
    const { method } = await merchant.reaches(first, { kind: 'succeeded' });

    const renewal = await merchant.renewal('succeed', { method });
    await merchant.create(renewal);
    await merchant.reaches(renewal, { kind: 'succeeded' });
  });

  it('for a one-off payment needs no customer, and leads back to the merchant', async () => {
    const payment = await merchant.payment(undefined, { payer: undefined });
    await merchant.create(payment);
    expect(await merchant.visit(payment)).toBe(payment.returnUrl);
    await merchant.reaches(payment, { kind: 'succeeded', ref: expect.stringMatching(/^order_/) });
  });

  it('cannot be paid once canceled', async () => {
    const payment = await firstPayment();
    await merchant.create(payment);
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    await merchant.visit(payment);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'canceled' });
  });

  it('is not called canceled while an attempt on it may still be paid', async () => {
    const payment = await firstPayment();
    await merchant.create(payment);
    await merchant.visit(payment, { result: 'approve', behavior: 'decline:payment_timed_out' });
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'pending' });
  });

  it.each([undefined, 'Li', 'Zoë O’Neil-Smith & Sons_', 'अर्जुन', 'Long '.repeat(20)])(
    'is made for a customer named %j',
    async (name) => {
      const payment = await firstPayment({ payer: { ...merchant.payer, name } });
      expect(await merchant.create(payment)).toMatchObject({ kind: 'needs_method' });
    },
  );

  it('to save a card is refused without a phone number', async () => {
    const payment = await firstPayment({ payer: { id: 'cus_1', email: 'payer@example.com' } });
    await expect(merchant.create(payment)).rejects.toMatchObject({
      kind: 'rejected',
      details: { code: 'missing_contact' },
    });
  });
});

describe('Checkout', () => {
  async function opened() {
    const payment = await firstPayment({ collect: 'embedded' });
    const { payload } = (await merchant.create(payment)).nextAction;
    const { url } = await fetch(`${merchant.connection.baseUrl}/checkout/${payload.order_id}`);
    return { payment, url };
  }

  it('is captured by us once authorised, and saves the card', async () => {
    const { payment, url } = await opened();
    await postForm(url, { result: 'approve' });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'approved' });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({
      kind: 'succeeded',
      method: { type: 'card' },
    });
  });

  it('is not called canceled while our capture may still arrive', async () => {
    const { payment, url } = await opened();
    await postForm(url, { result: 'approve' });
    await merchant.control('/faults', { kind: 'http_500' });
    await expect(merchant.ask('continue', payment, {})).rejects.toMatchObject({ kind: 'unknown' });
    await expect(merchant.ask('cancel', payment)).rejects.toMatchObject({ details: { code: 'not_ready' } });

    payment.state.capturingAt -= DAY;
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
  });

  it('takes no money if it is paid after a cancel', async () => {
    const { payment, url } = await opened();
    await merchant.ask('cancel', payment);
    await postForm(url, { result: 'approve' });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'canceled' });
    expect((await merchant.control('/charges')).data.at(-1)).toMatchObject({
      psp_ref: payment.ref,
      amount_captured: 0,
    });
  });
});

it('cannot refund less than a rupee', async () => {
  const payment = await merchant.paid();
  await expect(merchant.refund(payment, merchant.newRefund(payment, 99))).rejects.toMatchObject({
    kind: 'rejected',
  });
});

it('reads a hold that Razorpay refunded by itself as expired', async () => {
  const hold = await merchant.renewal('succeed', { capture: false });
  await merchant.create(hold);
  await merchant.reaches(hold, { kind: 'authorized' });
  await merchant.control(`/charges/${hold.ref}/expire`, {});
  await merchant.reaches(hold, { kind: 'expired' });
});

describe('a webhook', () => {
  const verify = (webhook, secrets = {}) =>
    merchant
      .connect({ credentials: { ...merchant.connection.credentials, ...secrets } })
      .verifyWebhook(webhook);
  const sdkAccepts = ({ body, headers }) =>
    validateWebhookSignature(
      body,
      headers['x-razorpay-signature'],
      merchant.connection.credentials.webhook_secret,
    );

  it("is accepted and refused as by Razorpay's own verifier", async () => {
    const { ref, reference } = await merchant.paid();
    const genuine = await webhookWith('payment.captured', ref);
    const altered = { ...genuine, body: Buffer.concat([genuine.body, Buffer.from(' ')]) };
    expect([sdkAccepts(genuine), sdkAccepts(altered)]).toEqual([true, false]);
    expect(await verify(genuine)).toMatchObject([{ ref, reference, announces: 'succeeded' }]);
    await expect(verify(altered)).rejects.toThrow(InvalidWebhook);
  });

  it('passes under the previous secret only while that is given', async () => {
    const webhook = await webhookWith((await merchant.paid()).ref);
    const rotated = {
      webhook_secret: 'new',
      previous_webhook_secret: merchant.connection.credentials.webhook_secret,
    };
    expect(await verify(webhook, rotated)).toHaveLength(1);
    await expect(verify(webhook, { webhook_secret: 'new' })).rejects.toThrow(InvalidWebhook);
  });
});
