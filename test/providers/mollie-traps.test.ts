import { InvalidWebhook } from '../../src/psp/faults';
import { mollie } from '../../src/psp/mollie';
import { paymentReport } from '../../src/psp/mollie/mappers';
import { Payment } from '../../src/psp/mollie/wire';
import { answer, newId, newRefund, openMerchant } from './merchant';

let shop;

beforeAll(async () => {
  shop = await openMerchant(mollie, 'EUR');
});
afterAll(() => shop.close());

const revoke = ({ method }) =>
  fetch(`${shop.baseUrl}/v2/customers/${method.token.replace('|', '/mandates/')}`, {
    method: 'DELETE',
    headers: { authorization: `Bearer ${shop.credentials.api_key}` },
  });

describe('a lost reply', () => {
  it('is found behind a full page of newer payments once the key is forgotten', async () => {
    const lost = await shop.payment('succeed');
    await shop.fault('drop_reply', lost);
    await expect(shop.run('create', lost)).rejects.toMatchObject({ kind: 'unknown' });
    await shop.control('/forget_idempotency_keys', {});
    const newer = () => shop.run('create', { ...lost, reference: newId('pay'), sends: 0 });
    for (let batch = 0; batch < 10; batch++) await Promise.all(Array.from({ length: 25 }, newer));

    await shop.reaches(lost, { kind: 'succeeded', ref: (await shop.charges(lost))[0].psp_ref });
  });

  it('is answered with the present state on a resend, not the stale first reply', async () => {
    const lost = await shop.payment('succeed');
    await shop.fault('drop_reply', lost);
    await expect(shop.run('create', lost)).rejects.toMatchObject({ kind: 'unknown' });
    await shop.reaches({ ...lost }, { kind: 'succeeded' });

    expect(await shop.run('create', lost)).toMatchObject({ kind: 'succeeded' });
    expect(await shop.charges(lost)).toHaveLength(1);
  });

  it('is not called rejected when the resend differs from the first request', async () => {
    const lost = await shop.payment('succeed', { mode: 'cit' });
    await shop.fault('drop_reply', lost);
    await expect(shop.run('create', lost)).rejects.toMatchObject({ kind: 'unknown' });
    const moved = { ...lost, returnUrl: `${lost.returnUrl}/elsewhere` };
    expect(await shop.run('create', moved)).toMatchObject({ kind: 'succeeded' });
  });

  it('leads to the same checkout when the customer was made first', async () => {
    const first = await shop.payment();
    await shop.fault('drop_reply', first);
    await expect(shop.run('create', first)).rejects.toMatchObject({ kind: 'unknown' });
    const found = await shop.run('status', { ...first });
    expect(await shop.run('create', first)).toMatchObject({ kind: 'needs_method', ref: found.ref });
  });
});

describe('an unsigned webhook', () => {
  it('names our payment, and stops announcing a plain success once there is a refund', async () => {
    const payment = await shop.paid();
    const webhook = await shop.webhook(payment.ref);
    expect(await shop.psp.verifyWebhook(webhook, shop.call())).toMatchObject([
      { reference: payment.reference, ref: payment.ref, announces: 'succeeded' },
    ]);

    await shop.control(`/charges/${payment.ref}/refund`, { amount: 50 });
    const [notice] = await shop.psp.verifyWebhook(webhook, shop.call());
    expect([notice.id, notice.announces]).toEqual([undefined, undefined]);
    await shop.reaches(payment, { kind: 'succeeded', refunds: [{ kind: 'succeeded', amount: 50 }] });
  });

  it("is refused with another payment's id, an unknown id or no id", async () => {
    const [ours, other] = [await shop.paid(), await shop.paid()];
    for (const body of [`id=${other.ref}`, 'id=tr_unknown', 'id=a/b', '']) {
      const webhook = { body: Buffer.from(body), headers: {}, query: { reference: ours.reference } };
      await expect(shop.psp.verifyWebhook(webhook, shop.call())).rejects.toThrow(InvalidWebhook);
    }
  });
});

describe('a mandate', () => {
  it.each([1050, 0])('comes from a first payment of %d, and pays a renewal', async (amount) => {
    const first = await shop.payment(undefined, { amount });
    const { nextAction } = await shop.run('create', first);
    const bank = await answer(nextAction.url, { result: 'approve', behavior: '3ds' });
    expect(await answer(bank, { result: 'approve' })).toBe(first.returnUrl);
    const { method } = await shop.reaches(first, { kind: 'succeeded', threeDs: { result: 'authenticated' } });

    const renewal = await shop.payment('succeed', { method });
    await shop.run('create', renewal);
    await shop.reaches(renewal, { kind: 'succeeded', amountCaptured: 1050 });
  });

  it('is a hard decline once revoked, for a renewal and for a trial', async () => {
    const renewal = await shop.payment('succeed');
    await revoke(renewal);
    const declined = { kind: 'declined', decline: { kind: 'hard', code: 'mandate_invalid' } };
    expect(await shop.run('create', renewal)).toMatchObject(declined);
    expect(await shop.run('create', { ...renewal, mode: 'cit', amount: 0 })).toMatchObject(declined);
    await expect(shop.psp.adoptMethod(renewal.method.token, renewal.payer, shop.call())).rejects.toThrow(
      'no longer valid',
    );
  });

  it('must be given with its customer', async () => {
    await expect(shop.psp.adoptMethod('mdt_abc', { id: 'cus_1' }, shop.call())).rejects.toThrow(
      'cst_…|mdt_…',
    );
  });
});

it('reports a capture that fails later, and takes another attempt', async () => {
  const hold = await shop.payment('succeed', { mode: 'cit', capture: false });
  await shop.run('create', hold);
  await shop.control(`/cards/${hold.method.token}`, { behavior: 'decline:generic_decline' });
  expect(await shop.run('capture', hold, { amount: 700, attempt: 1 })).toMatchObject({ kind: 'pending' });
  await shop.reaches(hold, { kind: 'authorized', failedCapture: 1 });

  await shop.control(`/cards/${hold.method.token}`, { behavior: 'succeed' });
  await shop.run('capture', hold, { amount: 700, attempt: 2 });
  await shop.reaches(hold, { kind: 'succeeded', amountCaptured: 700 });
});

it('does not call an open card payment canceled, but waits for it to expire', async () => {
  const payment = await shop.payment('3ds', { mode: 'cit' });
  await shop.run('create', payment);
  expect(['pending', 'expired']).toContain((await shop.run('cancel', payment)).kind);
  await shop.reaches(payment, { kind: 'expired' });
});

it('puts off a second refund of the same amount, which Mollie takes for a duplicate', async () => {
  const payment = await shop.paid();
  await shop.run('refund', payment, newRefund(300, 'EUR'));
  await expect(shop.run('refund', payment, newRefund(300, 'EUR'))).rejects.toMatchObject({
    kind: 'not_sent',
    details: { code: 'not_ready' },
  });
  expect(await shop.charges(payment)).toMatchObject([{ amount_refunded: 300 }]);
});

describe('a direct debit', () => {
  const amount = { currency: 'EUR', value: '10.50' };
  const debit = {
    id: 'tr_1',
    method: 'directdebit',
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
