import { postForm } from '../../../providers/support/http';
import { buyer, price, seller } from '../../../support/catalog';
import { eventually } from '../../../support/wait';
import { metering } from '../../../support/metering';
import { useStack } from '../../../support/stack';

const stack = useStack();
const [HALFWAY, MAY, JUNE] = ['04-16', '05-01', '06-01'].map((day) => `2026-${day}T00:00:00Z`);
let shop, seat;
const seats = (quantity) => [{ price: seat, quantity }];
const changeNow = (sub, lines, more) => sub.act('change', { lines, when: 'now', ...more });
const refund = (payment, amount) => shop.post(`/payments/${payment.id}/refunds`, { amount });

async function dispute({ id, psp_ref }, status) {
  await stack.control.post(`/charges/${psp_ref}/dispute`, { status });
  await shop.until(`/disputes?payment=${id}`, { data: [{ status }] });
}

async function heldRefund(payment, amount) {
  await stack.control.post('/refunds', { mode: 'hold' });
  const { id, psp_ref } = await refund(payment, amount);
  await stack.control.post('/refunds', { mode: 'normal' });
  return async function fail() {
    await stack.control.post(`/refunds/${psp_ref}/settle`, { result: 'fail' });
    await shop.until(`/refunds/${id}`, { status: 'failed' });
  };
}

/** What the customer is out of pocket, by the provider's books, less the credit that they hold. */
async function spentBy(sub) {
  await shop.until('/refunds?status=pending', { data: [] });
  const paid = (await sub.card.charges()).filter(({ status }) => status === 'succeeded');
  const kept = paid.reduce((sum, charge) => sum + charge.amount_captured - charge.amount_refunded, 0);
  return kept + (await sub.get()).balance;
}

/** From 1 March, at 100 a call. */
async function caller(terms) {
  const meters = metering(shop);
  return meters.subscriber([await meters.price({ meter: 'calls', unit_amount: 100 })], { terms });
}

beforeAll(async () => {
  shop = await seller(stack);
  await metering(shop).meter('calls');
  seat = await price(shop);
  await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'repeating', months: 3 });
});

describe('time that an earlier credit helped to pay for', () => {
  /** April comes to 3000, so May's 2000 is invoiced as 1000. */
  async function halvedInApril(terms) {
    const sub = await buyer(shop, seats(4), terms);
    await sub.advance(HALFWAY);
    await changeNow(sub, seats(2));
    await sub.advance(MAY);
    return sub;
  }

  test('is given back whole when it is unused', async () => {
    const sub = await halvedInApril({ country: 'DE' });
    await sub.act('cancel', { refund: 'unused' });
    expect(await spentBy(sub)).toBe(3570);
  });

  test('is credited whole by a change that is paid at once', async () => {
    const sub = await buyer(shop, seats(1));
    await changeNow(sub, [{ price: await price(shop, { frequency: 'year', unit_amount: 12000 }) }]);
    await changeNow(sub, seats(1));
    expect(await spentBy(sub)).toBe(1000);
  });

  test('keeps its credit through a dispute, less what that takes back', async () => {
    const sub = await halvedInApril();
    const { latest_payment: may } = await changeNow(sub, seats(0));
    await dispute(may, 'open');
    expect((await sub.get()).balance).toBe(-2000);
    await dispute(may, 'lost');
    expect((await sub.get()).balance).toBe(-1000);
  });
});

