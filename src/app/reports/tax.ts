import { sql } from 'drizzle-orm';
import { z } from 'zod';
import { sumOf } from '../../domain/invoicing/arithmetic';
import { earlierOf, laterOf } from '../../domain/time';
import type { Sql } from '../../platform/db/connection';
import { dayOf, midnight, type Range } from '../../platform/db/ranges';
import { timestamp } from '../../platform/input/fields';

const line = z.strictObject({
  country: z.string().nullable().describe("The rate's, or where there is none, the buyer's on the invoice."),
  name: z.string().nullable(),
  percent: z.number().nullable(),
  treatment: z.enum(['taxed', 'reverse_charge', 'exempt', 'no_rate']),
  currency: z.string(),
  net: z.int().describe('What the rate was applied to. A line with two rates counts under both.'),
  tax: z.int(),
});

const total = z.strictObject({
  currency: z.string(),
  invoices: z.int(),
  credit_notes: z.int(),
  net: z.int(),
  tax: z.int(),
  total: z.int(),
});

export const taxReport = z.strictObject({
  from: timestamp,
  to: timestamp,
  data: z.array(line),
  totals: z.array(total).describe('The issued invoices less the credit notes.'),
});

export type TaxLine = z.infer<typeof line>;
export type TaxSum = z.infer<typeof total>;

/** A line of the report, or the whole of one series of documents. */
type Heading = Partial<TaxLine> & { series?: 'invoices' | 'credit_notes' };
type Tally = { currency: string; heading: Heading; count: number; net: number; tax: number };

/** Issued invoices less credit notes, each on its own day of issue. */
export async function taxByRate(
  db: Sql,
  tenantId: string,
  range: Required<Range>,
): Promise<{ data: TaxLine[]; totals: TaxSum[] }> {
  const tallies = await talliesIn(db, tenantId, range);
  const data = tallies.flatMap(({ currency, heading, net, tax }) => {
    const { country = null, name = null, percent = null, treatment } = heading;
    return treatment ? [{ country, name, percent, treatment, currency, net, tax }] : [];
  });
  const totals = [...new Set(tallies.map(({ currency }) => currency))].map((currency) => {
    const wholes = tallies.filter((tally) => tally.currency === currency && tally.heading.series);
    const counted = (series: Heading['series']) =>
      wholes.find(({ heading }) => heading.series === series)?.count ?? 0;
    const [net, tax] = [sumOf(wholes, (whole) => whole.net), sumOf(wholes, (whole) => whole.tax)];
    return {
      currency,
      invoices: counted('invoices'),
      credit_notes: counted('credit_notes'),
      net,
      tax,
      total: net + tax,
    };
  });
  return { data, totals };
}

/** Whole days come from the tallies, and the hours before and after them from the documents themselves. */
async function talliesIn(db: Sql, tenantId: string, { from, to }: Required<Range>): Promise<Tally[]> {
  const first = earlierOf(midnight(from, Math.ceil), to);
  const last = laterOf(midnight(to), first);
  const documents = (start: Date, end: Date) => sql`
    select currency, heading, 1, amount, tax from tax_entries
    where ${start < end} and tenant_id = ${tenantId} and at >= ${start} and at < ${end}`;

  const { rows } = await db.execute<Tally>(sql`
    select currency, heading, sum(count)::float8 as count, sum(amount)::float8 as net, sum(tax)::float8 as tax
    from (
      select currency, heading, count, amount, tax from daily_tallies
      where tenant_id = ${tenantId} and report = 'tax' and day >= ${dayOf(first)} and day < ${dayOf(last)}
      union all ${documents(from, first)}
      union all ${documents(last, to)}
    ) as entries
    group by currency, heading having sum(count) > 0
    order by currency, heading ->> 'country', (heading ->> 'percent')::numeric desc nulls last, heading`);
  return rows;
}
