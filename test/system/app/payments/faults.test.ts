import { load } from '../../../../src/platform/db/lookup';
import { payments } from '../../../../src/platform/db/schema';
import { freePort } from '../../../../src/dev/ports';
import { advanceLeased } from '../../../../src/app/payments/charging/advance';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack({ PERENNIAL_UNKNOWN_ALERT_SECONDS: '3' });

async function dueToRenew(shop) {
  const sub = await shop.subscriber({ now: '2026-02-01T00:00Z' });
  await sub.advance('2026-02-28T00:00Z');
  return {
    ...sub,
    renew: () => shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: iso('2026-03-01T00:00Z') }),
  };
}

async function expectPaidOnceWithNoRung(sub) {
  await sub.until({
    status: 'active',
    next_item_at: iso('2026-04-01T00:00Z'),
    latest_payment: { status: 'succeeded' },
  });
  expect(await sub.card.taken()).toEqual([1000, 1000]);
  expect(await sub.items()).toMatchObject(Array(2).fill({ rebill_status: 'succeeded' }));
  expect(await sub.events()).not.toContain('subscription.payment_failed');
}

test('a charge whose reply is lost, and whose key is forgotten before we ask again, is found and not repeated', async () => {
  const sub = await dueToRenew(await stack.merchant());
  await stack.control.post('/webhooks', { mode: 'drop' });
  await sub.card.fault('drop_reply');
  await sub.renew();
  await eventually(async () => expect(await sub.card.taken()).toHaveLength(2));
  await stack.control.post('/forget_idempotency_keys');
  await expectPaidOnceWithNoRung(sub);
  expect(await sub.events()).toContain('payment.unknown');
});

test.each(['http_429', 'http_500', 'http_500_after'])(
  'a renewal that meets %s for a while is paid once, with no rung used',
  async (kind) => {
    const sub = await dueToRenew(await stack.merchant());
    await sub.card.fault(kind, { count: 3 });
    await sub.renew();
    await expectPaidOnceWithNoRung(sub);
  },
);

describe('an outcome that the provider cannot tell', () => {
  /** Adyen has no lookup. With its webhooks held back, a charge that it answered 500 stays a mystery. */
  async function mystery() {
    const shop = await stack.merchant('adyen');
    const sub = await dueToRenew(shop);
    await stack.control.post('/webhooks', { mode: 'drop' });
    await sub.card.fault('http_500_after');
    await sub.renew();
    const { data } = await shop.until('/attention', { data: [{ type: 'unknown_payment', status: 'open' }] });
    await shop.until(`/test_clocks/${sub.clock.id}`, { status: 'ready' });
    const resolve = (body) => shop.call('POST', `/attention/${data[0].id}/resolve`, body);
    return { shop, sub, resolve };
  }

  test('stays unknown, with no new attempt, until a person records it', async () => {
    const { shop, sub, resolve } = await mystery();
    await sub.advance('2026-03-20T00:00Z');
    expect(await sub.get()).toMatchObject({ status: 'active', latest_payment: { status: 'unknown' } });
    expect((await resolve({ resolution: 'dismiss' })).status).toBe(422);

    const { psp_ref } = (await sub.card.charges())[1];
    expect(
      (await resolve({ resolution: 'succeeded', psp_ref, note: 'Seen in the dashboard' })).body.status,
    ).toBe('resolved');
    expect((await resolve({ resolution: 'failed' })).status).toBe(409);
    await expectPaidOnceWithNoRung(sub);
    const entries = await shop.list(`/audit_entries?subject=${(await sub.get()).latest_payment.id}`);
    expect(entries.at(-1)).toMatchObject({
      type: 'payment.succeeded',
      from_status: 'unknown',
      actor: expect.stringMatching(/^api:key_/),
    });
  });
});

test('a refund that the provider got and cannot account for goes to a person, and is not sent again', async () => {
  const shop = await stack.merchant('trustpayments');
  const { id } = await (await shop.shopper()).pay({ amount: 150_000 });
  const refund = await shop.post(`/payments/${id}/refunds`, { amount: 60_010 });
  await shop.until('/attention', { data: [{ type: 'unknown_refund', subject: refund.id }] });
  // Further looks, which take longer than the lookup's lag.
  await eventually(async () => {
    const calls = await shop.list(`/payments/${id}/calls`);
    expect(calls.filter(({ operation }) => operation === 'refund_status').length).toBeGreaterThan(2);
    expect(
      calls.filter(({ operation, outcome }) => operation === 'refund' && outcome !== 'not_sent'),
    ).toHaveLength(1);
  });
  expect(await shop.list(`/payments/${id}/refunds`)).toMatchObject([{ status: 'unknown', failure: null }]);
});

