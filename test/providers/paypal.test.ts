import { DAY, HOUR } from '../../src/domain/time';
import { InvalidWebhook } from '../../src/providers/transport/faults';
import { paypal } from '../../src/providers/psp/paypal';
import { eventually } from '../support/wait';
import { providerContract } from './contract';
import { accountsAndTokens, faceControl, LONG_PURCHASE, probeVerdicts } from './support/accounts';
import { postForm } from './support/http';

const merchant = providerContract(paypal);

const trouble = (body) => faceControl(merchant, body);

afterEach(() => trouble({ hold_tokens: false, hold_report: false, disable_vault: false }));

/** A wallet payment whose payer has agreed at PayPal and has not come back. */
async function approved(behavior = 'succeed', fields = {}) {
  const payment = await merchant.payment(undefined, { card: await merchant.card(behavior), ...fields });
  await merchant.create(payment);
  await postForm(payment.nextAction.url, { result: 'approve', psp_token: payment.card });
  return payment;
}

async function savedWallet() {
  const payment = await approved('succeed', { save: true });
  await merchant.reaches(payment, { kind: 'succeeded' });
  return payment;
}

const loseNextReply = ({ card }) => merchant.control('/faults', { kind: 'drop_reply', psp_token: card });

const noticeOf = (payment, type) =>
  eventually(() => {
    const notice = merchant.noticesAbout(payment).find((notice) => notice.type === type);
    expect(notice).toBeDefined();
    return notice;
  });

describe('approval', () => {
  test('moves no money until we continue, and is announced if the payer never returns', async () => {
    const payment = await approved();
    expect((await noticeOf(payment, 'CHECKOUT.ORDER.APPROVED')).announces).toBeUndefined();
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'approved' });
    expect(await merchant.charges(payment)).toEqual([]);
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('of a payment that we gave up is never charged', async () => {
    const payment = await approved();
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'canceled' });
    expect(await merchant.ask('continue', payment, {})).toMatchObject({ kind: 'canceled' });
    expect(await merchant.charges(payment)).toEqual([]);
  });

  test('cannot be claimed by the browser, though it may say that the payer left', async () => {
    const payment = await merchant.payment();
    await merchant.create(payment);
    const claim = { token: payment.ref, PayerID: 'ANYONE' };
    expect(await merchant.ask('continue', payment, claim)).toMatchObject({ kind: 'needs_method' });
    expect(await merchant.ask('continue', payment, { payer_left: 'true' })).toMatchObject({
      kind: 'canceled',
    });
  });

  test('of a hold leads to an authorization that can be captured', async () => {
    const payment = await approved('succeed', { capture: false });
    await merchant.reaches(payment, { kind: 'authorized', captureBefore: expect.any(Date) });
    const report = await merchant.ask('capture', payment, { amount: 500, attempt: 1 });
    expect(report).toMatchObject({ kind: 'succeeded', amountCaptured: 500 });
  });

  test('followed by a lost reply is found paid, and is too late to cancel', async () => {
    const payment = await approved();
    await loseNextReply(payment);
    await expect(merchant.ask('continue', payment, {})).rejects.toMatchObject({ kind: 'unknown' });
    expect(await merchant.ask('cancel', payment)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(payment)).toEqual(['succeeded']);
  });

  test('is not given up while our request to charge it may still arrive', async () => {
    const payment = await approved();
    await merchant.control('/faults', { kind: 'http_500', psp_token: payment.card });
    await expect(merchant.ask('continue', payment, {})).rejects.toMatchObject({ kind: 'unknown' });
    await expect(merchant.ask('cancel', payment)).rejects.toMatchObject({ details: { code: 'not_ready' } });
  });

  test('of a wallet that then declines stays declined, though the order still shows as approved', async () => {
    const payment = await approved('decline:insufficient_funds');
    const declined = { kind: 'declined', decline: { kind: 'soft', code: 'INSTRUMENT_DECLINED' } };
    expect(await merchant.ask('continue', payment, {})).toMatchObject(declined);
    expect(await merchant.ask('status', payment)).toMatchObject(declined);
  });

  test.each([
    [2000, 'order_id'],
    [0, 'setup_token'],
  ])("of %i can be left to PayPal's buttons, by its %s, and expires unused", async (amount, field) => {
    const payment = await merchant.payment(undefined, { amount, save: true, collect: 'embedded' });
    const { nextAction } = await merchant.create(payment);
    expect(nextAction).toMatchObject({ type: 'sdk', payload: { [field]: payment.ref } });
    await merchant.control(`/charges/${payment.ref}/expire`, {});
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'expired' });
  });
});

