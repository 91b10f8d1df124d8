import { after, DAY, HOUR } from './time';

export const DEFAULT_GRACE_HOURS = [24, 72, 168];

/** A first soft decline often clears by itself, so the customer hears of it only at the second. */
export const FAILURES_BEFORE_TELLING = 2;

/** When to try again after this many automatic attempts have failed. Undefined: the ladder has run out. */
export function nextRungAt(
  graceHours: number[],
  failures: number,
  failedAt: Date,
  advisedHours = 0,
): Date | undefined {
  const wait = graceHours[failures - 1];
  return wait === undefined ? undefined : after(failedAt, Math.max(wait, advisedHours) * HOUR);
}

/** Under every published version of Visa's and Mastercard's limits on declined attempts per card. */
export const SCHEME_CAPS = [
  { declines: 9, window: DAY },
  { declines: 15, window: 30 * DAY },
];

export const LONGEST_CAP_WINDOW = Math.max(...SCHEME_CAPS.map((cap) => cap.window));

export const reachedSchemeCap = (declinedAt: Date[], now: Date): boolean =>
  SCHEME_CAPS.some(
    ({ declines, window }) => declinedAt.filter((at) => at > after(now, -window)).length >= declines,
  );
