import { composeInvoice } from '../../../src/domain/invoicing/invoice';
import { reached, replaceAlerts } from '../../../src/domain/usage/alerts';
import { chargedOn, tallyOf, usageSales, withoutWaiting } from '../../../src/domain/usage/sales';
import { graceMinutesFor, stretchesOf } from '../../../src/domain/usage/stretches';

const on = (day) => new Date(`2026-${day}T00:00Z`);
const tier = (upTo, unitAmount, flatAmount = 0) => ({ upTo, unitAmount, flatAmount });
const lineAt = (pricing, more = {}) => ({
  price: 'price_a',
  name: 'Calls',
  quantity: 1,
  meter: 'calls',
  taxCode: null,
  taxInclusive: false,
  pricing,
  ...more,
});
const TEN_CENTS = { model: 'per_unit', unitAmount: '10' };

describe('periods of usage', () => {
  const monthly = { anchorAt: on('01-01'), frequency: 'month', interval: 1, timeZone: 'UTC' };
  const facts = { ...monthly, nextItemAt: on('02-01'), trialEnd: null, itemCount: 1 };
  const cut = (facts, start, end) =>
    stretchesOf(facts, { start: on(start), end: on(end) }).map(
      ({ end, kind }) => `${kind} to ${end.toISOString().slice(5, 10)}`,
    );

  test('time past the open period is idle, and cut where periods would have ended', () => {
    expect(cut(facts, '01-10', '03-15')).toEqual(['regular to 02-01', 'idle to 03-01', 'idle to 03-15']);
  });

  test('a trial is free to its end and no further', () => {
    expect(cut({ ...facts, trialEnd: on('02-01'), itemCount: 0 }, '01-18', '02-03')).toEqual([
      'trial to 02-01',
      'idle to 02-03',
    ]);
  });

  test('a gift of time lengthens the period, and no time makes none', () => {
    expect(cut({ ...facts, nextItemAt: on('03-20') }, '01-01', '03-20')).toEqual(['regular to 03-20']);
    expect(cut(facts, '01-10', '01-10')).toEqual([]);
  });

  test('only a metered subscription waits, and for half a period at most', () => {
    const lines = [lineAt(TEN_CENTS)];
    expect(graceMinutesFor({ ...monthly, lines }, 4320)).toBe(4320);
    expect(graceMinutesFor({ ...monthly, frequency: 'day', lines }, 4320)).toBe(720);
    expect(graceMinutesFor({ ...monthly, lines: [lineAt(TEN_CENTS, { meter: null })] }, 60)).toBe(0);
  });
});

