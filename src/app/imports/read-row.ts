import type { RowError } from '../../platform/db/schema';
import { refusalOfTerms } from '../subscriptions/record/circumstances';
import { changesNothing } from './bearing';
import type { Catalog } from './catalog';
import { identifier, optional } from './cells';
import { CellError, type Row } from './columns';
import { errorAt, flawsOf } from './flaws';
import type { PlanEvidence } from './plans';
import { checkNextAmount, readCoupon, readTaxRates } from './read-adjustments';
import { readCustomer, readDetails } from './read-customer';
import { readDates, readSchedule } from './read-dates';
import { readMethod, type Accounts } from './read-method';
import { readPeriod } from './read-period';
import { catalogPriceOf, readPrice } from './read-price';
import { refusalOfStatus } from './read-status';
import type { Style } from './style';
import { termsOfSubscriber, type Subscriber } from './subscriber';

/** All that is settled before the first row is read. */
export interface Reading extends Style, Accounts {
  plans: PlanEvidence;
  catalog: Catalog;
}

/** The row's subscriber, or everything that is wrong with it. */
export function readRow(row: Row, reading: Reading): Subscriber | RowError[] {
  const { sheet, catalog } = reading;
  const errors = flawsOf(row, sheet);
  if (errors.length) return errors;
  const refusal = refusalOfStatus(row) ?? sheet.format?.refusal?.(row);
  if (refusal) return [errorAt(sheet, row.line, refusal)];
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
      errors.push(errorAt(sheet, row.line, error));
      return undefined;
    }
  };

  const customer = attempt(() => ({ ...readCustomer(row), details: readDetails(row, catalog) }));
  const method = attempt(() => readMethod(row, reading));
  const sourceId = attempt(() => optional(row, 'subscription_id', identifier));
  const listed = attempt(() => ({ price: catalogPriceOf(row, catalog) }));
  const bought = listed && attempt(() => readPrice(row, listed.price, reading));
  const dates = attempt(() => readDates(row, reading));
  // Where the period comes from the dates, their error is the only one.
  const span = dates?.span ?? (sheet.format?.periodFromDates ? undefined : {});
  const every = listed && span && attempt(() => readPeriod(row, span, listed.price, reading));
  const schedule = dates && every && attempt(() => readSchedule(row, dates, every, reading));
  errors.push(...unknownsIn(row, reading));
  if (errors.length || !customer || !method || !bought || !schedule) return errors;
  return (
    attempt(() => adjusted(row, { ...customer, ...method, ...bought, ...schedule, sourceId }, reading)) ??
    errors
  );
}

function unknownsIn({ line, cells }: Row, { sheet: { layout }, options }: Reading): RowError[] {
  return layout.bearing.flatMap((position) => {
    const column = layout.headers[position] ?? '';
    if (changesNothing(column, cells[position] ?? '')) return [];
    const flag = options.spell('ignore_columns', column.includes(' ') ? `"${column}"` : column);
    const message = `may bear on billing, and is not a known column: rename it to one, or use ${flag}`;
    return [{ row: line, column, message }];
  });
}

function adjusted(row: Row, plain: Subscriber, reading: Reading): Subscriber {
  const refusal = refusalOfTerms(plain.account.provider, termsOfSubscriber(plain), plain.currency);
  if (refusal) throw new CellError('amount', refusal.message);
  const coupon = readCoupon(row, plain, reading.catalog);
  const subscriber = { ...plain, coupon, taxRateIds: readTaxRates(row, plain, reading.catalog) };
  checkNextAmount(row, subscriber, reading);
  return subscriber;
}
