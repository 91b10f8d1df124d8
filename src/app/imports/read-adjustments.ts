import { discountsOn, type Redemption } from '../../domain/invoicing/coupon';
import { describeMoney } from '../../domain/money';
import { readMoney } from './amounts';
import type { Catalog } from './catalog';
import { isNothing, readYesOrNo } from './cells';
import { CellError, type Row } from './columns';
import type { Style } from './style';
import type { Subscriber } from './subscriber';

/** The subscriber holds it already, so it need not be open to newcomers. */
export function readCoupon(
  row: Row,
  { currency, line }: Subscriber,
  catalog: Catalog,
): Redemption | undefined {
  const found = catalog.coupons.get(row.cell('coupon').toLowerCase());
  if (!found && isNothing(row.cell('coupon'))) return undefined;
  if (!found)
    throw new CellError('coupon', 'is not the code of one of your coupons: create it with its terms');
  if (found.currency && found.currency !== currency)
    throw new CellError('coupon', `is in ${found.currency}, not ${currency}`);
  if (found.prices && !found.prices.includes(line?.price.id ?? ''))
    throw new CellError('coupon', 'covers only certain prices: give one of them as price_id');
  const { id, code, percentOff, amountOff, prices, duration, months } = found;
  return { id, code, percentOff, amountOff, prices, duration, months, startedAt: null };
}

function percentIn(row: Row): number | undefined {
  const [, digits] = /^(\d{1,3}(?:[.,]\d{1,4})?) ?%?$/.exec(row.cell('tax_percent')) ?? [];
  if (digits) return Number(digits.replace(',', '.'));
  if (isNothing(row.cell('tax_percent'))) return undefined;
  throw new CellError('tax_percent', 'is not a percentage, such as 19');
}

/** The tax rates that give the row's percentage. Undefined leaves it to the customer's address. */
export function readTaxRates(
  row: Row,
  { details, line }: Subscriber,
  { rates }: Catalog,
): string[] | undefined {
  const percent = percentIn(row);
  if (percent === undefined) return undefined;
  const country = details?.address?.country;
  const local = rates.filter((rate) => rate.country === country);
  if (percent === 0) return local.length ? [] : undefined;
  if (!line?.price.id && readYesOrNo(row, 'tax_inclusive') === undefined)
    throw new CellError('tax_percent', 'may be in the price or on top of it: give tax_inclusive');

  const fitting = (country ? local : rates).filter(
    (rate) => rate.percent === percent && (!rate.taxCode || rate.taxCode === line?.price.taxCode),
  );
  const [rate, rival] = fitting;
  if (!rate)
    throw new CellError(
      'tax_percent',
      `matches none of your tax rates${country ? ` for ${country}` : ''}: create it`,
    );
  if (rival)
    throw new CellError('tax_percent', 'matches several of your tax rates: give the address in its place');
  // Going by the address, the subscription follows when the rate is replaced.
  return local.length === 1 && !rate.region && !rate.postalCode ? undefined : [rate.id];
}

/** A difference is a discount, an add-on or a tax that the row does not show. */
export function checkNextAmount(row: Row, subscriber: Subscriber, { amounts, options }: Style): void {
  const { amount, currency, coupon = null, line, cancelAtPeriodEnd, endAt, paidThrough } = subscriber;
  if (!row.cell('next_amount') || cancelAtPeriodEnd || (endAt && endAt <= paidThrough)) return;
  const theirs = readMoney(row, 'next_amount', amounts, { ...options, currency }).amount;
  const [off = 0] = discountsOn([{ kind: 'period', amount, price: line?.price.id ?? null }], coupon);
  const ours = amount - off;
  const taxed = line?.price.taxInclusive ? ours : ours * (1 + (percentIn(row) ?? 0) / 100);
  if (theirs === ours || Math.abs(theirs - taxed) < 1) return;
  throw new CellError(
    'next_amount',
    `is not the ${describeMoney({ amount: ours, currency })} that the row comes to, so a coupon, an add-on or ` +
      'a tax applies whose terms and duration are not in the file: give coupon or tax_percent, or correct the price',
  );
}
