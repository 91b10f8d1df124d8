import { eventually } from '../support/wait';

export const PURCHASE = {
  businessName: 'Acme',
  description: 'Team plan',
  orderId: 'order-7',
  invoiceNumber: 'INV-0042',
  subscription: 'sub_1',
  metadata: { campaign: 'spring' },
};

/** A first payment on the provider's page, paid by a method of this type. `card` is the sandbox's token. */
export async function signUp(merchant, type, fields = {}) {
  const payment = await merchant.payment(undefined, { save: true, sequence: 1, ...fields });
  await merchant.create(payment);
  payment.card = await newMethod(merchant, type);
  await merchant.visit(payment, { result: 'approve', type, psp_token: payment.card });
  await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: payment.amount });
  return payment;
}

export const newMethod = async (merchant, type, behavior = 'succeed') =>
  (await merchant.control('/cards', { provider: merchant.provider.name, behavior, type })).psp_token;

export const probed = async (merchant, psp = merchant.psp) =>
  Promise.all(psp.probes.map((probe) => probe.run({ amount: 1000, currency: 'USD' }, merchant.call())));

async function paidDebit(merchant) {
  const renewal = await merchant.renewalAfter(await signUp(merchant, 'ideal'));
  await merchant.pay(renewal);
  return renewal;
}

function debitCases(merchant) {
  test.each(['ideal', 'bancontact'])('%s pays first, and a SEPA debit renews', async (type) => {
    const first = await signUp(merchant, type, { methodType: type });
    expect(first.saved).toMatchObject({ type: 'sepa_debit', last4: expect.stringMatching(/^\d{4}$/) });
    expect(first.threeDsOutcome).toBeUndefined();
    const renewal = await merchant.renewalAfter(first);
    expect(await merchant.create(renewal)).toMatchObject({ kind: 'pending', slow: true });
    await merchant.reaches(renewal, { kind: 'succeeded', amountCaptured: 2000 });
    expect(await merchant.statuses(first)).toEqual(['succeeded', 'succeeded']);
  });

  test.each([
    [{}, true],
    [{ methodType: 'card' }, false],
    [{ currency: 'USD' }, false],
    [{ currency: 'USD', amount: 0 }, false],
    [{ capture: false }, false],
  ])('whether the page offers iDEAL for %j is %s', async (fields, offered) => {
    const { nextAction } = await merchant.create(
      await merchant.payment(undefined, { save: true, ...fields }),
    );
    expect((await (await fetch(nextAction.url)).text()).includes('iDEAL')).toBe(offered);
  });

  test('a saved debit serves a trial, and a customer who is present', async () => {
    const first = await signUp(merchant, 'ideal');
    const present = { ...(await merchant.renewalAfter(first)), mode: 'cit', save: true };
    expect(await merchant.create({ ...present, amount: 0 })).toMatchObject({
      kind: 'succeeded',
      amountCaptured: 0,
    });
    expect(await merchant.pay(present)).toMatchObject({ amountCaptured: 2000 });
  });

  test('a debit in dollars is declined for that currency alone, and is never sent', async () => {
    const first = await signUp(merchant, 'ideal');
    const report = await merchant.create({ ...(await merchant.renewalAfter(first)), currency: 'USD' });
    expect(report).toMatchObject({ kind: 'declined', decline: { kind: 'hard', about: 'currency' } });
    expect(await merchant.statuses(first)).toEqual(['succeeded']);
  });

  test.each([
    ['insufficient_funds', 'soft'],
    ['invalid_account_number', 'hard'],
  ])('a debit that fails with %s is a %s decline', async (code, kind) => {
    const first = await signUp(merchant, 'ideal');
    await merchant.control(`/cards/${first.card}`, { behavior: `decline:${code}` });
    expect(await merchant.pay(await merchant.renewalAfter(first), 'declined')).toMatchObject({
      decline: { kind },
    });
  });

  test.each([
    ['AM04', 'soft'],
    ['MS03', 'soft'],
    ['AC04', 'hard'],
    ['MD06', 'hard'],
  ])('a paid debit that comes back with %s is a %s bounce', async (code, kind) => {
    const debit = await paidDebit(merchant);
    await merchant.atProvider(debit, 'bounce', { code });
    const disputes = [{ status: 'lost', cause: 'bounce', amount: 2000, decline: { kind } }];
    await merchant.reaches(debit, { kind: 'succeeded', disputes });
  });

  test('a mandate that the bank has ended is gone, and a debit on it a hard decline', async () => {
    const first = await signUp(merchant, 'ideal');
    await merchant.control(`/cards/${first.card}/disable`, {});
    expect(await merchant.psp.readMethod(first.saved, merchant.call())).toEqual({ kind: 'gone' });
    expect(await merchant.create(await merchant.renewalAfter(first))).toMatchObject({
      decline: { kind: 'hard' },
    });
  });
}

