import { eventually } from '../support/wait';
import { euroCases, newMethod, probed, signUp } from './euro-cases';

/** The life of a method at Stripe. The check against Stripe's own document watches these too. */
export function stripeCases(merchant) {
  const adopt = (token) => merchant.psp.adoptMethod(token, merchant.payer, merchant.call());
  const request = (method, path, key, form?) =>
    fetch(`${merchant.sandbox.url}/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${key}` },
      body: form && new URLSearchParams(form),
    });
  const noticed = (method) =>
    eventually(() =>
      expect(merchant.webhooks.flatMap(({ notices }) => notices.map((one) => one.method))).toContainEqual(
        method,
      ),
    );

  euroCases(merchant, {
    deleteCustomer: (id) => request('DELETE', `/customers/${id}`, merchant.credentials.secret_key),
    strangerTo: { token: 'pm_elsewhere', state: { customer: 'cus_elsewhere' } },
  });

  describe('saved methods', () => {
    test.each(['ideal', 'sepa_debit'])(
      'a trial saves a SEPA debit from %s, and takes nothing',
      async (type) => {
        const trial = await signUp(merchant, type, { amount: 0 });
        expect(trial.saved).toMatchObject({ type: 'sepa_debit', state: { mandate: expect.any(String) } });
        expect(await merchant.charges(trial)).toEqual([]);
        await merchant.pay(await merchant.renewalAfter(trial));
      },
    );

    test('a front end pays by iDEAL with no more than the next action', async () => {
      const payment = await merchant.payment(undefined, { collect: 'embedded', save: true });
      const { client_secret, publishable_key } = (await merchant.create(payment)).nextAction.payload;
      expect(publishable_key).toBe(merchant.credentials.publishable_key);
      await request('POST', `/payment_intents/${payment.ref}/confirm`, publishable_key, {
        client_secret,
        payment_method: await newMethod(merchant, 'ideal'),
        return_url: payment.returnUrl,
      });
      await merchant.reaches(payment, { kind: 'needs_action', nextAction: { type: 'redirect' } });
      await merchant.visit(payment);
      await merchant.reaches(payment, { kind: 'succeeded', method: { type: 'sepa_debit' } });
    });

    test('an iDEAL token is refused, as it pays only once', async () => {
      await expect(adopt(await newMethod(merchant, 'ideal'))).rejects.toMatchObject({
        details: { code: 'single_use_method' },
      });
    });

    test('a card that its bank refuses as it is attached is declined', async () => {
      await expect(adopt(await merchant.card('decline:on_attach'))).rejects.toMatchObject({
        details: { decline: { kind: 'soft', code: 'generic_decline' } },
      });
    });

    test('a card that is detached between the two steps is a hard decline', async () => {
      const renewal = await merchant.renewal('succeed', { sends: 1 });
      const checkpoint = () => merchant.control(`/cards/${renewal.card}/detach`, {});
      const report = await merchant.psp.create(merchant.view(renewal), { ...merchant.call(), checkpoint });
      expect(report).toMatchObject({ kind: 'declined', ref: expect.any(String), decline: { kind: 'hard' } });
      await noticed({ token: renewal.card, change: 'detached' });
    });

    test('a card that its bank renews is noticed, and read with its new date', async () => {
      const { card, method } = await merchant.renewal('succeed');
      await merchant.control(`/cards/${card}/update`, { exp_year: 2099, last4: '1234' });
      await noticed({ token: card, change: 'updated' });
      expect(await merchant.psp.readMethod(method, merchant.call())).toEqual({
        kind: 'usable',
        method: { ...method, expYear: 2099, last4: '1234' },
      });
    });

    test('a mandate that ends is noticed', async () => {
      const { card, saved } = await signUp(merchant, 'bancontact');
      await merchant.control(`/cards/${card}/disable`, {});
      await noticed({ token: saved.token, change: 'disabled' });
    });
  });

  test('the probes warn of a missing endpoint and a missing publishable key', async () => {
    const credentials = { ...merchant.credentials, publishable_key: undefined };
    const results = await probed(
      merchant,
      merchant.connect({ credentials, webhookUrl: `${merchant.site.url}/other` }),
    );
    expect(results.filter(({ verdict }) => verdict !== 'ok')).toMatchObject([
      { verdict: 'warning', note: expect.stringContaining('/other') },
      { verdict: 'warning', note: expect.stringContaining('publishable_key') },
    ]);
  });
}
