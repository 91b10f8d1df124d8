import { listOwned, type OwnedTable } from '../../../platform/db/lookup';
import { coupons, meters, prices, taxRates, type Coupon, type TaxRate } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { buttonTo } from '../actions/action';
import {
  addCoupon,
  addMeter,
  addTaxRate,
  AGGREGATIONS_IN_WORDS,
  editCoupon,
  editMeter,
  editTaxRate,
} from '../actions/catalog';
import { doneNotice } from '../actions/done';
import { addPrice, editPrice } from '../actions/price';
import { badge, empty, heading, sectionTabs, twoLines } from '../parts/blocks';
import { code } from '../parts/detail';
import { billedWhen, pricingInWords } from '../parts/prices';
import { PAGE_SIZE, paged, pager, table, type Column } from '../parts/tables';
import type { Page, Serve } from '../visit';
import { capitalized, counted, countryName, day, inWords, money, number } from '../words';

const COLLECTIONS = ['prices', 'coupons', 'tax_rates', 'meters'] as const;

interface Shelf<Table extends OwnedTable> {
  collection: (typeof COLLECTIONS)[number];
  table: Table;
  /** What they are for, shown while there are none. */
  hint: string;
  add: Page;
  edit: Page;
  columns: Column<Table['$inferSelect']>[];
}

function shelf<Table extends OwnedTable>({ collection, add, edit, columns, ...about }: Shelf<Table>): Page[] {
  const title = inWords(collection);
  const noun = title.toLowerCase();
  const get: Serve = async (visit) => {
    const { db, tenant } = visit.ctx;
    const query = parseInput(paged, visit.input);
    const { data, has_more } = await listOwned(db, about.table, tenant.id, { ...query, limit: PAGE_SIZE });
    const idOf = (row: Table['$inferSelect']) => String(row.id);
    const listing = table(data, [
      ...columns,
      {
        title: '',
        style: 'figure',
        cell: (row) => buttonTo(visit, edit, 'Edit', { id: idOf(row), style: 'quiet' }),
      },
    ]);
    const body = html`${heading('Catalogue', 'What you sell, and what goes on or comes off its price', buttonTo(visit, add, `New ${noun.slice(0, -1)}`, { style: 'button primary' }))}
      ${sectionTabs(
        COLLECTIONS.map((each) => [inWords(each), `/console/${each}`]),
        title,
      )}
      ${doneNotice(visit.input)}
      <div class="card">${data.length ? listing : empty(`No ${noun} yet`, about.hint)}</div>
      ${pager(query, has_more && data.map(idOf).at(-1))}`;
    return { title, section: 'Catalogue', body };
  };
  return [{ path: `/${collection}`, as: `get /${collection}`, get }, add, edit];
}

const strong = (text: string) => html`<strong>${text}</strong>`;

function discountOf({ percentOff, amountOff, currency, duration, months }: Coupon): string {
  const size = amountOff && currency ? money({ amount: amountOff, currency }) : `${percentOff}%`;
  return `${size} off, ${duration === 'repeating' ? `for ${counted(months ?? 0, 'month')}` : duration}`;
}

function couponStatus({ active, redeemBy, maxRedemptions, timesRedeemed }: Coupon): string {
  if (!active) return 'withdrawn';
  if (redeemBy && redeemBy <= new Date()) return 'expired';
  return maxRedemptions && timesRedeemed >= maxRedemptions ? 'used_up' : 'active';
}

function rateStatus({ startsAt, endsAt }: TaxRate): string {
  if (endsAt && endsAt <= new Date()) return 'ended';
  return startsAt && startsAt > new Date() ? 'scheduled' : 'active';
}

export const catalogPages: Page[] = [
  ...shelf({
    collection: 'prices',
    table: prices,
    hint: 'A subscription is made of prices and their quantities.',
    add: addPrice,
    edit: editPrice,
    columns: [
      { title: 'Name', cell: ({ name, id }) => twoLines(strong(name), code(id)) },
      { title: 'Plan', style: 'minor', cell: ({ planId }) => planId },
      {
        title: 'Costs',
        cell: (price) => {
          const { pricing, taxInclusive } = price;
          const notes = ['tiers' in pricing && inWords(pricing.model), taxInclusive && 'Tax included'].filter(
            Boolean,
          );
          return twoLines(
            pricingInWords(price).map((line) => html`<div>${line}</div>`),
            notes.join(' · '),
          );
        },
      },
      {
        title: 'Billed',
        style: 'minor',
        cell: (price) =>
          twoLines(capitalized(billedWhen(price)), price.meter && `By usage of ${price.meter}`),
      },
      { title: 'Status', style: 'minor', cell: ({ active }) => badge(active ? 'active' : 'retired') },
    ],
  }),
  ...shelf({
    collection: 'coupons',
    table: coupons,
    hint: 'A coupon comes off before tax. A subscription can have one.',
    add: addCoupon,
    edit: editCoupon,
    columns: [
      { title: 'Code', cell: (coupon) => strong(coupon.code) },
      {
        title: 'Gives',
        cell: (coupon) =>
          twoLines(discountOf(coupon), coupon.prices && `On ${counted(coupon.prices.length, 'price')}`),
      },
      {
        title: 'Used',
        style: 'minor',
        cell: ({ timesRedeemed, maxRedemptions, redeemBy }) =>
          twoLines(
            `${number(timesRedeemed)}${maxRedemptions ? ` of ${number(maxRedemptions)}` : ''}`,
            redeemBy && `Before ${day(redeemBy)}`,
          ),
      },
      { title: 'Status', style: 'minor', cell: (coupon) => badge(couponStatus(coupon)) },
    ],
  }),
  ...shelf({
    collection: 'tax_rates',
    table: taxRates,
    hint: 'Without one, invoices carry no tax.',
    add: addTaxRate,
    edit: editTaxRate,
    columns: [
      {
        title: 'Rate',
        cell: ({ name, percent, taxCode }) =>
          twoLines(strong(`${name} ${percent}%`), taxCode && `For the tax code ${taxCode}`),
      },
      {
        title: 'Where',
        cell: ({ country, region, postalCode }) =>
          [countryName(country), region, postalCode].filter(Boolean).join(', '),
      },
      {
        title: 'When',
        style: 'minor',
        cell: ({ startsAt, endsAt }) =>
          [startsAt && `From ${day(startsAt)}`, endsAt && `Stops ${day(endsAt)}`]
            .filter(Boolean)
            .join(' · ') || 'Always',
      },
      { title: 'Status', style: 'minor', cell: (rate) => badge(rateStatus(rate)) },
    ],
  }),
  ...shelf({
    collection: 'meters',
    table: meters,
    hint: 'A meter turns the events that you report into a quantity for a price.',
    add: addMeter,
    edit: editMeter,
    columns: [
      { title: 'Name', cell: ({ name }) => strong(name) },
      { title: 'Code', cell: (meter) => code(meter.code) },
      { title: 'Quantity', style: 'minor', cell: ({ aggregation }) => AGGREGATIONS_IN_WORDS[aggregation] },
    ],
  }),
];
