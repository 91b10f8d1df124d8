import { InvalidWebhook } from '../../src/providers/transport/faults';
import { mollie } from '../../src/providers/psp/mollie';
import { paymentReport } from '../../src/providers/psp/mollie/mappers';
import { paymentRequest } from '../../src/providers/psp/mollie/requests';
import { Payment } from '../../src/providers/psp/mollie/wire';
import { randomText } from '../../src/dev/sandbox/ids';
import { eventually } from '../support/wait';
import { providerContract } from './contract';
import { mollieCases } from './mollie-cases';

const merchant = providerContract(mollie, { unsignedWebhooks: true });
mollieCases(merchant);

const firstPayment = (fields) => merchant.payment(undefined, { save: true, ...fields });

const revoke = ({ method }) =>
  fetch(`${merchant.connection.baseUrl}/v2/customers/${method.token.replace('|', '/mandates/')}`, {
    method: 'DELETE',
    headers: { authorization: `Bearer ${merchant.connection.credentials.api_key}` },
  });

describe('a lost reply', () => {
  it('is found behind a full page of newer payments once the key is forgotten', async () => {
    const lost = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: lost.card });
    await expect(merchant.create(lost)).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.control('/forget_idempotency_keys', {});
    const newer = () => merchant.create({ ...lost, reference: `pay_${randomText(20)}`, sends: 0 });
    for (let batch = 0; batch < 10; batch++) await Promise.all(Array.from({ length: 25 }, newer));

    await merchant.reaches(lost, { kind: 'succeeded', ref: (await merchant.charges(lost))[0].psp_ref });
  });

  it('is answered with the present state on a resend, not the stale first reply', async () => {
    const lost = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: lost.card });
    await expect(merchant.create(lost)).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.reaches({ ...lost }, { kind: 'succeeded' });

    expect(await merchant.create(lost)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.charges(lost)).toHaveLength(1);
  });

  it('is not called rejected when the resend differs from the first request', async () => {
    const lost = await merchant.renewal('succeed', { mode: 'cit' });
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: lost.card });
    await expect(merchant.create(lost)).rejects.toMatchObject({ kind: 'unknown' });
    const moved = { ...lost, returnUrl: `${lost.returnUrl}/elsewhere` };
    expect(await merchant.create(moved)).toMatchObject({ kind: 'succeeded' });
  });

  it('leads to the same checkout when the customer was made first', async () => {
    const first = await firstPayment();
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: first.card });
    await expect(merchant.create(first)).rejects.toMatchObject({ kind: 'unknown' });
    const found = await merchant.ask('status', { ...first });
    expect(await merchant.create(first)).toMatchObject({ kind: 'needs_method', ref: found.ref });
  });
});

describe('an unsigned webhook', () => {
  it('names our payment, and stops announcing a plain success once there is a refund', async () => {
    const payment = await merchant.paid();
    const webhook = await eventually(() => {
      const found = merchant.webhooks.find(({ body }) => body.includes(payment.ref));
      expect(found).toBeDefined();
      return found;
    });
    expect(await merchant.psp.verifyWebhook(webhook, merchant.call())).toMatchObject([
      { reference: payment.reference, ref: payment.ref, announces: 'succeeded' },
    ]);

    await merchant.control(`/charges/${payment.ref}/refund`, { amount: 50 });
    const [notice] = await merchant.psp.verifyWebhook(webhook, merchant.call());
    expect([notice.id, notice.announces]).toEqual([undefined, undefined]);
    await merchant.reaches(payment, { kind: 'succeeded', refunds: [{ kind: 'succeeded', amount: 50 }] });
  });

  it("is ignored with another payment's id or an unknown one, and refused with none", async () => {
    const [ours, other] = [await merchant.paid(), await merchant.paid()];
    const verify = (body) =>
      merchant.psp.verifyWebhook(
        { body: Buffer.from(body), headers: {}, query: { reference: ours.reference } },
        merchant.call(),
      );
    for (const body of [`id=${other.ref}`, 'id=tr_unknown']) expect(await verify(body)).toEqual([]);
    for (const body of ['id=a/b', '']) await expect(verify(body)).rejects.toThrow(InvalidWebhook);
  });
});

