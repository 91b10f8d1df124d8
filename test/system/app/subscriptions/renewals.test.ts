import { answerAtBank } from '../../../support/http';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';

const stack = useStack();
let shop;
beforeAll(async () => (shop = await stack.merchant()));

const days = (objects, field) => objects.map((object) => object[field].slice(0, 10));
const statuses = (items) => items.map((item) => item.rebill_status);

describe('renewals', () => {
  test('monthly from 31 January keeps to the end of each month, charging as the period ends', async () => {
    const sub = await shop.subscriber({ now: '2023-01-31T00:00Z' });
    expect(sub.created).toMatchObject({
      status: 'active',
      pay_url: null,
      latest_payment: { status: 'succeeded', mode: 'cit' },
    });

    await sub.advance('2023-04-29T23:59:59.999Z');
    expect(await sub.card.taken()).toHaveLength(3);
    await sub.advance('2023-04-30T00:00Z');

    const [items, payments] = [await sub.items(), await sub.payments()];
    expect(days(items, 'period_start')).toEqual(['2023-01-31', '2023-02-28', '2023-03-31', '2023-04-30']);
    expect(payments.map((payment) => payment.created_at)).toEqual(items.map((item) => item.period_start));
    expect(items.map((item) => [item.payment, item.psp_ref])).toEqual(
      payments.map((payment) => [payment.id, payment.psp_ref]),
    );
    expect((await sub.card.charges()).map((charge) => charge.mode)).toEqual(['cit', 'mit', 'mit', 'mit']);
  });

  test('yearly from 29 February falls on the 28th until the next leap year, with no gap', async () => {
    const sub = await shop.subscriber({ now: '2024-02-29T00:00Z', terms: { frequency: 'year' } });
    await sub.advance('2028-03-01T00:00Z');
    const items = await sub.items();
    expect(days(items, 'period_start')).toEqual([
      '2024-02-29',
      '2025-02-28',
      '2026-02-28',
      '2027-02-28',
      '2028-02-29',
    ]);
    expect(items.slice(1).map((item) => item.period_start)).toEqual(
      items.slice(0, -1).map((item) => item.period_end),
    );
  });

  test('every 3 months in New York keeps 06:00 across the change of clocks', async () => {
    const terms = { interval: 3, time_zone: 'America/New_York' };
    const sub = await shop.subscriber({ now: '2026-08-05T06:00-04:00', terms });
    expect(sub.created.next_item_at).toBe(iso('2026-11-05T11:00Z'));
  });

  test('upcoming lists what will be billed, up to end_at', async () => {
    const sub = await shop.subscriber({
      now: '2026-01-31T00:00Z',
      terms: { end_at: '2026-04-30T00:00:00Z' },
    });
    const { data } = await shop.get(`${sub.path}/upcoming?count=10`);
    expect(days(data, 'period_start')).toEqual(['2026-02-28', '2026-03-31']);

    await sub.advance('2026-08-01T00:00Z');
    expect(await sub.items()).toMatchObject([{}, ...data]);
    expect(await sub.get()).toMatchObject({
      status: 'ended',
      ended_at: iso('2026-04-30T00:00Z'),
      next_item_at: null,
    });
  });

  test('anchor_at prorates the first period', async () => {
    const sub = await shop.subscriber({
      now: '2025-09-21T00:00Z',
      terms: { amount: 3000, anchor_at: '2025-10-01T00:00:00Z' },
    });
    await sub.advance('2025-11-01T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 3000, 3000]);
  });

  test("an amount under the provider's minimum is carried forward", async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { amount: 20 } });
    expect(sub.created).toMatchObject({ status: 'active', balance: 20 });
    await sub.advance('2026-03-01T00:00Z');
    expect(await sub.card.taken()).toEqual([60]);
    expect(await sub.items()).toMatchObject(
      [0, 0, 60].map((amount) => ({ amount, rebill_status: 'succeeded' })),
    );
  });

  test("a prorated amount finer than the provider's smallest unit leaves the rest on the balance", async () => {
    const terms = { amount: 10_000, currency: 'KWD', anchor_at: '2025-10-01T00:00:00Z' };
    const sub = await shop.subscriber({ now: '2025-09-21T00:00Z', terms });
    expect(sub.created).toMatchObject({ status: 'active', balance: 3, latest_payment: { amount: 3330 } });
  });

  test('a reminder comes 7 days ahead, but not for a weekly plan', async () => {
    const monthly = await shop.subscriber({ now: '2026-01-01T00:00Z' });
    const weekly = await shop.post('/subscriptions', { ...monthly.terms, frequency: 'week' });
    await monthly.advance('2026-01-31T00:00Z');
    const reminders = await shop.list(`/events?type=subscription.renewing_soon&customer=${weekly.customer}`);
    expect(reminders).toMatchObject([{ subscription: monthly.id, created_at: iso('2026-01-25T00:00Z') }]);
  });
});

