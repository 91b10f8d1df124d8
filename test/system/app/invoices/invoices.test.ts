import { buyer, price, seller } from '../../../support/catalog';
import { answerAtBank } from '../../../support/http';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
const [HALFWAY, MAY, JUNE] = ['2026-04-16T00:00Z', '2026-05-01T00:00Z', '2026-06-01T00:00Z'];
const DECLINE = 'decline:insufficient_funds';
let shop, seat;
const seats = (quantity) => [{ price: seat, quantity }];
const bare = (terms, merchant = shop) => buyer(merchant, undefined, terms);
const refund = (sub, amount) => shop.post(`/payments/${sub.created.latest_payment.id}/refunds`, { amount });

async function dispute(sub, result, merchant = shop) {
  const { id, psp_ref } = sub.created.latest_payment;
  await stack.control.post(`/charges/${psp_ref}/dispute`, {});
  if (result) await stack.control.post(`/charges/${psp_ref}/dispute`, { status: result });
  await merchant.until(`/disputes?payment=${id}`, { data: [{ status: result ?? 'open' }] });
}

async function unpaidInMay(sub) {
  await sub.card.behave(DECLINE);
  await sub.advance(MAY);
  await sub.card.behave('succeed');
  return (await sub.get()).latest_invoice;
}

beforeAll(async () => {
  shop = await seller(stack);
  seat = await price(shop);
  await shop.post('/coupons', { code: 'Fifth', percent_off: 20, duration: 'repeating', months: 2 });
  await shop.post('/coupons', { code: 'WELCOME', amount_off: 300, currency: 'EUR', duration: 'once' });
});

describe('selling', () => {
  test('five seats, a fifth off for two months, with VAT: each preview is the invoice that follows', async () => {
    const sub = await buyer(shop, seats(5), { country: 'DE', coupon: 'FIFTH' });
    const first = await shop.post('/invoices/preview', {
      customer: sub.customer.id,
      lines: seats(5),
      coupon: 'fifth',
    });
    const second = await sub.preview();
    expect((await shop.get(`${sub.path}/upcoming?count=2`)).data).toMatchObject([
      { amount: 4760 },
      { amount: 5950 },
    ]);
    await sub.advance(JUNE);

    expect(await sub.card.taken()).toEqual([4760, 4760, 5950]);
    const invoices = await sub.invoices();
    expect(invoices).toMatchObject(
      [first, second, { discount: 0 }].map(({ id, number, status, subscription, ...same }) => same),
    );
    expect(invoices[0]).toMatchObject({
      status: 'paid',
      discount: 1000,
      net: 4000,
      tax: 760,
      payment: sub.created.latest_payment.id,
    });
    const [event] = await shop.list(`/events?type=invoice.paid&subscription=${sub.id}`);
    expect(event.data.object).toEqual(invoices[0]);
    expect(invoices[0].number).toMatch(/^INV-\d{6}$/);
  });

  test('a trial with no card keeps its coupon and its set-up fee, and ends on the ladder with a pay link', async () => {
    const lines = [...seats(1), { price: await price(shop, { frequency: undefined, unit_amount: 2500 }) }];
    const sub = await buyer(shop, lines, {
      trial_days: 7,
      collect_method: 'later',
      payment_method: undefined,
      coupon: 'welcome',
    });
    await shop.patch(sub.path, { trial_end: iso(HALFWAY) });
    await sub.advance(HALFWAY);
    expect(await sub.get()).toMatchObject({ status: 'past_due', pay_url: expect.any(String) });
    await sub.act('payment_method', { payment_method: sub.card.id });
    await sub.advance('2026-05-16T00:00Z');
    expect(await sub.card.taken()).toEqual([3200, 1000]);
  });

  test('a free plan needs no method, and its invoices are paid', async () => {
    const lines = [{ price: await price(shop, { unit_amount: 0 }) }];
    const sub = await buyer(shop, lines, { collect_method: 'later', payment_method: undefined });
    await sub.advance(MAY);
    expect(await sub.invoices()).toMatchObject(Array(2).fill({ status: 'paid', total: 0, payment: null }));
    expect(await sub.payments()).toEqual([]);
  });

  test('a gift of time moves the billing day, and is prorated neither way', async () => {
    const sub = await buyer(shop, seats(1));
    await shop.patch(sub.path, { next_item_at: iso('2026-05-20T00:00Z') });
    await sub.advance(HALFWAY);
    expect((await sub.act('change', { lines: seats(3), when: 'now' })).balance).toBe(1000);
    await sub.advance('2026-05-10T00:00Z');
    expect((await sub.act('change', { lines: seats(2), when: 'now' })).balance).toBe(1000);
    await sub.advance('2026-06-20T00:00Z');
    expect(await sub.card.taken()).toEqual([1000, 3000, 2000]);
  });

  test('a credit takes back tax at the rate that it was charged', async () => {
    const ends = iso('2026-04-10T00:00Z');
    await shop.post('/tax_rates', { name: 'VAT', percent: 20, country: 'AT', ends_at: ends });
    await shop.post('/tax_rates', { name: 'VAT', percent: 10, country: 'AT', starts_at: ends });
    const sub = await buyer(shop, seats(4), { country: 'AT' });
    await sub.advance(HALFWAY);
    await sub.act('change', { lines: seats(2), when: 'now' });
    expect((await sub.preview()).taxes).toMatchObject([
      { percent: 10, net: 2000, amount: 200 },
      { percent: 20, net: -1000, amount: -200 },
    ]);
  });

  test.each([
    [
      'lines.1.price',
      'currency_mismatch',
      async () => ({ lines: [...seats(1), { price: await price(shop, { currency: 'USD' }) }] }),
    ],
    [
      'lines.1.price',
      'frequency_mismatch',
      async () => ({ lines: [...seats(1), { price: await price(shop, { interval: 3 }) }] }),
    ],
    ['lines.0.quantity', 'amount_too_large', async () => ({ lines: seats(1e12) })],
    ['amount', 'invalid_field', async () => ({ lines: seats(1), amount: 5 })],
    ['collect_method', 'payment_due_now', async () => ({ lines: seats(1), collect_method: 'later' })],
  ])('a sign-up is refused at %s with %s, and stores nothing', async (param, code, fields) => {
    const { id: customer } = await shop.post('/customers', {});
    expect((await shop.call('POST', '/subscriptions', { customer, ...(await fields()) })).body).toMatchObject(
      { param, code },
    );
    expect([
      await shop.list(`/subscriptions?customer=${customer}`),
      await shop.list(`/invoices?customer=${customer}`),
    ]).toEqual([[], []]);
  });

  test('tiers out of order are refused by their index', async () => {
    const tiers = [10, 5, null].map((up_to) => ({ up_to, unit_amount: 1 }));
    await expect(price(shop, { model: 'volume', tiers })).rejects.toThrow('tiers.1.up_to');
  });

  test('the last redemption goes to one of five at once, and a failed sign-up uses none', async () => {
    await shop.post('/coupons', { code: 'LAST', percent_off: 50, duration: 'forever', max_redemptions: 1 });
    await buyer(shop, seats(1), { coupon: 'last', behavior: DECLINE });
    const tries = await Promise.allSettled(
      Array.from({ length: 5 }, () => buyer(shop, seats(1), { coupon: 'last' })),
    );
    expect(tries.flatMap(({ reason }) => reason?.message ?? [])).toEqual(
      Array(4).fill(expect.stringContaining('coupon_spent')),
    );
  });
});