describe('saved wallets', () => {
  test('a token that comes late leaves the payment paid, and serves renewals once it exists', async () => {
    await trouble({ hold_tokens: true });
    const first = await savedWallet();
    const renewal = await merchant.renewalAfter(first);
    await expect(merchant.create(renewal)).rejects.toMatchObject({
      kind: 'not_sent',
      details: { code: 'not_ready' },
    });
    await trouble({ hold_tokens: false, drop_order: first.ref });
    await noticeOf(first, 'VAULT.PAYMENT-TOKEN.CREATED');
    expect(await merchant.create(renewal)).toMatchObject({ kind: 'succeeded' });
    expect(await merchant.statuses(first)).toEqual(['succeeded', 'succeeded']);
  });

  test('a token that never comes ends in a hard decline', async () => {
    await trouble({ hold_tokens: true });
    const first = await approved('succeed', { save: true, createdAt: new Date(Date.now() - 2 * DAY) });
    await merchant.reaches(first, { kind: 'succeeded' });
    const report = await merchant.create(await merchant.renewalAfter(first));
    expect(report).toMatchObject({ kind: 'declined', decline: { kind: 'hard', code: 'NOT_VAULTED' } });
  });

  test.each([
    ['insufficient_funds', 'soft'],
    ['stolen_card', 'hard'],
    ['authentication_required', 'authentication'],
  ])('a renewal refused for %s is a decline of the %s kind', async (code, kind) => {
    const first = await savedWallet();
    await merchant.control(`/cards/${first.card}`, { behavior: `decline:${code}` });
    const report = await merchant.create(await merchant.renewalAfter(first));
    expect(report).toMatchObject({ kind: 'declined', decline: { kind } });
  });

  test('a set-up token from the front end is exchanged once', async () => {
    const { ref, card } = await approved('succeed', { amount: 0, save: true });
    const adopt = () => merchant.psp.adoptMethod(`setup:${ref}`, merchant.payer, merchant.call());
    const method = await adopt();
    expect(await adopt()).toEqual(method);
    await merchant.pay(await merchant.renewal(undefined, { method }));
    expect(await merchant.statuses({ card })).toEqual(['succeeded']);
  });

  test('a set-up whose last reply we never stored still finds its token', async () => {
    const setup = await approved('succeed', { amount: 0, save: true });
    const { method } = await merchant.psp.continue(merchant.view(setup), {}, merchant.call(setup));
    await merchant.control('/forget_idempotency_keys', {});
    expect(await merchant.ask('status', setup)).toMatchObject({ kind: 'succeeded', method });
  });

  test.each(['nosuchtoken', '../setup-tokens/1', 'order:1', ''])('the token %j is refused', async (token) => {
    const adopting = merchant.psp.adoptMethod(token, merchant.payer, merchant.call());
    await expect(adopting).rejects.toMatchObject({ kind: 'rejected' });
  });
});

describe('when PayPal has forgotten', () => {
  test.each([
    [true, 'succeeded'],
    [false, 'authorized'],
  ])('the key, the report finds a payment with capture %s', async (capture, kind) => {
    await merchant.control('/webhooks', { mode: 'drop' });
    await trouble({ hold_report: true });
    const payment = await merchant.renewal('succeed', { capture });
    await loseNextReply(payment);
    await expect(merchant.create(payment)).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.control('/forget_idempotency_keys', {});

    const duplicate = { kind: 'unknown', details: { code: 'DUPLICATE_INVOICE_ID' } };
    await expect(merchant.create(payment)).rejects.toMatchObject(duplicate);
    await trouble({ hold_report: false });
    payment.createdAt = new Date(Date.now() - 40 * DAY - HOUR);
    expect(await merchant.ask('status', payment)).toMatchObject({ kind });
    expect(await merchant.statuses(payment)).toEqual([kind]);
  });

  test('the order, its capture can still be read and refunded', async () => {
    const payment = await merchant.paid();
    await trouble({ drop_order: payment.ref });
    const refund = merchant.newRefund(payment, 500);
    await loseNextReply(payment);
    await expect(merchant.refund(payment, refund)).rejects.toMatchObject({ kind: 'unknown' });
    await merchant.refundReaches(payment, refund, 'resumable');
    await merchant.refund(payment, refund);
    await merchant.reaches(payment, { kind: 'succeeded', refunds: [{ reference: refund.reference }] });
    expect(await merchant.charges(payment)).toMatchObject([{ amount_refunded: 500 }]);
  });

  test('an order that we charged without hearing back, it is paid and not expired', async () => {
    await merchant.control('/webhooks', { mode: 'drop' });
    const payment = await approved();
    await loseNextReply(payment);
    await expect(merchant.ask('continue', payment, {})).rejects.toMatchObject({ kind: 'unknown' });
    await trouble({ drop_order: payment.ref });
    expect(await merchant.ask('status', payment)).toMatchObject({ kind: 'succeeded' });
  });

  test('our access token, the charge goes through with a new one', async () => {
    const payment = await merchant.renewal('succeed');
    await trouble({ revoke_access_tokens: true });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
  });
});

test('a hold that has lapsed is reported expired, not captured', async () => {
  const payment = await merchant.paid({ capture: false });
  await merchant.atProvider(payment, 'expire');
  expect(await merchant.ask('capture', payment, { amount: 500, attempt: 1 })).toMatchObject({
    kind: 'expired',
  });
});