describe('the start', () => {
  test('3-D Secure pauses the first payment, and the webhook resumes it', async () => {
    const sub = await shop.subscriber({
      behavior: '3ds',
      terms: { return_url: 'https://shop.example/done' },
    });
    expect(sub.created).toMatchObject({
      status: 'incomplete',
      latest_payment: { status: 'requires_action' },
    });
    expect(await answerAtBank(sub.created.latest_payment)).toMatch(/^https:\/\/shop\.example\/done/);
    const { latest_payment } = await sub.until({ status: 'active', pay_url: null });
    expect(latest_payment).toMatchObject({
      next_action: null,
      three_ds: { result: 'authenticated', challenged: true },
    });
  });

  test('a failed challenge or a decline cancels the subscription', async () => {
    const challenged = await shop.subscriber({ behavior: '3ds' });
    await answerAtBank(challenged.created.latest_payment, 'fail');
    await challenged.until({ status: 'canceled', latest_payment: { status: 'failed' } });

    const declined = await shop.subscriber({ behavior: 'decline:insufficient_funds' });
    expect(declined.created).toMatchObject({
      status: 'canceled',
      latest_payment: { failure: { code: 'insufficient_funds', kind: 'soft' } },
    });
    expect(statuses(await declined.items())).toEqual(['failed']);
  });

  test('an abandoned challenge expires after 24 hours, at the provider too', async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', behavior: '3ds' });
    await sub.advance('2026-01-01T23:59Z');
    expect((await sub.get()).status).toBe('incomplete');
    await sub.advance('2026-01-02T00:00Z');
    expect(await sub.get()).toMatchObject({ status: 'canceled', latest_payment: { status: 'expired' } });
    expect(await sub.card.charges()).toMatchObject([{ status: 'canceled' }]);
  });

  test('with no saved method, the one that is collected pays the renewals', async () => {
    const terms = { payment_method: undefined, collect: 'hosted' };
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms });
    expect(sub.created.latest_payment.status).toBe('requires_payment_method');
    await answerAtBank(sub.created.latest_payment);
    const { payment_method } = await sub.until({ status: 'active' });
    await sub.advance('2026-02-01T00:00Z');
    expect(await sub.payments()).toMatchObject(Array(2).fill({ status: 'succeeded', payment_method }));
  });

  test('a method given later takes the place of the payment that waited for one', async () => {
    const sub = await shop.subscriber({ terms: { payment_method: undefined } });
    expect(sub.created.latest_payment.next_action.payload.client_secret).toEqual(expect.any(String));
    await sub.act('payment_method', { payment_method: sub.card.id });
    await sub.until({ status: 'active' });
    expect(await sub.payments()).toMatchObject([{ status: 'canceled' }, { status: 'succeeded' }]);
  });

  test('a 7-day trial is charged at its end, which becomes the anchor', async () => {
    const sub = await shop.subscriber({ now: '2024-04-28T12:00Z', terms: { trial_days: 7 } });
    expect(sub.created.status).toBe('trialing');
    expect(await sub.card.charges()).toEqual([]);
    await sub.advance('2024-06-06T00:00Z');
    const charged = (await sub.payments()).filter(({ amount }) => amount > 0);
    expect(charged.map((payment) => payment.created_at)).toEqual([
      iso('2024-05-05T12:00Z'),
      iso('2024-06-05T12:00Z'),
    ]);
  });

  test('a future start with a trial is scheduled, then trialing, then active', async () => {
    const sub = await shop.subscriber({
      now: '2026-01-01T00:00Z',
      terms: { start_at: '2026-02-01T00:00:00Z', trial_days: 14 },
    });
    expect(sub.created).toMatchObject({ status: 'scheduled', current_period_start: null });
    await sub.advance('2026-02-15T00:00Z');
    expect((await sub.events()).filter((type) => type.startsWith('subscription.'))).toEqual(
      ['created', 'scheduled', 'trial_started', 'trial_ending', 'activated', 'renewed'].map(
        (name) => `subscription.${name}`,
      ),
    );
  });
});