describe('lines for usage', () => {
  const vat = (percent) => ({
    id: 'tax_a',
    name: 'VAT',
    percent,
    country: 'DE',
    region: null,
    postalCode: null,
    taxCode: null,
    startsAt: null,
    endsAt: null,
  });

  /** One period, billed on an invoice each time that its quantity changes. Gives each invoice's total. */
  function totals(line, ...steps) {
    let period = {
      id: 'usage_a',
      start: on('01-01'),
      end: on('02-01'),
      line,
      mark: 0,
      quantity: '0',
      amount: 0,
    };
    const history = [];
    return steps.map(({ quantity, percent, status = 'taxable', off = {}, kept = { part: 1, whole: 1 } }) => {
      const tally = tallyOf(line, String(quantity), period.mark + 1);
      const discount = { percentOff: null, amountOff: 0, prices: null, ...off };
      const { lines, total } = composeInvoice(
        { sales: usageSales(period, tally, history), discount, balance: 0, at: on('02-01') },
        { tax: { rates: percent ? [vat(percent)] : [], status }, chargeable: { minimum: 0, step: 1 } },
      );
      history.push(...lines.map((each) => chargedOn(each, kept)));
      period = { ...period, ...tally };
      return total;
    });
  }

  test("a late event costs what it adds to its own period's price", () => {
    const included = lineAt({ model: 'graduated', tiers: [tier(100, '0', 500), tier(null, '2')] });
    expect(totals(included, { quantity: 0 }, { quantity: 90 }, { quantity: 130 })).toEqual([500, 0, 60]);
    const volume = lineAt({ model: 'volume', tiers: [tier(100, '10'), tier(null, '5')] });
    expect(totals(volume, { quantity: 100 }, { quantity: 101 })).toEqual([1000, 505 - 1000]);
  });

  test('fractions of a cent are rounded on the whole period, never on each correction', () => {
    const line = lineAt({ model: 'per_unit', unitAmount: '0.4' });
    expect(totals(line, ...[1, 2, 3, 4, 5].map((quantity) => ({ quantity })))).toEqual([0, 1, 0, 1, 0]);
  });

  test('a credit gives back what was paid: after its coupon, and at its own tax', () => {
    const first = { quantity: 100, percent: 20, off: { percentOff: 50 } };
    expect(totals(lineAt(TEN_CENTS), first, { quantity: 60, percent: 7 }, { quantity: 0 })).toEqual([
      600, -240, -360,
    ]);
    expect(totals(lineAt(TEN_CENTS), { quantity: 100, off: { amountOff: 5000 } }, { quantity: 0 })).toEqual([
      0, 0,
    ]);
  });

  test('a credit over two charges takes the newest first, each at its own rate', () => {
    const steps = [
      { quantity: 100, percent: 20 },
      { quantity: 150, percent: 10 },
      { quantity: 80 },
      { quantity: 0 },
    ];
    expect(totals(lineAt(TEN_CENTS), ...steps)).toEqual([1200, 550, -550 - 240, -960]);
  });

  test('an exempt customer gets back the net that they paid of an inclusive price', () => {
    const line = lineAt({ model: 'per_unit', unitAmount: '12' }, { taxInclusive: true });
    expect(
      totals(line, { quantity: 100, percent: 20, status: 'exempt' }, { quantity: 0, percent: 20 }),
    ).toEqual([1000, -1000]);
  });

  test('what a credit note has given back is not credited again', () => {
    expect(
      totals(lineAt(TEN_CENTS), { quantity: 100, kept: { part: 1, whole: 4 } }, { quantity: 0 }),
    ).toEqual([1000, -250]);
  });

  test('a line that still waits is taken back, and other lines stay', () => {
    const line = lineAt(TEN_CENTS);
    const period = {
      id: 'usage_a',
      start: on('01-01'),
      end: on('02-01'),
      line,
      mark: 0,
      quantity: '0',
      amount: 0,
    };
    const tally = tallyOf(line, '12.5', 7);
    const other = { kind: 'charge', amount: 300 };
    expect(withoutWaiting({ ...period, ...tally }, [...usageSales(period, tally, []), other])).toEqual({
      period,
      waiting: [other],
    });
  });
});

describe('alerts', () => {
  const readings = [
    { meter: 'calls', quantity: '99.5', amount: 300 },
    { meter: 'seats', quantity: '4', amount: 200 },
  ];
  const threshold = (fields) => ({ meter: null, quantity: null, amount: null, ...fields });

  test.each([
    [{ meter: 'calls', quantity: '99.5' }, true],
    [{ meter: 'calls', quantity: '100' }, false],
    [{ meter: 'seats', amount: 201 }, false],
    [{ amount: 500 }, true],
    [{ meter: 'other', quantity: '1' }, false],
  ])('%j is reached: %s', (fields, expected) => {
    expect(Boolean(reached(threshold(fields), readings))).toBe(expected);
  });

  test('a threshold that is set again remembers its period', () => {
    const [low, high] = [threshold({ amount: 1 }), threshold({ amount: 2 })];
    const raised = { ...low, raisedFor: '2026-01-01T00:00:00.000Z' };
    expect(replaceAlerts([raised], [low, high, high])).toEqual([raised, { ...high, raisedFor: null }]);
    expect(replaceAlerts([raised], [])).toBeNull();
  });
});
