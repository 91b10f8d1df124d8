import type { Rereadable } from '../runtime/rereadable';
import { AmountEvidence } from './amounts';
import { DateEvidence } from './dates';
import { unreadable, type ImportOptions } from './options';
import { flawsOf } from './read-row';
import { openSheet } from './sheet';

/** Reads the whole file once, to settle how it writes amounts and dates before anything is imported. */
export async function survey(file: Rereadable, options: ImportOptions) {
  const sheet = await openSheet(file, options);
  if (sheet.positions.has('amount_minor') && options.amount_unit === 'major')
    throw unreadable(
      `The header says minor units, against ${options.spell('amount_unit', 'major')}.`,
      'amount_unit',
    );

  const [amounts, dates] = [new AmountEvidence(options), new DateEvidence(options)];
  let totalRows = 0;
  for await (const row of sheet.rows()) {
    totalRows++;
    if (flawsOf(row, sheet).length) continue;
    amounts.see(row);
    dates.see(row);
  }
  if (totalRows === 0) throw unreadable('The file has a header but no rows.');
  return { sheet, options, totalRows, dateOrder: dates.settle(), amounts: amounts.settle() };
}
