import { composeCreditNote } from '../../../src/domain/invoicing/credit-note';
import { oneOff } from '../../../src/domain/invoicing/lines';
import { grossOfSales, withTax } from '../../../src/domain/invoicing/paid-time';
import { prorateTo } from '../../../src/domain/invoicing/proration';
import { taxationOf, totalsOf } from '../../../src/domain/invoicing/tax';

const [APRIL, HALFWAY, MAY] = ['04-01', '04-16', '05-01'].map((day) => new Date(`2026-${day}T00:00Z`));
const rate = (percent, taxCode = null) => ({ id: 'txr', name: 'VAT', country: 'NL', percent, taxCode });
const taxAt = (...rates) => ({ rates, status: 'taxable' });
const seats = (quantity) => ({
  price: 'price_seat',
  name: 'Seat',
  quantity,
  pricing: { model: 'per_unit', unitAmount: '1000' },
  meter: null,
  taxCode: null,
  taxInclusive: false,
});

/** April, bought by the invoices in `costs`, oldest first. */
const april = (quantity, costs, tax = taxAt()) => ({
  anchorAt: APRIL.toISOString(),
  until: MAY.toISOString(),
  discount: null,
  lines: [{ ...seats(quantity), discount: 0, taxedAs: taxationOf(tax, null, APRIL) }],
  purchases: Object.entries(costs).map(([invoiceId, cost]) => ({ invoiceId, cost })),
});

function changeHalfway(paidTime, quantity, { tax = taxAt(), returns = {} } = {}) {
  const facts = { frequency: 'month', interval: 1, timeZone: 'UTC', paidTime };
  const givenBack = ({ invoiceId }) => ({ credited: 0, disputed: 0, ...returns[invoiceId] });
  const change = prorateTo(facts, [seats(quantity)], HALFWAY, { tax, givenBack });
  return { ...change, gross: grossOfSales(change.sales, tax, HALFWAY) };
}

test.each([
  [3, 0],
  [2, 0],
  [1, -500],
  [0, -1000],
])('two seats and a refunded upgrade to four, lowered to %i, come to %i', (quantity, gross) => {
  const time = april(4, { period: 2000, upgrade: 2000 });
  expect(changeHalfway(time, quantity, { returns: { upgrade: { credited: 1000 } } }).gross).toBe(gross);
});

test.each([
  [{ disputed: 4000 }, 0, 2000],
  [{ disputed: 500 }, 1500, 500],
  [{ credited: 500, disputed: 3500 }, 0, 1500],
  [{ credited: 4000 }, 0, 0],
])('after %j, four seats given up in two steps earn %i, and %i more if that is won', (back, now, later) => {
  const returns = { period: back };
  const first = changeHalfway(april(4, { period: 4000 }), 3, { returns });
  const draws = [first, changeHalfway(first.paidTime, 0, { returns })].flatMap(({ draws }) => draws);
  const total = (field) => draws.reduce((sum, draw) => sum + draw[field], 0);
  expect([total('amount'), total('withheld')]).toEqual([now, later]);
});

describe('after the rate has gone from 21% to 9%', () => {
  const time = april(4, { period: 4840 }, taxAt(rate(21)));
  const tax = taxAt(rate(9));

  test('each downgrade takes back the tax of the seats that it gives up', () => {
    const first = changeHalfway(time, 2, { tax });
    expect(withTax(first.sales, tax, HALFWAY).taxes).toMatchObject([{ percent: 21, amount: -210 }]);
    expect([first.gross, changeHalfway(first.paidTime, 0, { tax }).gross]).toEqual([-1210, -1210]);
  });

  test('an upgrade is a new sale, at the new rate', () => {
    expect(withTax(changeHalfway(time, 6, { tax }).sales, tax, HALFWAY).taxes).toMatchObject([
      { percent: 21, amount: -420 },
      { percent: 9, amount: 270 },
    ]);
  });
});

describe('a note for some lines of an invoice', () => {
  const tax = taxAt(rate(19), rate(7, 'books'));
  const invoice = withTax([oneOff('Seat', 1000), oneOff('Books', 3000, 'books')], tax, APRIL);
  const noteFor = (sale, amount) =>
    totalsOf(composeCreditNote(invoice, [], amount, withTax([sale], tax, APRIL).lines));

  test('takes back their rates alone', () => {
    expect(noteFor(oneOff('Seat', -500), 595)).toMatchObject({
      net: 500,
      taxes: [{ percent: 19, amount: 95 }],
    });
  });

  test('never takes back more of a rate than was charged', () => {
    expect(noteFor(oneOff('Seat', -2000), 2200).taxes).toMatchObject([{ amount: 95 }, { amount: 105 }]);
  });
});
