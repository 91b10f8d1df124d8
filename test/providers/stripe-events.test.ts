import { createHmac } from 'node:crypto';
import { InvalidWebhook } from '../../src/providers/transport/faults';
import { stripe } from '../../src/providers/psp/stripe';
import { declineOf } from '../../src/providers/psp/stripe/declines';
import { reportOf } from '../../src/providers/psp/stripe/mapper';
import { verifyWebhook } from '../../src/providers/psp/stripe/webhook';

const credentials = {
  secret_key: 'sk_test_1',
  webhook_secret: 'whsec_new',
  previous_webhook_secret: 'whsec_old',
};
const intent = { id: 'pi_1', metadata: { perennial_reference: 'pay_1' } };

function signed(type, object, { secret = 'whsec_new', age = 0, before = undefined, kind = 'event' } = {}) {
  const text = JSON.stringify({
    id: 'evt_1',
    object: kind,
    type,
    data: { object, previous_attributes: before },
  });
  const time = Math.floor(Date.now() / 1000) - age;
  const signature = createHmac('sha256', secret).update(`${time}.${text}`).digest('hex');
  return { body: Buffer.from(text), headers: { 'stripe-signature': `t=${time},v1=${signature}` }, query: {} };
}

describe('webhooks', () => {
  test.each(['whsec_new', 'whsec_old'])('one signed with %s announces its state', (secret) => {
    expect(verifyWebhook(signed('payment_intent.succeeded', intent, { secret }), credentials)).toEqual([
      {
        id: 'evt_1',
        type: 'payment_intent.succeeded',
        announces: 'succeeded',
        reference: 'pay_1',
        ref: 'pi_1',
      },
    ]);
  });

  test('an old one and an altered one are refused', () => {
    const old = signed('payment_intent.succeeded', intent, { age: 600 });
    const altered = { ...signed('payment_intent.canceled', intent), body: old.body };
    expect(() => verifyWebhook(old, credentials)).toThrow(InvalidWebhook);
    expect(() => verifyWebhook(altered, credentials)).toThrow(InvalidWebhook);
  });

  test('one about a refund names the payment and announces nothing', () => {
    const [notice] = verifyWebhook(
      signed('refund.failed', { id: 're_1', payment_intent: 'pi_1' }),
      credentials,
    );
    expect(notice).toEqual({ id: 'evt_1', type: 'refund.failed', ref: 'pi_1' });
  });

  test('an edit of a method is an update only if it changes the expiry date', () => {
    const edited = (before) =>
      verifyWebhook(signed('payment_method.updated', { id: 'pm_1' }, { before }), credentials);
    expect(edited({ card: { exp_year: 2026 } })).toMatchObject([
      { method: { token: 'pm_1', change: 'updated' } },
    ]);
    expect(edited({ metadata: {} })).toEqual([]);
  });

  test('a thin one is refused by its name', () => {
    const thin = signed('v1.payment_intent.succeeded', undefined, { kind: 'v2.core.event' });
    expect(() => verifyWebhook(thin, credentials)).toThrow(/snapshot/);
  });

  test('one of no interest gives no notice', () => {
    expect(verifyWebhook(signed('balance.available', {}), credentials)).toEqual([]);
  });
});

describe('declines', () => {
  const on = (brand) => ({
    code: 'card_declined',
    decline_code: 'do_not_honor',
    payment_method: { card: { brand } },
  });

  test.each([
    [{ code: 'expired_card' }, { kind: 'hard', code: 'expired_card' }],
    [
      { code: 'card_declined', decline_code: 'a_new_code' },
      { kind: 'soft', code: 'a_new_code' },
    ],
    [{ ...on('visa'), advice_code: 'do_not_try_again' }, { kind: 'hard' }],
    [{ ...on('visa'), network_decline_code: '46' }, { kind: 'hard' }],
    [{ ...on('visa'), network_advice_code: '03' }, { kind: 'soft' }],
    [{ ...on('mastercard'), network_advice_code: '03' }, { kind: 'hard' }],
    [
      { ...on('mastercard'), network_advice_code: '25' },
      { kind: 'soft', waitHours: 24 },
    ],
    [
      { decline_code: 'authentication_required', advice_code: 'do_not_try_again' },
      { kind: 'authentication' },
    ],
    [{ decline_code: 'currency_not_supported' }, { kind: 'hard', about: 'currency' }],
    [
      { code: 'incorrect_cvc', advice_code: 'confirm_card_data' },
      { kind: 'hard', about: 'payment' },
    ],
    [{ code: 'india_recurring_payment_mandate_canceled' }, { kind: 'hard' }],
    [{ code: 'payment_intent_mandate_invalid' }, { kind: 'hard' }],
    [
      { code: 'debit_disputed', decline_code: 'generic_decline' },
      { kind: 'hard', code: 'debit_disputed' },
    ],
  ])('%j is %j', (failure, decline) => {
    expect(declineOf(failure)).toMatchObject(decline);
  });

  test("a debit's reason is taken from its charge when the intent has none", () => {
    const vague = { code: '', decline_code: 'generic_decline' };
    expect(declineOf(vague, 'recipient_deceased')).toMatchObject({
      kind: 'hard',
      code: 'recipient_deceased',
    });
  });
});

describe('a 3DS outcome', () => {
  test.each([
    ['1.0.2', { xid: 'id' }],
    ['2.2.0', { directoryServerId: 'id' }],
  ])('of version %s gives its reason and %j', (version, id) => {
    const three_d_secure = {
      result: 'not_supported',
      result_reason: 'card_not_enrolled',
      transaction_id: 'id',
      version,
    };
    const latest_charge = { payment_method_details: { card: { three_d_secure } } };
    const { threeDs } = reportOf(
      { object: 'payment_intent', status: 'requires_capture', latest_charge },
      { state: {} },
    );
    expect(threeDs).toEqual({ result: 'not_supported', reason: 'card_not_enrolled', version, ...id });
  });
});

test('a publishable key is no credential, and a live key is known as live', () => {
  expect(stripe.credentials.safeParse({ ...credentials, secret_key: 'pk_test_1' }).success).toBe(false);
  expect(['sk_test_1', 'rk_live_1'].map((secret_key) => stripe.isLive({ secret_key }))).toEqual([
    false,
    true,
  ]);
});

test('a publishable key must be of the same mode as the secret one', () => {
  const takes = (publishable_key) =>
    stripe.credentials.safeParse({ ...credentials, publishable_key }).success;
  expect(['pk_test_1', 'pk_live_1', 'sk_test_1'].map(takes)).toEqual([true, false, false]);
});
