import { and, eq, gt, gte, isNull, lt, lte, or, sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { DECIMALS } from '../../domain/invoicing/arithmetic';
import { theRow, type Sql } from '../../platform/db/connection';
import { usageEvents, type Meter } from '../../platform/db/schema';

const { seq, at, value, label, withdrawnSeq } = usageEvents;

type Either<T> = T | SQLWrapper;

/** A period, as values or as the columns of an outer query. */
interface Span {
  customerId: Either<string>;
  meter: Either<string>;
  start: Either<Date>;
  end: Either<Date>;
}

export const within = ({ customerId, meter, start, end }: Span): SQL | undefined =>
  and(eq(usageEvents.customerId, customerId), eq(usageEvents.meter, meter), gte(at, start), lt(at, end));

/** The events that counted at a mark. */
const countedAt = (mark: number): SQL | undefined =>
  and(lte(seq, mark), or(isNull(withdrawnSeq), gt(withdrawnSeq, mark)));

const arrivedBetween = (from: Either<number>, to: number) => and(gt(seq, from), countedAt(to));
const withdrawnBetween = (from: Either<number>, to: number) =>
  and(lte(seq, from), gt(withdrawnSeq, from), lte(withdrawnSeq, to));

/** The events that counted at one mark and not at the other. */
export const changedBetween = (from: number, to: number): SQL | undefined =>
  or(arrivedBetween(from, to), withdrawnBetween(from, to));

const QUANTITIES: Record<Meter['aggregation'], (events: SQL) => SQL> = {
  sum: (events) => sql`select sum(${value}) from ${events}`,
  count: (events) => sql`select count(*) from ${events}`,
  max: (events) => sql`select max(${value}) from ${events}`,
  last: (events) => sql`select ${value} from ${events} order by ${at} desc, ${seq} desc limit 1`,
  unique: (events) =>
    sql`select count(*) from (select distinct ${label} collate "C" from ${events}) as labels`,
};

/** Postgres does the counting, so no event is ever loaded. */
export async function quantityOf(
  db: Sql,
  period: Span & Pick<Meter, 'aggregation'>,
  mark: number,
): Promise<string> {
  const quantity = QUANTITIES[period.aggregation](
    sql`${usageEvents} where ${and(within(period), countedAt(mark))}`,
  );
  // For the rest of the transaction, so that a million labels are told apart in memory and not on disk.
  if (period.aggregation === 'unique') await db.execute(sql`select set_config('work_mem', '128MB', true)`);
  const { rows } = await db.execute<{ quantity: string }>(
    sql`select trim_scale(round(coalesce((${quantity}), 0), ${DECIMALS}::int)) as quantity`,
  );
  return theRow(rows).quantity;
}

/** Whether the events that count have changed since the period's own mark. */
export function hasNews(period: Span & { mark: Either<number> }, mark: number): SQL<boolean> {
  // Asked with `exists`, Postgres would scan the table in the hope of an early hit. An order keeps it to an index.
  const some = (condition: SQL | undefined, order: SQLWrapper) =>
    sql`(select true from ${usageEvents} where ${and(within(period), condition)} order by ${order} limit 1) is not null`;
  const arrived = some(arrivedBetween(period.mark, mark), at);
  return sql`(${arrived} or ${some(withdrawnBetween(period.mark, mark), withdrawnSeq)})`;
}

export async function hasEvents(db: Sql, period: Span, mark: number): Promise<boolean> {
  const { rows } = await db.execute<{ found: boolean }>(
    sql`select ${hasNews({ ...period, mark: 0 }, mark)} as found`,
  );
  return theRow(rows).found;
}
