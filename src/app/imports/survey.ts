import type { Rereadable } from '../../platform/input/rereadable';
import { AmountEvidence } from './amounts';
import { NO_CATALOG } from './catalog';
import type { Row } from './columns';
import { DateEvidence } from './dates';
import { flawsOf } from './flaws';
import { ambiguous, unreadable, type ImportOptions } from './options';
import { PlanEvidence } from './plans';
import { openSheet } from './sheet';
import { looksGarbled } from './text';

/** Reads the whole file, to settle how it writes amounts and dates before anything is imported. */
export async function survey(file: Rereadable, options: ImportOptions, catalog = NO_CATALOG) {
  const sheet = await openSheet(file, options);
  if (sheet.layout.has('amount_minor') && options.amount_unit === 'major')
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
  const style = {
    sheet,
    options,
    dateOrder: dates.settle(),
    amounts: amounts.settle(sheet.format && 'major'),
  };

  // An export's rows say things about each other, once its dates can be read.
  const plans = new PlanEvidence(style);
  if (sheet.format?.periodFromDates)
    for await (const row of sheet.rows()) if (!flawsOf(row, sheet).length) plans.see(row);
  return { ...style, totalRows, plans, catalog };
}

function checkWestern({ line, cells }: Row, { spell }: ImportOptions): void {
  if (!cells.some(looksGarbled)) return;
  throw ambiguous(
    `Line ${line}: the file is not all UTF-8, and this line does not look like Windows-1252. ` +
      `Save it as UTF-8, or name its encoding, such as ${spell('encoding', 'windows-1251')}.`,
    'encoding',
  );
}
