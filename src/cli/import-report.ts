import { FORECAST_DAYS } from '../app/imports/resources';
import { describeMoney } from '../domain/money';
import { SECOND } from '../domain/time';
import type { Forecast, Import } from '../platform/db/schema';

const CLEAR_LINE = '\r\x1b[K';
const BAR_WIDTH = 30;
const LINE_EVERY = 5 * SECOND;
const count = (n: number) => n.toLocaleString('en');

/** A bar on a terminal, and a line now and then in a log. */
export function progressShower(): (done: number, total: number) => void {
  let lastLine = Date.now();
  return (done, total) => {
    const rows = `${count(done)} of ${count(total)} rows`;
    const bar = '█'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '░');
    if (process.stderr.isTTY) process.stderr.write(`${CLEAR_LINE}${bar} ${rows}`);
    else if (Date.now() - lastLine >= LINE_EVERY) {
      lastLine = Date.now();
      console.error(rows);
    }
  };
}

export function clearProgress(): void {
  if (process.stderr.isTTY) process.stderr.write(CLEAR_LINE);
}

function describeForecast({ currency, charges, amount, recurring_revenue, in_trials }: Forecast): string[] {
  const money = (amount: number) => describeMoney({ amount, currency });
  return [
    `In the next ${FORECAST_DAYS} days: ${money(amount)} in ${count(charges)} charge${charges === 1 ? '' : 's'}.`,
    `Recurring revenue: ${money(recurring_revenue)} a month${in_trials ? `, and ${money(in_trials)} in trials` : ''}.`,
  ];
}

export function describe(report: Import): string {
  const { errors, warnings, forecast, dryRun, totalRows, created, mended, skipped, failed } = report;
  const mends = mended ? `${count(mended)} ${dryRun ? 'to mend' : 'mended'}, ` : '';
  return [
    ...errors.map(({ row, column, message }) => `Row ${row}${column ? `, ${column}` : ''}: ${message}`),
    ...warnings.map((warning) => `Note: ${warning}`),
    ...(forecast ?? []).flatMap(describeForecast),
    `${dryRun ? 'Dry run: would import' : 'Imported'} ${count(created)} of ${count(totalRows)} rows; ` +
      `${mends}${count(skipped)} already imported, ${count(failed)} with errors.`,
    ...(failed ? ['Correct those rows and run the whole file again: nobody is imported twice.'] : []),
  ].join('\n');
}
