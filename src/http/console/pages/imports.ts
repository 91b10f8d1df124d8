import { FORMATS } from '../../../app/imports/formats';
import { FORECAST_DAYS, presentImport } from '../../../app/imports/resources';
import { findOwned, listOwned } from '../../../platform/db/lookup';
import { imports, type Forecast, type Import } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { badge, card, empty, facts, heading, link, notice, twoLines } from '../parts/blocks';
import { PAGE_SIZE, paged, pager, table, type Column } from '../parts/tables';
import type { Serve } from '../visit';
import { counted, moment, money, number } from '../words';

const TONES = { running: 'info', completed: 'good', interrupted: 'bad' } as const;

const statusOf = (row: Import) => presentImport(row).status;
const statusBadge = (row: Import) => badge(statusOf(row), TONES[statusOf(row)]);

function titleOf({ dryRun, format }: Import): string {
  const source = FORMATS.find(({ name }) => name === format)?.title;
  return `${dryRun ? 'Dry run' : 'Import'}${source ? ` from ${source}` : ''}`;
}

function progressOf(row: Import) {
  const { totalRows, created, mended, skipped, failed } = row;
  const done = created + mended + skipped + failed;
  if (row.finishedAt) return counted(totalRows, 'row');
  if (totalRows === 0) return statusOf(row) === 'running' ? 'Reading the file' : 'None';
  const bar = html`<progress aria-label="Rows done" value="${done}" max="${totalRows}"></progress>`;
  return twoLines(bar, ` ${number(done)} of ${counted(totalRows, 'row')}`);
}

export const importsPage: Serve = async ({ ctx: { db, tenant }, input }) => {
  const query = parseInput(paged, input);
  const { data, has_more } = await listOwned(db, imports, tenant.id, { ...query, limit: PAGE_SIZE });
  const listing = table(data, [
    {
      title: 'Import',
      cell: (row) => twoLines(link(`/console/imports/${row.id}`, titleOf(row)), moment(row.createdAt)),
    },
    { title: 'Status', cell: statusBadge },
    { title: 'Progress', cell: progressOf },
    { title: 'New', style: 'figure minor', cell: ({ created }) => number(created) },
    { title: 'Left out', style: 'figure minor', cell: ({ failed }) => number(failed) },
  ]);
  const body = html`${heading('Imports', 'Subscribers who have moved in from another system')}
    <div class="card">
      ${data.length ? listing : empty('No imports yet', 'Start one with perennial import, or with POST /v1/imports.')}
    </div>
    ${pager(query, has_more && data.at(-1)?.id)}`;
  return {
    title: 'Imports',
    section: 'Imports',
    body,
    refresh: data.some((row) => statusOf(row) === 'running'),
  };
};

const sumColumn = (
  title: string,
  name: Exclude<keyof Forecast, 'currency' | 'charges'>,
): Column<Forecast> => ({
  title,
  style: 'figure',
  cell: (row) => money({ amount: row[name], currency: row.currency }),
});

const FORECAST_COLUMNS: Column<Forecast>[] = [
  { title: 'Charges', cell: ({ charges }) => number(charges) },
  sumColumn(`Next ${FORECAST_DAYS} days`, 'amount'),
  sumColumn('Recurring, a month', 'recurring_revenue'),
  sumColumn('In trials, a month', 'in_trials'),
];

export const importPage: Serve = async ({ ctx: { db, tenant }, id }) => {
  const row = await findOwned(db, imports, tenant.id, id);
  const { dryRun, forecast, errors, warnings, failure } = row;
  const status = statusOf(row);
  const counts = facts([
    ['Progress', progressOf(row)],
    [dryRun ? 'To import' : 'Imported', number(row.created)],
    ['Charged at once', row.overdue > 0 && number(row.overdue)],
    [dryRun ? 'To mend' : 'Mended', row.mended > 0 && number(row.mended)],
    ['Imported before', number(row.skipped)],
    ['Left out', number(row.failed)],
  ]);
  const leftOut = table(errors, [
    { title: 'Row', cell: (error) => String(error.row) },
    { title: 'Column', cell: ({ column }) => column },
    { title: 'Why', cell: ({ message }) => message },
  ]);
  const body = html`${heading(html`${titleOf(row)} ${statusBadge(row)}`, moment(row.createdAt))}
  ${status === 'interrupted' && notice('bad', failure?.detail ?? 'It stopped part of the way. Send the file again to finish it.')}
  ${warnings.map((warning) => notice('info', warning))} ${card('Rows', counts)}
  ${Boolean(forecast?.length) && card('What would be billed', table(forecast ?? [], FORECAST_COLUMNS))}
  ${errors.length > 0 && card('Left out', leftOut)}`;
  return { title: titleOf(row), section: 'Imports', body, refresh: status === 'running' };
};