describe('changes', () => {
  test('seats paid at once cost what the preview said, and a waiting change gets them too', async () => {
    const [sub, basic] = [
      await buyer(shop, seats(2), { country: 'DE' }),
      await price(shop, { unit_amount: 400 }),
    ];
    await sub.act('change', { lines: [{ price: basic, quantity: 2 }], when: 'period_end' });
    await sub.advance(HALFWAY);
    const request = { lines: seats(4), when: 'now', proration: 'immediate' };
    expect((await sub.act('change', { ...request, preview: true })).invoice.amount_due).toBe(1190);
    expect(await sub.act('change', request)).toMatchObject({
      amount: 4000,
      balance: 0,
      invoice: { status: 'paid', item: null },
    });
    await sub.advance(MAY);
    expect(await sub.card.taken()).toEqual([2380, 1190, 1904]);
  });

  test('a declined change to yearly leaves the month that was paid for', async () => {
    const sub = await bare();
    await sub.act('charges', { description: 'Training', amount: 700 });
    await sub.advance('2026-04-02T00:00Z');
    await sub.card.behave(DECLINE);
    expect(await sub.act('change', { frequency: 'year', amount: 10000, when: 'now' })).toMatchObject({
      status: 'active',
      frequency: 'month',
      balance: 700,
      next_item_at: iso(MAY),
      latest_payment: { status: 'failed' },
      invoice: { status: 'void', number: null },
    });
    await sub.card.behave('succeed');
    await sub.advance(MAY);
    expect(await sub.card.taken()).toEqual([1000, 1700]);
  });

  test('a change with no method waits for the customer, and another takes its place', async () => {
    const free = [{ price: await price(shop, { unit_amount: 0 }) }];
    const sub = await buyer(shop, free, { collect_method: 'later', payment_method: undefined });
    const upgrade = (quantity) =>
      sub.act('change', { lines: seats(quantity), when: 'now', proration: 'immediate' });
    expect(await upgrade(1)).toMatchObject({ amount: 0, invoice: { status: 'draft' } });
    await upgrade(2);
    expect(await sub.invoices()).toMatchObject([{}, { status: 'void' }, { status: 'draft', total: 2000 }]);
  });

  test('monthly from 31 January, then quarterly, keeps to the end of the month', async () => {
    const sub = await bare({ now: '2026-01-31T00:00Z' });
    await sub.act('change', { interval: 3, when: 'period_end' });
    await sub.advance('2026-09-01T00:00Z');
    expect((await sub.items()).map((item) => item.period_start.slice(5, 10))).toEqual([
      '01-31',
      '02-28',
      '05-31',
      '08-31',
    ]);
  });
});

