import { eventually } from '../../support/wait';

/** Sets one of a face's own troubles. */
export async function faceControl(merchant, body) {
  const headers = { 'content-type': 'application/json' };
  const url = `${merchant.connection.baseUrl}/_control`;
  expect((await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) })).status).toBe(200);
}

/** The verdicts of `psp check`'s probes; a fault gives its message. */
export const probeVerdicts = (merchant, psp = merchant.psp) =>
  Promise.all(
    psp.probes.map((probe) =>
      probe.run({ amount: 100, currency: 'EUR' }, merchant.call()).then(
        ({ verdict }) => verdict,
        ({ message }) => message,
      ),
    ),
  );

/** For a provider that keeps a refusal under its idempotency key, and blames a dead token on the request. */
export function accountsAndTokens(merchant) {
  const refusedFor = (misconfigured) => ({ kind: 'rejected', details: { misconfigured } });

  test('a renewal that is refused in several ways is charged once when all is mended', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'http_429', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'not_sent' });
    for (const what of ['credentials', 'configuration', 'configuration']) {
      await merchant.refuse(what);
      await expect(merchant.create(payment)).rejects.toMatchObject(refusedFor(what));
    }
    await merchant.refuse(null);
    await merchant.create(payment);
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('a refusal after a lost reply keeps the key, and a dead token then proves nothing', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/webhooks', { mode: 'drop' });
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.control('/forget_idempotency_keys', {});
    await merchant.refuse('configuration');
    await expect(merchant.create(payment)).rejects.toMatchObject(refusedFor('configuration'));
    expect(payment.state).toEqual({});

    await merchant.refuse(null);
    await merchant.control('/forget_idempotency_keys', {});
    await merchant.control(`/cards/${payment.card}/disable`, {});
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'rejected' });
  });

  test('a token that ends at the provider is announced, read as gone, and declined for good', async () => {
    const payment = await merchant.renewal('succeed');
    const { method, card } = payment;
    expect(await merchant.psp.hasToken(card, merchant.call())).toBe(true);
    await merchant.control(`/cards/${card}/disable`, {});
    await eventually(() =>
      expect(
        merchant.webhooks.flatMap(({ notices }) => notices.map((notice) => notice.method?.token)),
      ).toContain(method.token),
    );
    expect(await merchant.psp.readMethod(method, merchant.call())).toEqual({ kind: 'gone' });
    expect(await merchant.psp.hasToken(card, merchant.call())).toBe(false);
    const dead = { kind: 'declined', decline: { kind: 'hard' } };
    expect(await merchant.create(payment)).toMatchObject(dead);
    expect(await merchant.ask('status', payment)).toMatchObject(dead);
  });

  test('a key that has met a refusal is not used again after a failover has wiped the notes', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.refuse('configuration');
    for (const wiped of [false, true, false, true]) {
      if (wiped) payment.state = {};
      await expect(merchant.create(payment)).rejects.toMatchObject(refusedFor('configuration'));
    }
    await merchant.refuse(null);
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('a token that was saved under another account is not dead: the account is misconfigured', async () => {
    const signUp = await merchant.payment(undefined, { save: true });
    await merchant.pay(signUp);
    await merchant.reaches(signUp, { method: { token: expect.any(String) } });
    const provider = merchant.provider.name;
    const { credentials } = await merchant.control('/accounts', { provider });
    // The sandbox gives all its Adyen accounts one name.
    if (credentials.merchant_account) credentials.merchant_account = 'Other';
    await merchant.control('/accounts', { provider, credentials });
    const other = merchant.connect({ credentials });
    const adopted = await merchant.psp.adoptMethod(signUp.saved.token, merchant.payer, merchant.call());
    for (const method of [signUp.saved, adopted]) {
      const payment = await merchant.renewal(undefined, { method });
      const fault = { details: { misconfigured: 'configuration', code: 'token_of_another_account' } };
      await expect(merchant.create(payment, other)).rejects.toMatchObject(fault);
      await expect(other.readMethod(payment.method, merchant.call())).rejects.toMatchObject(fault);
      expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
    }
  });

  test('a method is removed, and removing it again is no fault', async () => {
    const { method, card } = await merchant.renewal('succeed');
    await merchant.psp.removeMethod(method, merchant.call());
    await merchant.psp.removeMethod(method, merchant.call());
    expect(await merchant.control(`/cards/${card}`)).toMatchObject({ gone: 'detached' });
  });

  test('an adopted token’s customer takes the methods saved later', async () => {
    const payer = merchant.rememberedPayer();
    const first = await merchant.paid({ payer });
    expect(await merchant.psp.defaultMethodOf(payer.ref, merchant.call())).toBe(first.card);
    const second = await merchant.payment(undefined, {
      payer,
      save: true,
      card: await merchant.card('succeed'),
    });
    await merchant.create(second);
    await merchant.visit(second, { result: 'approve', psp_token: second.card });
    await merchant.reaches(second, { kind: 'succeeded', method: { token: expect.any(String) } });
    for (const payment of [first, second]) {
      expect(await merchant.charges(payment)).toMatchObject([{ customer: payer.ref }]);
    }
    expect(await merchant.psp.defaultMethodOf(payer.ref, merchant.call())).toBeUndefined();
  });
}

/** Longer than any provider takes. */
export const LONG_PURCHASE = {
  businessName: 'Café Zoë',
  description: '月額プラン'.repeat(60),
  orderId: 'order-7',
  invoiceNumber: 'INV-0042',
  subscription: 'sub_1',
  metadata: {
    seats: 'x'.repeat(500),
    ['k'.repeat(40)]: 'too long a key',
    ...Object.fromEntries(Array.from({ length: 48 }, (_, index) => [`key${index}`, 'value'])),
  },
};
