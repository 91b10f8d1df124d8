import { metering, usageOn } from '../../../support/metering';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const { usagePruner } = requireBuilt('src/app/usage/retention');

const stack = useStack();

async function open(settings) {
  const shop = await stack.merchant();
  const { meter, price, subscriber } = metering(shop);
  await meter('calls');
  if (settings) await shop.patch('/settings', settings);
  const [base, tenCents] = [
    await price({ unit_amount: 1000 }),
    await price({ meter: 'calls', unit_amount: 10 }),
  ];
  const status = async (id) => (await shop.get(`/usage_events/${id}`)).status;
  return {
    shop,
    price,
    base,
    tenCents,
    status,
    subscriber: (options, lines = [base, tenCents]) => subscriber(lines, options),
  };
}

const lastUsage = async (subscriber) => usageOn((await subscriber.invoices()).at(-1));

test('each event is priced by the terms at its time, whenever it comes', async () => {
  const { subscriber, base, price } = await open();
  const [ada, five, two] = [
    await subscriber(),
    await price({ meter: 'calls', unit_amount: 5 }),
    await price({ meter: 'calls', unit_amount: 2 }),
  ];
  await ada.use(10);
  await ada.advance('2026-03-15T00:00Z');
  await ada.act('change', { lines: [base, five], when: 'now' });
  await ada.use(100);
  await ada.use(1, { at: '2026-03-14T23:59:59.999Z' });
  expect(await ada.usage()).toEqual([{ meter: 'calls', quantity: 111, amount: 110 + 500 }]);
  await ada.act('change', { lines: [base, two], when: 'period_end' });
  await ada.advance('2026-04-01T00:30Z');
  await ada.use(50);
  expect(await ada.usage()).toEqual([{ meter: 'calls', quantity: 50, amount: 100 }]);
  await ada.advance('2026-05-02T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 1610, 1100]);
});

test('a line that is dropped is billed for its time, and its late events after that', async () => {
  const { subscriber, base, status } = await open();
  const ada = await subscriber();
  await ada.advance('2026-03-15T00:00Z');
  await ada.use(10);
  await ada.act('change', { lines: [base], when: 'now' });
  await ada.advance('2026-04-01T00:00Z');
  expect(await status(await ada.use(500))).toBe('unbilled');
  await ada.use(3, { at: '2026-03-02T00:00:00Z' });
  await ada.advance('2026-05-01T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 1100, 1030]);
});

test('a new frequency bills the usage so far, and if it is declined the period goes on whole', async () => {
  const { subscriber, price, base } = await open();
  const tiers = [
    { up_to: 100, unit_amount: 0 },
    { up_to: null, unit_amount: 10 },
  ];
  const ada = await subscriber({}, [base, await price({ meter: 'calls', model: 'graduated', tiers })]);
  const yearly = {
    lines: [await price({ frequency: 'year', unit_amount: 9000 })],
    when: 'now',
    proration: 'none',
  };
  await ada.use(150);
  await ada.advance('2026-03-15T00:00Z');
  await ada.card.behave('decline:insufficient_funds');
  await ada.attempt('change', yearly);
  await ada.card.behave('succeed');
  await ada.use(20);
  await ada.advance('2026-03-20T00:00Z');
  expect(usageOn((await ada.act('change', { ...yearly, preview: true })).invoice)).toEqual([
    ['03-01', 170, 700],
  ]);
  await ada.act('change', yearly);
  await ada.advance('2027-03-21T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 9700, 9000]);
});

test("a trial's usage is free, and its end waits for nothing", async () => {
  const { subscriber, status } = await open();
  const ada = await subscriber({ terms: { trial_days: 14 } });
  const free = await ada.use(500);
  expect([await status(free), await ada.usage()]).toEqual([
    'free',
    [{ meter: 'calls', quantity: 500, amount: 0 }],
  ]);
  await ada.advance('2026-03-15T00:00Z');
  expect((await ada.card.taken()).filter(Boolean)).toEqual([1000]);
  await ada.use(3);
  await ada.use(500, { at: '2026-03-14T00:00:00Z' });
  await ada.advance('2026-04-16T00:00Z');
  expect([await status(free), await lastUsage(ada)]).toEqual(['free', [['03-15', 3, 30]]]);
});

test('what is used in a pause is billed when it is resumed, and a period of it with no events is free', async () => {
  const { subscriber, price, base } = await open();
  const tiers = [{ up_to: null, unit_amount: 10, flat_amount: 200 }];
  const ada = await subscriber({}, [base, await price({ meter: 'calls', model: 'graduated', tiers })]);
  await ada.act('pause');
  await ada.advance('2026-05-10T00:00Z');
  await ada.use(4);
  await ada.advance('2026-05-20T00:00Z');
  await ada.act('resume');
  expect(await lastUsage(ada)).toEqual([
    ['03-01', 0, 200],
    ['05-01', 4, 240],
  ]);
  expect(await ada.card.taken()).toEqual([1000, 1440]);
});

test("a suspension drops the unpaid period's fee, and its usage follows onto the restart's invoice", async () => {
  const { shop, subscriber } = await open();
  const ada = await subscriber();
  const [kept, wrong] = [await ada.use(10), await ada.use(70)];
  await ada.card.behave('decline:insufficient_funds');
  await ada.advance('2026-04-20T00:00Z');
  await ada.use(5);
  await shop.post(`/usage_events/${wrong}/withdraw`);
  await ada.advance('2026-05-10T00:00Z');
  await ada.card.behave('succeed');
  await ada.act('retry');
  await ada.until({ status: 'active' });
  const restart = (await ada.invoices()).at(-1);
  expect(usageOn(restart)).toEqual([
    ['03-01', 10, 100],
    ['04-01', 5, 50],
  ]);
  expect((await shop.list(`/usage_events?invoice=${restart.id}&line=1`)).map(({ id }) => id)).toEqual([kept]);
  expect(await ada.card.taken()).toEqual([1000, 1150]);
});

test.each([
  ['bill', [1000, 1000, 1010, 1020, 1030]],
  ['forgive', [1000, 1000, 1030, 1030]],
])('with missed_periods: %s, each missed period has its own usage', async (missed_periods, taken) => {
  const { subscriber } = await open({ missed_periods, grace_hours: [2160] });
  const ada = await subscriber();
  await ada.card.behave('decline:insufficient_funds');
  await ada.advance('2026-06-20T00:00Z');
  for (const month of [4, 5, 6]) await ada.use(month - 3, { at: `2026-0${month}-10T00:00:00Z` });
  await ada.card.behave('succeed');
  await ada.advance('2026-07-02T00:00Z');
  const lines = (await ada.invoices()).filter(({ status }) => status === 'paid').flatMap(usageOn);
  expect(lines).toEqual([
    ['03-01', 0, 0],
    ['04-01', 1, 10],
    ['05-01', 2, 20],
    ['06-01', 3, 30],
  ]);
  expect(await ada.card.taken()).toEqual(taken);
});

test('an end with the period comes on time, and its final invoice waits for stragglers', async () => {
  const { subscriber } = await open();
  const ada = await subscriber();
  await ada.use(10);
  await ada.act('cancel', { at_period_end: true });
  await ada.advance('2026-04-01T00:30Z');
  expect((await ada.get()).status).toBe('canceled');
  await ada.use(5, { at: '2026-03-31T23:00:00Z' });
  await ada.advance('2026-04-01T01:00Z');
  expect(await ada.card.taken()).toEqual([1000, 150]);
});

test('with no final invoice, the last usage is shown as unbilled', async () => {
  const { subscriber, status } = await open();
  const ada = await subscriber();
  const id = await ada.use(10);
  await ada.act('cancel', { final_invoice: false });
  await ada.advance('2026-03-05T00:00Z');
  expect([await status(id), await ada.card.taken()]).toEqual(['unbilled', [1000]]);
});

test('a new grace time reaches those who sleep, and a change within it finds the period renewed', async () => {
  const { shop, subscriber, base } = await open();
  const ada = await subscriber();
  await ada.use(10);
  await shop.patch('/settings', { usage_grace_minutes: 600 });
  await ada.advance('2026-04-01T09:00Z');
  expect(await ada.card.taken()).toEqual([1000]);
  await ada.act('change', { lines: [base], when: 'now' });
  expect(await ada.card.taken()).toEqual([1000, 1100]);
});

test('usage too large to charge is held for a person, and the renewal goes on', async () => {
  const { shop, subscriber } = await open();
  const ada = await subscriber();
  const [, absurd] = [await ada.use(10), await ada.use('9'.repeat(18))];
  await ada.advance('2026-04-02T00:00Z');
  expect(await shop.list('/attention')).toMatchObject([
    { type: 'usage_too_large', subject: ada.id, status: 'open' },
  ]);
  await shop.post(`/usage_events/${absurd}/withdraw`);
  await ada.advance('2026-05-02T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 1000, 1100]);
  expect(await shop.list('/attention')).toMatchObject([{ status: 'resolved' }]);
});

test('a customer has one live line a meter, however many ask at once', async () => {
  const { shop, subscriber, base, tenCents } = await open();
  const ada = await subscriber({}, [base]);
  const lines = [base, tenCents];
  const answers = await Promise.all([
    ada.attempt('change', { lines, when: 'period_end' }),
    ...[1, 2, 3].map(() => shop.call('POST', '/subscriptions', { ...ada.parties, lines })),
  ]);
  expect(answers.map(({ body }) => body.code).sort()).toEqual([...Array(3).fill('meter_in_use'), undefined]);
});

test('a successor takes up the meter where it stopped, and a sign-up that fails owns nothing', async () => {
  const { shop, subscriber, base, tenCents, status } = await open();
  const ada = await subscriber();
  await ada.advance('2026-03-10T00:00Z');
  await ada.use(10);
  await ada.act('cancel');
  await ada.advance('2026-03-10T00:00:01Z');
  await ada.card.behave('decline:insufficient_funds');
  await shop.post('/subscriptions', { ...ada.parties, lines: [base, tenCents] });
  const id = await ada.use(7);
  expect(await status(id)).toBe('unbilled');
  await ada.card.behave('succeed');
  await shop.post('/subscriptions', { ...ada.parties, lines: [base, tenCents] });
  await ada.advance('2026-04-11T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 100, 1000, 1070]);
});

test('an event that commits while its period closes is billed once', async () => {
  const { shop, subscriber } = await open();
  const ada = await subscriber();
  const waiting = (count) =>
    eventually(async () => {
      const { rows } = await stack.ctx.db.$client.query(
        `select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`,
      );
      expect(rows).toHaveLength(count);
    });
  // A row with the same id holds the batch up after it has drawn its number.
  const rival = await stack.ctx.db.$client.connect();
  await rival.query('begin');
  await rival.query(
    `insert into usage_events (seq, at, tenant_id, id, customer_id, meter) values (0, now(), $1, 'slow', '', '')`,
    [shop.id],
  );
  const slow = ada.use(7, { id: 'slow' });
  await waiting(1);
  await ada.use(10);
  const closing = ada.advance('2026-04-02T00:00Z');
  await waiting(2).finally(() => rival.query('rollback').finally(() => rival.release()));
  await Promise.all([slow, closing]);
  await ada.advance('2026-05-02T00:00Z');
  expect(await ada.card.taken()).toEqual([1000, 1170, 1000]);
});

test('pruning takes only what is old and billed, and an event that it took cannot count again', async () => {
  const { shop, subscriber, price } = await open();
  const yearly = await price({ frequency: 'year', meter: 'calls', unit_amount: 100 });
  const ada = await subscriber({ now: '2020-01-01T00:00Z' }, [yearly]);
  const at = '2020-01-01T00:00:00Z';
  const [old, recent] = [await ada.use(1, { at }), await ada.use(2, { at })];
  const left = async () => {
    for (const prune = usagePruner(stack.ctx); await prune(););
    return (await shop.list('/usage_events')).map(({ id }) => id);
  };
  await stack.sql(`update usage_events set created_at = now() - interval '402 days' where id = $1`, [old]);
  await ada.advance('2021-06-01T00:00Z');
  expect(await left()).toEqual([old, recent]);
  await ada.advance('2022-06-01T00:00Z');
  expect(await left()).toEqual([recent]);

  const again = await shop.call('POST', '/usage_events', { events: [ada.event(1, { id: old, at })] });
  const withdrawal = await shop.call('POST', `/usage_events/${recent}/withdraw`);
  expect([again.body.code, withdrawal.body.code]).toEqual(['event_too_old', 'event_too_old']);
  await ada.advance('2023-06-01T00:00Z');
  expect((await ada.invoices()).map(({ total }) => total)).toEqual([0, 300, 0, 0]);
});
