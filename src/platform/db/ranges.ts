import { and, gte, lt, type SQL, type SQLWrapper } from 'drizzle-orm';
import { z } from 'zod';
import { after, DAY } from '../../domain/time';
import { instant } from '../input/fields';

/** From an instant up to another, which is left out. A missing end is open. */
export interface Range {
  from?: Date;
  to?: Date;
}

const isDate = (text: string) => z.iso.date().safeParse(text).success;

const bound = (daysOn: number) =>
  z
    .string()
    .max(40)
    .transform((text, context) => {
      const { data } = instant.safeParse(isDate(text) ? `${text}T00:00:00Z` : text);
      if (data) return isDate(text) ? after(data, daysOn * DAY) : data;
      context.addIssue('must be a date such as 2026-03-01, or a time such as 2026-03-01T00:00:00Z');
      return z.NEVER;
    })
    .optional();

const from = bound(0).describe('A date in UTC, or an RFC 3339 time. It is included.');
const to = bound(1).describe('A date in UTC, which is included whole, or an RFC 3339 time, which is not.');

export const createdRange = { created_from: from, created_to: to };

export const rangeQuery = z
  .strictObject({ from, to })
  .refine(({ from, to }) => !from || !to || from < to, { path: ['to'], error: 'must come after from' });

export const during = (column: SQLWrapper, { from, to }: Range): SQL | undefined =>
  and(from && gte(column, from), to && lt(column, to));

export const createdWithin = (
  { createdAt }: { createdAt: SQLWrapper },
  query: { created_from?: Date; created_to?: Date },
): SQL | undefined => during(createdAt, { from: query.created_from, to: query.created_to });

/** The date in UTC, such as 2026-03-01. */
export const dayOf = (at: Date): string => at.toISOString().slice(0, 10);

/** The first and the last day of a range. */
export const daysOf = ({ from, to }: Range) => ({
  from: from && dayOf(from),
  to: to && dayOf(after(to, -1)),
});

/** The midnight in UTC at or before an instant, or with `Math.ceil`, at or after it. */
export const midnight = (at: Date, round = Math.floor): Date => new Date(round(at.getTime() / DAY) * DAY);
