import type { z } from 'zod';
import { periodAround, type Frequency } from '../../domain/calendar';
import { containsCardNumber } from '../../domain/card-numbers';
import type { PspAccount, RowError } from '../../platform/db/schema';
import { Problem } from '../../platform/errors/problems';
import * as field from '../../platform/input/fields';
import { checkPeriodLength } from '../catalog/prices';
import { refusalOfPrice } from '../payments/routing/refusals';
import { readMoney, type AmountStyle } from './amounts';
import { CellError, type Column } from './columns';
import { readDate } from './dates';
import type { DateOrder, ImportOptions } from './options';
import { overflows, type Row, type Sheet } from './sheet';
import type { Subscriber } from './subscriber';

/** All that is settled before the first row is read. */
export interface Reading {
  sheet: Sheet;
  options: ImportOptions;
  amounts: AmountStyle;
  dateOrder: DateOrder;
  accounts: PspAccount[];
  defaultAccount: PspAccount;
}

export function errorAt(sheet: Sheet, line: number, { column, message }: CellError): RowError {
  const position =
    sheet.positions.get(column) ?? (column === 'amount' ? sheet.positions.get('amount_minor') : -1);
  return { row: line, column: sheet.headers[position ?? -1] ?? column, message };
}

/** What rules a row out before any of its cells is interpreted. */
export function flawsOf(row: Row, sheet: Sheet): RowError[] {
  const flaws = row.cells.flatMap((cell, position) => {
    const message = flawOf(cell);
    return message ? [{ row: row.line, column: sheet.headers[position] || null, message }] : [];
  });
  if (!overflows(row, sheet)) return flaws;
  const message = 'has more cells than the header: put quotes around a value that holds the delimiter';
  return [...flaws, { row: row.line, column: null, message }];
}

function flawOf(cell: string): string | undefined {
  if (cell.length >= 13 && containsCardNumber(cell))
    return "holds what looks like a card number: remove it, and give the provider's token";
  return /[\0\uFFFD]/.test(cell) ? 'holds a character that was damaged or is in another encoding' : undefined;
}

/** The row's subscriber, or everything that is wrong with it. */
export function readRow(row: Row, reading: Reading): Subscriber | RowError[] {
  const { sheet, options } = reading;
  const errors = flawsOf(row, sheet);
  if (errors.length) return errors;
  const attempt = <T>(read: () => T): T | undefined => {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof CellError)) throw error;
      errors.push(errorAt(sheet, row.line, error));
      return undefined;
    }
  };

  const customer = attempt(() => readCustomer(row));
  const method = attempt(() => readMethod(row, reading));
  const plan = attempt(() => readPlan(row));
  const money = attempt(() => readMoney(row, reading.amounts, options));
  const period = attempt(() => readPeriod(row));
  const dates = attempt(() => readDates(row, reading));
  if (!customer || !method || !plan || !money || !period || !dates) return errors;
  return attempt(() => checked({ ...customer, ...method, ...plan, ...money, ...period, ...dates })) ?? errors;
}

function optional<T>(row: Row, column: Column, schema: z.ZodType<T>): T | undefined {
  if (!row.cell(column)) return undefined;
  const { data, error } = schema.safeParse(row.cell(column));
  const [issue] = error?.issues ?? [];
  if (issue) throw new CellError(column, issue.code === 'too_big' ? 'is too long' : issue.message);
  return data;
}

/** A spreadsheet turns a long number into 8.41568E+15, and its last digits are gone. 1001.0 is only 1001. */
const identifier = field.shortText
  .refine(
    (text) => !/^\d([.,]\d+)?E\+\d+$/i.test(text),
    'was rounded by a spreadsheet: export it again as text',
  )
  .transform((text) => text.replace(/^(\d+)\.0$/, '$1'));

function readCustomer(row: Row) {
  const loose = row.cell('customer');
  const looseKind = loose.includes('@') ? 'email' : /\s/.test(loose) ? 'name' : 'external_id';
  const from = (column: Column) => (column === looseKind && !row.cell(column) ? 'customer' : column);
  const email = optional(row, from('email'), field.email);
  const externalId = optional(row, from('external_id'), identifier);
  if (!email && !externalId)
    throw new CellError(loose ? 'customer' : 'email', 'needs an e-mail address or an external_id');
  return { email, externalId, name: optional(row, from('name'), field.shortText) };
}

