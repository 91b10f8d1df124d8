import { answerAtBank } from '../../../support/http';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';

const stack = useStack();
let shop;
beforeAll(async () => (shop = await stack.merchant()));

/** Paid for February 2026, with a card that behaves so from the renewal of 1 March on. */
async function declinedOnFirstOfMarch(behavior = 'decline:insufficient_funds', merchant = shop) {
  const sub = await merchant.subscriber({ now: '2026-02-01T00:00Z' });
  await sub.card.behave(behavior);
  await sub.advance('2026-03-01T00:00Z');
  return sub;
}

const attempts = async (sub) =>
  (await sub.payments()).slice(1).map((payment) => payment.created_at.slice(5, 16));
const notices = async (sub) =>
  (
    await stack.sql(
      'select notice, created_at from events where subscription_id = $1 and notice is not null order by seq',
      [sub.id],
    )
  )
    .filter(({ notice }) => notice !== 'renewing_soon')
    .map(({ notice, created_at }) => `${notice} ${iso(created_at).slice(5, 10)}`);

describe('the grace ladder', () => {
  test('soft declines are tried on days 0, 1, 4 and 11, then it is suspended and billed no more', async () => {
    const sub = await declinedOnFirstOfMarch();
    expect(await sub.get()).toMatchObject({
      status: 'past_due',
      next_retry_at: iso('2026-03-02T00:00Z'),
      pay_url: expect.any(String),
    });
    await sub.advance('2026-07-01T00:00Z');
    expect(await attempts(sub)).toEqual(['03-01T00:00', '03-02T00:00', '03-05T00:00', '03-12T00:00']);
    expect(await sub.card.charges()).toHaveLength(5);
    expect(await sub.get()).toMatchObject({ status: 'suspended', next_retry_at: null, next_item_at: null });
    expect(await sub.items()).toMatchObject([{ rebill_status: 'succeeded' }, { rebill_status: 'failed' }]);
    expect(await notices(sub)).toEqual(['failed 03-02', 'suspended 03-12']);
  });

  test('paid on 5 March, it next renews on 1 April', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.advance('2026-03-04T00:00Z');
    await sub.card.behave('succeed');
    await sub.advance('2026-03-05T00:00Z');
    expect(await sub.get()).toMatchObject({
      status: 'active',
      next_item_at: iso('2026-04-01T00:00Z'),
      pay_url: null,
    });
    expect(await sub.events()).toContain('subscription.recovered');
  });

  test('a stolen card gets one attempt, and suspension keeps its date', async () => {
    const sub = await declinedOnFirstOfMarch('decline:stolen_card');
    await sub.advance('2026-03-11T23:59Z');
    expect(await sub.get()).toMatchObject({
      status: 'past_due',
      next_retry_at: null,
      latest_payment: { failure: { kind: 'hard' } },
    });
    await sub.advance('2026-03-12T00:00Z');
    expect((await sub.get()).status).toBe('suspended');
    expect(await attempts(sub)).toEqual(['03-01T00:00']);
    expect(await notices(sub)).toEqual(['failed 03-01', 'suspended 03-12']);
  });

  test('a bank that wants authentication is not asked again, and the customer is told at once', async () => {
    const sub = await declinedOnFirstOfMarch('decline:authentication_required');
    await sub.advance('2026-03-10T00:00Z');
    expect(await attempts(sub)).toEqual(['03-01T00:00']);
    expect(await notices(sub)).toEqual(['action_needed 03-01']);
  });

  test("a card that one subscription found stolen is not tried for the customer's other one", async () => {
    const sub = await shop.subscriber({ now: '2026-02-01T00:00Z', terms: { frequency: 'week' } });
    const other = shop.subscription((await shop.post('/subscriptions', sub.terms)).id);
    await sub.card.behave('decline:stolen_card');
    await sub.advance('2026-03-01T00:00Z');
    expect(await other.get()).toMatchObject({ status: 'past_due', next_retry_at: null });
    expect(await sub.card.charges()).toHaveLength(3);
  });

  test("a tenant's own waits apply", async () => {
    const brisk = await stack.merchant();
    await brisk.patch('/settings', { grace_hours: [1, 2] });
    const sub = await declinedOnFirstOfMarch(undefined, brisk);
    await sub.advance('2026-03-02T00:00Z');
    expect(await attempts(sub)).toEqual(['03-01T00:00', '03-01T01:00', '03-01T03:00']);
    expect((await sub.get()).status).toBe('suspended');
  });

  test('a slow debit is not retried while it is processing, and the ladder starts when it fails', async () => {
    const sub = await declinedOnFirstOfMarch('processing');
    await sub.advance('2026-03-06T00:00Z');
    const { status, latest_payment } = await sub.get();
    expect([status, latest_payment.status, await attempts(sub)]).toEqual([
      'active',
      'processing',
      ['03-01T00:00'],
    ]);
    await stack.control.post(`/charges/${latest_payment.psp_ref}/settle`, { result: 'fail' });
    await sub.until({ status: 'past_due', next_retry_at: iso('2026-03-07T00:00Z') });
  });

  test.each([
    ['bill', ['succeeded', 'succeeded', 'succeeded', 'succeeded', 'succeeded', 'succeeded']],
    ['forgive', ['succeeded', 'succeeded', 'skipped', 'skipped', 'skipped', 'succeeded']],
  ])('periods that passed during a long grace: %s', async (missed_periods, statuses) => {
    const daily = await stack.merchant();
    await daily.patch('/settings', { missed_periods });
    const sub = await daily.subscriber({ now: '2026-03-01T00:00Z', terms: { frequency: 'day' } });
    await sub.card.behave('decline:insufficient_funds');
    await sub.advance('2026-03-05T00:00Z');
    await sub.card.behave('succeed');
    await sub.advance('2026-03-06T00:00Z');
    const items = await sub.items();
    expect(items.map((item) => item.rebill_status)).toEqual(statuses);
    expect(items.map((item) => item.period_start.slice(8, 10))).toEqual(['01', '02', '03', '04', '05', '06']);
    expect(await sub.card.taken()).toHaveLength(statuses.filter((status) => status === 'succeeded').length);
  });
});

