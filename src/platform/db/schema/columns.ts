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
