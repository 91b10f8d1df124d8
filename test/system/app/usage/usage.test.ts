import { metering, usageOn } from '../../../support/metering';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
let shop, meter, price, subscriber, base, tenCents;

beforeAll(async () => {
  shop = await stack.merchant();
  ({ meter, price, subscriber } = metering(shop));
  await meter('calls');
  base = await price({ unit_amount: 1000 });
  tenCents = await price({ meter: 'calls', unit_amount: 10 });
});

const eventOf = (id) => shop.get(`/usage_events/${id}`);
const behind = async ({ id }, line) =>
  (await shop.list(`/usage_events?invoice=${id}&line=${line}`)).map((event) => event.id);

test('a period holds its first instant and not its last, waits for stragglers, and bills later ones next time', async () => {
  const tiers = [
    { up_to: 100, unit_amount: 0 },
    { up_to: null, unit_amount: 5 },
  ];
  const ada = await subscriber([base, await price({ meter: 'calls', model: 'graduated', tiers })]);
  const first = await ada.use(90);
  await ada.advance('2026-03-31T12:00Z');
  const last = await ada.use(30, { at: '2026-03-31T23:59:59.9999Z' });
  await ada.use(7, { at: '2026-04-01T00:00:00Z' });
  expect(await ada.usage()).toEqual([{ meter: 'calls', quantity: 120, amount: 100 }]);
  expect((await shop.post('/invoices/preview', { subscription: ada.id })).total).toBe(1100);
  expect((await shop.get(`${ada.path}/upcoming`)).data.slice(0, 2).map(({ amount }) => amount)).toEqual([
    1100, 1000,
  ]);

  await ada.advance('2026-04-01T00:59:59Z');
  expect(await ada.card.taken()).toEqual([1000]);
  const straggler = await ada.use(10, { at: '2026-03-15T00:00:00Z' });
  await ada.advance('2026-04-01T01:00Z');
  const late = await ada.use(4, { at: '2026-03-16T00:00:00Z' });
  expect(await ada.usage()).toEqual([{ meter: 'calls', quantity: 7, amount: 0 }]);
  expect([(await eventOf(first)).status, (await eventOf(late)).status]).toEqual(['billed', 'pending']);

  await ada.advance('2026-05-02T00:00Z');
  const [, april, may] = await ada.invoices();
  expect(april.lines[1]).toMatchObject({
    quantity: 130,
    tiers: [{ quantity: 100 }, { quantity: 30 }],
    period_start: '2026-03-01T00:00:00.000Z',
    period_end: '2026-04-01T00:00:00.000Z',
  });
  expect(usageOn(may)).toEqual([
    ['03-01', 4, 20],
    ['04-01', 7, 0],
  ]);
  expect(await ada.card.taken()).toEqual([1000, 1150, 1020]);
  expect([await behind(april, 1), await behind(may, 1)]).toEqual([[first, straggler, last], [late]]);
});

test('each aggregation counts exactly, and a repeat counts once', async () => {
  const lines = [];
  for (const code of ['count', 'last', 'max', 'sum', 'unique']) {
    await meter(code, code);
    lines.push(await price({ meter: code, unit_amount: 100 }));
  }
  const bo = await subscriber(lines, { customer: { external_id: 'bo' } });
  const byOwnId = { customer: undefined, external_id: 'bo' };
  const events = [
    ...['count', 'last', 'max', 'sum'].flatMap((meter) =>
      [0.1, '2.000000000001', 0.2].map((value) => bo.event(value, { meter })),
    ),
    ...['ann', 'Ann', 'ann', 7, '7'].map((value) => bo.event(value, { meter: 'unique', ...byOwnId })),
  ];
  const repeat = { ...events[9], value: 999 };
  expect(await shop.post('/usage_events', { events: [...events, repeat] })).toEqual({
    accepted: 17,
    duplicates: 1,
  });
  expect(await shop.post('/usage_events', { events })).toEqual({ accepted: 0, duplicates: 17 });
  expect((await bo.usage()).map(({ quantity }) => quantity)).toEqual([
    3, 0.2, 2.000000000001, 2.300000000001, 3,
  ]);
  await bo.advance('2026-04-02T00:00Z');
  expect(await bo.card.taken()).toEqual([300 + 20 + 200 + 230 + 300]);
});

