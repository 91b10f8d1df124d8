import { finished } from 'node:stream/promises';
import { CsvError, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { unreadable } from './options';
import { nextTurn, takingTurns } from '../../platform/tasks/turns';

export const MAX_ROW_LENGTH = 64 * 1024;
export const MAX_COLUMNS = 1000;
/** The parser takes this much at a time, which is a few milliseconds' work however short the lines are. */
const BYTES_AT_ONCE = 128;
const LINE_BREAK = /\r\n|\n|\r/g;
const DIALECT = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  skip_empty_lines: true,
  trim: true,
  max_record_size: MAX_ROW_LENGTH,
  // Empty cells do not count towards a row's size. From here on, the rest of the line is one cell, and does.
  ignore_last_delimiters: MAX_COLUMNS + 1,
};

/** No column takes a text of this length. */
const LONG_CELL = 1024;

/** Normalizing a pile of accents takes quadratic time. Unicode's remedy is a joiner after every thirty. */
const streamSafe = (cell: string) =>
  cell.length > LONG_CELL ? cell.replace(/[\p{M}\uFF9E\uFF9F]{30}/gu, '$&\u034F') : cell;

/** Takes off invisible characters, and the `="…"` that keeps a spreadsheet from rewriting a value. */
const tidy = (cell: string) =>
  streamSafe(cell.replace(/[\u200B\uFEFF]/g, ''))
    .replace(/^="(.*)"$/, '$1')
    .normalize()
    .trim();

export function split(line: string, delimiter: string): string[] {
  return parseAtOnce(line, { ...DIALECT, delimiter, skip_records_with_error: true })[0]?.map(tidy) ?? [];
}

/** The text's records, each with the line that it starts on. Other work goes on between them. */
export async function* recordsOf(text: AsyncIterable<string>, delimiter: string, firstLine: number) {
  const parsed: { line: number; cells: string[] }[] = [];
  // The parser counts the lines that it skips, but gives only the line that a record ends on.
  let nextLine = firstLine;
  const parser = parse({
    ...DIALECT,
    delimiter,
    on_record: (cells: string[], { empty_lines: skipped }) => {
      parsed.push({ line: nextLine + skipped, cells });
      nextLine += 1 + (cells.join().match(LINE_BREAK)?.length ?? 0);
      return null;
    },
  });
  parser.on('error', () => undefined).resume();
  const feed = (bytes: Buffer) =>
    new Promise<void>((resolve, reject) =>
      parser.write(bytes, (error) => (error ? reject(error) : resolve())),
    );

  async function* tidied() {
    for (const { line, cells } of parsed.splice(0)) {
      if (cells.some(({ length }) => length > LONG_CELL)) await nextTurn();
      yield { line, cells: cells.map(tidy) };
    }
  }

  // The parser is a hundred times slower on a line of too few cells than on a blank one.
  const emptyCells = new RegExp(`(?<=[\\r\\n])[${delimiter} ]+(?=[\\r\\n])`, 'g');
  const giveWay = takingTurns();
  try {
    for await (const piece of text) {
      const bytes = Buffer.from(piece.replace(emptyCells, ''));
      for (let start = 0; start < bytes.length; start += BYTES_AT_ONCE) {
        await feed(bytes.subarray(start, start + BYTES_AT_ONCE));
        if (parsed.length) yield* tidied();
        await giveWay();
      }
    }
    await finished(parser.end());
    yield* tidied();
  } catch (error) {
    // The parser's own message quotes the file.
    if (!(error instanceof CsvError)) throw error;
    const line = nextLine + parser.info.empty_lines;
    throw unreadable(`Line ${line}: a quote is unclosed or misplaced, or the row is longer than 64 KB.`);
  }
}