function customerCases(merchant, { deleteCustomer, strangerTo }) {
  const customerOf = async (payment) => (await merchant.charges(payment))[0].customer;

  test('two sign-ups and a one-off payment are one customer there', async () => {
    const payer = merchant.rememberedPayer();
    for (const save of [true, true, false]) {
      expect(await customerOf(await signUp(merchant, 'card', { payer, save }))).toBe(payer.ref);
    }
  });

  test('the owner of a method stored earlier becomes that customer', async () => {
    const renewal = { ...(await merchant.renewal('succeed')), payer: merchant.rememberedPayer() };
    await merchant.pay(renewal);
    expect(await customerOf(await signUp(merchant, 'card', { payer: renewal.payer }))).toBe(
      await customerOf(renewal),
    );
  });

  test('a customer deleted there takes their method along, and is made anew', async () => {
    const payer = merchant.rememberedPayer();
    const first = await signUp(merchant, 'card', { payer });
    await deleteCustomer(payer.ref);
    expect(await merchant.create(await merchant.renewalAfter(first))).toMatchObject({
      decline: { kind: 'hard' },
    });
    expect(await customerOf(await signUp(merchant, 'card', { payer }))).toBe(payer.ref);
    expect(payer.ref).not.toBe(await customerOf(first));
  });

  test("under another account's key a saved method is not dead: the account is misconfigured", async () => {
    const renewal = await merchant.renewal('succeed');
    renewal.method = { ...renewal.method, ...strangerTo };
    const fault = { kind: 'rejected', details: { misconfigured: 'configuration' } };
    await expect(merchant.create(renewal)).rejects.toMatchObject(fault);
    await expect(merchant.psp.readMethod(renewal.method, merchant.call())).rejects.toMatchObject(fault);
    await expect(merchant.psp.removeMethod(renewal.method, merchant.call())).rejects.toMatchObject(fault);
  });

  test("a customer's method is found by their id there, until it is removed", async () => {
    const { psp } = merchant;
    const payer = merchant.rememberedPayer();
    const { saved } = await signUp(merchant, 'card', { payer });
    expect(await psp.defaultMethodOf(payer.ref, merchant.call())).toBe(saved.token);
    expect(await psp.hasToken(saved.token, merchant.call())).toBe(true);
    expect(await psp.hasToken(strangerTo.token, merchant.call())).toBe(false);
    await psp.removeMethod(saved, merchant.call());
    await psp.removeMethod(saved, merchant.call());
    expect(await psp.defaultMethodOf(payer.ref, merchant.call())).toBeUndefined();
    await expect(psp.adoptMethod(saved.token, payer, merchant.call())).rejects.toMatchObject({
      details: { decline: { kind: 'hard' } },
    });
  });
}

function accountCases(merchant) {
  test.each(['credentials', 'configuration'])(
    'a payment refused for its %s passes once that is mended',
    async (what) => {
      const renewal = await merchant.renewal('succeed');
      await merchant.refuse(what);
      await expect(merchant.create(renewal)).rejects.toMatchObject({
        kind: 'rejected',
        details: { misconfigured: what },
      });
      await merchant.refuse(null);
      await merchant.pay(renewal);
      expect(await merchant.statuses(renewal)).toEqual(['succeeded']);
    },
  );

  test('every probe passes on a sound account', async () => {
    expect(new Set((await probed(merchant)).map(({ verdict }) => verdict))).toEqual(new Set(['ok']));
  });

  test.each([2000, 0])('the page for %i names the business and the plan', async (amount) => {
    const payment = await merchant.payment(undefined, { amount, save: true, purchase: PURCHASE });
    const { nextAction } = await merchant.create(payment);
    expect(await (await fetch(nextAction.url)).text()).toContain('Acme: Team plan');
  });

  test('a charge says what it is for, and too much metadata displaces none of ours', async () => {
    const bulk = Array.from({ length: 50 }, (_, n) => [`note_${n}`, 'é'.repeat(200)]);
    const clashing = { reference: 'x', perennial_reference: 'x', attempt: 'first', 'a[b]': 'c' };
    const metadata = { ...PURCHASE.metadata, ...clashing, ...Object.fromEntries(bulk) };
    const renewal = await merchant.renewal('succeed', { purchase: { ...PURCHASE, metadata } });
    await merchant.pay(renewal);
    expect(await merchant.charges(renewal)).toMatchObject([
      {
        reference: renewal.reference,
        description: expect.stringContaining('Team plan'),
        metadata: { order_id: 'order-7', invoice_number: 'INV-0042', campaign: 'spring' },
      },
    ]);
    await eventually(() => expect(merchant.noticesAbout({ ...renewal, ref: undefined })).not.toEqual([]));
  });

  test('the activity since a time has a payment, its refund and its dispute, and nothing of a later time', async () => {
    async function activitySince(since, cursor?) {
      const { activity, next } = await merchant.psp.listActivity({ since, cursor }, merchant.call());
      return next ? [...activity, ...(await activitySince(since, next))] : activity;
    }
    const payment = await merchant.renewal('succeed', { purchase: PURCHASE });
    await merchant.pay(payment);
    const refund = merchant.newRefund(payment, 500);
    await merchant.refund(payment, refund);
    await merchant.atProvider(payment, 'dispute');
    const paidFor = { payerId: payment.payer.id, subscription: 'sub_1', sequence: 2 };
    expect((await activitySince(payment.createdAt)).filter(({ ref }) => ref === payment.ref)).toMatchObject([
      { kind: 'payment', reference: payment.reference, amount: 2000, currency: 'EUR', ...paidFor },
      { kind: 'refund', reference: refund.reference, amount: 500 },
      { kind: 'dispute', amount: 2000 },
    ]);
    expect(await activitySince(new Date(Date.now() + 60_000))).toEqual([]);
  });
}

/**
 * What Stripe and Mollie, which both renew iDEAL by SEPA debit, do alike. `deleteCustomer` does so at the
 * provider, and `strangerTo` is a stored method that the account has never had.
 */
export function euroCases(merchant, options) {
  describe('bank debits', () => debitCases(merchant));
  describe('customers', () => customerCases(merchant, options));
  describe('the account', () => accountCases(merchant));
}
