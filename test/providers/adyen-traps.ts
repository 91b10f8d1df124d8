import { threeDsFields } from '../../src/providers/psp/adyen/three-ds';
import { spreedly } from '../../src/providers/vault/spreedly';
import { eventually } from '../support/wait';
import { accountsAndTokens, faceControl, LONG_PURCHASE, probeVerdicts } from './support/accounts';
import { postForm, withServer } from './support/http';

const AUTHORISED = { resultCode: 'Authorised', pspReference: 'QFQTPCQ8HXSKGK82' };

const BROWSER = {
  acceptHeader: 'text/html',
  userAgent: 'Mozilla/5.0',
  language: 'en-GB',
  colorDepth: 24,
  screenHeight: 900,
  screenWidth: 1440,
  timeZoneOffset: 0,
  javaEnabled: false,
  ip: '192.0.2.1',
  origin: 'https://shop.example/checkout/',
};

function lostReplies(merchant) {
  const answering = async (reply) => {
    const payment = await merchant.renewal('succeed');
    return withServer(
      () => reply,
      (baseUrl) => merchant.create(payment, merchant.connect({ baseUrl })),
    );
  };

  test('with no webhook either, repeating the request finds the one charge', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/webhooks', { mode: 'drop' });
    await merchant.control('/faults', { kind: 'drop_reply', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'absent' });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('a repeat after the key is forgotten would charge twice, so absence proves nothing', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.create(payment);
    await merchant.control('/forget_idempotency_keys', {});
    await merchant.create(payment);
    expect(await merchant.statuses(payment)).toEqual(['succeeded', 'succeeded']);
    expect(merchant.provider.capabilities.lookupLagSeconds).toBeNull();
  });

  test('a 500 that its key keeps stays unknown, however often the request is repeated', async () => {
    const payment = await merchant.renewal('succeed');
    await merchant.control('/faults', { kind: 'http_500_kept', psp_token: payment.card });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test('the replayed challenge of a payment that has since been paid does not reopen it', async () => {
    const payment = await merchant.payment('3ds');
    await merchant.create(payment);
    await postForm(payment.nextAction.url, { result: 'approve' });
    await merchant.reaches(payment, { kind: 'succeeded' });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
  });

  test.each([
    ['a key still in use', 'unknown', { status: 422, body: { errorCode: '704' } }],
    ['a missing token', 'rejected', { status: 422, body: { errorCode: '800' } }],
    ['a missing security code', 'rejected', { status: 422, body: { errorCode: '14_029' } }],
    ['an internal error', 'unknown', { status: 422, body: { errorCode: '000', errorType: 'internal' } }],
    ['a partial authorisation', 'unknown', { body: { ...AUTHORISED, resultCode: 'PartiallyAuthorised' } }],
    ['another sum', 'unknown', { body: { ...AUTHORISED, amount: { currency: 'EUR', value: 1 } } }],
  ])('%s is a fault of the %s kind', (_, kind, reply) =>
    expect(answering(reply)).rejects.toMatchObject({ kind }),
  );
}

function lateVerdicts(merchant) {
  test('a capture is pending for as long as its webhook is missing', async () => {
    const payment = await merchant.paid({ capture: false });
    await merchant.control('/webhooks', { mode: 'drop' });
    await merchant.ask('capture', payment, { amount: 500, attempt: 1 });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'pending' });
  });

  test('a capture that is accepted and then fails can be tried again', async () => {
    const payment = await merchant.paid({ capture: false });
    await merchant.ask('capture', payment, { amount: payment.amount + 1, attempt: 1 });
    await merchant.reaches(payment, { kind: 'authorized', failedCapture: 1 });
    await merchant.ask('capture', payment, { amount: payment.amount, attempt: 2 });
    await merchant.reaches(payment, { kind: 'succeeded', amountCaptured: payment.amount });
  });

  test('a hold that lapses is expired', async () => {
    const payment = await merchant.paid({ capture: false });
    await merchant.atProvider(payment, 'expire');
    await merchant.reaches(payment, { kind: 'expired' });
  });

  test('an excessive refund is accepted, and fails by webhook', async () => {
    const payment = await merchant.paid();
    const refund = merchant.newRefund(payment, payment.amount + 1);
    expect(await merchant.refund(payment, refund)).toMatchObject({ kind: 'pending' });
    await merchant.refundReaches(payment, refund, 'failed');
  });

  test('a refund that succeeded can still fail', async () => {
    const payment = await merchant.paid();
    const refund = merchant.newRefund(payment, 100);
    await merchant.refund(payment, refund);
    await merchant.refundReaches(payment, refund, 'succeeded');
    await merchant.control(`/refunds/${refund.ref}/settle`, { result: 'fail' });
    await merchant.refundReaches(payment, refund, 'failed');
  });
}

