import { freePort } from '../../../../src/dev/ports';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

// Nothing listens at Trust Payments' address, and each provider has four activity slots.
const stack = useStack(async () => ({
  PERENNIAL_TRUSTPAYMENTS_URL: `http://127.0.0.1:${await freePort()}`,
  PERENNIAL_PSP_CONCURRENCY: '4',
}));

async function withVault(...providers) {
  const shop = await stack.merchant(...providers);
  const { credentials } = await stack.control.post('/accounts', { provider: 'spreedly' });
  await shop.post('/vault_accounts', { provider: 'spreedly', credentials });
  const clock = await shop.post('/test_clocks', { now: iso('2026-02-01T00:00Z') });
  const customer = await shop.post('/customers', { test_clock: clock.id });
  const { vault_token } = await stack.control.post('/cards', { provider: 'spreedly', behavior: 'succeed' });
  const method = await shop.post('/payment_methods', { customer: customer.id, vault_token });
  const order = { customer: customer.id, payment_method: method.id, amount: 1000, currency: 'EUR' };
  const pay = (fields) => shop.post('/payments', { ...order, ...fields });
  const reasons = async ({ id }) =>
    (await shop.list(`/audit_entries?subject=${id}`)).flatMap(({ detail }) => detail.reason ?? []);
  return { shop, clock, order, pay, reasons, method, card: shop.sandboxCard(vault_token) };
}

async function openBreaker(shop, provider) {
  await stack.sql(
    `update psp_gates set failures = 5, open_until = now() + interval '1 hour' where account_id = $1`,
    [shop.accounts[provider].id],
  );
}

describe('routing', () => {
  test('the first rule that matches picks the account, and the audit trail says why', async () => {
    const { shop, pay, reasons, method, card } = await withVault('stripe', 'adyen');
    const { stripe, adyen } = shop.accounts;
    expect(method).toMatchObject({ last4: expect.stringMatching(/^\d{4}$/), psp_account: null });
    await shop.patch('/settings', {
      routing_rules: [
        { psp_account: stripe.id, min_amount: 5000 },
        { psp_account: adyen.id, currency: 'gbp' },
      ],
    });
    const payments = [
      await pay(),
      await pay({ currency: 'GBP' }),
      await pay({ currency: 'GBP', amount: 5000 }),
      await pay({ psp_account: adyen.id }),
    ];
    expect(
      await Promise.all(
        payments.map(async (payment) => [payment.status, payment.psp, ...(await reasons(payment))]),
      ),
    ).toEqual([
      ['succeeded', 'stripe', 'the default account'],
      ['succeeded', 'adyen', 'routing rule 2'],
      ['succeeded', 'stripe', 'routing rule 1'],
      ['succeeded', 'adyen', 'named in the request'],
    ]);
    expect((await card.charges()).map(({ provider }) => provider)).toEqual([
      'stripe',
      'adyen',
      'stripe',
      'adyen',
    ]);
  });

  test("a provider's token cannot be sent to another account", async () => {
    const shop = await stack.merchant('stripe', 'adyen');
    await expect((await shop.shopper()).pay({ psp_account: shop.accounts.adyen.id })).rejects.toThrow(
      'psp_account_mismatch',
    );
  });

  test('what a provider cannot do is refused before any money moves', async () => {
    const shop = await stack.merchant('paypal');
    const shopper = await shop.shopper();
    await expect(shopper.pay({ currency: 'INR' })).rejects.toThrow('unsupported_by_provider');
    expect(await shopper.card.charges()).toEqual([]);
  });
});

