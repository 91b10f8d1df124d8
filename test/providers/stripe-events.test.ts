import { createHmac } from 'node:crypto';
import { InvalidWebhook } from '../../src/providers/transport/faults';
import { stripe } from '../../src/providers/psp/stripe';
import { declineOf } from '../../src/providers/psp/stripe/declines';
import { verifyWebhook } from '../../src/providers/psp/stripe/webhook';

const credentials = {
  secret_key: 'sk_test_1',
  webhook_secret: 'whsec_new',
  previous_webhook_secret: 'whsec_old',
};
const intent = { id: 'pi_1', metadata: { perennial_reference: 'pay_1' } };

function signed(type, object, { secret = 'whsec_new', age = 0 } = {}) {
  const text = JSON.stringify({ id: 'evt_1', object: 'event', type, data: { object } });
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
  ])('%j is %j', (failure, decline) => {
    expect(declineOf(failure)).toMatchObject(decline);
  });
});

test('a publishable key is no credential, and a live key is known as live', () => {
  expect(stripe.credentials.safeParse({ ...credentials, secret_key: 'pk_test_1' }).success).toBe(false);
  expect(['sk_test_1', 'rk_live_1'].map((secret_key) => stripe.isLive({ secret_key }))).toEqual([
    false,
    true,
  ]);
});