function challengesAndLinks(merchant) {
  const redirectResultOf = async (payment) => {
    const response = await postForm(payment.nextAction.url, { result: 'approve' });
    return Object.fromEntries(new URL(response.headers.get('location')).searchParams);
  };

  test('only its own redirect result settles a payment, with no webhook needed', async () => {
    const threeDs = { preference: 'challenge', version: 2, channel: 'browser', browser: BROWSER };
    const [payment, other] = [await merchant.payment('succeed', { threeDs }), await merchant.payment('3ds')];
    await merchant.control('/webhooks', { mode: 'drop' });
    await Promise.all([merchant.create(payment), merchant.create(other)]);
    for (const details of [{}, { redirectResult: 'nonsense' }, await redirectResultOf(other)]) {
      expect(await merchant.ask('continue', payment, details)).toMatchObject({ kind: 'needs_action' });
    }
    expect(await merchant.ask('continue', payment, await redirectResultOf(payment))).toMatchObject({
      kind: 'succeeded',
      threeDs: { result: 'authenticated', eci: '05', liabilityShift: true, challenged: true },
    });
  });

  test('a customer whose browser we have not seen is challenged, not refused', async () => {
    expect(await merchant.create(await merchant.payment('3ds'))).toMatchObject({ kind: 'needs_action' });
  });

  test('a payment is canceled during its challenge', async () => {
    const payment = await merchant.payment('3ds');
    await merchant.create(payment);
    await merchant.ask('cancel', payment);
    await merchant.reaches(payment, { kind: 'canceled' });
    await merchant.visit(payment);
    expect(await merchant.statuses(payment)).toEqual(['canceled']);
  });

  test('a refusal on a payment link leaves it open for another card', async () => {
    const payment = await merchant.payment(undefined, { save: true });
    await merchant.create(payment);
    await merchant.visit(payment, { result: 'fail' });
    await eventually(() => expect(merchant.noticesAbout(payment)).toHaveLength(1));
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'needs_method' });
    await merchant.visit(payment, { result: 'approve', behavior: '3ds' });
    const method = { last4: expect.any(String), networkTransactionId: expect.any(String) };
    await merchant.reaches(payment, { kind: 'succeeded', method });
  });

  test('a withdrawn payment link takes no card', async () => {
    const payment = await merchant.payment(undefined, { card: await merchant.card('succeed') });
    await merchant.create(payment);
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    await merchant.visit(payment, { result: 'approve', psp_token: payment.card });
    expect(await merchant.charges(payment)).toEqual([]);
  });
}