describe('a mandate', () => {
  it.each([1050, 0])('comes from a first payment of %d, and pays a renewal', async (amount) => {
    const first = await firstPayment({ amount });
    await merchant.create(first);
    expect(await merchant.visit(first, { result: 'approve', behavior: '3ds' })).toBe(first.returnUrl);
    const { method } = await merchant.reaches(first, {
      kind: 'succeeded',
      threeDs: { result: 'authenticated' },
    });

    const renewal = await merchant.renewal('succeed', { method });
    await merchant.create(renewal);
    await merchant.reaches(renewal, { kind: 'succeeded', amountCaptured: 2000 });
  });

  it('is a hard decline once revoked, for a renewal and for a trial', async () => {
    const renewal = await merchant.renewal('succeed');
    await revoke(renewal);
    const declined = { kind: 'declined', decline: { kind: 'hard', code: 'mandate_invalid' } };
    expect(await merchant.create(renewal)).toMatchObject(declined);
    expect(await merchant.create({ ...renewal, mode: 'cit', amount: 0 })).toMatchObject(declined);
    await expect(
      merchant.psp.adoptMethod(renewal.method.token, renewal.payer, merchant.call()),
    ).rejects.toThrow('no longer valid');
  });

  it('must be given with its customer', async () => {
    await expect(merchant.psp.adoptMethod('mdt_abc', { id: 'cus_1' }, merchant.call())).rejects.toThrow(
      'cst_…|mdt_…',
    );
  });
});

it('asks for a hold only on a card, as other methods would take the money', async () => {
  const onItsPage = await merchant.payment(undefined, { capture: false });
  expect(paymentRequest(onItsPage, undefined, merchant.connection.webhookUrl).method).toBe('creditcard');

  const onAMandate = await merchant.renewal('succeed', { capture: false });
  onAMandate.method.type = 'directdebit';
  await expect(merchant.create(onAMandate)).rejects.toMatchObject({
    kind: 'rejected',
    details: { code: 'hold_unsupported' },
  });
  expect(await merchant.charges(onAMandate)).toEqual([]);
});

it('reports a capture that fails later, and takes another attempt', async () => {
  const hold = await merchant.renewal('succeed', { mode: 'cit', capture: false });
  await merchant.create(hold);
  await merchant.control(`/cards/${hold.method.token}`, { behavior: 'decline:generic_decline' });
  expect(await merchant.ask('capture', hold, { amount: 700, attempt: 1 })).toMatchObject({ kind: 'pending' });
  await merchant.reaches(hold, { kind: 'authorized', failedCapture: 1 });

  await merchant.control(`/cards/${hold.method.token}`, { behavior: 'succeed' });
  await merchant.ask('capture', hold, { amount: 700, attempt: 2 });
  await merchant.reaches(hold, { kind: 'succeeded', amountCaptured: 700 });
});

it('does not call an open card payment canceled, but waits for it to expire', async () => {
  const payment = await merchant.renewal('3ds', { mode: 'cit' });
  await merchant.create(payment);
  expect(['pending', 'expired']).toContain((await merchant.ask('cancel', payment)).kind);
  await merchant.reaches(payment, { kind: 'expired' });
});

it('puts off a second refund of the same amount, which Mollie takes for a duplicate', async () => {
  const payment = await merchant.paid();
  await merchant.psp.refund(payment, merchant.newRefund(payment, 300), merchant.call());
  await expect(
    merchant.psp.refund(payment, merchant.newRefund(payment, 300), merchant.call()),
  ).rejects.toMatchObject({
    kind: 'not_sent',
    details: { code: 'not_ready' },
  });
  expect(await merchant.charges(payment)).toMatchObject([{ amount_refunded: 300 }]);
});

describe('a direct debit', () => {
  const amount = { currency: 'EUR', value: '10.50' };
  const debit = {
    id: 'tr_1',
    amount,
    createdAt: '2030-01-01T00:00:00+00:00',
    _links: {},
  };
  const read = (fields) => paymentReport(Payment.parse({ ...debit, ...fields }), {});

  it.each([
    ['AC04', 'hard'],
    ['AM04', 'soft'],
  ])('rejected with %s is a %s decline', (code, kind) => {
    expect(read({ status: 'failed', details: { bankReasonCode: code } }).decline).toEqual({ kind, code });
  });

  it('that came back with no reason is owed again and may be retried', () => {
    const chargebacks = [{ id: 'chb_1', amount }];
    expect(read({ status: 'paid', method: 'directdebit', _embedded: { chargebacks } })).toMatchObject({
      disputes: [{ cause: 'bounce', decline: { kind: 'soft' } }],
    });
  });

  it('that the payer reversed is still paid, with a lost dispute', () => {
    const chargebacks = [{ id: 'chb_1', amount, reason: { code: 'MD06' } }];
    expect(read({ status: 'paid', _embedded: { chargebacks } })).toMatchObject({
      kind: 'succeeded',
      disputes: [{ ref: 'chb_1', status: 'lost', amount: 1050, reason: 'MD06' }],
    });
  });
});

it('refuses a currency that Mollie lacks, and a fraction that it may round', () => {
  expect(mollie.refuses({ amount: 1000, currency: 'KWD' })).toMatch('does not take KWD');
  expect(mollie.refuses({ amount: 1050, currency: 'HUF' })).toMatch('whole HUF');
  expect(mollie.refuses({ amount: 1050, currency: 'JPY' })).toBeUndefined();
});
