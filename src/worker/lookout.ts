import { sql, type SQL } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import type { Context } from '../platform/context/context';
import { theRow } from '../platform/db/connection';
import { asWritten, prepared } from '../platform/db/statements';

const LOOK_EVERY = 200;

/** Works off rows that wait in Postgres. */
export interface Relay {
  name: string;
  /** It has work if `table` has a row `where` this holds. The placeholder `now` is the time. */
  table: PgTable;
  where?: SQL;
  /** True if there may be more. */
  round(): Promise<boolean>;
  /** Milliseconds to rest once it has caught up, so that work gathers into batches. */
  rest?: number;
}

/** Starts each relay when it has work. One statement looks for them all, so an idle worker costs next to nothing. */
export function keepLookout({ db, background }: Context, relays: Relay[]): void {
  const tests = relays.map(
    ({ table, where = sql`true` }) => sql`exists (select from ${table} where ${where})`,
  );
  const look = prepared((db) =>
    asWritten<{ waiting: boolean[] }>(db, sql`select array[${sql.join(tests, sql`, `)}] as waiting`),
  )(db);
  const busy = new Set<Relay>();

  background.every(LOOK_EVERY, 'look for work', async () => {
    const { waiting } = theRow((await look.execute({ now: new Date() })).rows);
    for (const relay of relays.filter((relay, index) => waiting[index] && !busy.has(relay))) {
      const { name, round, rest = 0 } = relay;
      busy.add(relay);
      void background.run(name, () => background.workOff(name, round, rest)).then(() => busy.delete(relay));
    }
    return false;
  });
}