test('a hold that a person finds at the provider is authorized, not captured', async () => {
  const shop = await stack.merchant('adyen');
  const shopper = await shop.shopper();
  await stack.control.post('/webhooks', { mode: 'drop' });
  await shopper.card.fault('http_500_after');
  const { id } = await shopper.pay({ capture: false });
  const { data } = await shop.until('/attention', { data: [{ subject: id }] });
  await shop.post(`/attention/${data[0].id}/resolve`, { resolution: 'succeeded' });
  expect(await shop.get(`/payments/${id}`)).toMatchObject({ status: 'authorized', amount_captured: 0 });
});

test('a cancellation that the provider accepts and never confirms goes to a person', async () => {
  const shop = await stack.merchant('adyen');
  const { id } = await (await shop.shopper({ behavior: '3ds' })).pay();
  await stack.control.post('/webhooks', { mode: 'drop' });
  await shop.post(`/payments/${id}/cancel`);
  await shop.until(`/payments/${id}`, { status: 'processing' });
  await stack.sql('update payments set checks = 15 where id = $1', [id]);
  await shop.until('/attention', { data: [{ type: 'unknown_payment', subject: id }] });
});

test('a charge that cannot be sent for long raises attention, once for the account', async () => {
  const shop = await stack.merchant();
  const shopper = await shop.shopper();
  await shopper.card.fault('http_429', { count: 1000 });
  const held = [await shopper.pay(), await shopper.pay()];
  await shop.until('/attention', { data: [{ type: 'provider_unavailable' }] });
  await stack.calm();
  for (const { id } of held) await shop.until(`/payments/${id}`, { status: 'succeeded' });
  expect(await shop.list('/attention')).toMatchObject([{ subject: shop.accounts.stripe.id }]);
});

describe('a refund that stays pending for weeks', () => {
  async function overdue() {
    const shop = await stack.merchant();
    await stack.control.post('/refunds', { mode: 'hold' });
    const path = `/payments/${(await (await shop.shopper()).pay()).id}`;
    const refund = await shop.post(`${path}/refunds`, { amount: 400 });
    await stack.sql(`update refunds set opened_at = now() - interval '30 days' where id = $1`, [refund.id]);
    const { data } = await shop.until('/attention', { data: [{ type: 'unknown_refund', status: 'open' }] });
    return { shop, path, refund, resolve: (body) => shop.post(`/attention/${data[0].id}/resolve`, body) };
  }

  test.each([
    ['nobody acts', undefined],
    ['a person writes it off', { resolution: 'failed' }],
    ['a person records it under a wrong id', { resolution: 'succeeded', psp_ref: 're_mistyped' }],
  ])('raises attention, and counts once when it is paid after %s', async (_, decision) => {
    const { shop, path, refund, resolve } = await overdue();
    if (decision) await resolve(decision);
    await stack.control.post(`/refunds/${refund.psp_ref}/settle`, { result: 'succeed' });
    await shop.until(`${path}/refunds`, {
      data: [{ id: refund.id, status: 'succeeded', psp_ref: refund.psp_ref, failure: null }],
    });
    expect((await shop.get(path)).amount_refunded).toBe(400);
    expect(await shop.list('/attention?status=open')).toEqual([]);
  });
});

test('a refund that is refused after its caller was answered raises attention', async () => {
  const shop = await stack.merchant();
  const shopper = await shop.shopper();
  const { id, psp_ref } = await shopper.pay();
  await stack.control.post('/webhooks', { mode: 'drop' });
  await shopper.card.fault('http_429', { count: 1000 });
  const refund = await shop.post(`/payments/${id}/refunds`);
  await stack.control.post(`/charges/${psp_ref}/refund`, { amount: 1000 });
  await stack.control.delete('/faults');
  await shop.until(`/refunds/${refund.id}`, { status: 'failed', failure: { code: expect.any(String) } });
  expect(await shop.list('/attention')).toMatchObject([{ type: 'refund_failed', subject: refund.id }]);
});

test('an activity that outlives its workflow has it started again, to look afresh', async () => {
  const shop = await stack.merchant();
  await stack.control.post('/webhooks', { mode: 'drop' });
  const { id, psp_ref } = await (await shop.shopper()).pay();
  await stack.control.post(`/charges/${psp_ref}/refund`, { amount: 200 });
  const stale = { ...(await load(stack.ctx.db, payments, id)), leaseId: 'taken over' };
  await advanceLeased({ ...stack.ctx, workflowId: id }, stale);
  await shop.until(`/payments/${id}`, { amount_refunded: 200 });
});

