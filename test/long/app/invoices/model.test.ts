import fc from 'fast-check';
import { buyer, price, seller } from '../../../support/catalog';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { cost, discountOn, fraction, minus, rounded, sum, taxesOn, times } from './reckoning';

const stack = useStack();
const HOUR = 3_600_000;
const SEED = Number(process.env.MODEL_SEED ?? 20260401);
const LIVES = Number(process.env.MODEL_LIVES ?? 16);
const RATE_CUT = '2026-03-10T00:00:00.000Z';

const tiers = [
  { up_to: 3, unit_amount: 900, flat_amount: 250 },
  { up_to: null, unit_amount: '612.5', flat_amount: 99 },
];
const PLANS = [
  { unit_amount: 999 },
  { unit_amount: '33.333' },
  { model: 'graduated', tiers },
  { model: 'volume', tiers },
  { model: 'package', unit_amount: 1700, package_size: 4 },
  { unit_amount: 410, frequency: 'week' },
];
const COUPONS = [
  { code: 'THIRD', percent_off: 33.3333, duration: 'forever' },
  { code: 'TWO', percent_off: 50, duration: 'repeating', months: 2 },
  { code: 'ONCE', amount_off: 1500, currency: 'EUR', duration: 'once' },
];
const percentsIn = (country, at) =>
  ({ DE: [19], NL: [at < RATE_CUT ? 21 : 9], CA: [5, 9.975], US: [] })[country];

const weighted = (weight, shape) => ({ weight, arbitrary: fc.record(shape) });
const plan = fc.integer({ min: 0, max: PLANS.length - 1 });
const seats = fc.constantFrom(0, 1, 2, 3, 4, 7, 12);
const coupon = fc.constantFrom(...COUPONS);

const step = fc.oneof(
  weighted(9, { advance: fc.constantFrom(1, 31, 170, 9 * 24, 20 * 24, 31 * 24) }),
  weighted(3, { behave: fc.constantFrom('succeed', 'succeed', 'decline:insufficient_funds') }),
  weighted(8, {
    change: fc.record({ plan: fc.option(plan, { freq: 2 }), seats }),
    how: fc.constantFrom(
      { when: 'now' },
      { when: 'now' },
      { when: 'now', proration: 'immediate' },
      { when: 'now', proration: 'immediate' },
      { when: 'now', proration: 'none' },
      { when: 'period_end' },
    ),
  }),
  weighted(1, { coupon }),
  weighted(1, { charge: fc.constantFrom(7, 1234) }),
  weighted(2, { refund: fc.constantFrom({}, { amount: 333 }) }),
  weighted(2, { note: fc.record({ amount: fc.constantFrom(undefined, 201), refund: fc.boolean() }) }),
  weighted(2, { dispute: fc.constant('lost') }),
  weighted(1, { appeal: fc.constant('won') }),
  weighted(1, { settle: fc.constant('void') }),
  weighted(4, { verb: fc.constantFrom('pause', 'resume', 'resume', 'retry') }),
);

const life = fc.record({
  country: fc.constantFrom('DE', 'NL', 'CA', 'US'),
  inclusive: fc.boolean(),
  first: fc.record({ plan, seats, coupon: fc.option(coupon, { freq: 2 }) }),
  steps: fc.array(step, { minLength: 16, maxLength: 16 }),
  cancel: fc.constantFrom({}, { refund: 'unused' }, { at_period_end: true }),
  afterwards: fc.constantFrom({}, { refund: {} }, { dispute: 'lost' }, { appeal: 'won' }),
});

let shop;
const catalogue = new Map();
const priceOf = (index, inclusive) => [...catalogue.keys()][2 * index + Number(inclusive)];

beforeAll(async () => {
  shop = await seller(stack);
  for (const terms of PLANS)
    for (const tax_inclusive of [false, true])
      catalogue.set(await price(shop, { ...terms, tax_inclusive }), terms);
  for (const each of COUPONS) await shop.post('/coupons', each);
  await shop.post('/tax_rates', { name: 'VAT', percent: 21, country: 'NL', ends_at: RATE_CUT });
  await shop.post('/tax_rates', { name: 'VAT', percent: 9, country: 'NL', starts_at: RATE_CUT });
  await shop.post('/tax_rates', { name: 'GST', percent: 5, country: 'CA' });
  await shop.post('/tax_rates', { name: 'QST', percent: 9.975, country: 'CA' });
});

const seen = {};
const count = (what) => (seen[what] = (seen[what] ?? 0) + 1);
const sumsOf = ({ lines, discount, net, taxes, tax, total, amount_due }) => ({
  lines,
  discount,
  net,
  taxes,
  tax,
  total,
  amount_due,
});
const couponNamed = (code) => COUPONS.find((each) => each.code === code);
const costOfLine = ({ price, quantity }) => cost(catalogue.get(price), quantity);

