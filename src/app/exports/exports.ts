import type { Readable } from 'node:stream';
import type { z } from 'zod';
import type { TenantContext } from '../../platform/context/context';
import { rangeQuery } from '../../platform/db/ranges';
import { MOVEMENTS } from '../../platform/db/schema';
import { revenueByMonth, type MonthOfRevenue } from '../reports/movements';
import { periodOf } from '../reports/period';
import { taxByRate, type TaxLine } from '../reports/tax';
import { archiveOf, ZIP } from './archive';
import { CSV, csvOf, filenameOf, separator, type Cell, type Columns } from './csv';
import { csvOfSheet } from './sheet';
import { SHEETS, type SheetName } from './sheets';

export const exportQuery = rangeQuery.safeExtend({ separator });
type Query = z.infer<typeof exportQuery>;

export interface Export {
  mediaType: string;
  make(ctx: TenantContext, query: Query): Promise<{ filename: string; bytes: Readable }>;
}

const file = (
  name: string,
  extension: 'csv' | 'zip',
  write: (ctx: TenantContext, query: Query) => Readable | Promise<Readable>,
): Export => ({
  mediaType: extension === 'csv' ? CSV : ZIP,
  make: async (ctx, query) => ({
    filename: filenameOf(name, query, extension),
    bytes: await write(ctx, query),
  }),
});

const sheet = (name: SheetName) => file(name, 'csv', (ctx, query) => csvOfSheet(ctx, SHEETS[name], query));

/** Columns that have the names of a report's fields. Those in `sums` are money. */
const columnsOf = <Row extends Record<string, Cell> & { currency: string }>(
  labels: (keyof Row)[],
  sums: (keyof Row)[],
): Columns<Row> =>
  Object.fromEntries([
    ...labels.map((name) => [name, (row: Row) => row[name]]),
    ...sums.map((name) => [name, (row: Row) => ({ amount: row[name], currency: row.currency })]),
  ]);

const MOVEMENT_COLUMNS = {
  // A day, which every spreadsheet reads as a date.
  month: (row: MonthOfRevenue) => new Date(row.month),
  ...columnsOf<MonthOfRevenue>(['currency'], ['opening', 'carried_over', ...MOVEMENTS, 'closing']),
};
const TAX_COLUMNS = columnsOf<TaxLine>(
  ['country', 'name', 'percent', 'treatment', 'currency'],
  ['net', 'tax'],
);

export const EXPORTS = {
  customers: sheet('customers'),
  subscriptions: sheet('subscriptions'),
  payments: sheet('payments'),
  refunds: sheet('refunds'),
  invoices: sheet('invoices'),
  credit_notes: sheet('credit_notes'),
  documents: file('documents', 'zip', archiveOf),
  movements: file('movements', 'csv', async (ctx, query) => {
    const months = await revenueByMonth(ctx.db, ctx.tenant.id, await periodOf(ctx, query));
    return csvOf(MOVEMENT_COLUMNS, [months], query.separator);
  }),
  tax: file('tax', 'csv', async (ctx, query) => {
    const { data } = await taxByRate(ctx.db, ctx.tenant.id, await periodOf(ctx, query));
    return csvOf(TAX_COLUMNS, [data], query.separator);
  }),
};

export type ExportName = keyof typeof EXPORTS;
