import { redactCardNumbers } from '../../domain/card-numbers';
import type { Rereadable } from '../../platform/input/rereadable';
import { columnNamed, essence, REQUIRED, type Column, type Row } from './columns';
import { formatOf, FORMATS } from './formats';
import type { Dialect, Format } from './formats/format';
import { Layout } from './layout';
import { unreadable, type ImportOptions } from './options';
import { MAX_COLUMNS, MAX_ROW_LENGTH, recordsOf, split } from './records';
import { detectEncoding, FALLBACK_ENCODING, textOf } from './text';
import { nextTurn } from '../../platform/tasks/turns';

/** A CSV file with its encoding, delimiter and header worked out. */
export interface Sheet {
  layout: Layout;
  /** Set for another biller's export. */
  format?: Format;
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

/** For a file that holds something other than subscribers. */
interface Kind extends Dialect {
  required: Column[][];
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_WITHIN_LINES = 50;
/** A lone Ctrl-Z is how DOS ended a file, and a fence is how a pasted one ends. */
const FILLER = new Set(['', '\x1a', '```']);
const LONGEST_HEADER = 200;

export async function openSheet(file: Rereadable, options: ImportOptions, kind?: Kind): Promise<Sheet> {
  const detected = await detectEncoding(file, options);
  const encoding = detected ?? FALLBACK_ENCODING;
  const header = await findHeader(textOf(file, encoding), kind);
  const ignored = new Set(options.ignore_columns?.split(',').map(essence));
  const headers = header.names.map((name) => (ignored.has(essence(name)) ? '' : safeToShow(name)));
  const format = kind ? undefined : formatOf(header.names);
  const layout = new Layout(headers, header.line, kind ?? format);
  checkComplete(layout, header.line, kind?.required ?? requiredOf(layout, format));

  const warnings = format ? [`This is read as an export from ${format.title}. ${format.note}`] : [];
  const unknown = layout.unknown.map((position) => headers[position]);
  if (unknown.length)
    warnings.push(`These columns are not known, and are not imported: ${unknown.join(', ')}.`);
  if (!detected) {
    const fix = options.spell('encoding', 'NAME');
    warnings.push(`The file is not UTF-8, and is read as Windows-1252. For another code page, use ${fix}.`);
  }
  return {
    layout,
    format,
    encodingAssumed: !detected,
    warnings,
    rows: () => rowsOf(textOf(file, encoding, header.offset), header, layout),
  };
}

const safeToShow = (name: string) =>
  redactCardNumbers(name.slice(0, LONGEST_HEADER))
    .replace(/\p{Cc}/gu, '')
    .slice(0, 60);

/** The line and the delimiter that give the most known column names. Whatever is above it is a title. */
async function findHeader(text: AsyncIterable<string>, kind?: Kind): Promise<Header> {
  let head = '';
  for await (const piece of text) if ((head += piece).length > MAX_ROW_LENGTH) break;

  const spoken = new Set((kind ? [kind] : FORMATS).flatMap(headersOf).map(essence));
  const isKnown = (name: string) => columnNamed(name) || spoken.has(essence(name));
  let best: (Header & { known: number }) | undefined;
  let line = 0;
  for (const { 1: content = '', index: offset } of head.matchAll(/([^\r\n]*)(?:\r\n|\n|\r|$)/g)) {
    if (++line > HEADER_WITHIN_LINES) break;
    for (const delimiter of DELIMITERS.filter((each) => content.includes(each))) {
      await nextTurn();
      const names = split(content, delimiter);
      const known = names.filter(isKnown).length;
      if (known > (best?.known ?? 1)) best = { names, delimiter, line, offset, known };
    }
  }
  if (!best) {
    const needed = (kind?.required ?? REQUIRED).map(([column]) => column).join(', ');
    throw unreadable(
      `No header in the first ${HEADER_WITHIN_LINES} lines. It should name the columns ${needed}.`,
    );
  }
  if (best.names.slice(MAX_COLUMNS).some((name) => essence(name)))
    throw unreadable(`Line ${best.line}: the header has more than ${MAX_COLUMNS} columns.`);
  return best;
}

const headersOf = ({ columns, others }: Dialect) => [...Object.values(columns), ...others];

/** An export that has been reworked by hand into our columns is held to what any file needs. */
export const isReworked = (layout: Layout, { columns }: Format): boolean =>
  (['paid_through', 'amount'] as const).some(
    (column) => columns[column] && layout.has(column) && !layout.hasNative(column),
  );

/** An export's tokens and periods can come from elsewhere, so their lack is told row by row. */
function requiredOf(layout: Layout, format?: Format): Column[][] {
  if (!format) return REQUIRED;
  const always = REQUIRED.filter(([column]) => column !== 'psp_token' && column !== 'frequency');
  return isReworked(layout, format) ? always : [...always, ...format.needs.map((column) => [column])];
}

function checkComplete(layout: Layout, line: number, required: Column[][]): void {
  const missing = required.filter((group) => !group.some((column) => layout.has(column)));
  if (missing.length === 0) return;
  const wanted = missing.map((group) => group.join(' or ')).join('; ');
  const present = layout.headers.filter(Boolean).join(', ');
  throw unreadable(`Line ${line}: the header has no column for ${wanted}. It has ${present}.`);
}

async function* rowsOf(text: AsyncIterable<string>, header: Header, layout: Layout): AsyncGenerator<Row> {
  const headerText = header.names.join();
  for await (const { line, cells } of recordsOf(text, header.delimiter, header.line)) {
    if (cells.every((cell) => FILLER.has(cell)) || cells.join() === headerText) continue;
    yield layout.rowOf(line, cells);
  }
}

/** More cells than columns: an unquoted delimiter has shifted the rest, so no cell can be trusted. */
export const overflows = ({ cells }: Row, { layout }: Sheet): boolean =>
  cells.slice(layout.headers.length).some(Boolean);