/** Each invoice by itself, against the price list, the coupon and the rates. */
function checkInvoice(invoice, { country, inclusive }) {
  const { lines, net, tax, taxes, total, discount } = invoice;
  for (const line of lines.filter(({ kind }) => kind === 'period'))
    expect(line.amount).toBe(rounded(costOfLine(line)));
  const covered = sum(lines, (line) => (line.kind === 'proration' ? 0 : line.amount));
  expect([discount, sum(lines, 'discount')]).toEqual(
    Array(2).fill(discountOn(covered, couponNamed(invoice.coupon))),
  );
  expect([sum(lines, 'net'), sum(taxes, 'amount'), total]).toEqual([net, tax, net + tax]);

  if (
    lines.some((line) => line.tax_inclusive !== inclusive || (line.kind === 'proration' && country === 'NL'))
  )
    return;
  const base = sum(lines, 'amount') - discount;
  const due = sum(taxesOn(base, percentsIn(country, invoice.created_at), inclusive), Number);
  expect([tax, total]).toEqual([due, inclusive ? base : base + due]);
  count('taxes reckoned');
}

/** The new terms less the old for the time left, each after the period's coupon. Taking money back only ever lowers a credit. */
async function checkProration(sub, before, line, { proration }, now) {
  const invoice = await shop.get(`/invoices/${(await sub.items()).at(-1).invoice}`);
  if (
    invoice.status !== 'paid' ||
    invoice.lines.some(({ kind }) => kind === 'charge') ||
    invoice.lines[0].amount === 0
  )
    return;
  const afterCoupon = (each) => {
    const off = discountOn(rounded(costOfLine(each)), couponNamed(invoice.coupon));
    return off ? fraction(rounded(costOfLine(each)) - off) : costOfLine(each);
  };
  const [start, end] = [before.current_period_start, before.current_period_end].map(Date.parse);
  const left = fraction(Math.max(end - now, 0), end - start);
  const due = rounded(times(minus(afterCoupon(line), afterCoupon(before.lines[0])), left));
  const net = proration.charge - proration.credit;
  expect(net).toBeGreaterThanOrEqual(due - 1);
  if (!sub.mayBeCapped) expect(net).toBeLessThanOrEqual(due + 1);
  else expect(net).toBeLessThanOrEqual(Math.max(due + 1, 0));
  count('prorations reckoned');
}

async function change(sub, { change, how }, { inclusive }, now) {
  const before = await sub.get();
  const line = {
    price: change.plan === null ? before.lines[0].price : priceOf(change.plan, inclusive),
    quantity: change.seats,
  };
  const preview = await sub.attempt('change', { lines: [line], ...how, preview: true });
  const answer = await sub.attempt('change', { lines: [line], ...how });
  if (answer.status !== 200) return answer;

  const { invoice, proration } = answer.body;
  expect(proration).toEqual(preview.body.proration);
  if (invoice) expect(sumsOf(invoice)).toEqual(sumsOf(preview.body.invoice));
  if (invoice) count(`change ${invoice.status}`);
  if (invoice?.status === 'void')
    expect(answer.body).toMatchObject({
      lines: before.lines,
      balance: before.balance,
      next_item_at: before.next_item_at,
    });
  const sameFrequency = (catalogue.get(line.price).frequency ?? 'month') === before.frequency;
  if (how.proration === 'none') sub.mayBeCapped = true;
  else if (how.when === 'now' && sameFrequency) await checkProration(sub, before, line, answer.body, now);
  return answer;
}

async function takeBack(sub, { refund, note, dispute }) {
  const invoice = (await sub.invoices()).findLast(({ status, total }) => status === 'paid' && total > 0);
  if (!invoice) return undefined;
  sub.mayBeCapped = true;
  if (note) return shop.call('POST', '/credit_notes', { invoice: invoice.id, ...note });
  if (!invoice.payment) return undefined;
  if (refund) return shop.call('POST', `/payments/${invoice.payment}/refunds`, refund);
  const { psp_ref, amount_refunded } = await shop.get(`/payments/${invoice.payment}`);
  if (amount_refunded > 0 || sub.disputed.has(psp_ref)) return undefined;
  await stack.control.post(`/charges/${psp_ref}/dispute`, {});
  await stack.control.post(`/charges/${psp_ref}/dispute`, { status: dispute });
  await shop.until(`/disputes?payment=${invoice.payment}`, { data: [{ status: dispute }] });
  sub.disputed.set(psp_ref, invoice.payment);
  count('disputes');
}

