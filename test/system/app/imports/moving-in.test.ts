import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';
import { Operator } from '../../http/console/operator';

const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));

const HEADER =
  'subscription_id,email,psp_token,unit_amount,quantity,currency,frequency,paid_through,status,coupon,country';
const row = (
  id,
  token,
  { price = '10.00', quantity = 1, due = '2030-03-15', status = '', coupon = '', country = '' } = {},
) => [id, `${id}@example.com`, token, price, quantity, 'EUR', 'month', due, status, coupon, country].join();
const file = (...rows) => [HEADER, ...rows].join('\n');

const newCard = async (shop) =>
  shop.sandboxCard((await stack.control.post('/cards', { behavior: 'succeed' })).psp_token);

async function moving() {
  const shop = await stack.merchant();
  const clock = await shop.post('/test_clocks', { now: '2030-03-01T00:00:00Z' });
  const send = (content, query = '') =>
    shop.post(`/imports?test_clock=${clock.id}&${query}`, content, { 'content-type': 'text/csv' });
  return { shop, send, advance: (to) => shop.advance(clock, to), card: await newCard(shop) };
}

test('a dry run foretells what is then charged, with seats, a coupon and tax', async () => {
  const { shop, send, advance, card } = await moving();
  await shop.post('/tax_rates', { name: 'VAT', percent: 19, country: 'DE' });
  const coupon = await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'forever' });
  const content = file(
    row('a', card.token, { quantity: 4, coupon: 'half', country: 'DE' }),
    row('b', card.token, { due: '2030-03-20', status: 'trialing' }),
    row('c', card.token, { due: '2030-04-20' }),
  );
  expect((await send(content, 'dry_run=true')).forecast).toEqual([
    { currency: 'EUR', charges: 2, amount: 2380 + 1000, recurring_revenue: 2000 + 1000, in_trials: 1000 },
  ]);
  expect(await shop.list('/prices')).toEqual([]);

  await send(content);
  await advance('2030-03-31T00:00Z');
  expect(await card.taken()).toEqual([2380, 1000]);
  expect(await shop.list('/prices')).toMatchObject([{ unit_amount: 1000, active: false }]);
  expect(await shop.get(`/coupons/${coupon.id}`)).toMatchObject({ times_redeemed: 1 });
});

test('a corrected file mends those who are neither billed nor changed here, and only on request', async () => {
  const { shop, send, advance, card } = await moving();
  const other = await newCard(shop);
  await send(
    file(
      row('a', 'pm_wrong'),
      row('b', other.token),
      row('c', other.token),
      row('d', other.token, { due: '2030-03-02' }),
    ),
  );
  const [a, b, c] = await shop.list('/subscriptions');
  await shop.subscription(c.id).act('cancel', { at_period_end: true });
  await advance('2030-03-03T00:00Z');

  const corrected = file(
    row('a', card.token, { quantity: 2, due: '2030-03-10' }),
    row('b', other.token, { status: 'canceled' }),
    row('c', other.token, { price: '99.00' }),
    row('d', other.token, { price: '99.00', due: '2030-03-05' }),
  );
  expect(await send(corrected)).toMatchObject({
    skipped: 3,
    errors: [{ row: 3, message: expect.stringContaining(b.id) }],
  });
  expect(await send(corrected, 'mend=true&dry_run=true')).toMatchObject({ mended: 2, skipped: 2 });
  expect(await shop.subscription(a.id).get()).toMatchObject({ amount: 1000 });
  expect(await send(corrected, 'mend=true')).toMatchObject({ mended: 2, skipped: 2, failed: 0 });
  expect(await send(corrected, 'mend=true')).toMatchObject({ mended: 0, skipped: 3 });
  expect(await send(corrected.replace('10.00,2', '10.00,3'), 'mend=true')).toMatchObject({ mended: 1 });

  await advance('2030-03-31T00:00Z');
  expect([await card.taken(), await other.taken()]).toEqual([[3000], [1000]]);
});

test("tokens are checked on request, and Stripe's customers are asked for theirs", async () => {
  const { shop, send, advance, card } = await moving();
  expect(
    await send(file(row('a', card.token), row('b', 'pm_unknown')), 'check_tokens=true&dry_run=true'),
  ).toMatchObject({
    created: 1,
    errors: [{ row: 3, column: 'psp_token', message: 'is not known to your Stripe account' }],
  });

  const saved = await shop.card(await shop.post('/customers', {}));
  const [{ ref }] = await stack.sql('select ref from psp_customers where psp_account_id = $1', [
    shop.accounts.stripe.id,
  ]);
  const exported = [
    'id,Customer ID,Plan,Quantity,Currency,Interval,Amount,Status,Current Period Start (UTC),Current Period End (UTC),Cancel At Period End',
    ...[ref, 'cus_unknown'].map(
      (id, n) => `sub_${n},${id},price_1,1,eur,month,7.00,active,2030-02-04 10:00,2030-03-04 10:00,false`,
    ),
  ];
  expect(await send(exported.join('\n'))).toMatchObject({
    format: 'stripe',
    created: 1,
    errors: [{ row: 3, column: 'Customer ID', message: expect.stringContaining('no default method') }],
  });
  await advance('2030-03-05T00:00Z');
  expect(await saved.taken()).toEqual([700]);
});

test('an import answers at once on request, and the console shows how it goes', async () => {
  const { shop, send } = await moving();
  const rows = Array.from({ length: 250 }, (_, n) => row(`s${n}`, n ? 'pm_1' : 'stripe'));
  const started = await send(file(...rows), 'async=true&dry_run=true');
  expect(started).toMatchObject({ status: 'running', created: 0 });
  await shop.until(`/imports/${started.id}`, {
    status: 'completed',
    total_rows: 250,
    created: 249,
    failed: 1,
  });

  const unclear = await send(file(row('a', 'pm_1', { due: '03/04/2030' })), 'async=true');
  await shop.until(`/imports/${unclear.id}`, { status: 'interrupted', failure: { param: 'date_order' } });

  const operator = await Operator.signedIn(shop);
  expect((await operator.request('/imports')).body).toContain('250 rows');
  expect((await operator.request(`/imports/${started.id}`)).body).toMatch(/€2,490\.00[^]*not the token/);
  expect((await operator.request(`/imports/${unclear.id}`)).body).toContain('date_order=dmy');
});

test('a test-mode tenant mails nobody whom it has imported, with or without a clock', async () => {
  const shop = await stack.merchant();
  const yesterday = new Date(Date.now() - 864e5).toISOString();
  await shop.post('/imports', file(row('a', (await newCard(shop)).token, { due: yesterday })), {
    'content-type': 'text/csv',
  });
  const [{ id }] = await shop.list('/subscriptions');
  await shop.subscription(id).until({ latest_payment: { status: 'succeeded' } });

  const madeHere = await shop.subscriber();
  await madeHere.act('cancel');
  await eventually(async () =>
    expect(await shop.list(`/deliveries?subscription=${madeHere.id}`)).not.toEqual([]),
  );
  expect(await shop.subscription(id).events()).toContain('subscription.renewed');
  expect(await shop.list(`/deliveries?subscription=${id}`)).toEqual([]);
});
