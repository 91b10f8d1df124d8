import { sql } from 'drizzle-orm';
import { after } from '../../domain/time';
import { theRow, type Sql } from './connection';
import { attempts } from './schema';

export interface Limit {
  name: string;
  most: number;
  /** In real milliseconds, from the first attempt. */
  window: number;
}

/** Counts an attempt by `who`, across all processes. False once there have been too many. */
export async function mayAttempt(db: Sql, { name, most, window }: Limit, who: string): Promise<boolean> {
  const now = new Date();
  const windowEndsAt = after(now, window);
  const lapsed = sql`${attempts.windowEndsAt} <= ${now}`;
  const counted = await db
    .insert(attempts)
    .values({ key: `${name}:${who}`, count: 1, windowEndsAt })
    .onConflictDoUpdate({
      target: attempts.key,
      set: {
        count: sql`case when ${lapsed} then 1 else ${attempts.count} + 1 end`,
        windowEndsAt: sql`case when ${lapsed} then ${windowEndsAt} else ${attempts.windowEndsAt} end`,
      },
    })
    .returning();
  return theRow(counted).count <= most;
}
