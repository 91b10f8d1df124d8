import { Readable } from 'node:stream';
import { stringify } from 'csv-stringify/sync';
import { z } from 'zod';
import { exponentOf, toDecimal, type Money } from '../../domain/money';
import { daysOf, type Range } from '../../platform/db/ranges';
import { takingTurns } from '../../platform/tasks/turns';

export const CSV = 'text/csv';

export const separator = z
  .enum(['comma', 'semicolon'])
  .default('comma')
  .describe('`semicolon` also writes decimal commas, as spreadsheets in much of Europe expect.');
export type Separator = z.infer<typeof separator>;

/** Money is written in major units, and a time in UTC. */
export type Cell = string | number | boolean | Date | Money | null | undefined;
export type Columns<Row> = Record<string, (row: Row) => Cell>;

/** Tells a spreadsheet that the file is UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';

const FORMULA = /^\s*[=+\-@＝＋－＠]|^[\t\r\n]/;
/** What a spreadsheet would rewrite: a leading zero, a long number, an exponent, a date or a time. */
const NOT_QUITE_A_NUMBER = /^(0\d+|\d{12,}|\d+e\d+|\d{1,4}([-/:]\d{1,4}){1,2})$/i;

function written(cell: Cell, decimalMark: string): string {
  if (cell === null || cell === undefined) return '';
  if (typeof cell === 'string')
    return FORMULA.test(cell) || NOT_QUITE_A_NUMBER.test(cell) ? `'${cell}` : cell;
  if (cell instanceof Date) return cell.toISOString().slice(0, 19).replace('T', ' ');
  const plain = typeof cell === 'object' ? toDecimal(cell.amount, exponentOf(cell.currency)) : String(cell);
  return plain.replace('.', decimalMark);
}

/** Quoting this much takes a few milliseconds, were it all quotes. */
const CHARACTERS_AT_ONCE = 16 * 1024;

/** Holds one batch at a time, and asks for the next only as the reader takes it. */
export function csvOf<Row>(
  columns: Columns<Row>,
  batches: AsyncIterable<Row[]> | Row[][],
  separator: Separator,
): Readable {
  const [delimiter, decimalMark] = separator === 'comma' ? [',', '.'] : [';', ','];
  // A spreadsheet that splits at another mark must not find the start of a formula inside a cell.
  const options = { delimiter, record_delimiter: 'windows', quoted_match: /[;\t\r\n]|,(?!\d)/ } as const;
  const cells = Object.values(columns);
  async function* lines() {
    yield BYTE_ORDER_MARK + stringify([Object.keys(columns)], options);
    const giveWay = takingTurns();
    for await (const rows of batches) {
      const records: string[][] = [];
      let characters = 0;
      for (const row of rows) {
        const record = cells.map((cell) => written(cell(row), decimalMark));
        records.push(record);
        for (const { length } of record) characters += length;
        if (characters < CHARACTERS_AT_ONCE) continue;
        characters = 0;
        yield stringify(records.splice(0), options);
        await giveWay();
      }
      if (records.length) yield stringify(records, options);
    }
  }
  return Readable.from(lines(), { objectMode: false });
}

export function filenameOf(name: string, range: Range, extension: string): string {
  const { from, to } = daysOf(range);
  return `${[name, from && `from-${from}`, to && `to-${to}`].filter(Boolean).join('-')}.${extension}`;
}
