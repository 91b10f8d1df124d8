import { sql, type SQL } from 'drizzle-orm';
import { bigint, jsonb, text, timestamp } from 'drizzle-orm/pg-core';

export const instant = () => timestamp({ withTimezone: true, precision: 3 });
export const minorUnits = () => bigint({ mode: 'number' });
export const metadata = () => jsonb().$type<Record<string, string>>().notNull().default({});

/** Lists are ordered by `seq`, since everything on a frozen clock shares one `created_at`. */
export const identity = () => ({
  id: text().primaryKey(),
  seq: bigint({ mode: 'number' }).notNull().generatedAlwaysAsIdentity(),
  createdAt: instant().notNull().defaultNow(),
});

/** Null until the row changes, and then set by every update. */
export const updatedAt = (now: SQL = sql`now()`) =>
  instant()
    .default(sql`null`)
    .$onUpdate(() => now);

/** As `updatedAt`, for a row that may live on a test clock: its own, or that of the row it belongs to. */
export function updatedOnClock(owner?: 'customer' | 'subscription' | 'payment') {
  const clockId = sql.raw(owner ? `(select clock_id from ${owner}s where id = ${owner}_id)` : 'clock_id');
  return updatedAt(sql`coalesce((select now from test_clocks where id = ${clockId}), now())`);
}

/** For a row that is also written to for bookkeeping. The code that changes what it shows sets this. */
export const updatedExplicitly = instant;
