import { Temporal } from 'temporal-polyfill';
import { formatDate } from './formatting';
import { DAY, msBetween, SECOND } from './time';

export const FREQUENCIES = ['day', 'week', 'month', 'year'] as const;
export type Frequency = (typeof FREQUENCIES)[number];

export interface Schedule {
  anchorAt: Date;
  frequency: Frequency;
  interval: number;
  timeZone: string;
}

/** Start inclusive, end exclusive. */
export interface Period {
  start: Date;
  end: Date;
}

const AVERAGE_DAYS: Record<Frequency, number> = { day: 1, week: 7, month: 30.436875, year: 365.2425 };

export const averagePeriodDays = ({
  frequency,
  interval,
}: Pick<Schedule, 'frequency' | 'interval'>): number => AVERAGE_DAYS[frequency] * interval;

const inZone = (instant: Date, timeZone: string) =>
  Temporal.Instant.fromEpochMilliseconds(instant.getTime()).toZonedDateTimeISO(timeZone);

/** The zone's IANA name in its usual spelling, or undefined if there is no such zone. */
export function canonicalTimeZone(name: string): string | undefined {
  if (!/^[a-z][\w+/-]*$/i.test(name)) return undefined;
  try {
    return inZone(new Date(0), name).timeZoneId;
  } catch {
    return undefined;
  }
}

/**
 * The anchor plus `n` intervals on the zone's wall clock. Always counted from the anchor, so that a
 * short month does not drag later ones back. A skipped time moves forward; a repeated one takes the first.
 */
export function boundary({ anchorAt, frequency, interval, timeZone }: Schedule, n: number): Date {
  return new Date(inZone(anchorAt, timeZone).add({ [`${frequency}s`]: n * interval }).epochMilliseconds);
}

/** The whole period of the schedule that holds the instant, which may lie before the anchor. */
export function periodAround(schedule: Schedule, instant: Date): Period {
  const elapsed = instant.getTime() - schedule.anchorAt.getTime();
  let n = Math.round(elapsed / (averagePeriodDays(schedule) * DAY));
  let start = boundary(schedule, n);
  while (start > instant) start = boundary(schedule, --n);
  let end = boundary(schedule, n + 1);
  while (end <= instant) [start, end] = [end, boundary(schedule, ++n + 1)];
  return { start, end };
}

const seconds = ({ start, end }: Period) => Math.ceil(msBetween(start, end) / SECOND);

/** The stretch from `start` to the next boundary, and how much of a whole period that is. */
export function restOfPeriod(schedule: Schedule, start: Date) {
  const whole = periodAround(schedule, start);
  const rest = { start, end: whole.end };
  return { ...rest, portion: { part: seconds(rest), whole: seconds(whole) } };
}

const monthsIn = ({ frequency, interval }: Pick<Schedule, 'frequency' | 'interval'>) =>
  frequency === 'month' ? interval : frequency === 'year' ? 12 * interval : 0;

/** Enough steps back to meet a leap year. */
const SEARCH_FOR_A_LONG_MONTH = 24;

/**
 * The anchor of a new frequency that begins at `start`, a boundary of the old one. Where a short month has
 * clamped that boundary, the anchor lies whole new periods earlier, in a month that has the billing day.
 */
export function anchorFrom(old: Schedule, next: Pick<Schedule, 'frequency' | 'interval'>, start: Date): Date {
  const { timeZone } = old;
  const [first, from] = [inZone(old.anchorAt, timeZone), inZone(start, timeZone)];
  const isAsFirst = from.day === first.day && from.toPlainTime().equals(first.toPlainTime());
  if (isAsFirst || !monthsIn(old) || !monthsIn(next)) return start;

  const elapsed = 12 * (from.year - first.year) + from.month - first.month;
  let best: { anchorAt: Date; day: number } | undefined;
  for (let n = 1; n <= SEARCH_FOR_A_LONG_MONTH && best?.day !== first.day; n++) {
    const candidate = first.add({ months: elapsed - n * monthsIn(next) });
    const anchorAt = new Date(candidate.epochMilliseconds);
    const isBetter = candidate.day > (best?.day ?? 0) && candidate.year >= 1970;
    if (isBetter && Number(boundary({ ...next, timeZone, anchorAt }, n)) === Number(start))
      best = { anchorAt, day: candidate.day };
  }
  return best?.anchorAt ?? start;
}

export const addDays = (instant: Date, days: number, timeZone: string): Date =>
  boundary({ anchorAt: instant, frequency: 'day', interval: days, timeZone }, 1);

/** For operators: "5 March 2026". */
export const describeDay = (instant: Date, timeZone: string): string =>
  formatDate(instant, 'en-GB', timeZone);