describe('recovery', () => {
  test("three failed manual retries in the first hour leave the ladder's dates alone", async () => {
    const sub = await declinedOnFirstOfMarch();
    for (const minute of [10, 20, 30]) {
      await sub.advance(`2026-03-01T00:${minute}Z`);
      expect(await sub.act('retry')).toMatchObject({
        next_retry_at: iso('2026-03-02T00:00Z'),
        latest_payment: { status: 'failed' },
      });
    }
    await sub.advance('2026-04-01T00:00Z');
    expect((await attempts(sub)).slice(4)).toEqual(['03-02T00:00', '03-05T00:00', '03-12T00:00']);
  });

  test('ten retries at once collect once', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.card.behave('succeed');
    const answers = await Promise.all(Array.from({ length: 10 }, () => sub.attempt('retry')));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, ...Array(9).fill(409)]);
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test("retries stop at the card schemes' daily cap", async () => {
    const sub = await declinedOnFirstOfMarch();
    for (let retry = 0; retry < 8; retry++) await sub.act('retry');
    expect((await sub.attempt('retry')).body.code).toBe('scheme_cap_reached');
    expect(await attempts(sub)).toHaveLength(9);
  });

  test('a new method collects at once, and keeps the anchor', async () => {
    const sub = await declinedOnFirstOfMarch('decline:stolen_card');
    await sub.advance('2026-03-03T00:00Z');
    const card = await shop.card(sub.customer);
    const answer = await sub.act('payment_method', { payment_method: card.id });
    expect(answer).toMatchObject({ status: 'active', next_item_at: iso('2026-04-01T00:00Z') });
    await sub.advance('2026-04-01T00:00Z');
    expect([await card.taken(), await sub.card.taken()]).toEqual([[1000, 1000], [1000]]);
  });

  test('a new method that is declined softly takes up the ladder on its dates', async () => {
    const sub = await declinedOnFirstOfMarch('decline:stolen_card');
    await sub.advance('2026-03-03T00:00Z');
    await sub.act('payment_method', {
      payment_method: (await shop.card(sub.customer, 'decline:insufficient_funds')).id,
    });
    await sub.advance('2026-04-01T00:00Z');
    expect(await attempts(sub)).toEqual(['03-01T00:00', '03-03T00:00', '03-05T00:00', '03-12T00:00']);
  });

  test('a new method given while a debit is processing is tried only once that has failed', async () => {
    const sub = await declinedOnFirstOfMarch('processing');
    const card = await shop.card(sub.customer);
    const { latest_payment } = await sub.act('payment_method', { payment_method: card.id });
    expect(await card.charges()).toEqual([]);
    await stack.control.post(`/charges/${latest_payment.psp_ref}/settle`, { result: 'fail' });
    await sub.until({ status: 'active', latest_payment: { status: 'succeeded', payment_method: card.id } });
  });

  test('a challenge left open holds the ladder back until the next rung, then gives way', async () => {
    const sub = await declinedOnFirstOfMarch();
    const card = await shop.card(sub.customer, '3ds');
    const { latest_payment } = await sub.act('payment_method', { payment_method: card.id });
    await sub.advance('2026-03-02T00:00Z');
    await fetch(latest_payment.next_action.url, {
      method: 'POST',
      body: new URLSearchParams({ result: 'approve' }),
      redirect: 'manual',
    });
    expect((await sub.payments()).slice(2)).toMatchObject([
      { status: 'expired' },
      { status: 'succeeded', mode: 'mit' },
    ]);
    expect(await card.taken()).toEqual([1000]);
  });

  test('suspended and paid within the period, it resumes on the old anchor', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.advance('2026-03-20T00:00Z');
    const { latest_payment } = await sub.act('payment_method', {
      payment_method: (await shop.card(sub.customer, '3ds')).id,
    });
    await answerAtBank(latest_payment);
    await sub.until({ status: 'active', next_item_at: iso('2026-04-01T00:00Z') });
    expect(await sub.items()).toMatchObject(Array(2).fill({ rebill_status: 'succeeded' }));
  });

  test('suspended, a challenge for the unpaid period expires when that period ends', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.advance('2026-03-31T20:00Z');
    await sub.act('payment_method', { payment_method: (await shop.card(sub.customer, '3ds')).id });
    await sub.advance('2026-04-01T00:00Z');
    expect(await sub.get()).toMatchObject({ status: 'suspended', latest_payment: { status: 'expired' } });
  });

  test('suspended and paid later, a new period starts at the moment of payment', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.advance('2026-05-09T00:00Z');
    await sub.act('retry');
    await sub.advance('2026-05-10T08:00Z');
    await sub.card.behave('succeed');
    expect(await sub.act('retry')).toMatchObject({
      status: 'active',
      next_item_at: iso('2026-06-10T08:00Z'),
    });
    expect((await sub.items()).slice(1)).toMatchObject([
      { rebill_status: 'failed', period_end: iso('2026-04-01T00:00Z') },
      { rebill_status: 'succeeded', period_start: iso('2026-05-10T08:00Z'), payment: expect.any(String) },
    ]);
  });
});

