import { answerAtBank } from '../../../support/http';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
let shop;
beforeAll(async () => (shop = await stack.merchant()));

async function payment(fields, options) {
  const shopper = await shop.shopper(options);
  const created = await shopper.pay(fields);
  const path = `/payments/${created.id}`;
  return {
    ...shopper,
    created,
    path,
    until: (expected) => shop.until(path, expected),
    attempt: (verb, body) => shop.call('POST', `${path}/${verb}`, body),
    refunds: () => shop.list(`${path}/refunds`),
    events: async () => (await shop.list(`/events?payment=${created.id}`)).map(({ type }) => type),
    atProvider: (verb, body) => stack.control.post(`/charges/${created.psp_ref}/${verb}`, body),
  };
}

const attentionFor = (subject) =>
  eventually(async () => {
    const [item] = await shop.list(`/attention?subject=${subject}`);
    expect(item).toBeDefined();
    return item;
  });

describe('a payment', () => {
  test.each([
    [5000, 'ugx', 500000],
    [80, 'JPY', 80],
  ])('of %i %s is %i on the wire', async (amount, currency, onTheWire) => {
    const { created, card } = await payment({ amount, currency });
    expect(created).toMatchObject({
      status: 'succeeded',
      amount,
      amount_captured: amount,
      currency: currency.toUpperCase(),
    });
    expect(await card.taken()).toEqual([onTheWire]);
  });

  test('that is declined is no HTTP error, and its call is logged', async () => {
    const { created, path } = await payment({}, { behavior: 'decline:stolen_card' });
    expect(created).toMatchObject({ status: 'failed', failure: { code: 'stolen_card', kind: 'hard' } });
    await shop.until(`${path}/calls`, {
      data: [{ operation: 'create', outcome: 'declined', code: 'stolen_card' }],
    });
  });

  test('under the minimum is refused before anything is sent', async () => {
    const shopper = await shop.shopper();
    await expect(shopper.pay({ amount: 10 })).rejects.toThrow('amount_too_small');
    expect(await shop.list(`/payments?customer=${shopper.customer.id}`)).toEqual([]);
  });

  test('can collect a method and save it, for a charge without the customer later', async () => {
    const paying = await payment({
      payment_method: undefined,
      amount: 0,
      save_method: true,
      collect: 'hosted',
    });
    await answerAtBank(paying.created);
    const { payment_method } = await paying.until({ status: 'succeeded' });
    expect(await paying.pay({ payment_method, mode: 'mit' })).toMatchObject({
      status: 'succeeded',
      amount_captured: 1000,
    });
  });

  test('hears "succeeded" five times at once and is paid once', async () => {
    await stack.control.post('/webhooks', { mode: 'duplicate' });
    const paying = await payment({}, { behavior: '3ds' });
    await answerAtBank(paying.created);
    await paying.until({ status: 'succeeded' });
    const log = await settledWebhooks(paying.created.psp_ref);
    expect(log.filter(({ type }) => type === 'payment_intent.succeeded').map(({ status }) => status)).toEqual(
      Array(5).fill(200),
    );
    expect(await paying.events()).toEqual(['payment.requires_action', 'payment.succeeded']);
  });

  test('stays paid when an older "requires action" comes after "succeeded"', async () => {
    await stack.control.post('/webhooks', { mode: 'reverse' });
    const paying = await payment({}, { behavior: '3ds' });
    await answerAtBank(paying.created);
    await eventually(async () =>
      expect(
        (await settledWebhooks(paying.created.psp_ref)).map(({ type, status }) => `${type} ${status}`),
      ).toEqual(['payment_intent.succeeded 200', 'payment_intent.requires_action 200']),
    );
    await paying.until({ status: 'succeeded', next_action: null });
    expect(await paying.events()).toEqual(['payment.requires_action', 'payment.succeeded']);
  });

  /** The deliveries about a charge, once all are answered and acted on. */
  const settledWebhooks = (ref) =>
    eventually(async () => {
      const { pending, data } = await stack.control.get('/webhooks');
      expect([
        pending,
        await stack.sql('select id from inbound_webhooks where available_at is not null and tries = 0'),
      ]).toEqual([0, []]);
      return data.filter(({ psp_ref }) => psp_ref === ref);
    });

  test('ignores a webhook that is not signed by the provider', async () => {
    const body = JSON.stringify({ id: 'evt_forged', type: 'payment_intent.succeeded' });
    const headers = { 'stripe-signature': 't=1,v1=00' };
    expect((await fetch(shop.accounts.stripe.webhook_url, { method: 'POST', body, headers })).status).toBe(
      400,
    );
    expect(await stack.sql(`select from inbound_webhooks where event_id = 'evt_forged'`)).toEqual([]);
  });
});

