import { z } from 'zod';
import { after, MINUTE } from '../../domain/time';
import type { Import } from '../../platform/db/schema';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';
import { FORMAT_NAMES } from './formats/format';

export const MAX_ERRORS = 1000;
export const FORECAST_DAYS = 30;
/** A running import records its progress after every batch. */
const SILENCE = 2 * MINUTE;

const forecast = z.strictObject({
  currency: z.string(),
  charges: z.int().describe(`How many fall in the next ${FORECAST_DAYS} days.`),
  amount: z.int().describe('Their sum, after coupons and with tax.'),
  recurring_revenue: z
    .int()
    .describe('A month of those who pay and will renew, after coupons that recur and before tax.'),
  in_trials: z.int().describe('The same of those who are in a trial.'),
});

export const importResource = resource('import', {
  status: z
    .enum(['running', 'completed', 'interrupted'])
    .describe('Send an interrupted file again to finish it.'),
  dry_run: z.boolean(),
  total_rows: z.int(),
  created: z.int().describe('Subscriptions created, or that a dry run would create.'),
  skipped: z.int().describe('Rows that were imported before.'),
  failed: z.int().describe('Rows with errors. They were left out.'),
  overdue: z.int().describe('Of those created, how many have a date in the past and are charged at once.'),
  mended: z.int().describe('Subscriptions that `mend` corrected, or that a dry run would correct.'),
  format: z
    .string()
    .nullable()
    .describe(`For another biller's export, one of ${FORMAT_NAMES.join(', ')}.`),
  forecast: z
    .array(forecast)
    .nullable()
    .describe('Of a dry run: what the rows that it would create or mend come to, by currency.'),
  failure: z
    .strictObject({ code: z.string(), detail: z.string(), param: z.string().nullable() })
    .nullable()
    .describe('Why an import was interrupted, if that is known.'),
  errors: z
    .array(z.strictObject({ row: z.int(), column: z.string().nullable(), message: z.string() }))
    .describe(`The first ${MAX_ERRORS}. A row's number is its line in the file.`),
  warnings: z.array(z.string()),
  finished_at: timestamp.nullable(),
});

export const presentImport = (row: Import): z.infer<typeof importResource> => ({
  object: 'import',
  ...heading(row),
  status: row.finishedAt
    ? 'completed'
    : row.failure || after(row.progressAt, SILENCE) < new Date()
      ? 'interrupted'
      : 'running',
  dry_run: row.dryRun,
  total_rows: row.totalRows,
  created: row.created,
  skipped: row.skipped,
  failed: row.failed,
  overdue: row.overdue,
  mended: row.mended,
  format: row.format,
  forecast: row.forecast,
  failure: row.failure,
  errors: row.errors,
  warnings: row.warnings,
  finished_at: isoOrNull(row.finishedAt),
});