async function winDisputes({ disputed }) {
  for (const [ref, payment] of disputed) {
    await stack.control.post(`/charges/${ref}/dispute`, { status: 'won' });
    await shop.until(`/disputes?payment=${payment}`, { data: [{ status: 'won' }] });
    disputed.delete(ref);
    count('appeals');
  }
}

async function advance(sub, to) {
  const [{ status }, known, preview] = [
    await sub.get(),
    await sub.invoices(),
    await shop.call('POST', '/invoices/preview', { subscription: sub.id }),
  ];
  await sub.advance(to);
  const next = (await sub.invoices())[known.length];
  if (status !== 'active' || !next) return;
  expect(sumsOf(next)).toEqual(sumsOf(preview.body));
  count('previews followed');
}

async function checkBooks(sub) {
  const [invoices, notes, { balance }] = [await sub.invoices(), await sub.creditNotes(), await sub.get()];
  const taken = (await sub.card.charges()).filter(({ status }) => status === 'succeeded');
  const [collected, refunded] = [sum(taken, 'amount_captured'), sum(taken, 'amount_refunded')];
  const issued = invoices.filter(({ number }) => number);
  const unpaid = issued.filter(({ status }) => status === 'open' || status === 'uncollectible');
  expect(collected - refunded).toBe(
    sum(issued, 'total') - sum(notes, 'total') - sum(unpaid, 'amount_due') - balance,
  );

  const lost = sum(
    taken.filter(({ psp_ref }) => sub.disputed.has(psp_ref)),
    'amount_captured',
  );
  expect(refunded + lost + Math.max(-balance, 0)).toBeLessThanOrEqual(collected);
  for (const invoice of issued) {
    const own = notes.filter((note) => note.invoice === invoice.id);
    expect(sum(own, 'total')).toBe(invoice.amount_credited);
    if (
      own.length &&
      invoice.amount_credited === Math.max(invoice.total, invoice.amount_due) &&
      invoice.total > 0
    )
      expect(sum(own, 'tax')).toBe(invoice.tax);
  }
  seen.notes = (seen.notes ?? 0) + notes.length;
  return invoices;
}

async function live(history) {
  const { country, inclusive, first, steps, cancel, afterwards } = history;
  let now = Date.parse('2026-01-31T09:00Z');
  const lines = [{ price: priceOf(first.plan, inclusive), quantity: first.seats }];
  const sub = Object.assign(await buyer(shop, lines, { now, country, coupon: first.coupon?.code }), {
    disputed: new Map(),
  });

  for (const step of steps) {
    if (step.appeal) await winDisputes(sub);
    if (step.behave) await sub.card.behave(step.behave);
    const answer =
      (step.change && (await change(sub, step, history, now))) ||
      (step.coupon && (await shop.call('PATCH', sub.path, { coupon: step.coupon.code }))) ||
      (step.charge && (await sub.attempt('charges', { description: 'Extra', amount: step.charge }))) ||
      (step.settle && (await shop.call('POST', `/invoices/${(await sub.get()).latest_invoice}/void`))) ||
      (step.verb && (await sub.attempt(step.verb))) ||
      ((step.refund || step.note || step.dispute) && (await takeBack(sub, step)));
    if (answer) expect([200, 201, 409, 422]).toContain(answer.status);
    if (step.advance) await advance(sub, (now += step.advance * HOUR));
  }

  await sub.attempt('cancel', cancel);
  await advance(sub, (now += 45 * 24 * HOUR));
  await sub.attempt('cancel');
  if (afterwards.refund || afterwards.dispute) await takeBack(sub, afterwards);
  if (afterwards.appeal) await winDisputes(sub);
  await sub.advance(iso(now + 20 * 24 * HOUR));
  await shop.until('/refunds?status=pending', { data: [] });
  for (const invoice of await checkBooks(sub)) checkInvoice(invoice, history);
}

test(
  `random histories account for every cent (seed ${SEED})`,
  async () => {
    const lives = fc.sample(life, { seed: SEED, numRuns: LIVES });
    const failures = [];
    const liveOn = async () => {
      for (let next; (next = lives.pop());)
        await live(next).catch((error) =>
          failures.push(`${error.stack}\nin the life ${JSON.stringify(next)}`),
        );
    };
    await Promise.all(Array.from({ length: 4 }, liveOn));
    if (failures.length) throw new Error(failures.join('\n\n'));
    for (const what of [
      'taxes reckoned',
      'prorations reckoned',
      'previews followed',
      'change paid',
      'change void',
      'disputes',
      'appeals',
      'notes',
    ])
      expect(seen).toHaveProperty(what);
  },
  LIVES * 20_000,
);
