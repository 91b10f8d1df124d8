import { sql, type SQL, type SQLWrapper } from 'drizzle-orm';
import { inlined, type Keyed } from './statements';

/** Rows that wait, in one line for each party. It needs an index on `party` and `order`, where `waiting` holds. */
export interface Lines {
  table: Keyed;
  party: SQLWrapper;
  order: SQLWrapper;
  waiting: SQL;
  /** Those of the waiting that may go now, if not all. */
  due?: SQL;
}

export interface Room {
  /** In all. */
  most: number | SQLWrapper;
  /** For one party, those that it has `inHand` included. */
  each?: number;
  inHand?(party: SQL): SQL;
}

/**
 * A condition that picks and locks the first row of every line, then the second, and so on. Its work grows
 * with the number of lines, and not with their length.
 */
export function inTurns(
  { table, party, order, waiting, due = sql`true` }: Lines,
  { most, each, inHand = () => sql`0` }: Room,
): SQL {
  const taken = inHand(sql`lines.party`);
  // An array, so that Postgres picks the rows once whatever plan it chooses.
  return sql`${table.id} = any(array(
    with recursive lines(party) as (
      select min(${party}) from ${table} where ${waiting}
      union all
      select (select min(${party}) from ${table} where ${waiting} and ${party} > lines.party)
      from lines where lines.party is not null)
    select id from lines, lateral (
      select id, since, ${taken} + row_number() over () as place from (
        select ${table.id} as id, ${order} as since from ${table}
        where ${waiting} and ${party} = lines.party and ${due}
        order by ${order} limit ${literal(each ?? most)} - ${taken} for no key update skip locked) as head
      ) as heads
    order by place, since limit ${literal(most)}))`;
}

const literal = (count: number | SQLWrapper) =>
  typeof count === 'number' ? inlined(count) : sql`${count}::int`;
