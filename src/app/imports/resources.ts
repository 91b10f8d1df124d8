import { z } from 'zod';
import type { Import } from '../../platform/db/schema';
import { after, MINUTE } from '../../domain/time';
import { heading, isoOrNull, resource, timestamp } from '../../platform/input/fields';

export const MAX_ERRORS = 1000;
/** A running import records its progress after every batch. */
const SILENCE = 2 * MINUTE;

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
    : after(row.progressAt, SILENCE) < new Date()
      ? 'interrupted'
      : 'running',
  dry_run: row.dryRun,
  total_rows: row.totalRows,
  created: row.created,
  skipped: row.skipped,
  failed: row.failed,
  overdue: row.overdue,
  errors: row.errors,
  warnings: row.warnings,
  finished_at: isoOrNull(row.finishedAt),
});
