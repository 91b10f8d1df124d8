import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { sumOf } from '../../domain/invoicing/arithmetic';
import { exponentOf } from '../../domain/money';
import type { Sql } from '../../platform/db/connection';
import { dayOf, midnight, type Range } from '../../platform/db/ranges';
import { MOVEMENTS } from '../../platform/db/schema';
import { invalid } from '../../platform/errors/problems';
import { timestamp } from '../../platform/input/fields';
import { startOfMonth } from './period';

const month = z.strictObject({
  month: z.string().describe('In UTC, such as `2026-03`.'),
  currency: z.string(),
  opening: z.int().describe('The closing of the month before, plus `carried_over`.'),
  carried_over: z.int().describe('The part of `opening` that was imported in this month, already paying.'),
  new: z.int(),
  expansion: z.int(),
  contraction: z.int().describe('Zero or negative.'),
  churn: z.int().describe('Zero or negative.'),
  closing: z.int().describe('`opening` plus the four movements.'),
});
export type MonthOfRevenue = z.infer<typeof month>;

export const movementsReport = z.strictObject({ from: timestamp, to: timestamp, data: z.array(month) });

const MAX_MONTHS = 240;

/** Monthly recurring revenue and what moved it, by month and then currency. The first and last month may be parts. */
export async function revenueByMonth(
  db: Sql,
  tenantId: string,
  range: Required<Range>,
): Promise<MonthOfRevenue[]> {
  const starts = monthsIn(range);
  const sums = await sumsByMonth(db, tenantId, range, starts);
  const months = [...new Set(sums.map((sum) => sum.currency))].sort().flatMap((currency) => {
    const own = sums.filter((sum) => sum.currency === currency);
    let closing = sumOf(own, (sum) => (sum.bucket === 0 ? sum.amount : 0));
    return starts.map((start, index) => {
      const moved = (kind: string) =>
        own.find((sum) => sum.bucket === index + 1 && sum.kind === kind)?.amount ?? 0;
      const opening = closing + moved('opening');
      closing = opening + sumOf([...MOVEMENTS], moved);
      return {
        month: start.toISOString().slice(0, 7),
        currency,
        opening,
        carried_over: moved('opening'),
        new: moved('new'),
        expansion: moved('expansion'),
        contraction: moved('contraction'),
        churn: moved('churn'),
        closing,
      };
    });
  });
  return months.sort((a, b) => a.month.localeCompare(b.month));
}

/** `bucket` counts the months from 1, and 0 is all that came before them. */
type Sum = { bucket: number; currency: string; kind: string; amount: number };

/** A day that the range cuts in two comes from the movements themselves, and every other from the tallies. */
async function sumsByMonth(
  db: Sql,
  tenantId: string,
  { from, to }: Required<Range>,
  starts: Date[],
): Promise<Sum[]> {
  const [cutFrom, cutUntil, last] = [midnight(from), midnight(from, Math.ceil), midnight(to)];
  const { rows } = await db.execute<Sum>(sql`
    select width_bucket(at, ${sql.param(starts)}::timestamptz[]) as bucket, currency, kind, sum(amount)::float8 as amount
    from (
      select day::timestamp at time zone 'UTC' as at, currency, heading ->> 'kind' as kind, amount from daily_tallies
      where tenant_id = ${tenantId} and report = 'revenue' and day < ${dayOf(last)}
        and (day < ${dayOf(cutFrom)} or day >= ${dayOf(cutUntil)})
      union all
      select at, currency, kind, amount from revenue_movements
      where tenant_id = ${tenantId} and at < ${to} and ((at >= ${cutFrom} and at < ${cutUntil}) or at >= ${last})
    ) as entries
    group by 1, 2, 3`);
  return rows;
}

function monthsIn({ from, to }: Required<Range>): Date[] {
  const starts: Date[] = [];
  for (let start = from; start < to; start = startOfMonth(start, 1)) {
    if (starts.push(start) > MAX_MONTHS)
      throw invalid('range_too_long', `A report covers ${MAX_MONTHS} months at most.`, 'from');
  }
  return starts;
}

/** The one with the largest figure at the end. That compares no values, and only chooses what to show first. */
export function mainCurrencyOf(months: MonthOfRevenue[]): string | undefined {
  const size = ({ closing, currency }: MonthOfRevenue) => closing / 10 ** Math.max(exponentOf(currency), 2);
  const last = months.filter(({ month }) => month === months.at(-1)?.month);
  return last.sort((a, b) => size(b) - size(a))[0]?.currency;
}