function cardsAndSums(merchant) {
  async function storeFromVault(behavior) {
    const account = await merchant.control('/accounts', { provider: 'spreedly' });
    const { vault_token: token } = await merchant.control('/cards', { provider: 'spreedly', behavior });
    const baseUrl = `${merchant.sandbox.url}/spreedly`;
    const vault = spreedly.connect({ credentials: account.credentials, baseUrl, live: false });
    const relay = vault.relay(await vault.retain({ token }, merchant.call()));
    const request = { reference: `pm_${token}`, payer: merchant.payer, currency: 'EUR' };
    return { card: token, method: await merchant.psp.storeCard(relay, request, merchant.call()) };
  }

  test('a card that a vault relays is stored without a charge, and renews', async () => {
    const payment = await merchant.renewal(undefined, await storeFromVault('3ds'));
    expect(payment.method.networkTransactionId).toBeUndefined();
    await merchant.pay(payment);
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('a relayed card that the bank refuses is not stored', () =>
    expect(storeFromVault('decline:stolen_card')).rejects.toMatchObject({
      kind: 'rejected',
      details: { decline: { kind: 'hard' } },
    }));

  test('a renewal quotes the scheme’s ids of a series that began elsewhere', async () => {
    const payment = await merchant.renewal('succeed');
    Object.assign(payment.method, { networkTransactionId: '016150703802094', transactionLinkId: 'link-id' });
    const sent = [];
    const record = ({ body }) => {
      sent.push(JSON.parse(body));
      return { body: AUTHORISED };
    };
    await withServer(record, (baseUrl) => merchant.create({ ...payment }, merchant.connect({ baseUrl })));
    expect(sent).toMatchObject([
      {
        shopperInteraction: 'ContAuth',
        recurringProcessingModel: 'Subscription',
        captureDelayHours: 0,
        paymentMethod: { networkPaymentReference: '016150703802094' },
        additionalData: { transactionLinkId: 'link-id' },
      },
    ]);
    expect(await merchant.pay(payment)).toMatchObject({ kind: 'succeeded' });
  });

  test('a token is refused under another shopper', async () => {
    const [, id] = (await merchant.card('succeed')).split('|');
    await expect(merchant.psp.adoptMethod(id, merchant.payer, merchant.call())).rejects.toMatchObject({
      kind: 'rejected',
      details: { code: 'token_not_found' },
    });
  });

  test.each([
    ['CLP', 500, 50_000],
    ['IDR', 50_000, 500],
    ['JPY', 500, 500],
  ])('%s %i goes out as %i, and comes back as it was', async (currency, amount, onTheWire) => {
    const payment = await merchant.paid({ currency, amount });
    expect(await merchant.charges(payment)).toMatchObject([{ amount: onTheWire }]);
    await merchant.atProvider(payment, 'refund');
    await merchant.reaches(payment, { amountCaptured: amount, refunds: [{ amount }] });
  });
}

function settingsAndRequests(merchant) {
  afterEach(() => faceControl(merchant, { hide_tokens: false }));

  test('a token that no authorisation names comes by an event of its own', async () => {
    await faceControl(merchant, { hide_tokens: true });
    const payment = await merchant.payment(undefined, { save: true });
    await merchant.create(payment);
    await merchant.visit(payment);
    await merchant.reaches(payment, { kind: 'succeeded', method: { last4: expect.any(String) } });
    expect(await merchant.pay(await merchant.renewalAfter(payment))).toMatchObject({ kind: 'succeeded' });
  });

  test('a renewed card is announced, and read with its new expiry', async () => {
    const { method, card } = await merchant.renewal('succeed');
    await merchant.control(`/cards/${card}/update`, { exp_year: 2061 });
    await eventually(() =>
      expect(
        merchant.webhooks.flatMap(({ notices }) => notices.map((notice) => notice.method)),
      ).toContainEqual({ token: card, change: 'updated' }),
    );
    expect(await merchant.psp.readMethod(method, merchant.call())).toMatchObject({
      method: { expYear: 2061 },
    });
  });

  test('what a charge is for is cut to fit, on a link too', async () => {
    const payment = await merchant.paid({ purchase: LONG_PURCHASE });
    const [{ metadata, reference }] = await merchant.charges(payment);
    expect(reference).toBe(payment.reference);
    expect(metadata).toMatchObject({
      merchantOrderReference: 'INV-0042',
      order_id: 'order-7',
      seats: 'x'.repeat(80),
    });
    const { nextAction } = await merchant.create(
      await merchant.payment(undefined, { purchase: LONG_PURCHASE }),
    );
    expect(await (await fetch(nextAction.url)).text()).toMatch(/Café Zoë: 月額.*\(INV-0042\)/);
  });

  test('an app is named with its SDK’s ids, and challenged by redirect', async () => {
    const app = {
      platform: 'ios',
      sdkAppId: 'app',
      sdkTransactionId: 'transaction',
      sdkReferenceNumber: 'sdk',
    };
    const threeDs = { preference: 'challenge', version: 2, channel: 'app', app };
    const payment = await merchant.payment('succeed', { threeDs });
    let sent;
    const record = ({ body }) => ((sent = JSON.parse(body)), { body: AUTHORISED });
    await withServer(record, (baseUrl) => merchant.create({ ...payment }, merchant.connect({ baseUrl })));
    expect(sent).toMatchObject({
      channel: 'iOS',
      threeDS2RequestData: {
        sdkAppID: 'app',
        sdkTransID: 'transaction',
        sdkReferenceNumber: 'sdk',
        threeDSRequestorChallengeInd: '04',
      },
    });
    expect(await merchant.pay(payment)).toMatchObject({
      threeDs: { result: 'authenticated', cryptogram: expect.any(String) },
    });
  });

  test('a token that is listed, though its charge cannot find it, is not called dead', async () => {
    const payment = await merchant.renewal('succeed');
    const storedPaymentMethods = [{ id: payment.card.split('|')[1] }];
    const answer = ({ method }) =>
      method === 'GET' ? { body: { storedPaymentMethods } } : { status: 422, body: { errorCode: '800' } };
    const charging = withServer(answer, (baseUrl) => merchant.create(payment, merchant.connect({ baseUrl })));
    await expect(charging).rejects.toMatchObject({ kind: 'rejected', details: { code: '800' } });
  });

  test('a stored bank account is not taken for a card', async () => {
    const answer = () => ({ body: { storedPaymentMethods: [{ id: 'T1', type: 'sepadirectdebit' }] } });
    const adopting = withServer(answer, (baseUrl) =>
      merchant.connect({ baseUrl }).adoptMethod('T1', merchant.payer, merchant.call()),
    );
    await expect(adopting).rejects.toMatchObject({ details: { code: 'unsupported_method' } });
  });

  test('the probes pass, and find an account with no acquirer', async () => {
    expect(await probeVerdicts(merchant)).toEqual(['ok', 'ok', 'ok']);
    await merchant.refuse('configuration');
    expect(await probeVerdicts(merchant)).toEqual(['failed', 'ok', expect.stringContaining('acquirer')]);
  });
}

/** What is peculiar to Adyen. The spec check runs these too, for their traffic. */
export function adyenTraps(merchant) {
  describe('Adyen has no lookup', () => lostReplies(merchant));
  describe('Adyen gives its verdicts later', () => lateVerdicts(merchant));
  describe('Adyen’s challenges and payment links', () => challengesAndLinks(merchant));
  test('a link that is sent again saves under the shopper of the first send', async () => {
    const payer = merchant.rememberedPayer();
    const payment = await merchant.payment(undefined, { payer, save: true });
    await merchant.create({ ...payment });
    payer.ref = 'kept-meanwhile';
    expect(await merchant.create(payment)).toMatchObject({ state: { shopper: payer.id } });
  });

  test('an origin that is too long for Adyen gives way to our own page', () => {
    const browser = { origin: `https://${'shop.'.repeat(15)}example` };
    const { origin } = threeDsFields({ preference: 'automatic', browser }, 'https://pay.example/return/1');
    expect(origin).toBe('https://pay.example');
  });

  describe('Adyen’s accounts and tokens', () => accountsAndTokens(merchant));
  describe('Adyen’s settings and requests', () => settingsAndRequests(merchant));
  describe('Adyen’s cards and sums', () => cardsAndSums(merchant));
}