test('a refund that fails later is reported failed', async () => {
  const payment = await merchant.paid();
  await merchant.control('/refunds', { mode: 'hold' });
  const refund = merchant.newRefund(payment, 500);
  expect(await merchant.refund(payment, refund)).toMatchObject({ kind: 'pending' });
  await merchant.control(`/refunds/${refund.ref}/settle`, { result: 'fail' });
  await merchant.refundReaches(payment, refund, 'failed');
});

test('forints travel as whole units, and fractions are refused', async () => {
  const payment = await merchant.renewal('succeed', { amount: 150_000, currency: 'HUF' });
  expect(await merchant.create(payment)).toMatchObject({ amountCaptured: 150_000 });
  expect(await merchant.charges(payment)).toMatchObject([{ amount: 1500 }]);
  expect(paypal.refuses({ amount: 150_050, currency: 'HUF' })).toMatch(/whole amounts of HUF/);
  expect(paypal.refuses({ amount: 100, currency: 'INR' })).toMatch(/does not take INR/);
});

test('a webhook that was altered on its way is refused', async () => {
  const notice = await noticeOf(await merchant.paid(), 'PAYMENT.CAPTURE.COMPLETED');
  const webhook = merchant.webhooks.find(({ notices }) => notices.includes(notice));
  const body = Buffer.from(webhook.body.toString().replace('"20.00"', '"21.00"'));
  await expect(merchant.psp.verifyWebhook({ ...webhook, body }, merchant.call())).rejects.toThrow(
    InvalidWebhook,
  );
});

describe('PayPal’s accounts and tokens', () => {
  accountsAndTokens(merchant);

  test('a late token is told from the customer’s earlier ones, with no webhook', async () => {
    const payer = merchant.rememberedPayer();
    await merchant.control('/webhooks', { mode: 'drop' });
    for (let count = 0; count < 6; count++) {
      await merchant.ask('continue', await approved('succeed', { amount: 0, save: true, payer }), {});
    }
    await trouble({ hold_tokens: true });
    const last = await approved('succeed', { save: true, payer });
    await merchant.reaches(last, { kind: 'succeeded' });
    const renewal = await merchant.renewalAfter(last);
    await expect(merchant.create(renewal)).rejects.toMatchObject({ details: { code: 'not_ready' } });
    await trouble({ hold_tokens: false });
    await merchant.create(renewal);
    expect(await merchant.charges(last)).toMatchObject([{ customer: payer.ref }, { customer: payer.ref }]);
  });

  test('an app without Vault blocks no token, and charges as soon as Vault is enabled', async () => {
    const payment = await merchant.renewal('succeed');
    await trouble({ disable_vault: true, revoke_access_tokens: true });
    await expect(merchant.create(payment)).rejects.toMatchObject({
      details: { misconfigured: 'configuration' },
    });
    expect(await probeVerdicts(merchant)).toEqual(['failed', 'ok', 'ok', 'ok']);
    await trouble({ disable_vault: false });
    expect(await merchant.create(payment)).toMatchObject({ kind: 'succeeded' });
  });

  test('the probes find a webhook that is unknown, or points elsewhere', async () => {
    expect(await probeVerdicts(merchant)).toEqual(['ok', 'ok', 'ok', 'ok']);
    const credentials = { ...merchant.connection.credentials, webhook_id: 'OTHER' };
    expect((await probeVerdicts(merchant, merchant.connect({ credentials }))).at(-1)).toBe('failed');
    const moved = merchant.connect({ webhookUrl: `${merchant.site.url}/elsewhere` });
    expect((await probeVerdicts(merchant, moved)).at(-1)).toBe('warning');
  });
});

test('what a charge is for is cut to fit, and comes back in the account’s activity', async () => {
  const since = new Date();
  await merchant.create(
    await merchant.payment(undefined, { amount: 0, save: true, purchase: LONG_PURCHASE }),
  );
  const payment = await merchant.renewal('succeed', { purchase: LONG_PURCHASE });
  await merchant.create(payment);
  const description = expect.stringMatching(/^Café Zoë: 月額.* \(INV-0042\)$/);
  expect(await merchant.charges(payment)).toMatchObject([{ description, metadata: { order: 'order-7' } }]);
  const refund = merchant.newRefund(payment, 500);
  await merchant.refund(payment, refund);
  await merchant.atProvider(payment, 'reverse');

  const listed = [];
  let cursor;
  do {
    const page = await merchant.psp.listActivity({ since, cursor }, merchant.call());
    listed.push(...page.activity.filter(({ ref }) => ref === payment.ref));
    cursor = page.next;
  } while (cursor);
  const { reference, payer } = payment;
  expect(listed).toMatchObject([
    { kind: 'payment', amount: 2000, reference, payerId: payer.id, subscription: 'sub_1', sequence: 2 },
    { kind: 'refund', amount: 500, reference: refund.reference },
    { kind: 'dispute', amount: 2000 },
  ]);
});