describe('failover', () => {
  test("a renewal goes to the next account while the first one's breaker is open, quoting the first CIT", async () => {
    const { shop, clock, order, reasons, card } = await withVault('stripe', 'adyen');
    const sub = shop.subscription(
      (await shop.post('/subscriptions', { ...order, plan_id: 'basic', frequency: 'month' })).id,
    );
    await openBreaker(shop, 'stripe');
    await shop.advance(clock, '2026-03-01T00:00Z');
    const { latest_payment, psp } = await sub.get();
    expect([latest_payment.status, latest_payment.psp, psp]).toEqual(['succeeded', 'adyen', 'stripe']);
    expect((await reasons(latest_payment)).at(-1)).toMatch(/^failover: .*breaker/);
    expect((await card.charges()).map(({ provider }) => provider)).toEqual(['stripe', 'adyen']);
    expect(
      await stack.sql('select network_transaction_id from payment_methods where id = $1', [
        order.payment_method,
      ]),
    ).toEqual([{ network_transaction_id: expect.any(String) }]);
  });

  test('a charge goes to the next account when the connection is refused', async () => {
    const { shop, pay, method, reasons } = await withVault('trustpayments', 'stripe');
    const storedAt = { [shop.accounts.trustpayments.id]: { token: '1-2-3', state: {} } };
    await stack.sql('update payment_methods set stored_at = $1 where id = $2', [storedAt, method.id]);
    const payment = await pay();
    expect(payment).toMatchObject({ status: 'succeeded', psp: 'stripe' });
    expect((await reasons(payment)).at(-1)).toMatch(/^failover: Could not connect/);
  });

  test('never sends a payment that was canceled while the first account was being tried', async () => {
    const { shop, pay, card } = await withVault('stripe', 'adyen');
    await openBreaker(shop, 'stripe');
    const holder = await stack.ctx.db.$client.connect();
    await holder.query('begin; lock table psp_gates');
    const paying = pay();
    const { data } = await shop.until('/payments', { data: [{ status: 'created' }] });
    const path = `/payments/${data[0].id}`;
    const canceling = shop.post(`${path}/cancel`);
    await shop.until(`/audit_entries?type=payment.withdrawn`, { data: [{ subject: data[0].id }] });
    await holder.query('commit').finally(() => holder.release());

    await Promise.all([paying, canceling]);
    await shop.until(path, { status: 'canceled', psp: 'stripe' });
    expect(await card.charges()).toEqual([]);
  });

  test('never follows an unknown outcome, even once the breaker is open', async () => {
    const { shop, pay, card } = await withVault('stripe', 'adyen');
    await card.fault('http_500', { count: 1000 });
    const { id, status } = await pay();
    expect(status).toBe('unknown');
    await shop.until('/events?type=psp_account.breaker_opened', {
      data: [{ subject: shop.accounts.stripe.id }],
    });
    await stack.calm();
    await shop.until(`/payments/${id}`, { status: 'succeeded', psp: 'stripe' });
    await shop.until('/events?type=psp_account.breaker_closed', { data: [{}] });
    expect(await card.taken()).toEqual([1000]);
  });

  test('never follows a hard decline', async () => {
    const { pay, card } = await withVault('stripe', 'adyen');
    await pay();
    await card.behave('decline:stolen_card');
    expect(await pay()).toMatchObject({ status: 'failed', psp: 'stripe' });
    expect(await card.charges()).toHaveLength(2);
  });
});

describe('protection', () => {
  /** Subscriptions that all renew when `renew` is called. */
  async function burst(shop, count) {
    const shopper = await shop.shopper({ now: '2026-02-01T00:00Z' });
    for (let made = 0; made < count; made += 10) {
      await Promise.all(
        Array.from({ length: Math.min(10, count - made) }, () =>
          shop.post('/subscriptions', { ...shopper.terms, frequency: 'week' }),
        ),
      );
    }
    const renewed = async () => (await shopper.card.charges()).slice(count);
    const renew = () =>
      shop.post(`/test_clocks/${shopper.clock.id}/advance`, { to: iso('2026-02-08T00:00Z') });
    const done = (options) => shop.until(`/test_clocks/${shopper.clock.id}`, { status: 'ready' }, options);
    return { ...shopper, renew, renewed, done };
  }

  test("a provider that hangs does not hold up another's renewals", async () => {
    const [slow, brisk] = [
      await burst(await stack.merchant('adyen'), 5),
      await burst(await stack.merchant('stripe'), 5),
    ];
    await slow.card.fault('delay', { count: 4, ms: 8000 });
    await slow.renew();
    await eventually(async () => expect(await slow.renewed()).toHaveLength(4));
    await brisk.renew();
    await brisk.done();
    expect([(await brisk.renewed()).length, (await slow.renewed()).length]).toEqual([5, 4]);
  });

  test("renewals keep to the account's pace, and a customer at checkout goes ahead of them", async () => {
    const shop = await stack.merchant();
    const renewals = await burst(shop, 4);
    const shopper = await shop.shopper();
    await shop.patch(`/psp_accounts/${shop.accounts.stripe.id}`, { charges_per_second: 1 });
    const startedAt = Date.now();
    await renewals.renew();
    await eventually(async () => expect(await renewals.renewed()).not.toEqual([]));
    expect((await shopper.pay()).status).toBe('succeeded');
    await renewals.done();
    const lastRenewal = (await renewals.renewed())[3].received_at;
    expect(lastRenewal - startedAt).toBeGreaterThanOrEqual(3000);
    expect((await shopper.card.charges())[0].received_at).toBeLessThan(lastRenewal);
  });

  test('a burst of renewals that meets 429s ends as one charge each, with no rung used', async () => {
    const shop = await stack.merchant();
    const renewals = await burst(shop, 30);
    await renewals.card.fault('http_429', { count: 10_000 });
    await renewals.renew();
    await eventually(async () => expect(await shop.list('/payments?status=created')).toHaveLength(30));
    await shop.until('/events?type=psp_account.breaker_opened', { data: [{}] });
    await stack.calm();
    await renewals.done();
    expect((await renewals.renewed()).map(({ status }) => status)).toEqual(Array(30).fill('succeeded'));
    expect(await shop.list('/events?type=subscription.payment_failed')).toEqual([]);
  });
});
