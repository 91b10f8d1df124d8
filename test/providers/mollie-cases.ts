import { euroCases, probed, signUp } from './euro-cases';

/** The life of a mandate at Mollie. The check against Mollie's own document watches these too. */
export function mollieCases(merchant) {
  euroCases(merchant, {
    deleteCustomer: (id) =>
      fetch(`${merchant.connection.baseUrl}/v2/customers/${id}`, {
        method: 'DELETE',
        headers: { authorization: `Bearer ${merchant.credentials.api_key}` },
      }),
    strangerTo: { token: 'cst_elsewhere|mdt_elsewhere' },
  });

  test('a trial by iDEAL is refused, as Mollie would need money for it', async () => {
    const trial = await merchant.payment(undefined, { amount: 0, save: true, methodType: 'ideal' });
    await expect(merchant.create(trial)).rejects.toMatchObject({ details: { code: 'setup_unsupported' } });
  });

  test('a key is given up after a refusal, unless an earlier send may have used it', async () => {
    const [refused, doubted] = [
      await merchant.renewal('succeed'),
      await merchant.renewal('succeed', { sends: 1 }),
    ];
    await merchant.refuse('configuration');
    for (const payment of [refused, doubted])
      await expect(merchant.create(payment)).rejects.toThrow('not activated');
    expect([refused.state, doubted.state]).toEqual([{ keyedSince: 2 }, {}]);
  });

  test("a debit above the account's maximum is for the merchant to mend", async () => {
    const renewal = await merchant.renewalAfter(await signUp(merchant, 'ideal'));
    await expect(merchant.create({ ...renewal, amount: 100_001 })).rejects.toMatchObject({
      details: { misconfigured: 'configuration' },
    });
  });

  test('a mandate that has died since a send in doubt is no verdict on that send', async () => {
    const renewal = await merchant.renewal('succeed', { sends: 1 });
    await merchant.control(`/cards/${encodeURIComponent(renewal.card)}/disable`, {});
    await expect(merchant.create(renewal)).rejects.toMatchObject({ details: { decline: { kind: 'hard' } } });
  });

  test('a payment that went out with no purchase is repeated with nothing but its reference', async () => {
    const renewal = await merchant.renewal('succeed');
    await merchant.pay(renewal);
    const [{ description, metadata }] = await merchant.charges(renewal);
    expect([description, metadata]).toEqual([renewal.reference, { reference: renewal.reference }]);
  });

  test('the probes find an account with no method activated', async () => {
    await merchant.refuse('configuration');
    expect(await probed(merchant)).toMatchObject([
      { verdict: 'failed' },
      { verdict: 'warning', note: expect.stringContaining('directdebit') },
      { verdict: 'ok' },
    ]);
  });
}
