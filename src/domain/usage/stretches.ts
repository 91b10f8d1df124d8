import { averagePeriodDays, periodAround, type Period, type Schedule } from '../calendar';
import type { SubscriptionLine } from '../invoicing/lines';
import type { SubscriptionFacts, Terms } from '../subscription';
import { DAY, earlierOf, MINUTE } from '../time';

/**
 * `trial`: free. `idle`: no period was opened for it, as in a pause or a suspension, so it costs nothing
 * unless it has events.
 */
export const STRETCH_KINDS = ['regular', 'trial', 'idle'] as const;

export interface Stretch extends Period {
  kind: (typeof STRETCH_KINDS)[number];
}

export type MeteredLine = SubscriptionLine & { meter: string };

export const meteredLinesOf = (terms: Pick<Terms, 'lines'> | null | undefined): MeteredLine[] =>
  (terms?.lines ?? []).filter((line): line is MeteredLine => line.meter !== null);

type Facts = Schedule & Pick<SubscriptionFacts, 'nextItemAt' | 'trialEnd' | 'itemCount'>;

/** From `start` to the end of the period that holds it. */
export function stretchFrom(facts: Facts, start: Date): Stretch {
  if (start >= facts.nextItemAt) return { start, end: periodAround(facts, start).end, kind: 'idle' };
  const isTrial = facts.trialEnd !== null && facts.itemCount === 0;
  return { start, end: facts.nextItemAt, kind: isTrial ? 'trial' : 'regular' };
}

/** Cuts a span at each period's end, so that tiers start afresh in every period. */
export function stretchesOf(facts: Facts, span: Period): Stretch[] {
  const stretches: Stretch[] = [];
  for (let { start } = span; start < span.end;) {
    const stretch = stretchFrom(facts, start);
    stretches.push({ ...stretch, end: earlierOf(stretch.end, span.end) });
    start = stretch.end;
  }
  return stretches;
}

/** How long a subscription waits for stragglers: never more than half a period, or renewals would fall behind. */
export const graceMinutesFor = (terms: Terms, setting: number): number =>
  meteredLinesOf(terms).length
    ? Math.min(setting, Math.floor((averagePeriodDays(terms) * DAY) / MINUTE / 2))
    : 0;