test('news of a closed payment that cannot be looked up raises attention', async () => {
  const shop = await stack.merchant();
  const { id, psp_ref } = await (await shop.shopper()).pay();
  await stack.sql(`update payments set psp_ref = 'pi_gone', checks = 20 where id = $1`, [id]);
  await stack.control.post(`/charges/${psp_ref}/refund`, { amount: 200 });
  await shop.until('/attention', {
    data: [{ type: 'provider_unavailable', message: expect.stringContaining(id) }],
  });
});

describe('a success after we gave up', () => {
  async function renewByDebit(sub) {
    await sub.card.behave('processing');
    await sub.advance('2026-03-01T00:00Z');
  }

  /** A slow debit that the provider cannot be asked about is written off by a person, and then clears. */
  async function writtenOff(startDebit = renewByDebit) {
    const shop = await stack.merchant();
    const sub = await dueToRenew(shop);
    await startDebit(sub);
    const { latest_payment: debit } = await sub.get();
    await stack.sql(`update payments set first_sent_at = now() - interval '30 days' where id = $1`, [
      debit.id,
    ]);
    const { data } = await shop.until('/attention', {
      data: [{ type: 'unknown_payment', subject: debit.id }],
    });
    await shop.post(`/attention/${data[0].id}/resolve`, { resolution: 'failed' });
    await sub.until({ latest_payment: { status: 'failed' }, pay_url: expect.any(String) });
    const clear = async () => {
      await stack.control.post(`/charges/${debit.psp_ref}/settle`, { result: 'succeed' });
      return (
        await shop.until('/attention?status=open', { data: [{ type: 'late_success', subject: debit.id }] })
      ).data[0];
    };
    return { shop, sub, debit, clear };
  }

  test('pays the item if it is still owed', async () => {
    const { sub, clear } = await writtenOff();
    await clear();
    await sub.advance('2026-03-20T00:00Z');
    expect((await sub.get()).status).toBe('active');
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('starts a suspended subscription afresh, if that is what it was for', async () => {
    const { sub, debit, clear } = await writtenOff(async (sub) => {
      await sub.card.behave('decline:insufficient_funds');
      await sub.advance('2026-05-10T00:00Z');
      await sub.card.behave('processing');
      await sub.act('retry');
    });
    await clear();
    await sub.until({ status: 'active', next_item_at: iso('2026-06-10T00:00Z'), pay_url: null });
    expect((await sub.items()).at(-1)).toMatchObject({ rebill_status: 'succeeded', payment: debit.id });
  });

  test('stops a payment of the same item that waits for the customer, and pays in its place', async () => {
    const { shop, sub, debit, clear } = await writtenOff();
    const card = await shop.card(sub.customer, '3ds');
    await sub.act('payment_method', { payment_method: card.id });
    await clear();
    await sub.until({ status: 'active', pay_url: null });
    expect((await sub.items())[1]).toMatchObject({ rebill_status: 'succeeded', payment: debit.id });
    expect(await card.charges()).toMatchObject([{ status: 'canceled' }]);
  });

  test.each([
    ['pays the item', 'dismiss', 'active'],
    ['pays nothing if it was refunded', 'refund', 'past_due'],
  ])('%s, once a debit that was under way has failed', async (_, resolution, status) => {
    const { shop, sub, clear } = await writtenOff();
    const card = await shop.card(sub.customer, 'processing');
    const { latest_payment: second } = await sub.act('payment_method', { payment_method: card.id });
    await shop.post(`/attention/${(await clear()).id}/resolve`, { resolution });
    await stack.control.post(`/charges/${second.psp_ref}/settle`, { result: 'fail' });
    expect((await sub.until({ latest_payment: { status: 'failed' } })).status).toBe(status);
  });

  test('is kept apart if the item was paid since, and can be refunded', async () => {
    const { shop, sub, debit, clear } = await writtenOff();
    const card = await shop.card(sub.customer);
    const { latest_payment: second } = await sub.act('payment_method', { payment_method: card.id });
    const item = await clear();
    expect((await sub.items())[1].payment).toBe(second.id);
    await shop.post(`/attention/${item.id}/resolve`, { resolution: 'refund' });
    await shop.until(`/payments/${debit.id}`, { status: 'refunded' });
  });
});

test('what the API acknowledges while Temporal is out of reach happens afterwards', async () => {
  const shop = await stack.merchant();
  await stack.api.stop();
  const cutOff = await stack.run('api', { TEMPORAL_ADDRESS: `127.0.0.1:${await freePort()}` });
  const sub = await shop.subscriber({ now: '2026-02-01T00:00Z' });
  await shop.post(`/test_clocks/${sub.clock.id}/advance`, { to: iso('2026-03-01T00:00Z') });
  await cutOff.kill();
  stack.api = await stack.run('api');
  await expectPaidOnceWithNoRung(sub);
});