describe('money that goes back in two ways', () => {
  test('a credit that a lost dispute withdrew comes back when the dispute is won', async () => {
    const sub = await buyer(shop, seats(4), { country: 'DE' });
    await sub.advance(HALFWAY);
    await changeNow(sub, seats(2));
    await dispute(sub.created.latest_payment, 'lost');
    await sub.advance(MAY);
    await dispute(sub.created.latest_payment, 'won');
    await sub.advance(JUNE);
    expect(await sub.card.taken()).toEqual([4760, 2380, 1190]);
  });

  test('a downgrade made while a dispute stands lost is credited once that is won', async () => {
    const sub = await buyer(shop, seats(4), { country: 'DE' });
    await dispute(sub.created.latest_payment, 'lost');
    await sub.advance(HALFWAY);
    expect((await changeNow(sub, seats(2))).balance).toBe(0);
    const balances = [];
    for (const status of ['won', 'lost', 'won']) {
      await dispute(sub.created.latest_payment, status);
      balances.push((await sub.get()).balance);
    }
    await sub.advance(MAY);
    expect([balances, await sub.card.taken()]).toEqual([
      [-1190, 0, -1190],
      [4760, 1190],
    ]);
  });

  test('so is unused time', async () => {
    const sub = await buyer(shop, seats(1), { country: 'DE' });
    await dispute(sub.created.latest_payment, 'lost');
    await sub.advance(HALFWAY);
    expect((await sub.act('cancel', { refund: 'unused' })).balance).toBe(0);
    await dispute(sub.created.latest_payment, 'won');
    await sub.advance(MAY);
    expect(await spentBy(sub)).toBe(595);
  });

  test('and so is an event that was withdrawn', async () => {
    const sub = await caller();
    const [wrong] = [await sub.use(3), await sub.use(4)];
    await sub.advance(HALFWAY);
    const { latest_payment: march } = await sub.get();
    await dispute(march, 'lost');
    await shop.post(`/usage_events/${wrong}/withdraw`);
    await sub.advance('2026-05-02T00:00Z');
    expect(await spentBy(sub)).toBe(700);
    await dispute(march, 'won');
    expect(await spentBy(sub)).toBe(400);
  });

  test('an upgrade that is refunded and undone leaves the price of the period', async () => {
    const sub = await buyer(shop, seats(2));
    await sub.advance(HALFWAY);
    await refund((await changeNow(sub, seats(4), { proration: 'immediate' })).latest_payment);
    await changeNow(sub, seats(2));
    expect(await spentBy(sub)).toBe(2000);
  });

  test('a refund that fails as its payment is disputed is not credited too', async () => {
    const sub = await buyer(shop, seats(1));
    const fail = await heldRefund(sub.created.latest_payment, 1000);
    await dispute(sub.created.latest_payment, 'lost');
    await fail();
    await sub.advance(MAY);
    expect(await sub.card.taken()).toEqual([1000, 1000]);
  });

  test('a refund of unused time does not swallow one that failed', async () => {
    const sub = await buyer(shop, seats(1));
    const fail = await heldRefund(sub.created.latest_payment, 200);
    await fail();
    await sub.advance(HALFWAY);
    await sub.act('cancel', { refund: 'unused' });
    expect(await spentBy(sub)).toBe(500);
  });

  test('with no final invoice, a refund pays out the credit that is left', async () => {
    const sub = await buyer(shop, undefined);
    await sub.advance(HALFWAY);
    await sub.act('change', { amount: 500, when: 'now' });
    expect((await sub.act('cancel')).balance).toBe(-250);
    await refund(sub.created.latest_payment, 250);
    expect([(await sub.get()).balance, await spentBy(sub)]).toEqual([0, 750]);
  });
});

describe('the note for unused time has the tax of that time', () => {
  test('after a new rate and a downgrade', async () => {
    await shop.post('/tax_rates', { name: 'VAT', percent: 21, country: 'NL', ends_at: HALFWAY });
    await shop.post('/tax_rates', { name: 'VAT', percent: 9, country: 'NL', starts_at: HALFWAY });
    const sub = await buyer(shop, seats(4), { country: 'NL' });
    await sub.advance(HALFWAY);
    await changeNow(sub, seats(2));
    await sub.act('cancel', { refund: 'unused' });
    const half = { taxes: [{ percent: 21, net: 1000, amount: 210 }] };
    expect(await sub.creditNotes()).toMatchObject([half]);
    expect([(await sub.invoices()).at(-1).tax, await spentBy(sub)]).toEqual([-210, 2420]);
  });

  test('beside a one-time price at another rate', async () => {
    await shop.post('/tax_rates', { name: 'VAT', percent: 7, country: 'DE', tax_code: 'books' });
    const book = await price(shop, { frequency: undefined, unit_amount: 3000, tax_code: 'books' });
    const sub = await buyer(shop, [...seats(1), { price: book }], { country: 'DE' });
    await sub.advance(HALFWAY);
    await sub.act('cancel', { refund: 'unused' });
    expect(await sub.creditNotes()).toMatchObject([{ net: 500, taxes: [{ percent: 19, amount: 95 }] }]);
  });
});

test("a coupon's fixed amount comes off the last period's usage once, however late its events are", async () => {
  await shop.post('/coupons', { code: 'FIVE', amount_off: 500, currency: 'EUR', duration: 'forever' });
  const sub = await caller({ coupon: 'FIVE' });
  await sub.use(7);
  await sub.advance('2026-03-10T00:00Z');
  await sub.act('cancel');
  await sub.use(4, { at: '2026-03-05T00:00:00Z' });
  await eventually(() => shop.post('/invoices/preview', { subscription: sub.id }));
  await sub.advance(HALFWAY);
  expect(await sub.card.taken()).toEqual([200, 400]);
});

