import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { adyen } from '../../src/providers/psp/adyen';
import { InvalidWebhook } from '../../src/providers/transport/faults';
import { basicAuth } from '../../src/providers/transport/http';

// Adyen's published sample.
const SAMPLE_KEY = '44782DEF547AAA06C910C43932B1EB0C71FC68D9D0C057550C48EC2ACF6BA056';
const SAMPLE = {
  pspReference: '7914073381342284',
  merchantAccountCode: 'TestMerchant',
  merchantReference: 'TestPayment-1407325143704',
  amount: { value: 1130, currency: 'EUR' },
  eventCode: 'AUTHORISATION',
  success: 'true',
  additionalData: { hmacSignature: 'coqCmt/IZ4E3CzPvMY8zTjQVL5hYJUiBRg8UU+iCWo0=' },
};
const PAYMENT_REF = SAMPLE.pspReference;
const CREDENTIALS = {
  api_key: 'key',
  merchant_account: 'TestMerchant',
  hmac_key: SAMPLE_KEY,
  webhook_username: 'user',
  webhook_password: 'password',
};

// Nothing here may send a request, and with this deadline nothing can.
const NO_TIME = { deadline: 0 };

const connect = (changes = {}) =>
  adyen.connect({
    credentials: { ...CREDENTIALS, ...changes },
    baseUrl: 'http://adyen.invalid',
    webhookUrl: 'http://perennial.invalid/webhooks/1',
  });

function verify(items, { psp = connect(), authorization = basicAuth('user', 'password') } = {}) {
  const notificationItems = items.map((item) => ({ NotificationRequestItem: item }));
  const body = Buffer.from(JSON.stringify({ live: 'false', notificationItems }));
  return psp.verifyWebhook({ body, headers: { authorization }, query: {} }, NO_TIME);
}

function signed(changes) {
  const item = { ...SAMPLE, eventDate: '2026-01-01T00:00:00+01:00', ...changes };
  const ids = [item.pspReference, item.originalReference, item.merchantAccountCode, item.merchantReference];
  const hmacSignature = createHmac('sha256', Buffer.from(SAMPLE_KEY, 'hex'))
    .update([...ids, item.amount.value, item.amount.currency, item.eventCode, item.success].join(':'))
    .digest('base64');
  return { ...item, additionalData: { ...changes.additionalData, hmacSignature } };
}

const APPROVAL = signed({});
const later = (eventCode, pspReference, changes = {}) =>
  signed({ eventCode, pspReference, originalReference: PAYMENT_REF, ...changes });
const euros = (value) => ({ amount: { value, currency: 'EUR' } });

async function paymentAfter(items, changes = {}) {
  return {
    reference: SAMPLE.merchantReference,
    amount: 1130,
    currency: 'EUR',
    mode: 'mit',
    capture: true,
    save: false,
    method: { token: 'shopper|TOKEN', state: {} },
    state: {},
    notices: (await verify(items)).map(({ data }) => JSON.parse(JSON.stringify(data))),
    ...changes,
  };
}

const statusAfter = async (items, changes = {}) =>
  connect().status(await paymentAfter(items, changes), NO_TIME);

describe('an Adyen webhook', () => {
  it('passes with the signature that Adyen publishes', async () => {
    expect(await verify([SAMPLE])).toMatchObject([{ ref: PAYMENT_REF, reference: SAMPLE.merchantReference }]);
  });

  it('passes under the previous key during a rotation', async () => {
    const hmac_key = 'AB'.repeat(32);
    await expect(verify([SAMPLE], { psp: connect({ hmac_key }) })).rejects.toThrow(InvalidWebhook);
    const psp = connect({ hmac_key, previous_hmac_key: SAMPLE_KEY });
    expect(await verify([SAMPLE], { psp })).toHaveLength(1);
  });

  it.each([
    ['another amount', [{ ...SAMPLE, ...euros(1) }]],
    ['no signature', [{ ...SAMPLE, additionalData: undefined }]],
    ['one altered item among genuine ones', [SAMPLE, { ...SAMPLE, success: 'false' }]],
    ['no items', []],
  ])('is refused with %s', (_, items) => expect(verify(items)).rejects.toThrow(InvalidWebhook));

  it('is refused with a good signature and a wrong password', () =>
    expect(verify([SAMPLE], { authorization: basicAuth('user', 'other') })).rejects.toThrow(InvalidWebhook));

  it('gives no notice for another merchant account or an event of no interest', async () => {
    const items = [signed({ merchantAccountCode: 'Other' }), signed({ eventCode: 'REPORT_AVAILABLE' })];
    expect(await verify(items)).toEqual([]);
  });

  it('about a token passes only with the signature of its whole body', async () => {
    const token_hmac_key = 'CD'.repeat(32);
    const data = {
      merchantAccount: 'TestMerchant',
      shopperReference: 'shopper',
      storedPaymentMethodId: 'T1',
    };
    const event = JSON.stringify({
      type: 'recurring.token.disabled',
      eventId: 'E1',
      createdAt: '2026-01-01',
      data,
    });
    const hmacsignature = createHmac('sha256', Buffer.from(token_hmac_key, 'hex'))
      .update(event)
      .digest('base64');
    const headers = { authorization: basicAuth('user', 'password'), hmacsignature };
    const deliver = (text, changes) =>
      connect(changes).verifyWebhook({ body: Buffer.from(text), headers, query: {} }, NO_TIME);

    expect(await deliver(event, { token_hmac_key })).toMatchObject([{ method: { token: 'shopper|T1' } }]);
    expect(await deliver(event, { token_hmac_key, merchant_account: 'Other' })).toEqual([]);
    await expect(deliver(event, {})).rejects.toThrow(InvalidWebhook);
    await expect(deliver(event.replace('T1', 'T2'), { token_hmac_key })).rejects.toThrow(InvalidWebhook);
  });

  it('leaves the shopper’s personal data behind', async () => {
    const additionalData = { shopperEmail: 'a@example.com', cardHolderName: 'Cardholder' };
    const refund = later('REFUND', 'R1', { success: 'false', reason: 'a@example.com 4111111111111111' });
    const notices = await verify([signed({ additionalData, reason: '123456:1111:03/2030' }), refund]);
    expect(JSON.stringify(notices)).not.toMatch(/example\.com|Cardholder|1111/);
  });
});

