import { postForm } from '../../../providers/support/http';
import { labelsOf } from '../../../support/histories';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
const START = '2026-03-01T00:00Z';

const eventTypes = async (shop, start) =>
  (await shop.list('/events')).map(({ type }) => type).filter((type) => type.startsWith(start));
const atProvider = (card, action, body = {}) =>
  stack.control.post(`/cards/${encodeURIComponent(card.token)}/${action}`, body);

/** A merchant with one account, which `refuse` breaks and mends at the provider. */
async function shopAt(provider) {
  const shop = await stack.merchant('mollie');
  const { credentials } = await stack.control.post('/accounts', { provider });
  const account = await shop.post('/psp_accounts', { provider, credentials, default: true });
  shop.accounts = { [provider]: account };
  const refuse = (refuses) => stack.control.post('/accounts/refuse', { provider, credentials, refuses });
  return { shop, account, refuse, path: `/psp_accounts/${account.id}` };
}

describe('an account that is refused', () => {
  test.each(['credentials', 'configuration'])(
    'for its %s holds its renewals, uses no rung, and bills each once when it is mended',
    async (what) => {
      const { shop, account, refuse, path } = await shopAt('stripe');
      const subs = await Promise.all([1, 2].map(() => shop.subscriber({ now: START })));
      await refuse(what);
      // Past the end of the ladder.
      for (const sub of subs) await sub.advance('2026-04-20T00:00Z');

      for (const sub of subs) {
        expect(await sub.get()).toMatchObject({
          status: 'active',
          latest_payment: { status: 'created', held_by: account.id },
        });
        expect(await sub.events()).not.toContain('subscription.payment_failed');
      }
      expect(await shop.get(path)).toMatchObject({ refusal: { of: what } });
      expect(await shop.list('/attention')).toMatchObject([{ type: 'account_refused', status: 'open' }]);

      // Nobody tells us of the mending. The minute until the next try is cut short.
      await refuse(null);
      await stack.sql('update psp_gates set next_try_at = now() where account_id = $1', [account.id]);
      const due = what === 'credentials' ? subs.slice(0, 1) : subs;
      for (const sub of due) {
        const { id } = (await sub.get()).latest_payment;
        const [{ wait }] = await stack.sql(
          'select extract(epoch from check_at - now())::int as wait from payments where id = $1',
          [id],
        );
        expect(wait).toBeLessThanOrEqual(70);
        await stack.sql('update payments set check_at = now() where id = $1', [id]);
        await eventually(() => stack.temporal.workflow.getHandle(id).signal('doorbell'));
      }

      for (const sub of subs) {
        await sub.until({ status: 'active', latest_payment: { status: 'succeeded', held_by: null } });
        expect(await sub.card.taken()).toEqual([1000, 1000]);
        expect(await sub.payments()).toHaveLength(2);
      }
      expect(await shop.get(path)).toMatchObject({ refusal: null });
      expect(await shop.list('/attention')).toMatchObject([{ resolution: 'settled' }]);
      expect(await eventTypes(shop, 'psp_account')).toEqual(['psp_account.refused', 'psp_account.mended']);
    },
  );

  test('tells whoever is waiting at once, and goes on when its key is replaced', async () => {
    const { shop, refuse, path } = await shopAt('stripe');
    const sub = await shop.subscriber({ now: START });
    await refuse('credentials');
    expect(await sub.pay()).toMatchObject({ status: 'failed', failure: { kind: 'rejected' } });
    const token = { customer: sub.customer.id, psp_token: sub.card.token };
    expect((await shop.call('POST', '/payment_methods', token)).body.code).toBe('account_refused');

    await sub.advance('2026-04-02T00:00Z');
    const { credentials } = await stack.control.post('/accounts', { provider: 'stripe' });
    await shop.patch(path, { credentials });
    await sub.until({ latest_payment: { purpose: 'renewal', status: 'succeeded' } });
  });
});

