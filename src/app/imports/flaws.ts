import { containsCardNumber } from '../../domain/card-numbers';
import type { RowError } from '../../platform/db/schema';
import type { CellError, Row } from './columns';
import { overflows, type Sheet } from './sheet';

export const errorAt = ({ layout }: Sheet, line: number, { column, message }: CellError): RowError => ({
  row: line,
  column: layout.headerOf(column),
  message,
});

/** What rules a row out before any of its cells is interpreted. */
export function flawsOf(row: Row, sheet: Sheet): RowError[] {
  const flaws = row.cells.flatMap((cell, position) => {
    const message = flawOf(cell);
    return message ? [{ row: row.line, column: sheet.layout.headers[position] || null, message }] : [];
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