describe('cancel and pause', () => {
  test("a cancellation at the period's end can be undone until then", async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z' });
    expect(await sub.act('cancel', { at_period_end: true })).toMatchObject({
      status: 'active',
      cancel_at_period_end: true,
    });
    await sub.act('uncancel');
    await sub.advance('2026-02-10T00:00Z');
    await sub.act('cancel', { at_period_end: true });
    await sub.advance('2026-06-01T00:00Z');
    expect(await sub.get()).toMatchObject({ status: 'canceled', ended_at: iso('2026-03-01T00:00Z') });
    expect(await sub.card.taken()).toHaveLength(2);
    expect((await sub.attempt('uncancel')).status).toBe(409);
  });

  test("canceled at the period's end during a trial, it is never active and never charged", async () => {
    const sub = await shop.subscriber({ now: '2026-01-01T00:00Z', terms: { trial_days: 14 } });
    await sub.act('cancel', { at_period_end: true });
    await sub.advance('2026-06-01T00:00Z');
    const statuses = (await shop.list(`/audit_entries?subject=${sub.id}`)).map((entry) => entry.to_status);
    expect([...new Set(statuses)]).toEqual(['incomplete', 'trialing', 'canceled']);
    expect(await sub.card.charges()).toEqual([]);
  });

  test('canceled on the ladder, it is tried no more and its pay link dies', async () => {
    const sub = await declinedOnFirstOfMarch();
    expect(await sub.act('cancel')).toMatchObject({ status: 'canceled', pay_url: null, next_retry_at: null });
    await sub.advance('2026-06-01T00:00Z');
    expect(await attempts(sub)).toHaveLength(1);
    expect((await sub.items())[1].rebill_status).toBe('failed');
  });

  test('a yearly plan paused and resumed within its paid year keeps its anniversary', async () => {
    const sub = await shop.subscriber({ now: '2026-01-15T00:00Z', terms: { frequency: 'year' } });
    await sub.act('pause');
    await sub.advance('2026-09-01T00:00Z');
    expect(await sub.act('resume')).toMatchObject({
      status: 'active',
      next_item_at: iso('2027-01-15T00:00Z'),
    });
    expect(await sub.card.taken()).toEqual([1000]);
  });

  test('resumed after its paid time, it starts and charges a new period then', async () => {
    const sub = await shop.subscriber({ now: '2026-01-15T00:00Z' });
    await sub.act('pause');
    await sub.advance('2026-05-03T00:00Z');
    expect(await sub.card.taken()).toEqual([1000]);
    expect(await sub.act('resume')).toMatchObject({
      current_period_start: iso('2026-05-03T00:00Z'),
      latest_payment: { status: 'succeeded' },
    });
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('pausing on the ladder stops it, and resuming takes it up', async () => {
    const sub = await declinedOnFirstOfMarch();
    await sub.act('pause');
    await sub.advance('2026-03-20T00:00Z');
    await sub.card.behave('succeed');
    expect(await sub.act('resume')).toMatchObject({
      status: 'active',
      next_item_at: iso('2026-04-01T00:00Z'),
    });
    expect(await attempts(sub)).toEqual(['03-01T00:00', '03-20T00:00']);
  });
});