test.each(['paypal', 'razorpay'])(
  "a decline at %s that blames the merchant's account uses no rung, and tells only the merchant",
  async (provider) => {
    const shop = await stack.merchant(provider);
    await shop.patch('/settings', { grace_hours: [1] });
    const sub = await shop.subscriber({ now: START });
    await sub.card.behave('decline:invalid_merchant');
    await sub.advance('2026-04-05T00:00Z');

    await sub.until({ status: 'past_due', next_retry_at: '2026-04-07T00:00:00.000Z' });
    expect(await sub.events()).not.toContain('subscription.payment_failed');
    expect(await shop.list('/attention')).toMatchObject([
      { type: 'provider_rejected', subject: shop.accounts[provider].id },
    ]);

    await sub.card.behave('succeed');
    await sub.advance('2026-04-07T00:00Z');
    await sub.until({ status: 'active', next_item_at: '2026-05-01T00:00:00.000Z' });
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  },
);

test('a held renewal gives way to a method at another account', async () => {
  const { shop, refuse } = await shopAt('stripe');
  const sub = await shop.subscriber({ now: START });
  await refuse('credentials');
  await sub.advance('2026-04-02T00:00Z');
  shop.accounts.adyen = await shop.addAccount('adyen');
  const other = await shop.card(sub.customer, 'succeed', 'adyen');
  await sub.act('payment_method', { payment_method: other.id });
  await sub.until({ latest_payment: { status: 'succeeded', psp: 'adyen' } });
  expect([await sub.card.taken(), await other.taken()]).toEqual([[1000], [1000]]);
});