describe('a running coupon', () => {
  test('covers seats that are added to a period with none', async () => {
    const sub = await buyer(shop, seats(1), { coupon: 'HALF' });
    await sub.act('change', { lines: seats(0), when: 'period_end' });
    await sub.advance(MAY);
    expect((await changeNow(sub, seats(2))).balance).toBe(1000);
  });

  test('covers a charge that a change collects early', async () => {
    const sub = await buyer(shop, seats(1), { coupon: 'HALF' });
    await sub.advance(HALFWAY);
    await sub.act('charges', { description: 'Training', amount: 3000 });
    await changeNow(sub, seats(3), { proration: 'immediate' });
    await sub.advance(MAY);
    expect(await sub.card.taken()).toEqual([500, 2000, 1500]);
  });
});

test('a quantity that the waiting change could never bill is refused', async () => {
  const tiny = await price(shop, { unit_amount: '0.000000001' });
  const sub = await buyer(shop, [{ price: tiny }]);
  await sub.act('change', { lines: seats(1), when: 'period_end' });
  const { status, body } = await sub.attempt('change', {
    lines: [{ price: tiny, quantity: 1e12 }],
    when: 'now',
  });
  expect([status, JSON.stringify(body)]).toEqual([422, expect.stringContaining('"lines"')]);
  await sub.advance(MAY);
  expect(await sub.card.taken()).toEqual([1000]);
});

test("usage during a pause is billed by a cancellation at the period's end", async () => {
  const sub = await caller();
  await sub.use(3);
  await sub.act('pause');
  await sub.advance(HALFWAY);
  await sub.use(4);
  await sub.act('cancel', { at_period_end: true });
  await sub.advance(MAY);
  expect(await sub.card.taken()).toEqual([700]);
});

test('a final invoice whose debit always bounces climbs the ladder to its end', async () => {
  const merchant = await seller(stack, { grace_hours: [24] }, 'mollie');
  const { terms, advance } = await merchant.shopper({ now: HALFWAY, customer: { name: 'Anna de Vries' } });
  const signUp = { ...terms, payment_method: undefined, collect: 'hosted', method_type: 'ideal' };
  const created = await merchant.post('/subscriptions', signUp);
  const sub = merchant.subscription(created.id);
  await postForm(created.latest_payment.next_action.url, { result: 'approve' });
  await sub.until({ status: 'active' });
  await sub.act('charges', { description: 'Training', amount: 3000 });
  await sub.act('cancel', { final_invoice: true });

  for (const time of [MAY, JUNE]) {
    const { latest_payment: debit } = await sub.until({
      latest_payment: { amount: 3000, status: 'succeeded' },
    });
    await stack.control.post(`/charges/${debit.psp_ref}/bounce`, {});
    await merchant.until(`/disputes?payment=${debit.id}`, { data: [{ cause: 'bounce' }] });
    await advance(time);
  }
  expect(await sub.payments()).toHaveLength(3);
  expect(await merchant.list('/invoices')).toMatchObject([
    { status: 'paid' },
    { status: 'uncollectible', amount_due: 3000 },
  ]);
});

test('a sum that was carried forward is credited on the invoice that collected it, and only there', async () => {
  const sub = await buyer(shop, undefined, { amount: 30 });
  await sub.advance(MAY);
  const [carried, collecting] = await sub.invoices();
  await expect(shop.post('/credit_notes', { invoice: carried.id, refund: false })).rejects.toThrow(
    'credit_exceeds_invoice',
  );
  await shop.post('/credit_notes', { invoice: collecting.id });
  expect(await spentBy(sub)).toBe(0);
});

test('a failed refund that is repeated after the end is credited once, whatever else is waiting', async () => {
  const sub = await buyer(shop, undefined);
  await sub.act('change', { amount: 3000, when: 'now' });
  await sub.act('cancel');
  await (
    await heldRefund(sub.created.latest_payment, 300)
  )();
  await refund(sub.created.latest_payment, 300);
  expect(await sub.creditNotes()).toMatchObject([{ total: 300 }, { total: 0 }]);
});

