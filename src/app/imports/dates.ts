import { Temporal } from 'temporal-polyfill';
import { CellError, type Row } from './columns';
import { ambiguous, DATE_ORDERS, type DateOrder, type ImportOptions } from './options';
import { splitZone } from './zones';

const DATE_COLUMNS = ['paid_through', 'anchor_at', 'trial_end', 'end_at'] as const;
export type DateColumn = (typeof DATE_COLUMNS)[number] | 'period_start' | 'started_at';

const LONGEST_DATE = 100;

const textIn = (row: Row, column: DateColumn) =>
  splitZone(row.cell(column).slice(0, LONGEST_DATE).normalize('NFKC'));

/** The zone that the cell's abbreviation stands for, if it has one. */
export const zoneIn = (row: Row, column: DateColumn): string | undefined => textIn(row, column).zone?.name;

const TIME =
  /(?:T|,? +(?:at )?)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)? *([ap]m)? *(?:(Z|UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)?)$/i;
const UNIX_SECONDS = /^\d{10}$/;
const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +/i;

function isoDay(year = '', month = '', day = ''): string | undefined {
  if (!/^(\d\d|19[7-9]\d|2\d{3})-\d\d?-\d\d?$/.test(`${year}-${month}-${day}`)) return undefined;
  const iso = `${year.padStart(4, '20')}-${month.padStart(2, '0')}-${day.padStart(2, '0')}`;
  // A day that does not exist rolls over, or gives null.
  return new Date(iso).toJSON()?.startsWith(iso) ? iso : undefined;
}

/** The day that the text names in each order. A day that is written unmistakably is the same in all. */
function daysIn(text: string): Record<DateOrder, string | undefined> {
  const parts = text
    .replace(TIME, '')
    .replace(WEEKDAY, '')
    .replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3')
    .replace(/(?<=\d)(st|nd|rd|th)\b/i, '')
    .split(/[\s,./-]+/)
    .filter(Boolean);
  const inAll = (day?: string) => ({ dmy: day, mdy: day, ymd: day });
  if (parts.length !== 3) return inAll();

  const [a = '', b, c] = parts.map(monthAsNumber);
  if (a.length === 4) return inAll(isoDay(a, b, c));
  if (a !== parts[0]) return inAll(isoDay(c, a, b));
  if (b !== parts[1]) return inAll(isoDay(c, b, a));
  return { dmy: isoDay(c, b, a), mdy: isoDay(c, a, b), ymd: isoDay(a, b, c) };
}

function monthAsNumber(part: string): string {
  const index = part.length < 3 ? -1 : MONTHS.findIndex((month) => month.startsWith(part.toLowerCase()));
  return index < 0 ? part : String(index + 1);
}

/** Gathers what a whole file shows about the order of day, month and year. */
export class DateEvidence {
  private possible: DateOrder[] = [...DATE_ORDERS];
  /** The first date of each kind, by which orders can read it and which of them agree. */
  private readonly examples = new Map<
    string,
    { line: number; text: string; days: ReturnType<typeof daysIn> }
  >();

  constructor(private readonly options: ImportOptions) {}

  see(row: Row): void {
    for (const column of DATE_COLUMNS) {
      const { text } = textIn(row, column);
      if (!text) continue;
      const days = daysIn(text);
      const all = Object.values(days);
      if (!all.some(Boolean)) continue;
      this.possible = this.possible.filter((order) => days[order]);
      const kind = all.map((day) => day && all.indexOf(day)).join();
      if (!this.examples.has(kind)) this.examples.set(kind, { line: row.line, text, days });
    }
  }

  settle(): DateOrder {
    const { possible, options } = this;
    if (options.date_order) return options.date_order;
    const examples = [...this.examples.values()];
    const [order] = possible;
    if (!order) {
      const clashing = examples.filter(({ days }) => !days.dmy || !days.mdy);
      throw ambiguous(
        `Day and month are in different orders: ${clashing.map(({ line, text }) => `"${text}" on line ${line}`).join(', ')}. ` +
          `Correct the file, or name the right order with ${options.spell('date_order', 'dmy')} or ${options.spell('date_order', 'mdy')}.`,
        'date_order',
      );
    }
    const unclear = examples.find(({ days }) => possible.some((other) => days[other] !== days[order]));
    if (!unclear) return order;
    const choices = possible.map((each) => `${unclear.days[each]} (${options.spell('date_order', each)})`);
    throw ambiguous(
      `Line ${unclear.line}: the date "${unclear.text}" could be ${choices.join(' or ')}. Say which.`,
      'date_order',
    );
  }
}

/** The cell's moment in the subscription's zone. A bare date gives the start of that day. */
export function readDate(row: Row, column: DateColumn, order: DateOrder, timeZone: string) {
  const { text, abbreviation, zone } = textIn(row, column);
  if (abbreviation && !zone && timeZone === 'UTC')
    throw new CellError(column, `is in ${abbreviation}, which does not name one zone: give the time_zone`);
  if (!text) throw new CellError(column, 'is empty');
  if (UNIX_SECONDS.test(text))
    return {
      at: Temporal.Instant.fromEpochMilliseconds(Number(text) * 1000).toZonedDateTimeISO(timeZone),
      bare: false,
    };
  if (/^\d{5}([.,]\d+)?$/.test(text))
    throw new CellError(column, "is a spreadsheet's day number: format the column as dates and save again");

  const day = daysIn(text)[order];
  if (!day) throw new CellError(column, 'is not a date, such as 2027-03-31');
  const time = TIME.exec(text);
  if (!time) return { at: Temporal.PlainDate.from(day).toZonedDateTime(timeZone), bare: true };

  const [, hour, minute, second = '00', fraction = '0', half, utc, offset = utc ? 'Z' : zone?.offset] = time;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const local = `${day}T${String(hours).padStart(2, '0')}:${minute}:${second}.${fraction.slice(0, 3)}`;
  try {
    const at = offset
      ? Temporal.Instant.from(local + offset).toZonedDateTimeISO(timeZone)
      : Temporal.PlainDateTime.from(local).toZonedDateTime(timeZone);
    return { at, bare: false };
  } catch {
    throw new CellError(column, 'has a time of day that does not exist');
  }
}