describe('money back', () => {
  test.each([
    ['a refund in full', (sub) => refund(sub)],
    ['a lost dispute', (sub) => dispute(sub, 'lost')],
  ])('after %s, a lower plan earns no credit, in either order', async (_, takeBack) => {
    const [first, second] = [await bare(), await bare()];
    await takeBack(first);
    for (const sub of [first, second]) await sub.act('change', { amount: 400, when: 'now' });
    await takeBack(second);
    expect([(await first.get()).balance, (await second.get()).balance]).toEqual([0, 0]);
  });

  test('an imported trial earns no credit', async () => {
    const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
    const csv = `email,psp_token,amount,currency,frequency,paid_through,status,plan_id\nt@example.com,${psp_token},10.00,EUR,month,${iso(Date.now() + 864e6)},trialing,moved\n`;
    await shop.post('/imports', csv, { 'content-type': 'text/csv' });
    const [{ id }] = await shop.list('/subscriptions?plan_id=moved');
    expect((await shop.subscription(id).act('change', { amount: 400, when: 'now' })).balance).toBe(0);
  });

  test.each([undefined, 'lost'])('a disputed payment (%s) is not refunded too', async (result) => {
    const sub = await bare();
    await dispute(sub, result);
    await expect(refund(sub, 100)).rejects.toThrow('payment_disputed');
  });

  test("notes add up to their invoice, tax and all, and a refund in the provider's dashboard has one", async () => {
    const sub = await buyer(shop, seats(1), { country: 'DE' });
    const invoice = sub.created.latest_invoice;
    expect(await shop.post('/credit_notes', { invoice, amount: 397, refund: false })).toMatchObject({
      tax: 63,
      refund: null,
    });
    await stack.control.post(`/charges/${sub.created.latest_payment.psp_ref}/refund`, { amount: 397 });
    await shop.until(`/invoices/${invoice}`, { amount_credited: 794 });
    await expect(shop.post('/credit_notes', { invoice, amount: 397 })).rejects.toThrow(
      'credit_exceeds_invoice',
    );
    expect(await shop.post('/credit_notes', { invoice })).toMatchObject({
      total: 396,
      tax: 64,
      number: expect.stringMatching(/^CN-/),
    });
    expect((await sub.get()).balance).toBe(-397);
  });

  test('a refund that fails goes to the balance, and a second try pays that out', async () => {
    const sub = await bare();
    await stack.control.post('/refunds', { mode: 'hold' });
    const { psp_ref } = await refund(sub, 300);
    await stack.control.post(`/refunds/${psp_ref}/settle`, { result: 'fail' });
    await sub.until({ balance: -300 });
    await stack.calm();
    await refund(sub, 300);
    expect(await sub.get()).toMatchObject({ balance: 0 });
    expect(await sub.creditNotes()).toMatchObject([{ total: 300 }, { total: 0, balance_applied: 300 }]);
  });

  test('unused time is refunded with its tax', async () => {
    const sub = await buyer(shop, seats(2), { country: 'DE' });
    await sub.advance(HALFWAY);
    expect(await sub.act('cancel', { refund: 'unused' })).toMatchObject({
      balance: 0,
      latest_payment: { amount_refunded: 1190 },
    });
    expect(await sub.creditNotes()).toMatchObject([{ net: 1000, tax: 190 }]);
  });

  test('a credit that is left at the end is shown, and a refund pays it out', async () => {
    const sub = await buyer(shop, seats(3), { country: 'DE' });
    await sub.act('change', { lines: seats(1), when: 'now' });
    expect((await sub.act('cancel')).balance).toBe(-2380);
    await refund(sub, 2380);
    expect((await sub.get()).balance).toBe(0);
  });
});

