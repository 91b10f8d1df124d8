import { inspect } from 'node:util';
import { InvalidWebhook, ProviderFault } from '../../src/providers/transport/faults';
import { eventually } from '../support/wait';
import { accountCases, methodCases, purchaseCases } from './contract-life';
import { failureOf, testIf } from './support/cases';
import { closedPort, withServer } from './support/http';
import { useMerchant } from './support/merchant';

/** As the port has it, any error that is not a fault is an unknown outcome. */
const kindOf = (error) => (error instanceof ProviderFault ? error.kind : 'unknown');

function paymentCases(merchant, can) {
  const { amount } = merchant;
  const isChallenged = can.savedMethodCheckout && !can.debitsWithoutChallenge;

  testIf(can.savedMethodCheckout, 'a customer pays with a saved method', async () => {
    const payment = await merchant.payment('succeed');
    expect(await merchant.pay(payment)).toMatchObject({ kind: 'succeeded', amountCaptured: amount });
    expect(await merchant.charges(payment)).toMatchObject([{ status: 'succeeded', psp_ref: payment.ref }]);
    await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: amount });
  });

  testIf(isChallenged, 'a challenge pauses the payment until it is approved', async () => {
    const payment = await merchant.payment('3ds');
    expect(await merchant.create(payment)).toMatchObject({
      kind: 'needs_action',
      nextAction: { type: 'redirect' },
    });
    expect(await merchant.statuses(payment)).not.toContain('succeeded');
    await merchant.visit(payment);
    await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: amount });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
    if (can.threeDsChannels.length > 0)
      expect(payment.threeDsOutcome).toMatchObject({ result: 'authenticated' });
  });

  testIf(isChallenged, 'a failed challenge declines the payment', async () => {
    const payment = await merchant.payment('3ds');
    await merchant.create(payment);
    await merchant.visit(payment, { result: 'fail' });
    await merchant.reaches(payment, { kind: 'declined' });
    expect(await merchant.statuses(payment)).toEqual(['failed']);
  });

  testIf(isChallenged, 'a method saved behind a challenge renews without one', async () => {
    const first = await merchant.payment('3ds', { save: true, sequence: 1 });
    await merchant.pay(first);
    const renewal = await merchant.renewalAfter(first);
    await merchant.pay(renewal);
    expect(renewal.nextAction).toBeUndefined();
    expect(await merchant.statuses(first)).toEqual(['succeeded', 'succeeded']);
  });

  test('an imported token renews again and again with no first payment', async () => {
    const payment = await merchant.renewal('succeed');
    expect(await merchant.pay(payment)).toMatchObject({ amountCaptured: amount });
    await merchant.pay(await merchant.renewalAfter(payment));
    expect(await merchant.statuses(payment)).toEqual(['succeeded', 'succeeded']);
  });

  test('adopting a token twice gives the same method', async () => {
    const { card, method } = await merchant.payment('succeed');
    expect(await merchant.psp.adoptMethod(card, merchant.payer, merchant.call())).toEqual(method);
  });

  testIf(can.setup && can.savedMethodCheckout, 'a set-up saves the method and charges nothing', async () => {
    const setup = await merchant.payment('3ds', { amount: 0, save: true });
    expect(await merchant.pay(setup)).toMatchObject({ amountCaptured: 0 });
    expect(await merchant.charges(setup)).toEqual([]);
    await merchant.pay(await merchant.renewalAfter(setup));
    expect(await merchant.statuses(setup)).toEqual(['succeeded']);
  });

  for (const [what, sum] of can.setup
    ? [
        ['payment', amount],
        ['set-up', 0],
      ]
    : [['payment', amount]]) {
    testIf(
      can.collect.includes('hosted'),
      `the provider's page collects a method for a ${what}`,
      async () => {
        const payment = await merchant.payment(undefined, { amount: sum, save: true, sequence: 1 });
        expect(await merchant.create(payment)).toMatchObject({
          kind: 'needs_method',
          nextAction: { type: 'redirect' },
        });
        await merchant.visit(payment);
        await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: sum });
        expect(payment.saved).toMatchObject({ token: expect.any(String) });
        expect(await merchant.pay(await merchant.renewalAfter(payment))).toMatchObject({
          amountCaptured: amount,
        });
      },
    );
  }

  test.each([
    ['insufficient_funds', 'soft'],
    ['stolen_card', 'hard'],
    ['expired_card', 'hard'],
    ['authentication_required', 'authentication'],
  ])('a renewal declined with %s is a decline of the %s kind', async (code, kind) => {
    const payment = await merchant.renewal(`decline:${code}`);
    expect(await merchant.pay(payment, 'declined')).toMatchObject({
      decline: { kind, code: expect.any(String) },
    });
    expect(await merchant.statuses(payment)).toEqual(['failed']);
  });

  test.each([
    ['succeed', 'succeeded'],
    ['fail', 'declined'],
  ])('a slow payment stays pending until the bank says %s', async (result, kind) => {
    const payment = await merchant.renewal('processing');
    expect(await merchant.create(payment)).toMatchObject({ kind: 'pending' });
    await merchant.atProvider(payment, 'settle', { result });
    await merchant.reaches(payment, { kind });
    expect(await merchant.charges(payment)).toHaveLength(1);
  });
}

