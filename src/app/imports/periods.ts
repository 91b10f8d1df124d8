import type { Temporal } from 'temporal-polyfill';
import type { Frequency, Schedule } from '../../domain/calendar';
import { DAY, HOUR } from '../../domain/time';
import { CellError, type Row } from './columns';

export type Every = Pick<Schedule, 'frequency' | 'interval'>;

/** No "biweekly" or "bimonthly": each has two meanings. */
const UNITS: [RegExp, Frequency, number][] = [
  [/^(days?|daily)$/, 'day', 1],
  [/^(weeks?|weekly)$/, 'week', 1],
  [/^fortnight(ly)?$/, 'week', 2],
  [/^(months?|monthly)$/, 'month', 1],
  [/^quarter(s|ly)?$/, 'month', 3],
  [/^(semi[ -]?annual(ly)?|half[ -]?yearly)$/, 'month', 6],
  [/^(years?|yearly|annual(ly)?)$/, 'year', 1],
];

/** The period as the row's `frequency` and `interval` give it. */
export function statedPeriod(row: Row): Every {
  const [, count = '1', word = ''] =
    /^(?:every |per )?(?:([1-9]\d*) ?)?(.*)$/s.exec(row.cell('frequency').normalize('NFKC').toLowerCase()) ??
    [];
  const [, frequency, length = 1] = UNITS.find(([pattern]) => pattern.test(word)) ?? [];
  if (!frequency)
    throw new CellError('frequency', 'is not day, week, month or year, or a period such as "3 months"');

  const stated = Number(count) * length;
  const [, digits] = /^([1-9]\d*)(?:[.,]0{1,2})?$/.exec(row.cell('interval') || '1') ?? [];
  if (!digits) throw new CellError('interval', 'is not a whole number from 1 up');
  const interval = Number(digits);
  if (stated > 1 && interval > 1 && interval !== stated)
    throw new CellError('interval', `contradicts the frequency, which is ${stated} ${frequency}s`);
  return { frequency, interval: Math.max(stated, interval) };
}

/** A stretch of time in whole months and in whole days, as far as it is either. */
export interface Span {
  months?: number;
  days?: number;
}

const onTheWall = ({ epochMilliseconds, offsetNanoseconds }: Temporal.ZonedDateTime) =>
  new Date(epochMilliseconds + offsetNanoseconds / 1e6);

const endsMonth = (day: Date) => new Date(Number(day) + DAY).getUTCDate() === 1;

/** Summer time may set the two ends an hour apart, and a short month cuts the billing day down. */
export function spanBetween(from: Temporal.ZonedDateTime, to: Temporal.ZonedDateTime): Span {
  const start = onTheWall(from);
  const elapsed = Number(onTheWall(to)) - Number(start);
  const days = Math.round(elapsed / DAY);
  if (days < 1 || Math.abs(elapsed - days * DAY) > HOUR) return {};

  const end = new Date(Number(start) + days * DAY);
  const [first, last] = [start.getUTCDate(), end.getUTCDate()];
  const months =
    12 * (end.getUTCFullYear() - start.getUTCFullYear()) + end.getUTCMonth() - start.getUTCMonth();
  const isSameDay = first === last || (first > last ? endsMonth(end) : endsMonth(start));
  return { days, months: isSameDay && months > 0 ? months : undefined };
}

const LENGTHS = { year: ['months', 12], month: ['months', 1], week: ['days', 7], day: ['days', 1] } as const;

/** How many of a period the span is, if it is a whole number of them. */
export function timesIn(span: Span, { frequency, interval }: Every): number | undefined {
  const [unit, length] = LENGTHS[frequency];
  const times = (span[unit] ?? NaN) / (length * interval);
  return Number.isInteger(times) ? times : undefined;
}

/** Any other number of days is more likely a period that was cut short or put off than a plan's. */
const USUAL_DAYS = [1, 7, 14, 28, 30, 60, 90];

/** The periods that a span could be one of, the likeliest first. */
export function periodsOf(span: Span, unit?: Frequency): Every[] {
  const inFirstOf = (...units: Frequency[]) =>
    units
      .flatMap((frequency) => {
        const interval = timesIn(span, { frequency, interval: 1 });
        return interval ? [{ frequency, interval }] : [];
      })
      .slice(0, 1);
  if (unit) return inFirstOf(unit);
  return [
    ...inFirstOf('year', 'month'),
    ...(USUAL_DAYS.includes(span.days ?? 0) ? inFirstOf('week', 'day') : []),
  ];
}

export const nameOfPeriod = ({ frequency, interval }: Every): string =>
  `${interval} ${frequency}${interval === 1 ? '' : 's'}`;
