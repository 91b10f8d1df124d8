import fc from 'fast-check';
import { anchorFrom, boundary } from '../../../src/domain/calendar';
import { share } from '../../../src/domain/invoicing/arithmetic';
import { beyondTotal, composeCreditNote } from '../../../src/domain/invoicing/credit-note';
import { composeInvoice } from '../../../src/domain/invoicing/invoice';
import { cutTo, oneOff } from '../../../src/domain/invoicing/lines';
import { taxStatusOf } from '../../../src/domain/invoicing/parties';
import { costOf } from '../../../src/domain/invoicing/pricing';
import { totalsOf } from '../../../src/domain/invoicing/tax';
import { prorate } from '../../../src/domain/money';

const seeded = { seed: 20260401, numRuns: 300 };
const at = new Date('2026-04-01T00:00Z');
const anywhere = { region: null, postalCode: null, taxCode: null, startsAt: null, endsAt: null };
const rate = (percent, fields = {}) => ({
  id: 'txr',
  name: 'VAT',
  country: 'DE',
  percent,
  ...anywhere,
  ...fields,
});
const sale = (amount, fields = {}) => ({ ...oneOff('Thing', amount), ...fields });
const off = (fields) => ({ percentOff: null, amountOff: null, prices: null, ...fields });
const invoice = (sales, { rates = [], status = 'taxable', discount = null, balance = 0 } = {}) =>
  composeInvoice(
    { sales, discount, balance, at },
    { tax: { rates, status }, chargeable: { minimum: 50, step: 1 } },
  );

test('a credit rounds as the charge that it mirrors', () => {
  expect([prorate(-1000, 20, 100), prorate(-1, 1, 2), prorate(-62574354, 25, 100)]).toEqual([
    -200, -1, -15643589,
  ]);
});

test.each([
  [[2000, -1500], 0, 500, 0],
  [[2000, -1500], 0, 2000, 1500],
  [[2000, -1500], 500, 1000, 1000],
  [[1000, -12000], 0, 1000, 1000],
  [[2000], 1500, 1000, 0],
])(
  'of lines %j with %i refunded, a credit of %i goes %i beyond the total',
  (amounts, back, credit, beyond) => {
    const givenBack = { amountCredited: back, amountProrated: 0, amountDisputed: 0 };
    expect(beyondTotal({ ...invoice(amounts.map((amount) => sale(amount))), ...givenBack }, credit)).toBe(
      beyond,
    );
  },
);

test('credits that are cut down lose no cent between them', () => {
  const cut = cutTo([sale(-1000), sale(-1000), sale(-1000)], -500);
  expect(cut.map(({ amount }) => amount).sort()).toEqual([-166, -167, -167]);
});

describe('prices', () => {
  const tiers = [
    { upTo: 10, unitAmount: '100', flatAmount: 500 },
    { upTo: null, unitAmount: '0.5', flatAmount: 7 },
  ];
  test.each([
    [{ model: 'per_unit', unitAmount: '0.04' }, [0, 12, 13, 1e12], [0, 0, 1, 4e10]],
    [{ model: 'per_unit', unitAmount: '1.005' }, [100, '0.5'], [101, 1]],
    [{ model: 'graduated', tiers }, [0, 10, 11, '10.25'], [500, 1500, 1508, 1507]],
    [{ model: 'volume', tiers }, [0, 10, 11], [500, 1500, 13]],
    [
      { model: 'package', unitAmount: '300', packageSize: 100, freeUnits: 50 },
      [0, 50, 51, 150, 151],
      [0, 0, 300, 300, 600],
    ],
  ])('%j', (pricing, quantities, costs) =>
    expect(quantities.map((quantity) => costOf(pricing, quantity))).toEqual(costs),
  );
});

describe('a coupon', () => {
  test('is rounded once, and shared by largest remainder', () => {
    const { lines } = invoice([sale(105), sale(105), sale(105)], { discount: off({ percentOff: 10 }) });
    expect(lines.map(({ discount }) => discount)).toEqual([11, 11, 10]);
  });

  test('leaves alone credits, prorations and other prices, and never goes below zero', () => {
    const sales = [
      sale(300, { price: 'a' }),
      sale(-50, { price: 'a' }),
      sale(200, { price: 'a', kind: 'proration' }),
      sale(400),
    ];
    expect(invoice(sales, { discount: off({ amountOff: 1000, prices: ['a'] }) })).toMatchObject({
      discount: 300,
      total: 550,
    });
  });
});