function holdCases(merchant, can) {
  const { amount } = merchant;

  for (const [what, sum] of can.partialCapture
    ? [
        ['full', amount],
        ['part', amount / 2],
      ]
    : [['full', amount]]) {
    test(`a hold is captured in ${what}, once, however often we ask`, async () => {
      const payment = await merchant.paid({ capture: false });
      expect(await merchant.charges(payment)).toMatchObject([{ status: 'authorized', amount_captured: 0 }]);
      await merchant.ask('capture', payment, { amount: sum, attempt: 1 });
      await merchant.ask('capture', payment, { amount: sum, attempt: 1 });
      await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: sum });
      const [charge] = await merchant.charges(payment);
      expect(charge.amount_captured / charge.amount).toBe(sum / amount);
    });
  }

  testIf(can.cancelHold, 'a hold is released, however often we ask', async () => {
    const payment = await merchant.paid({ capture: false });
    await merchant.ask('cancel', payment);
    await merchant.ask('cancel', payment);
    await merchant.reaches(payment, { kind: 'canceled' });
    expect(await merchant.statuses(payment)).toEqual(['canceled']);
  });
}

function afterPaymentCases(merchant, can) {
  const { amount } = merchant;
  const part = can.partialRefund ? amount / 4 : amount;

  async function paid() {
    const payment = await merchant.renewal('succeed');
    await merchant.pay(payment);
    return payment;
  }

  async function refundedShare(payment) {
    const [charge] = await merchant.charges(payment);
    return charge.amount_refunded / charge.amount;
  }

  /** Unless a webhook comes that makes us ask, we never learn of the change. */
  async function expectCue(payment, change) {
    await merchant.quiet();
    const before = merchant.webhooks.length;
    await change();
    await eventually(
      async () => {
        const notices = merchant.webhooks.slice(before).flatMap((webhook) => webhook.notices);
        const strangers = notices.filter((notice) => !merchant.noticesAbout(payment).includes(notice));
        for (const notice of strangers)
          Object.assign(notice, await merchant.psp.identify?.(notice, merchant.call()));
        const cues = merchant
          .noticesAbout(payment)
          .filter((notice) => notices.includes(notice) && !notice.announces);
        expect(cues).not.toEqual([]);
      },
      { timeout: 10_000 },
    );
  }

  test('refunds add up to the whole payment, and the status lists each', async () => {
    const payment = await paid();
    const refunds = [part, amount - part].filter(Boolean).map((sum) => merchant.newRefund(payment, sum));
    for (const refund of refunds) {
      await merchant.refund(payment, refund);
      await merchant.refundReaches(payment, refund, 'succeeded');
    }
    const listed = refunds.map(({ ref, amount }) =>
      expect.objectContaining({ kind: 'succeeded', ref, amount }),
    );
    const report = await merchant.reaches(payment, {
      kind: 'succeeded',
      refunds: expect.arrayContaining(listed),
    });
    expect(report.refunds).toHaveLength(refunds.length);
    expect(await refundedShare(payment)).toBe(1);
  });

  test('a refund whose reply is lost is found by our reference', async () => {
    const payment = await paid();
    const refund = merchant.newRefund(payment, part);
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: payment.card });
    expect(kindOf(await failureOf(merchant.refund(payment, refund)))).toBe('unknown');
    await merchant.refundReaches(payment, refund, 'succeeded');
    expect(await refundedShare(payment)).toBe(part / amount);
  });

  test('a refund that met a 500 is made in the end, once', async () => {
    const payment = await paid();
    const refund = merchant.newRefund(payment, part);
    await merchant.control('/faults', { kind: 'http_500', psp_token: payment.card });
    expect(kindOf(await failureOf(merchant.refund(payment, refund)))).not.toBe('rejected');
    await merchant.refund(payment, refund);
    await merchant.refundReaches(payment, refund, 'succeeded');
    expect(await refundedShare(payment)).toBe(part / amount);
  });

  test('a refund made in the dashboard reaches us', async () => {
    const payment = await paid();
    await expectCue(payment, () => merchant.atProvider(payment, 'refund'));
    await merchant.reaches(payment, { refunds: [{ kind: 'succeeded', amount }] });
  });

  testIf(can.disputes, 'a dispute reaches us, and so does its loss', async () => {
    const payment = await paid();
    await expectCue(payment, () => merchant.atProvider(payment, 'dispute'));
    const { disputes } = await merchant.reaches(payment, { disputes: [{ amount }] });
    await merchant.atProvider(payment, 'dispute', { status: 'lost' });
    await merchant.reaches(payment, { disputes: [{ ref: disputes[0].ref, status: 'lost' }] });
  });
}

