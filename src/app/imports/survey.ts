import type { Rereadable } from '../../platform/input/rereadable';
import { AmountEvidence } from './amounts';
import { DateEvidence } from './dates';
import { ambiguous, unreadable, type ImportOptions } from './options';
import { flawsOf } from './read-row';
import { openSheet, type Row } from './sheet';
import { looksGarbled } from './text';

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
    if (sheet.encodingAssumed) checkWestern(row, options);
    if (flawsOf(row, sheet).length) continue;
    amounts.see(row);
    dates.see(row);
  }
  if (totalRows === 0) throw unreadable('The file has a header but no rows.');
  return { sheet, options, totalRows, dateOrder: dates.settle(), amounts: amounts.settle() };
}

function checkWestern({ line, cells }: Row, { spell }: ImportOptions): void {
  if (!cells.some(looksGarbled)) return;
  throw ambiguous(
    `Line ${line}: the file is not all UTF-8, and this line does not look like Windows-1252. ` +
      `Save it as UTF-8, or name its encoding, such as ${spell('encoding', 'windows-1251')}.`,
    'encoding',
  );
}