describe('changes', () => {
  test('20000 a month, changed on 2 September, is credited 19333; a preview changes nothing', async () => {
    const sub = await shop.subscriber({ now: '2025-09-01T00:00Z', terms: { amount: 20000 } });
    await sub.advance('2025-09-02T00:00Z');
    const preview = await sub.act('change', { amount: 30000, when: 'now', preview: true });
    expect(preview).toMatchObject({ amount: 30000, proration: { credit: 19333, charge: 29000 } });
    expect(await sub.get()).toMatchObject({ amount: 20000, balance: 0 });
    expect(await sub.act('change', { amount: 30000, when: 'now' })).toEqual(preview);
  });

  test('two upgrades in one instant settle with the next renewal', async () => {
    const sub = await shop.subscriber({ now: '2024-03-05T00:00Z' });
    await sub.advance('2024-03-12T00:00Z');
    expect((await sub.act('change', { amount: 1500, when: 'now' })).proration).toEqual({
      credit: 774,
      charge: 1161,
    });
    expect((await sub.act('change', { amount: 1900, when: 'now' })).proration).toEqual({
      credit: 1161,
      charge: 1471,
    });
    await sub.advance('2024-05-05T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 2597, 1900]);
  });

  test('a renewal that the balance covers is paid without a charge', async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { amount: 3500 } });
    expect((await sub.act('change', { amount: 1000, when: 'now' })).balance).toBe(-2500);
    await sub.advance('2026-04-01T00:00Z');
    expect(await sub.items()).toMatchObject(
      [3500, 0, 0, 500].map((amount) => ({ amount, rebill_status: 'succeeded' })),
    );
    expect(await sub.card.taken()).toEqual([3500, 500]);
  });

  test.each([
    ['2025-09-16T00:00Z', 500],
    ['2025-09-01T00:00Z', 1000],
  ])('a new frequency on %s starts a new period, less a credit of %i', async (when, credit) => {
    const sub = await shop.subscriber({ now: '2025-09-01T00:00Z' });
    await sub.advance(when);
    const changed = await sub.act('change', { frequency: 'year', amount: 10000, when: 'now' });
    expect(changed).toMatchObject({
      proration: { credit, charge: 10000 },
      balance: 0,
      current_period_start: iso(when),
    });
    expect(await sub.items()).toMatchObject([
      { period_end: iso(when) },
      { period_end: iso(when.replace('2025', '2026')) },
    ]);
    expect(await sub.card.taken()).toEqual([1000, 10000 - credit]);
  });

  test("a change at the period's end waits for it", async () => {
    const sub = await shop.subscriber({ now: '2026-01-31T00:00Z' });
    const waiting = await sub.act('change', {
      plan_id: 'weekly',
      amount: 300,
      frequency: 'week',
      when: 'period_end',
    });
    expect(waiting).toMatchObject({
      amount: 1000,
      pending_change: { amount: 300 },
      proration: { credit: 0, charge: 0 },
    });
    await sub.advance('2026-03-07T00:00Z');
    expect(days(await sub.items(), 'period_start')).toEqual(['2026-01-31', '2026-02-28', '2026-03-07']);
    expect(await sub.card.taken()).toEqual([1000, 300, 300]);
  });
});