test('a debit that bounced is credited on the invoice that collects it again, and only there', async () => {
  const sub = await buyer(shop, undefined);
  await sub.advance(MAY);
  await stack.control.post(`/charges/${sub.created.latest_payment.psp_ref}/bounce`, {});
  await sub.until({ balance: 1000 });
  const note = { invoice: sub.created.latest_invoice, refund: false };
  await expect(shop.post('/credit_notes', note)).rejects.toThrow('credit_exceeds_invoice');
});

describe('a period of 1000 from before there were invoices', () => {
  async function uninvoiced() {
    const sub = await buyer(shop, undefined);
    for (const change of [
      'items set invoice_id = null',
      'payments set invoice_id = null',
      'invoices set payment_id = null',
    ])
      await stack.sql(`update ${change} where subscription_id = $1`, [sub.id]);
    await stack.sql('update subscriptions set paid_time = null where id = $1', [sub.id]);
    return Object.assign(sub, { first: sub.created.latest_payment });
  }

  async function lowered() {
    const sub = await uninvoiced();
    expect((await sub.act('change', { amount: 400, when: 'now' })).balance).toBe(-600);
    return sub;
  }

  /** What version 1 stored for a change at the period's start. */
  async function changedByVersion1(amount) {
    const sub = await uninvoiced();
    await stack.sql('update subscriptions set amount = $2::int, balance = $2::int - 1000 where id = $1', [
      sub.id,
      amount,
    ]);
    await stack.sql(
      `insert into audit_entries (id, tenant_id, subject_id, subscription_id, type, actor, detail, created_at)
       select 'aud_' || id, tenant_id, id, id, 'subscription.changed', 'api', $2, created_at
       from subscriptions where id = $1`,
      [sub.id, { when: 'now', credit: 1000, charge: amount }],
    );
    return sub;
  }

  describe.each([
    ['lowered to 400', lowered],
    ['that version 1 lowered to 400', () => changedByVersion1(400)],
  ])('%s', (_, begin) => {
    test('is not both credited and refunded', async () => {
      const sub = await begin();
      await refund(sub.first);
      expect(await spentBy(sub)).toBe(0);
    });

    test('has its credit paid out by a refund after the end, unless that fails', async () => {
      const sub = await begin();
      await sub.act('cancel');
      const fail = await heldRefund(sub.first, 600);
      await fail();
      expect((await sub.get()).balance).toBe(-600);
      await refund(sub.first, 600);
      expect([await spentBy(sub), (await sub.get()).balance]).toEqual([400, 0]);
    });
  });

  test('keeps the credit for an upgrade of version 1 that is undone, though some is refunded', async () => {
    const sub = await changedByVersion1(5000);
    await sub.act('change', { amount: 1000, when: 'now' });
    await refund(sub.first, 100);
    expect(await spentBy(sub)).toBe(900);
  });

  test('has its credit withdrawn if a restart paid for it, whose payment names no item', async () => {
    const sub = await lowered();
    await stack.sql('update payments set item_id = null where id = $1', [sub.first.id]);
    await refund(sub.first);
    expect(await spentBy(sub)).toBe(0);
  });

  test('is credited for a downgrade once a lost dispute is won', async () => {
    const sub = await uninvoiced();
    await dispute(sub.first, 'lost');
    expect((await sub.act('change', { amount: 400, when: 'now' })).balance).toBe(0);
    await dispute(sub.first, 'won');
    expect(await spentBy(sub)).toBe(400);
  });

  test('is not credited by a change whose payment was under way when it was refunded', async () => {
    const sub = await uninvoiced();
    await sub.advance(HALFWAY);
    await sub.card.behave('processing');
    const { latest_payment: debit } = await sub.act('change', {
      amount: 12000,
      frequency: 'year',
      when: 'now',
    });
    await refund(sub.first);
    await stack.control.post(`/charges/${debit.psp_ref}/settle`, {});
    await sub.until({ frequency: 'year' });
    expect(await spentBy(sub)).toBe(12000);
  });

  test('is owed at its lowered price when its debit bounces', async () => {
    const sub = await lowered();
    await stack.control.post(`/charges/${sub.first.psp_ref}/bounce`, {});
    await sub.until({ balance: 400 });
    expect((await sub.act('change', { amount: 100, when: 'now' })).balance).toBe(100);
  });

  test('has a credit that is withdrawn after the end on a final invoice', async () => {
    const sub = await lowered();
    await sub.act('cancel', { final_invoice: true });
    await dispute(sub.first, 'lost');
    await sub.advance(MAY);
    const [, ...finals] = await sub.invoices();
    expect(finals).toMatchObject([{ total: -600 }, { total: 600, amount_due: 0 }]);
  });
});
