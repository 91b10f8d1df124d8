import { after, DAY, earlierOf, HOUR, MINUTE, msBetween, SECOND } from '../../domain/time';

const RETRY_FOR = 3 * DAY;
/** For mail that waits on the operator. */
export const HOLD_FOR = 30 * DAY;
const FIRST_WAIT = 2 * SECOND;
const LONGEST_WAIT = 6 * HOUR;
const LONGEST_DEFERRAL = 10 * MINUTE;

/** Up to a fifth longer, so that deliveries which failed together do not come back together. */
const spread = (ms: number, random: number) => ms * (1 + random / 5);

/** Each wait is three times the last, and the final attempt ends the time allowed. Null after that one. */
export function retryAt(
  queuedAt: Date,
  failures: number,
  now: Date,
  random: number,
  allowed = RETRY_FOR,
): Date | null {
  const giveUpAt = after(queuedAt, allowed);
  if (now >= giveUpAt) return null;
  const wait = Math.min(FIRST_WAIT * 3 ** (failures - 1), LONGEST_WAIT);
  return earlierOf(after(now, spread(wait, random)), giveUpAt);
}

/** For an attempt that found its destination busy. The longer it is overdue, the less often it asks. */
export function deferredUntil(dueAt: Date, now: Date, random: number): Date {
  const wait = Math.min(SECOND + msBetween(dueAt, now) / 2, LONGEST_DEFERRAL);
  return after(now, spread(wait, random));
}