describe('the status of an Adyen payment', () => {
  it('is the same whatever the order and the repeats of its webhooks', async () => {
    const items = [
      APPROVAL,
      later('CAPTURE', 'C1'),
      later('CAPTURE_FAILED', 'C1'),
      later('CAPTURE', 'C2', euros(1000)),
      later('REFUND', 'R1', { ...euros(100), merchantReference: 're_1' }),
      later('REFUND', 'R2', euros(200)),
      later('REFUND_FAILED', 'R2', euros(200)),
      later('CHARGEBACK', 'D1', euros(900)),
      later('CHARGEBACK_REVERSED', 'D1', euros(900)),
      later('SECOND_CHARGEBACK', 'D1', euros(900)),
    ];
    const inOrder = await statusAfter(items, { capture: false });
    expect(inOrder).toMatchObject({
      kind: 'succeeded',
      amountCaptured: 1000,
      refunds: [
        { ref: 'R1', kind: 'succeeded', amount: 100, reference: 're_1' },
        { ref: 'R2', kind: 'failed', amount: 200, reference: undefined },
      ],
      disputes: [{ ref: 'D1', status: 'lost', amount: 900 }],
    });
    const arrivals = fc
      .array(fc.constantFrom(...items))
      .chain((repeats) =>
        fc.shuffledSubarray([...items, ...repeats], { minLength: items.length + repeats.length }),
      );
    const foldsAlike = fc.asyncProperty(arrivals, async (arrived) => {
      expect(await statusAfter(arrived, { capture: false })).toEqual(inOrder);
    });
    await fc.assert(foldsAlike, { seed: 1, numRuns: 50 });
  });

  it('follows the later of two verdicts on one refund', async () => {
    const failure = later('REFUND', 'R1', { success: 'false' });
    const success = later('REFUND', 'R1', { eventDate: '2026-01-02T00:00:00+01:00' });
    expect((await statusAfter([APPROVAL, success, failure])).refunds).toMatchObject([{ kind: 'succeeded' }]);
  });

  it('is pending until the verdict on a capture, and authorized again if that fails', async () => {
    const capturing = { capture: false, state: { capture: { ref: 'C1', attempt: 2 } } };
    expect(await statusAfter([APPROVAL], capturing)).toMatchObject({ kind: 'pending' });
    const failure = later('CAPTURE', 'C1', { success: 'false' });
    expect(await statusAfter([APPROVAL, failure], capturing)).toMatchObject({
      kind: 'authorized',
      failedCapture: 2,
    });
  });

  it('is not paid between a failed automatic capture and Adyen’s next one', async () => {
    const failed = [APPROVAL, later('CAPTURE_FAILED', 'C1')];
    expect(await statusAfter(failed)).toMatchObject({ kind: 'authorized' });
    const again = later('CAPTURE', 'C1', { eventDate: '2026-01-05T00:00:00+01:00' });
    expect(await statusAfter([...failed, again])).toMatchObject({ kind: 'succeeded' });
  });

  it('is not paid if Adyen refuses its own automatic capture', async () => {
    const refusal = later('CAPTURE', 'C1', { success: 'false' });
    expect(await statusAfter([APPROVAL, refusal])).toMatchObject({ kind: 'authorized' });
  });

  it.each(['EXPIRE', 'CANCELLATION'])(
    'waits for a partial capture whose remainder’s %s comes first',
    async (event) => {
      const capturing = { capture: false, state: { capture: { ref: 'C1', attempt: 1 } } };
      const early = [APPROVAL, later(event, 'X1', euros(130))];
      expect(await statusAfter(early, capturing)).toMatchObject({ kind: 'pending' });
      expect(await statusAfter([...early, later('CAPTURE', 'C1', euros(1000))], capturing)).toMatchObject({
        kind: 'succeeded',
        amountCaptured: 1000,
      });
    },
  );

  it('closes the open dispute with a verdict that comes under the payment’s id', async () => {
    const items = [APPROVAL, later('CHARGEBACK', 'D1'), signed({ eventCode: 'CHARGEBACK_REVERSED' })];
    expect((await statusAfter(items)).disputes).toMatchObject([{ ref: 'D1', status: 'won' }]);
  });

  it.each([
    ['CHARGEBACK', 'Undefended', 'open'],
    ['CHARGEBACK', 'Accepted', 'lost'],
    ['CHARGEBACK', 'Lost', 'lost'],
    ['CHARGEBACK_REVERSED', 'Pending', 'open'],
    ['CHARGEBACK_REVERSED', 'Won', 'won'],
  ])('has a dispute that %s with the status %s leaves %s', async (event, disputeStatus, status) => {
    const step = later(event, 'D1', { additionalData: { disputeStatus } });
    expect((await statusAfter([APPROVAL, step])).disputes).toMatchObject([{ status }]);
  });

  it('stays open after a technical cancel that Adyen refuses, until the offer closes', async () => {
    const challenged = { state: { resultCode: 'RedirectShopper', cancellationRef: 'T1' } };
    const refusal = signed({ eventCode: 'TECHNICAL_CANCEL', pspReference: 'T1', success: 'false' });
    expect(await statusAfter([refusal], challenged)).toMatchObject({ kind: 'needs_action' });
    const closed = signed({ eventCode: 'OFFER_CLOSED' });
    expect(await statusAfter([refusal, closed], challenged)).toMatchObject({ kind: 'expired' });
  });

  it('is paid if the authorisation came after a technical cancel', async () => {
    const cancel = signed({ eventCode: 'TECHNICAL_CANCEL', pspReference: 'T1' });
    expect(await statusAfter([cancel])).toMatchObject({ kind: 'canceled' });
    expect(await statusAfter([cancel, APPROVAL])).toMatchObject({ kind: 'succeeded' });
  });

  it('reads a reversal as the cancellation or the refund that it became', async () => {
    const reversal = (action) =>
      later('CANCEL_OR_REFUND', 'X1', { additionalData: { 'modification.action': action } });
    expect(await statusAfter([APPROVAL, reversal('cancel')])).toMatchObject({ kind: 'canceled' });
    expect((await statusAfter([APPROVAL, reversal('refund')])).refunds).toMatchObject([{ amount: 1130 }]);
  });

  it('is unknown if Adyen authorised another sum', () =>
    expect(statusAfter([signed(euros(500))])).rejects.toMatchObject({ kind: 'unknown' }));

  it.each([
    ['Not enough balance', {}, { kind: 'soft', code: '12' }],
    ['Expired Card', {}, { kind: 'hard', code: '6' }],
    ['Authentication required', {}, { kind: 'authentication', code: '38' }],
    ['Some new wording', {}, { kind: 'soft', code: 'refused' }],
    ['Refused', { refusalReasonRaw: '43: Stolen card' }, { kind: 'hard', networkCode: '43' }],
    ['Refused', { merchantAdviceCode: '03 : Do not try again' }, { kind: 'hard', adviceCode: '03' }],
    [
      'Not enough balance',
      { merchantAdviceCode: '26 : Retry after 2 days' },
      { kind: 'soft', waitHours: 48 },
    ],
  ])('classes the refusal "%s" with %j', async (reason, additionalData, decline) => {
    const refusal = signed({ success: 'false', reason, additionalData });
    expect(await statusAfter([refusal])).toMatchObject({ kind: 'declined', decline });
  });
});

describe('an Adyen account', () => {
  it('refuses a fraction that Adyen cannot express', () => {
    expect(adyen.refuses({ amount: 1050, currency: 'IDR' })).toMatch(/whole IDR/);
    expect(adyen.refuses({ amount: 1000, currency: 'IDR' })).toBeUndefined();
    expect(adyen.minimum('IDR')).toBe(100);
  });

  it('takes only a bare prefix for its live address', () => {
    const takes = (live_url_prefix) =>
      adyen.credentials.safeParse({ ...CREDENTIALS, live_url_prefix }).success;
    expect(takes('1797a841fbb37ca7-MyShop')).toBe(true);
    expect(takes('shop.invalid/')).toBe(false);
  });
});
