import type { Sql } from './connection';
import { load } from './lookup';
import { testClocks } from './schema';

/** The time for an object: its test clock's if it lives on one, else the real time. */
export async function nowFor(sql: Sql, object: { clockId: string | null } | undefined): Promise<Date> {
  return object?.clockId ? (await load(sql, testClocks, object.clockId)).now : new Date();
}