test('one bad event refuses its batch by its index, and one that no line owns is kept', async () => {
  const { id: customer } = await shop.post('/customers', {});
  const { id: foreign } = await (await stack.merchant()).post('/customers', {});
  const good = { id: 'good', meter: 'calls', customer };
  const days = (count) => new Date(Date.now() + count * 864e5).toISOString();
  for (const [fields, code] of [
    [{ meter: 'none' }, 'unknown_meter'],
    [{ customer: foreign }, 'unknown_customer'],
    [{ customer: undefined }, 'missing_field'],
    ...[-1, '-1', 'NaN', 'Infinity', null, 1e300].map((value) => [{ value }, 'invalid_field']),
    [{ at: days(2) }, 'event_in_future'],
    [{ at: days(-401) }, 'event_too_old'],
  ]) {
    const { body } = await shop.call('POST', '/usage_events', {
      events: [good, { ...good, id: 'bad', ...fields }],
    });
    expect(body).toMatchObject({ code, param: `events.1.${Object.keys(fields)[0]}` });
  }
  expect(await shop.list(`/usage_events?customer=${customer}`)).toEqual([]);

  const many = (length) =>
    Array.from({ length }, (_, index) => ({ ...good, id: `${index}`.padEnd(255, 'x') }));
  expect((await shop.call('POST', '/usage_events', { events: many(1001) })).body).toMatchObject({
    param: 'events',
  });
  expect(await shop.post('/usage_events', { events: many(1000) })).toEqual({ accepted: 1000, duplicates: 0 });
  expect(await shop.list(`/usage_events?customer=${customer}&status=unbilled`)).toHaveLength(1000);
});

test('a withdrawn event is credited as it was paid, after its coupon and with its tax', async () => {
  const { id: vat } = await shop.post('/tax_rates', { name: 'VAT', percent: 20, country: 'FR' });
  await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'once', prices: [tenCents.price] });
  const cleo = await subscriber([base, tenCents], { terms: { coupon: 'HALF', tax_rates: [vat] } });
  const [early, wrong] = [await cleo.use(5), await cleo.use(40), await cleo.use(60)];
  await shop.post(`/usage_events/${early}/withdraw`);
  await cleo.advance('2026-04-02T00:00Z');
  await shop.post(`/usage_events/${wrong}/withdraw`);
  expect(await shop.post(`/usage_events/${wrong}/withdraw`)).toMatchObject({ status: 'withdrawn' });
  await cleo.use(40, { id: wrong });
  await cleo.advance('2026-05-02T00:00Z');
  expect(await cleo.card.taken()).toEqual([1200, 1200 + 600, 1200 - 240]);
  const [, april, may] = await cleo.invoices();
  expect(await behind(may, 1)).toEqual([wrong]);
  expect(await shop.post('/credit_notes', { invoice: april.id })).toMatchObject({ total: 1800 - 240 });
});

test('cancellation bills what was used at once, and a late event gets an invoice of its own', async () => {
  const dan = await subscriber([base, tenCents]);
  await dan.advance('2026-03-10T00:00Z');
  await dan.use(30);
  await dan.act('cancel');
  await dan.advance('2026-03-20T00:00Z');
  expect(await dan.card.taken()).toEqual([1000, 300]);
  const after = await dan.use(99);
  await dan.use(8, { at: '2026-03-09T00:00:00Z' });
  await dan.advance('2026-03-20T01:00Z');
  expect(await dan.card.taken()).toEqual([1000, 300, 80]);
  expect([(await dan.get()).status, (await eventOf(after)).status]).toEqual(['canceled', 'unbilled']);
});

test('an alert is sent once a period', async () => {
  const usage_alerts = [{ meter: 'calls', quantity: 100 }, { amount: 5000 }];
  const eve = await subscriber([base, tenCents], { terms: { usage_alerts } });
  const alerts = async () =>
    (await shop.list(`/events?subscription=${eve.id}&type=subscription.usage_alert`)).map(
      ({ data: { detail } }) => detail.quantity ?? detail.amount,
    );
  await eve.use(99);
  await eve.advance('2026-03-02T00:00Z');
  await eve.use(2);
  await eventually(async () => expect(await alerts()).toEqual([101]));
  await eve.use(399);
  await eve.advance('2026-04-02T00:00Z');
  await eve.use(100);
  await eventually(async () => expect(await alerts()).toEqual([101, 5000, 100]));
});