describe('a hold', () => {
  test('is captured in part, once', async () => {
    const hold = await payment({ capture: false });
    expect(hold.created).toMatchObject({ status: 'authorized', amount_captured: 0 });
    expect((await hold.attempt('capture', { amount: 1001 })).body.code).toBe('capture_exceeds_hold');
    const answers = await Promise.all([600, 600, 600].map((amount) => hold.attempt('capture', { amount })));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409]);
    await hold.until({ status: 'succeeded', amount_captured: 600 });
    expect(await hold.card.taken()).toEqual([600]);
  });

  test('is captured once although the reply is lost', async () => {
    const hold = await payment({ capture: false });
    await hold.card.fault('drop_reply');
    await hold.attempt('capture');
    await hold.until({ status: 'succeeded', amount_captured: 1000 });
  });

  test('is canceled at the provider too', async () => {
    const hold = await payment({ capture: false });
    expect((await hold.attempt('cancel')).body.status).toBe('canceled');
    expect(await hold.card.charges()).toMatchObject([{ status: 'canceled' }]);
    expect((await hold.attempt('capture')).status).toBe(409);
  });

  test("lapses at its deadline, or on the provider's word", async () => {
    const onClock = await payment({ capture: false }, { now: '2026-01-01T00:00Z' });
    await onClock.advance('2026-01-06T00:00Z');
    expect((await shop.get(onClock.path)).status).toBe('authorized');
    await onClock.advance('2026-01-09T00:00Z');
    expect((await shop.get(onClock.path)).status).toBe('expired');

    const hold = await payment({ capture: false });
    await hold.atProvider('expire');
    await hold.until({ status: 'expired' });
  });
});

describe('refunds', () => {
  test("made in the provider's dashboard count against what is left", async () => {
    const paid = await payment();
    await paid.atProvider('refund', { amount: 200 });
    await paid.until({ amount_refunded: 200 });
    await paid.atProvider('refund', { amount: 300 });
    await paid.until({ status: 'partially_refunded', amount_refunded: 500 });
    expect((await paid.attempt('refunds', { amount: 501 })).body).toMatchObject({
      status: 422,
      code: 'refund_exceeds_captured',
    });
    expect(await paid.attempt('refunds', { amount: 500 })).toMatchObject({
      status: 201,
      body: { status: 'succeeded' },
    });
    await paid.until({ status: 'refunded', amount_refunded: 1000 });
    expect((await paid.refunds()).map(({ origin }) => origin)).toEqual(['provider', 'provider', 'api']);
  });

  test('made at once never exceed what was captured', async () => {
    const paid = await payment();
    const answers = await Promise.all(
      Array.from({ length: 10 }, () => paid.attempt('refunds', { amount: 300 })),
    );
    expect(answers.filter(({ status }) => status === 201)).toHaveLength(3);
    await paid.until({ amount_refunded: 900 });
    expect(await paid.card.charges()).toMatchObject([{ amount_refunded: 900 }]);
  });

  test.each([
    ['its webhook overtakes the reply', 'delay', { ms: 1500 }],
    ['the reply is lost', 'drop_reply', {}],
    ['the provider answers 429', 'http_429', { count: 2 }],
  ])('are made once when %s', async (_, kind, fault) => {
    const paid = await payment();
    await paid.card.fault(kind, fault);
    await paid.attempt('refunds', { amount: 400 });
    await stack.control.post('/forget_idempotency_keys');
    await paid.until({ amount_refunded: 400 });
    expect(await paid.refunds()).toMatchObject([{ status: 'succeeded', origin: 'api' }]);
    expect(await paid.card.charges()).toMatchObject([{ amount_refunded: 400 }]);
  });

  test('that fail later are taken back, and a person is told', async () => {
    const paid = await payment();
    const { body: refund } = await paid.attempt('refunds');
    await stack.control.post(`/refunds/${refund.psp_ref}/settle`, { result: 'fail' });
    await paid.until({ status: 'succeeded', amount_refunded: 0 });
    expect(await attentionFor(refund.id)).toMatchObject({ type: 'refund_failed', status: 'open' });
    expect(await paid.events()).toEqual(['payment.succeeded', 'payment.refunded', 'payment.refund_reversed']);
  });

  test('that a person wrote off are followed again if the provider shows them as pending', async () => {
    await stack.control.post('/refunds', { mode: 'hold' });
    await stack.control.post('/webhooks', { mode: 'drop' });
    const paid = await payment();
    const { body: refund } = await paid.attempt('refunds', { amount: 400 });
    await stack.sql(
      `update refunds set status = 'failed', psp_ref = null, check_at = null, lease_id = null where id = $1`,
      [refund.id],
    );
    await stack.control.post('/webhooks', { mode: 'normal' });
    await paid.atProvider('dispute');
    await eventually(async () => expect(await paid.refunds()).toMatchObject([{ status: 'pending' }]));
    await stack.control.post('/webhooks', { mode: 'drop' });
    await stack.control.post(`/refunds/${refund.psp_ref}/settle`, { result: 'succeed' });
    await paid.until({ amount_refunded: 400 });
  });

  test('that are pending are followed by a workflow, with no webhook', async () => {
    await stack.control.post('/refunds', { mode: 'hold' });
    await stack.control.post('/webhooks', { mode: 'drop' });
    const paid = await payment();
    const { body: refund } = await paid.attempt('refunds');
    expect([refund.status, (await paid.attempt('refunds', { amount: 1 })).status]).toEqual(['pending', 422]);
    await stack.control.post(`/refunds/${refund.psp_ref}/settle`, { result: 'succeed' });
    await paid.until({ status: 'refunded' });
    expect(await stack.temporal.workflow.getHandle(refund.id).result()).toBe('succeeded');
  });
});

test('a dispute is recorded and needs attention until it is won', async () => {
  const paid = await payment();
  await paid.atProvider('dispute');
  const { data } = await shop.until(`/disputes?payment=${paid.created.id}`, {
    data: [{ status: 'open', amount: 1000 }],
  });
  const item = await attentionFor(data[0].id);
  await paid.atProvider('dispute', { status: 'won' });
  await shop.until(`/attention/${item.id}`, { type: 'dispute', status: 'resolved', resolution: 'settled' });
});