function readMethod(row: Row, { accounts, defaultAccount }: Reading) {
  const token = optional(row, 'psp_token', identifier);
  if (!token) throw new CellError('psp_token', 'is empty');
  const named = row.cell('psp_account');
  const account = named ? accountNamed(accounts, named) : defaultAccount;
  if (!account) throw new CellError('psp_account', NO_SUCH_ACCOUNT);
  return { token, account };
}

export const NO_SUCH_ACCOUNT =
  'is neither the id of one of your accounts nor a provider where you have exactly one';

export function accountNamed(accounts: PspAccount[], name: string): PspAccount | undefined {
  const provider = name.toLowerCase().replaceAll(' ', '');
  const matches = accounts.filter((account) => account.id === name || account.provider === provider);
  return matches.length === 1 ? matches[0] : undefined;
}

function readPlan(row: Row) {
  if (!/^(active|trialing|)$/i.test(row.cell('status')))
    throw new CellError('status', 'is not active or trialing, and an imported subscriber would be charged');
  return {
    planId: optional(row, 'plan_id', field.shortText) ?? 'imported',
    sourceId: optional(row, 'subscription_id', identifier),
    trialing: /^trialing$/i.test(row.cell('status')) || undefined,
  };
}

/** No "biweekly" or "bimonthly": each has two meanings. */
const UNITS: [RegExp, Frequency, number][] = [
  [/^(days?|daily)$/, 'day', 1],
  [/^(weeks?|weekly)$/, 'week', 1],
  [/^fortnight(ly)?$/, 'week', 2],
  [/^(months?|monthly)$/, 'month', 1],
  [/^quarter(s|ly)?$/, 'month', 3],
  [/^(semi[ -]?annual(ly)?|half[ -]?yearly)$/, 'month', 6],
  [/^(years?|yearly|annual(ly)?)$/, 'year', 1],
];

function readPeriod(row: Row) {
  const [, count = '1', word = ''] =
    /^(?:every |per )?(?:([1-9]\d*) ?)?(.*)$/.exec(row.cell('frequency').toLowerCase()) ?? [];
  const [, frequency, length = 1] = UNITS.find(([pattern]) => pattern.test(word)) ?? [];
  if (!frequency)
    throw new CellError('frequency', 'is not day, week, month or year, or a period such as "3 months"');

  const stated = Number(count) * length;
  const [, digits] = /^([1-9]\d*)(?:[.,]0{1,2})?$/.exec(row.cell('interval') || '1') ?? [];
  if (!digits) throw new CellError('interval', 'is not a whole number from 1 up');
  const interval = Number(digits);
  if (stated > 1 && interval > 1 && interval !== stated)
    throw new CellError('interval', `contradicts the frequency, which is ${stated} ${frequency}s`);
  const period = { frequency, interval: Math.max(stated, interval) };
  try {
    checkPeriodLength(period);
  } catch (error) {
    throw error instanceof Problem ? new CellError('interval', error.message) : error;
  }
  return period;
}

function readDates(row: Row, { options, dateOrder }: Reading) {
  const timeZone = optional(row, 'time_zone', field.timeZone) ?? options.time_zone;
  const read = (column: 'paid_through' | 'anchor_at') => readDate(row, column, dateOrder, timeZone);
  const { at, bare } = read('paid_through');
  const paidThrough = bare && options.inclusive_dates ? at.add({ days: 1 }).startOfDay() : at;
  // The anchor gives the day alone, so that renewals keep the paid-through time.
  const anchor = row.cell('anchor_at')
    ? read('anchor_at').at.withPlainTime(paidThrough.toPlainTime())
    : paidThrough;
  return {
    timeZone,
    paidThrough: new Date(paidThrough.epochMilliseconds),
    anchorAt: new Date(anchor.epochMilliseconds),
  };
}

function checked(subscriber: Subscriber): Subscriber {
  const { account, anchorAt, paidThrough } = subscriber;
  const refusal = refusalOfPrice(account.provider, subscriber);
  if (refusal) throw new CellError('amount', refusal.message);
  if (+anchorAt !== +paidThrough && +periodAround(subscriber, paidThrough).start !== +paidThrough)
    throw new CellError('anchor_at', 'is not a whole number of periods away from the paid-through date');
  return subscriber;
}