describe('debts and the end', () => {
  test.each([
    [true, [1000, 2000]],
    [undefined, [1000]],
  ])('raised halfway and canceled with final_invoice %s, it pays %j', async (final_invoice, taken) => {
    const sub = await bare();
    await sub.advance(HALFWAY);
    await sub.act('change', { amount: 5000, when: 'now' });
    await sub.act('cancel', { at_period_end: true, final_invoice });
    await sub.advance(JUNE);
    expect(await sub.card.taken()).toEqual(taken);
  });

  test('a final invoice climbs the ladder and revives nothing', async () => {
    const sub = await buyer(shop, seats(1));
    await sub.act('charges', { description: 'Export', amount: 900 });
    await sub.card.behave(DECLINE);
    expect(await sub.act('cancel')).toMatchObject({
      next_retry_at: iso('2026-04-02T00:00Z'),
      pay_url: expect.any(String),
    });
    await sub.advance(MAY);
    expect([(await sub.invoices())[1].status, (await sub.payments()).length]).toEqual(['uncollectible', 5]);
    await sub.card.behave('succeed');
    expect(await sub.act('retry')).toMatchObject({ status: 'canceled', pay_url: null });
    expect(await sub.card.taken()).toEqual([1000, 900]);
  });

  test("past due and canceled at the period's end, it ends now and its invoice is void", async () => {
    const sub = await bare();
    const invoice = await unpaidInMay(sub);
    expect(await sub.act('cancel', { at_period_end: true })).toMatchObject({
      status: 'canceled',
      ended_at: iso(MAY),
    });
    await sub.advance(JUNE);
    expect(await sub.card.taken()).toEqual([1000]);
    expect([(await sub.invoices())[1], ...(await sub.creditNotes())]).toMatchObject([
      { status: 'void' },
      { invoice, total: 1000 },
    ]);
  });

  test.each([
    ['void', undefined, 1500],
    ['pay', { out_of_band: true }, 1000],
  ])('%s ends the ladder, past a challenge that was left open', async (verb, body, next) => {
    const sub = await bare();
    await sub.act('charges', { description: 'Training', amount: 500 });
    const invoice = await unpaidInMay(sub);
    await sub.card.behave('3ds');
    const { latest_payment } = await sub.act('payment_method', { payment_method: sub.card.id });
    await shop.post(`/invoices/${invoice}/${verb}`, body);
    await answerAtBank(latest_payment).catch(() => undefined);
    await sub.card.behave('succeed');
    await sub.advance(JUNE);
    expect(await sub.card.taken()).toEqual([1000, next]);
  });

  test('an invoice cannot be voided while a debit is on its way', async () => {
    const sub = await bare();
    await sub.card.behave('processing');
    await sub.advance(MAY);
    await expect(shop.post(`/invoices/${(await sub.get()).latest_invoice}/void`)).rejects.toThrow(
      'payment_in_progress',
    );
  });

  test("a debt over the provider's maximum uses no rung, and a person ends it", async () => {
    const sub = await bare();
    await sub.act('charges', { description: 'Licence', amount: 900_000_000_000 });
    await sub.advance('2026-05-14T00:00Z');
    expect(await sub.get()).toMatchObject({ status: 'past_due' });
    const item = (await shop.list('/attention')).find(({ subject }) => subject === sub.id);
    await shop.post(`/attention/${item.id}/resolve`, { resolution: 'mark_paid' });
    await sub.advance(JUNE);
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('with the two policies, a returning yearly customer pays one year, and a lost dispute cancels', async () => {
    const strict = await seller(stack, { after_suspension: 'restart', lost_dispute: 'cancel' });
    const sub = await bare({ frequency: 'year' }, strict);
    await sub.card.behave(DECLINE);
    await sub.advance('2028-03-31T00:00Z');
    await sub.card.behave('succeed');
    expect(await sub.act('retry')).toMatchObject({
      status: 'active',
      next_item_at: iso('2029-03-31T00:00Z'),
    });
    await sub.advance('2028-04-02T00:00Z');
    expect((await sub.invoices()).map(({ status }) => status)).toEqual(['paid', 'void', 'paid']);
    await dispute(sub, 'lost', strict);
    await sub.until({ status: 'canceled' });
  });
});

test('after all of that, the numbers have no gap and no repeat', async () => {
  await Promise.all(
    ['succeed', DECLINE].flatMap((behavior) =>
      Array.from({ length: 4 }, () => buyer(shop, seats(1), { behavior })),
    ),
  );
  for (const collection of ['invoices', 'credit_notes']) {
    await eventually(async () => {
      const numbers = (await shop.list(`/${collection}`)).flatMap(({ number }) =>
        number ? Number(number.slice(-6)) : [],
      );
      expect(numbers.length).toBeGreaterThan(3);
      expect(numbers.sort((a, b) => a - b)).toEqual(numbers.map((_, index) => index + 1));
    });
  }
});
