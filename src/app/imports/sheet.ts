import { pipeline, Readable } from 'node:stream';
import { CsvError, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { redactCardNumbers } from '../../domain/card-numbers';
import type { Rereadable } from '../../platform/input/rereadable';
import { columnNamed, REQUIRED, type Column } from './columns';
import { unreadable, type ImportOptions } from './options';
import { detectEncoding, FALLBACK_ENCODING, textOf } from './text';

export interface Row {
  /** The line of the file that it starts on. */
  line: number;
  cells: string[];
  /** Empty for a column that the file lacks. */
  cell(column: Column): string;
}

/** A CSV file with its encoding, delimiter and header worked out. */
export interface Sheet {
  /** As the file spells them, safe to show. */
  headers: string[];
  positions: Map<Column, number>;
  /** Nothing in the file or the options names its code page. */
  encodingAssumed: boolean;
  warnings: string[];
  rows(): AsyncGenerator<Row>;
}

interface Header {
  names: string[];
  delimiter: string;
  line: number;
  offset: number;
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 50;
const MAX_ROW_LENGTH = 64 * 1024;
const LINE_BREAK = /\r\n|\n|\r/g;
const DIALECT = {
  record_delimiter: ['\r\n', '\n', '\r'],
  relax_column_count: true,
  relax_quotes: true,
  trim: true,
  max_record_size: MAX_ROW_LENGTH,
};

export async function openSheet(file: Rereadable, options: ImportOptions): Promise<Sheet> {
  const detected = await detectEncoding(file, options);
  const encoding = detected ?? FALLBACK_ENCODING;
  const header = await findHeader(textOf(file, encoding));
  const headers = header.names.map((name) =>
    redactCardNumbers(name)
      .replace(/\p{Cc}/gu, '')
      .slice(0, 60),
  );
  const positions = positionsOf(headers, header.line);

  const warnings: string[] = [];
  const unknown = headers.filter((name) => name && !columnNamed(name));
  if (unknown.length)
    warnings.push(`These columns are not known, and are not imported: ${unknown.join(', ')}.`);
  if (!detected) {
    const fix = options.spell('encoding', 'NAME');
    warnings.push(`The file is not UTF-8, and is read as Windows-1252. For another code page, use ${fix}.`);
  }
  return {
    headers,
    positions,
    encodingAssumed: !detected,
    warnings,
    rows: () => rowsOf(textOf(file, encoding, header.offset), header, positions),
  };
}

/** The line and the delimiter that give the most known column names. Whatever is above it is a title. */
async function findHeader(text: AsyncIterable<string>): Promise<Header> {
  let head = '';
  for await (const piece of text) if ((head += piece).length > MAX_ROW_LENGTH) break;

  const lines = [...head.matchAll(/([^\r\n]*)(?:\r\n|\n|\r|$)/g)].slice(0, HEADER_WITHIN_LINES);
  const candidates = lines.flatMap(({ 1: content = '', index: offset }, index) =>
    DELIMITERS.map((delimiter) => ({ names: split(content, delimiter), delimiter, line: index + 1, offset })),
  );
  const known = ({ names }: Header) => names.filter(columnNamed).length;
  const [best] = candidates.sort((a, b) => known(b) - known(a));
  if (best && known(best) >= 2) return best;
  const needed = REQUIRED.map(([column]) => column).join(', ');
  throw unreadable(
    `No header in the first ${HEADER_WITHIN_LINES} lines. It should name the columns ${needed}.`,
  );
}

function split(line: string, delimiter: string): string[] {
  return parseAtOnce(line, { ...DIALECT, delimiter, skip_records_with_error: true })[0]?.map(tidy) ?? [];
}

function positionsOf(headers: string[], line: number): Map<Column, number> {
  const positions = new Map<Column, number>();
  const hasFrequency = headers.some((name) => columnNamed(name) === 'frequency');
  for (const [position, name] of headers.entries()) {
    const named = columnNamed(name);
    // Many systems call the unit "interval".
    const isUnit = named === 'interval' && !hasFrequency && !/count/i.test(name);
    const column = isUnit ? 'frequency' : named;
    if (!column) continue;
    const rival = column.startsWith('amount')
      ? (positions.get('amount') ?? positions.get('amount_minor'))
      : positions.get(column);
    if (rival !== undefined)
      throw unreadable(
        `Line ${line}: "${headers[rival]}" and "${name}" both give the ${column}. Rename or remove one.`,
      );
    positions.set(column, position);
  }
  const missing = REQUIRED.filter((group) => !group.some((column) => positions.has(column)));
  if (missing.length === 0) return positions;
  const wanted = missing.map((group) => group.join(' or ')).join('; ');
  throw unreadable(`Line ${line}: the header has no column for ${wanted}. It has ${headers.join(', ')}.`);
}

/** Takes off invisible characters, and the `="…"` that keeps a spreadsheet from rewriting a value. */
const tidy = (cell: string) =>
  cell
    .replace(/[\u200B\uFEFF]/g, '')
    .replace(/^="(.*)"$/, '$1')
    .normalize()
    .trim();

async function* rowsOf(
  text: AsyncIterable<string>,
  header: Header,
  positions: Sheet['positions'],
): AsyncGenerator<Row> {
  // Counted here, as the parser runs ahead of the loop below and gives the line that a row ends on.
  const starts: number[] = [];
  let nextLine = header.line;
  const countLines = (cells: string[]) => {
    starts.push(nextLine);
    nextLine += 1 + (cells.join().match(LINE_BREAK)?.length ?? 0);
    return cells;
  };
  const parser = parse({ ...DIALECT, delimiter: header.delimiter, on_record: countLines });
  const records: AsyncIterable<string[]> = pipeline(Readable.from(text), parser, () => undefined);
  const headerText = header.names.join();
  try {
    for await (const record of records) {
      const line = starts.shift() ?? nextLine;
      const cells = record.map(tidy);
      // A lone Ctrl-Z is how DOS ended a file.
      if (cells.every((cell) => cell === '' || cell === '\x1a') || cells.join() === headerText) continue;
      yield { line, cells, cell: (column) => cells[positions.get(column) ?? -1] ?? '' };
    }
  } catch (error) {
    // The parser's own message quotes the file.
    if (error instanceof CsvError)
      throw unreadable(
        `Line ${nextLine}: a quote is unclosed or misplaced, or the row is longer than 64 KB.`,
      );
    throw error;
  }
}

/** More cells than columns: an unquoted delimiter has shifted the rest, so no cell can be trusted. */
export const overflows = ({ cells }: Row, { headers }: Sheet): boolean =>
  cells.slice(headers.length).some(Boolean);