function faultCases(merchant, can) {
  async function renewalMeeting(kind, count = 1) {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind, count, psp_token: payment.card });
    return { payment, error: await failureOf(merchant.create(payment)) };
  }

  test.each(['drop_reply', 'http_500_after'])(
    'after %s the outcome is unknown, then found, with one charge',
    async (kind) => {
      const { payment, error } = await renewalMeeting(kind);
      expect(kindOf(error)).toBe('unknown');
      await merchant.recover(payment, { mayResend: can.idempotencySeconds > 0 });
      expect(await merchant.statuses(payment)).toEqual(['succeeded']);
    },
  );

  test('a lost reply is found after the provider has forgotten the key, with one charge', async () => {
    const { payment } = await renewalMeeting('drop_reply');
    await merchant.control('/forget_idempotency_keys', {});
    await merchant.recover(payment, { mayResend: false });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test.each([
    ['http_429', ['not_sent']],
    ['http_500', ['not_sent', 'unknown']],
  ])('after a run of %s the payment is paid, once', async (kind, faultKinds) => {
    const { payment, error } = await renewalMeeting(kind, 2);
    expect(faultKinds).toContain(kindOf(error));
    await merchant.recover(payment, { mayResend: true });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('a payment that was never sent shows no outcome', async () => {
    const { kind } = await merchant.ask('status', await merchant.renewal('succeed', { sends: 1 }));
    expect(['absent', 'resumable']).toContain(kind);
  });

  test('a refused connection is certainly not sent', async () => {
    const psp = merchant.connect({ baseUrl: await closedPort() });
    const error = await failureOf(merchant.create(await merchant.renewal('succeed'), psp));
    expect(error).toMatchObject({ kind: 'not_sent', details: { code: 'unreachable' } });
  });

  test('nothing is sent after the deadline', async () => {
    const payment = await merchant.renewal('succeed', { sends: 1 });
    const call = { ...merchant.call(payment), deadline: Date.now() - 1 };
    expect(await failureOf(merchant.psp.create(merchant.view(payment), call))).toMatchObject({
      kind: 'not_sent',
    });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  /** Passes every request on to the sandbox, and garbles the replies once money has moved. */
  const garbling =
    (payment, garbage) =>
    async ({ method, path, query, headers, body }) => {
      const { host: _host, connection: _connection, ...passed } = headers;
      const url = `${merchant.connection.baseUrl}${path}?${new URLSearchParams(query)}`;
      const response = await fetch(url, {
        method,
        headers: passed,
        body: body.length > 0 ? body : undefined,
      });
      const reply = { status: response.status, body: await response.text() };
      return (await merchant.charges(payment)).length > 0 ? { body: garbage } : reply;
    };

  test.each(['{"status":"brand_new"}', '<html>Maintenance</html>'])(
    'the reply %s is an unknown outcome',
    async (garbage) => {
      const payment = await merchant.renewal('succeed');
      const error = await withServer(garbling(payment, garbage), (baseUrl) =>
        failureOf(merchant.create(payment, merchant.connect({ baseUrl }))),
      );
      expect(await merchant.charges(payment)).toHaveLength(1);
      expect(kindOf(error)).toBe('unknown');
    },
  );

  test('a fault repeats no secret and no e-mail address, even if the provider does', async () => {
    const secrets = Object.entries(merchant.connection.credentials)
      .filter(([name]) => /secret|key$|password/.test(name))
      .map(([, value]) => value);
    const message = [...secrets, merchant.payer.email].join(' ');
    const body = {
      message,
      detail: message,
      error_description: message,
      error: { message, description: message },
    };
    const payment = await merchant.renewal('succeed');
    const error = await withServer(
      () => ({ status: 401, body }),
      (baseUrl) => failureOf(merchant.create(payment, merchant.connect({ baseUrl }))),
    );
    expect(error).toBeInstanceOf(ProviderFault);
    for (const secret of [...secrets, merchant.payer.email])
      expect(inspect(error, { depth: 9 })).not.toContain(secret);
  });
}

function webhookCases(merchant, { unsignedWebhooks = false } = {}) {
  async function genuineWebhook() {
    const payment = await merchant.renewal('succeed');
    await merchant.pay(payment);
    return eventually(
      () => {
        const [notice] = merchant.noticesAbout(payment);
        expect(notice).toBeDefined();
        return merchant.webhooks.find(({ notices }) => notices.includes(notice));
      },
      { timeout: 10_000 },
    );
  }

  test('a webhook names its payment, and gives the same notices when it is repeated', async () => {
    const { notices, ...webhook } = await genuineWebhook();
    expect(await merchant.psp.verifyWebhook(webhook, merchant.call())).toEqual(notices);
  });

  test("another account's webhook gives no notice", async () => {
    const { notices: _notices, ...webhook } = await genuineWebhook();
    const other = await merchant.control('/accounts', { provider: merchant.provider.name });
    const psp = merchant.connect({ credentials: merchant.provider.credentials.parse(other.credentials) });
    const outcome = await psp.verifyWebhook(webhook, merchant.call()).catch((error) => error);
    expect(outcome).toEqual(unsignedWebhooks ? [] : expect.any(InvalidWebhook));
  });

  test.each(['', '{}', 'null', '[1]', 'a=%zz', '\u0000\ufffd'])(
    'the unsigned webhook %j is refused',
    async (text) => {
      const webhook = { body: Buffer.from(text), headers: {}, query: {} };
      expect(await failureOf(merchant.psp.verifyWebhook(webhook, merchant.call()))).toBeInstanceOf(
        InvalidWebhook,
      );
    },
  );
}

/**
 * What every provider must do, over real HTTP to a sandbox. `options` may give a `currency`, an `amount`
 * that divides by four, and `unsignedWebhooks`. Returns the merchant, for further tests in the same scope.
 */
export function providerContract(provider, options) {
  const merchant = useMerchant(provider, options);
  const can = provider.capabilities;
  describe(`${provider.title} keeps the contract`, () => {
    describe('payments', () => paymentCases(merchant, can));
    if (can.hold) describe('holds', () => holdCases(merchant, can));
    describe('refunds and disputes', () => afterPaymentCases(merchant, can));
    describe('accounts', () => accountCases(merchant));
    describe('purchases', () => purchaseCases(merchant, can));
    describe('methods', () => methodCases(merchant));
    describe('faults', () => faultCases(merchant, can));
    describe('webhooks', () => webhookCases(merchant, options));
  });
  return merchant;
}