describe('tax', () => {
  test('stacked rates do not compound, and each is rounded once on its lines', () => {
    const rates = [rate(5, { name: 'GST' }), rate(9.975, { name: 'QST' })];
    expect(invoice([sale(3333), sale(3333), sale(3334)], { rates }).taxes).toMatchObject([
      { amount: 500 },
      { amount: 998 },
    ]);
  });

  test.each([
    ['taxable', 299, 4, { net: 287, tax: 12, total: 299 }],
    ['taxable', 999, 19, { net: 839, tax: 160, total: 999 }],
    ['exempt', 10000, 10, { net: 9091, taxes: [], total: 9091 }],
    ['reverse_charge', 1190, 19, { net: 1000, taxes: [], total: 1000 }],
  ])('a %s customer pays an inclusive %i at %d%% as %j', (status, amount, percent, sums) => {
    expect(invoice([sale(amount, { taxInclusive: true })], { rates: [rate(percent)], status })).toMatchObject(
      sums,
    );
  });

  test('of rates with one name, the most specific that is in force applies', () => {
    const rates = [
      rate(7, { taxCode: 'books' }),
      rate(19),
      rate(16, { endsAt: at }),
      rate(25, { startsAt: new Date('2027') }),
    ];
    expect(invoice([sale(100, { taxCode: 'books' }), sale(100, { taxCode: 'saas' })], { rates }).tax).toBe(
      26,
    );
    expect(
      invoice([sale(100, { taxCode: 'books' })], { rates: [rate(0, { postalCode: '27498' }), ...rates] }).tax,
    ).toBe(0);
  });

  test.each([
    ['FR40303265045', 'valid', 'DE', 'reverse_charge'],
    ['EL094259216', 'valid', 'GR', 'taxable'],
    ['FR40303265045', 'pending', 'DE', 'taxable'],
    ['FR40303265045', 'valid', 'US', 'taxable'],
  ])('%s, %s, buying from %s is %s', (taxId, taxIdVerdict, country, status) => {
    expect(taxStatusOf({ taxStatus: 'taxable', taxId, taxIdVerdict }, { address: { country } })).toBe(status);
  });
});

test.each([
  [1000, -1500, 0],
  [30, 0, 0],
  [-200, 700, 500],
])('a total of %i with a balance of %i is charged %i', (total, balance, amountDue) => {
  expect(invoice([sale(total)], { balance })).toMatchObject({ amountDue, balanceApplied: amountDue - total });
});

describe('for any lines', () => {
  const sales = fc.array(
    fc.record({
      amount: fc.integer({ min: -3000, max: 20_000 }),
      taxInclusive: fc.boolean(),
      taxCode: fc.constantFrom(null, 'books'),
    }),
    { minLength: 1, maxLength: 6 },
  );
  const rates = [rate(19), rate(7, { taxCode: 'books' }), rate(2.125, { name: 'City' })];

  test('shares add up, and none is a whole unit off', () => {
    fc.assert(
      fc.property(
        fc.nat(1e9),
        fc.array(fc.integer({ min: 1, max: 1e6 }), { minLength: 1 }),
        (amount, weights) => {
          const [shares, whole] = [share(amount, weights), weights.reduce((a, b) => a + b)];
          expect(shares.reduce((a, b) => a + b)).toBe(amount);
          shares.forEach((each, index) =>
            expect(Math.abs(each - (amount * weights[index]) / whole)).toBeLessThan(1),
          );
        },
      ),
      seeded,
    );
  });

  test('credit notes in any steps give back exactly the net and each tax', () => {
    fc.assert(
      fc.property(sales, fc.array(fc.integer({ min: 1, max: 5000 }), { maxLength: 8 }), (lines, steps) => {
        const sums = invoice(
          lines.map((line) => sale(0, line)),
          { rates },
        );
        fc.pre(sums.amountDue > 0);
        const parts = [];
        for (const step of [...steps, Infinity]) {
          const amount = Math.min(step, sums.total - totalsOf(parts).total);
          const note = amount > 0 ? composeCreditNote(sums, parts, amount) : [];
          expect(totalsOf(note).total).toBe(amount);
          parts.push(...note);
        }
        const byRate = ({ taxes }) =>
          taxes
            .filter(({ amount }) => amount)
            .map(({ percent, amount }) => `${percent} ${amount}`)
            .sort();
        expect([totalsOf(parts).net, byRate(totalsOf(parts))]).toEqual([sums.net, byRate(sums)]);
      }),
      seeded,
    );
  });
});

test.each([
  ['2026-01-31', '2026-02-28', 'month', 3, ['2026-05-31', '2026-08-31', '2026-11-30']],
  ['2026-01-30', '2026-02-28', 'year', 1, ['2027-02-28', '2028-02-29', '2029-02-28']],
  ['2026-01-28', '2026-02-28', 'month', 3, ['2026-05-28', '2026-08-28', '2026-11-28']],
  ['2026-01-31', '2026-02-28', 'week', 1, ['2026-03-07', '2026-03-14', '2026-03-21']],
])('monthly from %s, and from %s every %s × %i', (first, start, frequency, interval, days) => {
  const monthly = { anchorAt: new Date(first), frequency: 'month', interval: 1, timeZone: 'UTC' };
  const next = {
    ...monthly,
    frequency,
    interval,
    anchorAt: anchorFrom(monthly, { frequency, interval }, new Date(start)),
  };
  const boundaries = Array.from({ length: 12 }, (_, n) => boundary(next, n).toISOString().slice(0, 10));
  expect(boundaries.filter((day) => day >= start).slice(0, 4)).toEqual([start, ...days]);
});