describe('a payment method', () => {
  test('that is declined for one currency still renews in another', async () => {
    const shop = await stack.merchant();
    const sub = await shop.subscriber({ now: START });
    await sub.card.behave('decline:currency_not_supported');
    await sub.pay({ currency: 'USD' });
    await sub.card.behave('succeed');
    await sub.advance('2026-04-02T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 1000]);
    expect(await shop.get(`/payment_methods/${sub.card.id}`)).toMatchObject({
      blocked_by: null,
      blocked_currencies: ['USD'],
    });
  });

  test.each(['stripe', 'razorpay'])('that is detached at %s is blocked', async (provider) => {
    const shop = await stack.merchant(provider);
    const { card, pay } = await shop.shopper({ customer: { phone: '+919000000000' } });
    await pay({ mode: 'mit', currency: 'INR', amount: 10_000 });
    await atProvider(card, 'detach');
    await shop.until(`/payment_methods/${card.id}`, { blocked_by: 'hard' });
    expect(await eventTypes(shop, 'payment_method')).toContain('payment_method.blocked');
  });

  test('that will have expired is warned of, and once its bank updates it, what is owed is collected', async () => {
    const shop = await stack.merchant();
    const { customer, terms, advance } = await shop.shopper({ now: START });
    const { psp_token } = await stack.control.post('/cards', {
      behavior: 'succeed',
      exp_month: 4,
      exp_year: 2026,
    });
    const card = shop.sandboxCard(psp_token);
    const method = await shop.post('/payment_methods', { customer: customer.id, psp_token });
    const sub = shop.subscription(
      (await shop.post('/subscriptions', { ...terms, payment_method: method.id })).id,
    );
    const warnings = async () =>
      (await shop.list('/events?type=subscription.card_expiring')).map(({ created_at }) =>
        created_at.slice(0, 10),
      );

    await advance('2026-04-30T00:00Z');
    expect(await warnings()).toEqual(['2026-04-24']);
    await card.behave('decline:expired_card');
    await advance('2026-05-01T12:00Z');
    expect(await sub.get()).toMatchObject({ status: 'past_due' });
    await eventually(async () => {
      const { events } = await stack.temporal.workflow.getHandle(sub.id).fetchHistory();
      expect(labelsOf({ events }, 'activityTaskScheduled')).toContainEqual(
        expect.stringMatching(/^declined \(expired_card\)/),
      );
    });

    await atProvider(card, 'update', { exp_year: 2030 });
    await sub.until({ status: 'active' });
    expect(await shop.get(`/payment_methods/${method.id}`)).toMatchObject({
      exp_year: 2030,
      blocked_by: null,
    });
    expect(await card.taken()).toEqual([1000, 1000, 1000]);
  });

  test("that is the customer's default pays where none is named, until it is removed", async () => {
    const shop = await stack.merchant();
    const { customer, card, terms, advance } = await shop.shopper({ now: START });
    const trial = { ...terms, payment_method: undefined, trial_days: 3, collect_method: 'later' };
    const sub = shop.subscription((await shop.post('/subscriptions', trial)).id);
    const path = `/customers/${customer.id}`;
    await shop.patch(path, { default_payment_method: card.id });
    const order = { customer: customer.id, amount: 700, currency: 'EUR', mode: 'mit' };
    await shop.post('/payments', order);
    await advance('2026-03-05T00:00Z');
    expect(await card.taken()).toEqual([700, 1000]);

    await sub.act('cancel');
    await shop.delete(`/payment_methods/${card.id}`);
    expect(await shop.get(path)).toMatchObject({ default_payment_method: null });
    expect((await shop.call('POST', '/payments', order)).body.code).toBe('payment_method_required');
  });

  test('is removed at the provider too, once nothing depends on it', async () => {
    const shop = await stack.merchant();
    const sub = await shop.subscriber({ now: START });
    const path = `/payment_methods/${sub.card.id}`;
    const goneThere = async () => (await stack.control.get(`/cards/${sub.card.token}`)).gone;
    const twin = await shop.post('/payment_methods', {
      customer: sub.customer.id,
      psp_token: sub.card.token,
    });
    await shop.delete(`/payment_methods/${twin.id}`);
    expect((await shop.call('DELETE', path)).body.code).toBe('payment_method_in_use');

    await sub.act('cancel');
    await stack.control.post('/outage', { provider: 'stripe', down: true });
    expect((await shop.call('DELETE', path)).status).toBe(503);
    await stack.calm();
    expect(await goneThere()).toBeNull();

    await shop.delete(path);
    expect(await goneThere()).toBe('detached');
    expect(await shop.list('/payment_methods')).toEqual([]);
    expect((await shop.call('POST', '/subscriptions', sub.terms)).status).toBe(404);
    const refund = await shop.post(`/payments/${sub.created.latest_payment.id}/refunds`, {});
    await shop.until(`/refunds/${refund.id}`, { status: 'succeeded' });
  });
});

test('a provider is told what a charge is for, and keeps one customer for ours', async () => {
  const shop = await stack.merchant();
  const { id: customer } = await shop.post('/customers', {});
  const order = { customer, amount: 1000, currency: 'EUR', collect: 'hosted', save_method: true };
  const charges = [];
  for (const order_id of ['order-1', 'order-2']) {
    const fields = { order_id, metadata: { campaign: 'spring' }, three_ds: { version: 1 } };
    const payment = await shop.post('/payments', { ...order, ...fields });
    expect(payment.three_ds_unsupported).toEqual(['version']);
    await postForm(payment.next_action.url, { result: 'approve' });
    await shop.until(`/payments/${payment.id}`, { status: 'succeeded' });
    charges.push(
      (await stack.control.get('/charges')).data.find(({ reference }) => reference === payment.id),
    );
  }
  expect(charges).toMatchObject([
    {
      description: expect.stringContaining('Test Shop'),
      metadata: { order_id: 'order-1', campaign: 'spring' },
    },
    { customer: expect.stringMatching(charges[0].customer) },
  ]);
});

test('an object says when it last changed, on its own clock, and its workflow why it woke', async () => {
  const shop = await stack.merchant();
  const sub = await shop.subscriber({ now: START });
  const paid = sub.created.latest_payment;
  await sub.advance('2026-03-10T00:00Z');
  const changed = { created_at: '2026-03-01T00:00:00.000Z', updated_at: '2026-03-10T00:00:00.000Z' };
  expect(await shop.get(`/payments/${paid.id}`)).toMatchObject({ updated_at: changed.created_at });
  expect(await shop.patch(`/customers/${sub.customer.id}`, { name: 'Ada' })).toMatchObject(changed);
  await shop.post(`/payments/${paid.id}/refunds`, { amount: 100 });
  await shop.until(`/payments/${paid.id}`, changed);

  await sub.act('pause');
  await eventually(async () => {
    const { events } = await stack.temporal.workflow.getHandle(sub.id).fetchHistory();
    const inputs = events.flatMap(
      (event) => event.workflowExecutionSignaledEventAttributes?.input?.payloads ?? [],
    );
    expect(inputs.map(({ data }) => String(Buffer.from(data)))).toContain('"subscription.paused"');
  });
});
