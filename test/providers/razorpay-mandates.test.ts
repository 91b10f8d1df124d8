import { DAY, MINUTE } from '../../src/domain/time';
import { razorpay } from '../../src/providers/psp/razorpay';
import { eventually } from '../support/wait';
import { postForm, withServer } from './support/http';
import { useMerchant } from './support/merchant';

const merchant = useMerchant(razorpay, { currency: 'INR' });
const lastCharge = async () => (await merchant.control('/charges')).data.at(-1);
const purchase = {
  businessName: 'Acme',
  description: 'Team 🎉',
  orderId: 'A-1',
  subscription: 'sub_1',
  metadata: {},
};

async function paidInCheckout(fields) {
  const payment = await merchant.payment(undefined, { collect: 'embedded', ...fields });
  const { payload } = (await merchant.create(payment)).nextAction;
  const { url } = await fetch(`${merchant.connection.baseUrl}/checkout/${payload.order_id}`);
  await postForm(url, { result: 'approve' });
  return payment;
}

/** Runs `use` on an account that answers by the end of each path. */
const scripted = (replies, use, credentials) =>
  withServer(
    ({ method, path }) => {
      const key = Object.keys(replies).find((end) => `${method} ${path}`.endsWith(end));
      const anyRecord = { id: 'order_1', items: [], attempts: 0, method: 'card', recurring: true };
      return replies[key]?.() ?? { body: anyRecord };
    },
    (baseUrl) =>
      use(merchant.connect({ baseUrl, credentials: { ...merchant.connection.credentials, ...credentials } })),
  );
const refusal = (error) => () => ({
  status: 400,
  body: { error: { code: 'BAD_REQUEST_ERROR', description: 'Refused', ...error } },
});

afterEach(() => jest.restoreAllMocks());

describe('a debit', () => {
  test.each([
    ['remitter_account_dormant', 'hard'],
    ['mpin_not_set_by_customer', 'authentication'],
    ['adequate_funds_not_available_blocked', 'soft'],
    ['payment_cancelled', 'soft'],
  ])('that fails with %s is at once a %s decline, in its own words', async (code, kind) => {
    const { decline } = await merchant.pay(await merchant.renewal(`decline:${code}`), 'declined');
    expect(decline).toEqual({ kind, code, message: 'The bank did not complete the payment' });
  });

  test.each([
    [
      { reason: 'umn_does_not_exist_payer', metadata: { payment_id: 'pay_1' } },
      { decline: { kind: 'hard' } },
    ],
    [{ reason: 'psp_timeout' }, { kind: 'unknown' }],
    [{ description: 'The api key provided is invalid' }, { details: { misconfigured: 'credentials' } }],
    [
      { description: 'The requested URL was not found on the server.' },
      { details: { misconfigured: 'configuration' } },
    ],
  ])('that is refused with %j gives %j', async (error, expected) => {
    const payment = await merchant.renewal('succeed');
    const outcome = await scripted({ '/recurring': refusal(error) }, (psp) =>
      merchant.create(payment, psp).catch((fault) => fault),
    );
    expect(outcome).toMatchObject(expected);
  });

  test('is sent again after an attempt that failed because a feature was off, and is slow when live', async () => {
    const failed = { id: 'pay_0', status: 'failed', amount: 2000, captured: false, created_at: 1 };
    const replies = {
      '/order_1/payments': () => ({
        body: { items: [{ ...failed, error_reason: 'recurring_payment_not_enabled' }] },
      }),
      '/orders/order_1': () => ({ body: { id: 'order_1', attempts: 1 } }),
      '/recurring': () => ({ body: { razorpay_payment_id: 'pay_1' } }),
    };
    const payment = await merchant.renewal('succeed', { ref: 'order_1', sends: 1 });
    const report = await scripted(replies, (psp) => merchant.create(payment, psp), { key_id: 'rzp_live_1' });
    expect(report).toMatchObject({ kind: 'pending', slow: true, state: { debitId: 'pay_1' } });
  });

  test("above the mandate's ceiling needs the customer", async () => {
    const first = await paidInCheckout({ save: true });
    await merchant.reaches(first, { kind: 'succeeded' });
    const renewal = { ...(await merchant.renewalAfter(first)), amount: 1_500_001 };
    expect(await merchant.create(renewal)).toMatchObject({
      decline: { kind: 'authentication', code: 'mandate_limit_exceeded' },
    });
  });

  test('says what it is for in 15 notes, of which the reference stays ours', async () => {
    const many = Array.from({ length: 20 }, (_, index) => [`key${index}`, 'x'.repeat(300)]);
    const metadata = { reference: 'theirs', ...Object.fromEntries(many) };
    const payment = await merchant.renewal('succeed', { purchase: { ...purchase, metadata } });
    await merchant.pay(payment);
    const [charge] = await merchant.charges(payment);
    expect(charge.description).toMatch(/^Acme: Team +\(A-1\)$/);
    expect(charge.metadata).toMatchObject({
      reference: payment.reference,
      order_id: 'A-1',
      key0: 'x'.repeat(256),
    });
    expect(Object.keys(charge.metadata)).toHaveLength(15);
  });
});

describe('Checkout', () => {
  test('holds a one-off payment, though the account captures by itself', async () => {
    const hold = await paidInCheckout({ capture: false });
    expect(await merchant.ask('status', hold)).toMatchObject({ kind: 'authorized' });
  });

  test('registers a mandate that renews for a customer whose phone only Razorpay was told', async () => {
    const payer = { id: 'cus_1', email: 'no.phone@example.com' };
    const first = await paidInCheckout({ save: true, payer });
    await merchant.reaches(first, { kind: 'succeeded' });
    expect(await merchant.pay({ ...(await merchant.renewalAfter(first)), payer })).toMatchObject({
      amountCaptured: 2000,
    });
  });

  test("shows the business and the plan, and not the merchant's metadata", async () => {
    const fields = {
      collect: 'embedded',
      purchase: { ...purchase, description: 'Team', metadata: { a: 'private' } },
    };
    const { payload } = (await merchant.create(await merchant.payment(undefined, fields))).nextAction;
    expect(payload).toMatchObject({ name: 'Acme', description: 'Team (A-1)' });
    expect(JSON.stringify(payload)).not.toContain('private');
  });
});

