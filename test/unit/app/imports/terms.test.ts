import { survey } from '../../../../src/app/imports/survey';
import { at, csv, fileOf, optionsOf, read, refused } from './support';

const SEAT = {
  id: 'price_seat',
  planId: 'team',
  currency: 'EUR',
  frequency: 'month',
  interval: 3,
  pricing: { model: 'per_unit', unitAmount: '700' },
  taxInclusive: false,
};
const catalog = {
  prices: new Map([[SEAT.id, SEAT]]),
  coupons: new Map([
    [
      'half',
      { id: 'coupon_1', code: 'HALF', percentOff: 50, amountOff: null, prices: null, duration: 'forever' },
    ],
    ['dollar', { id: 'coupon_2', code: 'DOLLAR', amountOff: 100, currency: 'USD' }],
  ]),
  rates: [{ id: 'txr_de', percent: 19, country: 'DE' }],
};
const one = async (cells, options) => (await read(csv(cells), { catalog, ...options }))[0];
const BY_PRICE = { price_id: SEAT.id, amount: undefined, currency: undefined, frequency: undefined };

test.each([
  [{ amount: '30.00', quantity: '3' }, { amount: 3000 }],
  [
    { amount: undefined, unit_amount: '10.00', quantity: '3' },
    { amount: 3000, line: { quantity: 3 } },
  ],
  [{ amount: '30.00', unit_amount: '1000', quantity: '3' }, { amount: 3000 }],
  [
    { ...BY_PRICE, quantity: '3' },
    { amount: 2100, currency: 'EUR', interval: 3, planId: 'team' },
  ],
  [{ price_id: 'price_of_the_old_system' }, { amount: 999 }],
  [{ coupon: 'Half', next_amount: '4.99' }, { coupon: { code: 'HALF' } }],
  [
    { tax_rate: '19%', tax_inclusive: 'no' },
    { amount: 999, taxRateIds: ['txr_de'] },
  ],
  [{ tax_rate: '0', country: 'DE' }, { taxRateIds: [] }],
  [{ tax_inclusive: 'yes' }, { amount: 999, line: { price: { taxInclusive: true } } }],
  [{ country: 'Germany', state: 'BE' }, { details: { address: { country: 'DE', region: 'BE' } } }],
  [{ country: 'us', zip: '2134' }, { details: { address: { postal_code: '02134' } } }],
  [{ country: 'US', zip: '97,201' }, { details: { address: { postal_code: '97201' } } }],
  [
    { quantity: '1.5', currency: 'ＥＵＲ' },
    { amount: 999, currency: 'EUR' },
  ],
  [{ tax_exempt: 'TRUE' }, { details: { taxStatus: 'exempt' } }],
  [{ trial_end: '2030-03-20' }, { paidThrough: at('2030-03-20T00:00'), trialing: true }],
  [{ trial_end: '2029-03-20' }, { paidThrough: at('2030-03-15T00:00'), trialing: undefined }],
  [{ end_date: '2030-06-15' }, { endAt: at('2030-06-15T00:00') }],
  [{ cancel_at_period_end: 'TRUE' }, { cancelAtPeriodEnd: true }],
  [{ auto_renew: 'no' }, { cancelAtPeriodEnd: true }],
  [{ remaining_cycles: '2' }, { endAt: at('2030-05-15T00:00') }],
  [
    { remaining_cycles: '1', paid_through: '2030-02-28', anchor: '2030-01-31' },
    { endAt: at('2030-03-31T00:00') },
  ],
  [
    { discount: '0.00', is_active: 'yes', paused_at: '', card_expiry: '2031-04', last_total: '5' },
    { amount: 999 },
  ],
])('%j is honoured', async (cells, expected) => expect(await one(cells)).toMatchObject(expected));

test.each([
  [{ psp_token: 'stripe' }, 'psp_token', 'not the token'],
  [{ psp_token: 'cus_123' }, 'psp_token', 'not the token'],
  [{ amount: undefined, unit_amount: '4.00', quantity: 'NaN' }, 'quantity', 'not a whole number'],
  [{ state: 'paused' }, 'state', 'not active'],
  [{ collection_method: 'send_invoice' }, 'collection_method', 'pay by hand'],
  [{ unit_amount: '4.00', quantity: '3' }, 'amount', 'times the quantity'],
  [{ ...BY_PRICE, price_id: 'price_other' }, 'price_id', 'not one of your prices'],
  [{ ...BY_PRICE, amount: '5.00' }, 'amount', '7.00 EUR'],
  [{ ...BY_PRICE, frequency: 'year' }, 'frequency', '3 months'],
  [{ coupon: 'NEW' }, 'coupon', 'create it'],
  [{ coupon: 'DOLLAR' }, 'coupon', 'in USD'],
  [{ next_amount: '8.00' }, 'next_amount', '9.99 EUR'],
  [{ tax_rate: '19' }, 'tax_rate', 'give tax_inclusive'],
  [{ tax_rate: '7', tax_inclusive: 'no' }, 'tax_rate', 'none of your tax rates'],
  [{ country: 'Atlantis' }, 'country', 'decides the tax'],
  [{ canceled_at: '2030-03-01' }, 'canceled_at', 'not when it ends'],
  [{ cancel_at_period_end: 'maybe' }, 'cancel_at_period_end', 'neither true nor false'],
  [{ current_period_start: '2029-12-15' }, 'frequency', '3 times that'],
  [{ discount: '20%' }, 'discount', '--ignore-columns discount'],
  [{ pausedAt: '2030-01-01' }, 'pausedAt', 'may bear on billing'],
  [{ 'Is Active': 'false' }, 'Is Active', 'may bear on billing'],
])('%j is refused', async (cells, column, cause) =>
  expect(await one(cells)).toMatchObject(refused(column, cause)),
);

test('a column is passed over on request, and an address that decides no tax need not be readable', async () => {
  expect(await one({ Discount: '20%' }, { ignore_columns: 'notes, discount' })).toMatchObject({
    amount: 999,
  });
  expect(await one({ country: 'Atlantis' }, { catalog: {} })).toMatchObject({
    details: { address: undefined },
  });
});

test.each([
  ['blank lines', '\n'.repeat(300_000)],
  ['rows of empty cells', ';\n'.repeat(300_000)],
])('other work goes on while %s are read, and their lines are counted', async (_, filler) => {
  let turns = 0;
  const others = setInterval(() => turns++, 1);
  const { sheet } = await survey(fileOf(csv({}).replace('\n', `\n${filler}`), 2 ** 20), optionsOf());
  clearInterval(others);
  expect(turns).toBeGreaterThan(2);
  expect((await sheet.rows().next()).value.line).toBe(filler.split('\n').length + 1);
});

test('a row of endless empty cells is refused', () =>
  expect(survey(fileOf(`${csv({})}\n${';'.repeat(100_000)}`, 2 ** 14), optionsOf())).rejects.toThrow(
    /Line 3.*64 KB/,
  ));
