import { postForm } from '../../../providers/support/http';
import { buyer, price, seller } from '../../../support/catalog';
import { metering } from '../../../support/metering';
import { useStack } from '../../../support/stack';

const stack = useStack();
const [HALFWAY, MAY, JUNE] = ['2026-04-16T00:00Z', '2026-05-01T00:00Z', '2026-06-01T00:00Z'];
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

beforeAll(async () => {
  shop = await seller(stack);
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
  const meters = metering(shop);
  await meters.meter('calls');
  const sub = await meters.subscriber([await meters.price({ meter: 'calls', unit_amount: 100 })]);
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

describe('a period from before there were invoices, lowered from 1000 to 400', () => {
  async function lowered() {
    const sub = await buyer(shop, undefined);
    for (const change of [
      'items set invoice_id = null',
      'payments set invoice_id = null',
      'invoices set payment_id = null',
    ])
      await stack.sql(`update ${change} where subscription_id = $1`, [sub.id]);
    await stack.sql('update subscriptions set paid_time = null where id = $1', [sub.id]);
    expect((await sub.act('change', { amount: 400, when: 'now' })).balance).toBe(-600);
    return sub;
  }

  test('is not both credited and refunded', async () => {
    const sub = await lowered();
    await refund(sub.created.latest_payment);
    expect(await spentBy(sub)).toBe(0);
  });

  test('has its credit paid out by a refund after the end', async () => {
    const sub = await lowered();
    await sub.act('cancel');
    await refund(sub.created.latest_payment, 600);
    expect([await spentBy(sub), (await sub.get()).balance]).toEqual([400, 0]);
  });
});
