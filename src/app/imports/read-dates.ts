import type { Temporal } from 'temporal-polyfill';
import { boundary, periodAround, type Schedule } from '../../domain/calendar';
import { DAY, msBetween } from '../../domain/time';
import * as field from '../../platform/input/fields';
import { ifReadable, isNothing, optional, readCount, readYesOrNo } from './cells';
import { CellError, type Row } from './columns';
import { readDate, zoneIn, type DateColumn } from './dates';
import { spanBetween, timesIn, type Every, type Span } from './periods';
import { saysTrialing } from './read-status';
import type { Style } from './style';

type Moment = Temporal.ZonedDateTime;

export interface Dates {
  timeZone: string;
  /** The first charge. */
  due: Moment;
  trialing: boolean;
  hasTrialEnd: boolean;
  /** Of the running period, unless that is a trial. */
  span: Span;
  /** Undefined for a cell that holds no date. */
  read(column: DateColumn): Moment | undefined;
}

const instantOf = ({ epochMilliseconds }: Moment) => new Date(epochMilliseconds);

export function readDates(row: Row, { sheet, options, dateOrder }: Style): Dates {
  const named = optional(row, 'time_zone', field.timeZone) ?? options.time_zone;
  const timeZone = (named === 'UTC' && !row.cell('time_zone') && zoneIn(row, 'paid_through')) || named;
  const moment = (column: DateColumn) => {
    const isInUtc = sheet.format?.timesInUtc && !sheet.layout.isAdded(row, column);
    const { at, bare } = readDate(row, column, dateOrder, isInUtc ? 'UTC' : timeZone);
    const isLastDay = bare && options.inclusive_dates && /^(paid_through|trial_end|end_at)$/.test(column);
    return (isLastDay ? at.add({ days: 1 }).startOfDay() : at).withTimeZone(timeZone);
  };
  const read = (column: DateColumn) => (isNothing(row.cell(column)) ? undefined : moment(column));

  const trialEnd = read('trial_end');
  const paidThrough =
    (trialEnd ? read('paid_through') : moment('paid_through')) ?? trialEnd ?? moment('paid_through');
  const hasTrialEnd = trialEnd !== undefined && instantOf(trialEnd) >= instantOf(paidThrough);
  const trialing = hasTrialEnd || saysTrialing(row);
  const start = trialing ? undefined : ifReadable(() => read('period_start'));
  const span = start ? spanBetween(start, paidThrough) : {};
  return { timeZone, due: hasTrialEnd ? trialEnd : paidThrough, trialing, hasTrialEnd, span, read };
}

export function readSchedule(row: Row, dates: Dates, every: Every, { sheet }: Style) {
  const { timeZone, due, trialing, hasTrialEnd } = dates;
  const given = dates.read('anchor_at');
  // The anchor gives the day alone, so that renewals keep the paid-through time.
  const anchor = (given ?? (sheet.format && monthEndAnchor(dates, every)))?.withPlainTime(due.toPlainTime());
  const paidThrough = instantOf(due);
  const schedule = { ...every, timeZone, anchorAt: instantOf(anchor ?? due) };
  if (+schedule.anchorAt !== +paidThrough && +periodAround(schedule, paidThrough).start !== +paidThrough)
    throw new CellError('anchor_at', 'is not a whole number of periods away from the paid-through date');
  const trial = { trialing: trialing || undefined, hasTrialEnd: hasTrialEnd || undefined };
  return { ...schedule, paidThrough, ...trial, ...readEnding(row, dates, schedule, Boolean(sheet.format)) };
}

/** Someone who began on 31 January and is paid through 28 February is next billed on 31 March. */
function monthEndAnchor({ due, read }: Dates, every: Every): Moment | undefined {
  if (due.day < due.daysInMonth || every.frequency === 'day' || every.frequency === 'week') return undefined;
  return (['trial_end', 'started_at', 'period_start'] as const)
    .flatMap((column) => ifReadable(() => read(column)) ?? [])
    .find((at) => at.day > due.day && timesIn(spanBetween(at.withPlainTime(due.toPlainTime()), due), every));
}

const MOST_CYCLES = 1000;

function readEnding(row: Row, { due, read }: Dates, schedule: Schedule, isExport: boolean) {
  const paidThrough = instantOf(due);
  const end = read('end_at');
  const given = end && (isExport ? withoutDrift(instantOf(end), schedule) : instantOf(end));
  const renews = readYesOrNo(row, 'auto_renew');
  const cycles = renews ? undefined : readCount(row, 'remaining_cycles');
  const wasCanceled = !isNothing(row.cell('canceled_at'));
  const isLeaving =
    readYesOrNo(row, 'cancel_at_period_end') ||
    (renews === false && !cycles && !given) ||
    (wasCanceled && given !== undefined && given <= paidThrough);
  if (isLeaving) return { cancelAtPeriodEnd: true, endAt: isExport ? undefined : given };

  if (wasCanceled && !given)
    throw new CellError('canceled_at', 'shows that it was canceled, but not when it ends: give end_at');
  if (cycles === 0 && renews === undefined)
    throw new CellError('remaining_cycles', 'is 0, which may mean none or no limit: give auto_renew');
  if (cycles === undefined) return { endAt: given };
  if (cycles > MOST_CYCLES) throw new CellError('remaining_cycles', `is more than ${MOST_CYCLES}`);
  const last = periodAround(schedule, halfWayThrough(cycles, { ...schedule, anchorAt: paidThrough })).start;
  return { endAt: given && given < last ? given : last };
}

/** A moment well inside the period that follows `cycles` more, whichever day of a month's end it begins on. */
const halfWayThrough = (cycles: number, schedule: Schedule) =>
  new Date((+boundary(schedule, cycles) + +boundary(schedule, cycles + 1)) / 2);

/** An end that another biller has set minutes after a renewal buys no further period. */
function withoutDrift(end: Date, schedule: Schedule): Date {
  const period = periodAround(schedule, end);
  const slack = Math.min(DAY, msBetween(period.start, period.end) / 2);
  return msBetween(period.start, end) < slack ? period.start : end;
}
