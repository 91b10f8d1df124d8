import { z } from 'zod';
import { changeCoupon, couponChange, createCoupon, newCoupon } from '../../../app/catalog/coupons';
import { createTaxRate, endTaxRate, newTaxRate, taxRateChange } from '../../../app/catalog/tax-rates';
import { pricesOnSale } from '../../../app/reports/catalog';
import { createMeter, meterChange, newMeter, renameMeter } from '../../../app/usage/meters';
import { coupons, meters, taxRates } from '../../../platform/db/schema';
import { invalid } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { COUNTRIES } from '../parts/address';
import { dropdown, oneOf, someOf, toggle, type Option } from '../parts/choices';
import { date, numeric, text, type Typed } from '../parts/fields';
import { priceOption } from '../parts/prices';
import { minorUnits } from '../parts/readers';
import { action, plainForm } from './action';

const [third, half] = [{ width: 'third' }, { width: 'half' }] as const;

const adding = (collection: string) =>
  ({
    path: `/${collection}/new`,
    as: `post /${collection}`,
    section: 'Catalogue',
    done: 'created',
    back: `/console/${collection}`,
  }) as const;

const editing = (collection: string) =>
  ({
    collection,
    verb: 'edit',
    as: `patch /${collection}/:id`,
    section: 'Catalogue',
    done: 'saved',
    back: () => `/console/${collection}`,
  }) as const;

const DURATIONS: Option[] = [
  ['once', 'The first invoice'],
  ['repeating', 'Some months'],
  ['forever', 'Every invoice'],
];

function couponRequest({ amount_off, ...values }: Typed) {
  if (!amount_off === !values.percent_off)
    throw invalid('invalid_field', 'Give either a percentage or an amount.', 'percent_off');
  if (!amount_off) return parseInput(newCoupon, values);
  const { currency } = parseInput(z.object({ currency: field.currency }), values);
  return parseInput(newCoupon, { ...values, amount_off: minorUnits(amount_off, currency, 'amount_off') });
}

export const addCoupon = plainForm({
  ...adding('coupons'),
  records: 'coupon',
  fields: async (_, { db, tenant }) => {
    const options = (await pricesOnSale(db, tenant.id)).map(priceOption);
    return [
      text('code', 'Code', '', { required: true, hint: 'What a customer types, in any case.' }),
      numeric('percent_off', 'Percent off', '', third),
      text('amount_off', 'Or an amount off', '', third),
      text('currency', 'Its currency', '', third),
      dropdown('duration', 'Comes off', DURATIONS, 'once', half),
      numeric('months', 'Months', '', { ...half, hint: 'For “Some months”.' }),
      numeric('max_redemptions', 'Most uses (optional)', '', half),
      date('redeem_by', 'Redeem before (optional)', null, half),
      ...(options.length
        ? [
            someOf('prices', 'Only for these prices', options, [], {
              hint: 'With none ticked, it covers every line.',
            }),
          ]
        : []),
    ];
  },
  ask: () => ({ title: 'New coupon', button: 'Create coupon', wide: true }),
  perform: (ctx, _, values) => createCoupon(ctx, couponRequest(values)),
});

export const editCoupon = action({
  ...editing('coupons'),
  table: coupons,
  records: 'coupon',
  fields: ({ active }) => [
    toggle('active', 'Can be redeemed', active, 'Subscriptions that have it keep it in any case.'),
  ],
  ask: (_, { code }) => ({ title: `Coupon ${code}`, button: 'Save' }),
  perform: (ctx, { id }, values) => changeCoupon(ctx, id, parseInput(couponChange, values)),
});

export const addTaxRate = plainForm({
  ...adding('tax_rates'),
  records: 'tax_rate',
  fields: () => [
    text('name', 'Name', '', { ...half, required: true, placeholder: 'VAT' }),
    numeric('percent', 'Percent', '', { ...half, required: true }),
    dropdown('country', 'Country', [['', ''], ...COUNTRIES], '', { ...third, required: true }),
    text('region', 'Region (optional)', '', third),
    text('postal_code', 'Postal code (optional)', '', third),
    text('tax_code', 'Tax code (optional)', '', third),
    date('starts_at', 'Starts (optional)', null, third),
    date('ends_at', 'Stops (optional)', null, third),
  ],
  ask: () => ({
    title: 'New tax rate',
    body: html`<p class="muted">
      It goes on every invoice to a customer whose address it fits, from their next one on. Of the rates with
      one name, only the most specific applies. Days begin at 00:00 UTC.
    </p>`,
    button: 'Create tax rate',
    wide: true,
  }),
  perform: (ctx, _, values) => createTaxRate(ctx, parseInput(newTaxRate, values)),
});

export const editTaxRate = action({
  ...editing('tax_rates'),
  table: taxRates,
  records: 'tax_rate',
  fields: ({ endsAt }) => [
    date('ends_at', 'Stops', endsAt, {
      blank: null,
      hint: 'At 00:00 UTC on this day. With a blank, it goes on.',
    }),
  ],
  ask: (_, { name, percent }) => ({
    title: `End ${name} at ${percent}%`,
    body: html`<p class="muted">To change a rate, end it and create another that starts that day.</p>`,
    button: 'Save',
  }),
  perform: (ctx, { id }, values) => endTaxRate(ctx, id, parseInput(taxRateChange, values).ends_at),
});

export const AGGREGATIONS_IN_WORDS = {
  sum: 'The sum of the values',
  count: 'The number of events',
  max: 'The highest value',
  last: 'The latest value',
  unique: 'The number of different values',
};

export const addMeter = plainForm({
  ...adding('meters'),
  records: 'meter',
  fields: () => [
    text('name', 'Name', '', { ...half, required: true, placeholder: 'API calls' }),
    text('code', 'Code', '', { ...half, required: true, placeholder: 'api_calls' }),
    oneOf('aggregation', "A period's quantity is", Object.entries(AGGREGATIONS_IN_WORDS), 'sum'),
  ],
  ask: () => ({
    title: 'New meter',
    body: html`<p class="muted">
      Your program reports events by its code. Only the name can be changed later.
    </p>`,
    button: 'Create meter',
  }),
  perform: (ctx, _, values) => createMeter(ctx, parseInput(newMeter, values)),
});

export const editMeter = action({
  ...editing('meters'),
  table: meters,
  records: 'meter',
  fields: ({ name }) => [text('name', 'Name', name, { required: true })],
  ask: (_, { code }) => ({ title: `Rename the meter ${code}`, button: 'Save' }),
  perform: (ctx, { id }, values) => renameMeter(ctx, id, parseInput(meterChange, values).name),
});