describe('a customer', () => {
  test('stays one at Razorpay, by Checkout and by link, after a change of address', async () => {
    const payer = Object.assign(merchant.rememberedPayer(), { email: 'first@example.com' });
    await paidInCheckout({ save: true, payer });
    const { customer } = await lastCharge();
    payer.email = 'second@example.com';
    await paidInCheckout({ save: true, payer });
    expect(await lastCharge()).toMatchObject({ customer });
    await merchant.pay(await merchant.payment(undefined, { save: true, payer }));
    expect(await lastCharge()).toMatchObject({ customer: payer.ref });
    expect(payer.ref).toBe(customer);
  });

  test('whom the account does not know is replaced', async () => {
    const payer = Object.assign(merchant.rememberedPayer(), { ref: 'cust_elsewhere' });
    await paidInCheckout({ save: true, payer });
    expect(payer.ref).not.toBe('cust_elsewhere');
    expect(await lastCharge()).toMatchObject({ customer: payer.ref });
  });
});

describe('a mandate', () => {
  const read = (method) => merchant.psp.readMethod(method, merchant.call());

  test('that has lapsed is declined, and is not adopted', async () => {
    const payment = await merchant.renewal('succeed');
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 22 * 365 * DAY);
    const decline = { kind: 'hard', code: 'mandate_expired' };
    expect(await merchant.create(payment)).toMatchObject({ decline });
    await expect(
      merchant.psp.adoptMethod(payment.card, merchant.payer, merchant.call()),
    ).rejects.toMatchObject({
      details: { decline },
    });
  });

  test('that is cancelled gives a notice, and reads as gone', async () => {
    const { card, method } = await merchant.renewal('succeed');
    await merchant.control(`/cards/${card}/detach`, {});
    const expected = expect.objectContaining({ method: { token: card.split('|')[1], change: 'detached' } });
    await eventually(() =>
      expect(merchant.webhooks.flatMap(({ notices }) => notices)).toContainEqual(expected),
    );
    expect(await read(method)).toEqual({ kind: 'gone' });
  });

  test('is removed, however often we ask', async () => {
    const { card, method } = await merchant.renewal('succeed');
    const known = () => merchant.psp.hasToken(card, merchant.call());
    expect([await known(), await read(method)]).toEqual([true, { kind: 'usable', method }]);
    expect(await merchant.psp.defaultMethodOf(card.split('|')[0], merchant.call())).toBe(card);
    for (let tries = 0; tries < 2; tries++) await merchant.psp.removeMethod(method, merchant.call());
    expect([await known(), await read(method)]).toEqual([false, { kind: 'gone' }]);
  });

  test('by UPI is cancelled, since deleting it would leave it in force', async () => {
    const cancel = jest.fn(() => ({ body: { status: 'cancellation_initiated' } }));
    const upi = () => ({ body: { id: 'token_1', method: 'upi', recurring: true } });
    await scripted({ '/token_1': upi, 'PUT /v1/customers/cust_1/tokens/token_1/cancel': cancel }, (psp) =>
      psp.removeMethod({ token: 'cust_1|token_1' }, merchant.call()),
    );
    expect(cancel).toHaveBeenCalledTimes(1);
  });

  test("of another account's customer is not called gone", () =>
    expect(read({ token: 'cust_elsewhere|token_1' })).rejects.toMatchObject({ kind: 'rejected' }));
});

test('the lists show a payment with its owner, its refund and dispute, and a debit that is yet to appear', async () => {
  const payment = await merchant.renewal('succeed', { purchase });
  await merchant.pay(payment);
  const refund = merchant.newRefund(payment, 500);
  await merchant.refund(payment, refund);
  await merchant.atProvider(payment, 'dispute');
  const unseen = await merchant.renewal('succeed');
  await merchant.control('/faults', { kind: 'http_500', psp_token: unseen.card });
  await expect(merchant.create(unseen)).rejects.toMatchObject({ kind: 'unknown' });

  const listed = [];
  let page = {};
  do {
    page = await merchant.psp.listActivity(
      { since: new Date(Date.now() - MINUTE), cursor: page.next },
      merchant.call(),
    );
    listed.push(...page.activity.filter(({ ref }) => ref === payment.ref || ref === unseen.ref));
  } while (page.next);
  expect(listed).toMatchObject([
    { kind: 'payment', reference: unseen.reference },
    {
      kind: 'payment',
      reference: payment.reference,
      payerId: merchant.payer.id,
      subscription: 'sub_1',
      sequence: 2,
    },
    { kind: 'refund', reference: refund.reference, amount: 500 },
    { kind: 'dispute', amount: 2000 },
  ]);
});

test('the probes warn of mandates that are off, and of a port that Razorpay does not call', async () => {
  const verdicts = (psp) =>
    Promise.all(
      psp.probes.map(
        async ({ run }) => (await run({ amount: 100, currency: 'INR' }, merchant.call())).verdict,
      ),
    );
  expect(await verdicts(merchant.connect({ webhookUrl: 'https://pay.example/hook' }))).toEqual([
    'ok',
    'ok',
    'ok',
  ]);
  await merchant.refuse('configuration');
  expect(await verdicts(merchant.psp)).toEqual(['ok', 'warning', 'warning']);
});
