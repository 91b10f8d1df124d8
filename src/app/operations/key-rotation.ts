import { and, eq, isNotNull, notLike, sql } from 'drizzle-orm';
import type { Context } from '../../platform/context/context';
import type { KeyRing } from '../../platform/keys/key-ring';
import { UserError } from '../../platform/errors/user-error';
import { nameOf, SEALED_COLUMNS, type SealedColumn } from './sealed-columns';

const BATCH = 200;

interface Stored {
  sealed: string;
  owner: string;
}

const storedIn = ({ column, owner }: SealedColumn) => ({
  sealed: sql<string>`${column}`,
  owner: sql<string>`${owner}`,
});

const underAnOldKey = ({ currentName }: KeyRing, { column }: SealedColumn) =>
  notLike(column, `${currentName}:%`);

function open(keyRing: KeyRing, place: SealedColumn, { sealed, owner }: Stored): string {
  try {
    return keyRing.open(sealed, owner);
  } catch {
    const [name] = sealed.split(':');
    throw new UserError(
      `PERENNIAL_ENCRYPTION_KEYS: cannot open ${nameOf(place)} of ${owner}. The key "${name}" is missing, or is not the one that sealed it.`,
    );
  }
}

/** Tries each key that stored credentials and secrets name, on one of them. */
export async function checkKeyRing({ db, keyRing }: Context): Promise<void> {
  for (const place of SEALED_COLUMNS.filter(({ large }) => !large)) {
    const { column } = place;
    const samples = await db
      .selectDistinctOn([sql`split_part(${column}, ':', 1)`], storedIn(place))
      .from(column.table)
      .where(isNotNull(column));
    for (const sample of samples) open(keyRing, place, sample);
  }
}

/** Seals a column afresh under the ring's first key, and gives the number of values. It can be stopped and run again. */
export async function reseal({ db, keyRing }: Context, place: SealedColumn): Promise<number> {
  const { column, primaryKey } = place;
  const position = sql.join(primaryKey, sql`, `);
  let resealed = 0;
  let last: string[] | undefined;
  do {
    const rows = await db
      .select({ ...storedIn(place), key: sql<string[]>`array[${position}]` })
      .from(column.table)
      .where(and(underAnOldKey(keyRing, place), last && sql`(${position}) > ${last}`))
      .orderBy(...primaryKey)
      .limit(BATCH);
    for (const row of rows) {
      // A row at a time, and only if it is unchanged: this can neither deadlock nor undo a newer write.
      const { rowCount } = await db
        .update(column.table)
        .set({ [column.name]: keyRing.seal(open(keyRing, place, row), row.owner) })
        .where(and(sql`(${position}) = ${row.key}`, eq(column, row.sealed)));
      resealed += rowCount ?? 0;
    }
    last = rows.at(-1)?.key;
  } while (last);
  return resealed;
}

export async function countUnderOldKeys({ db, keyRing }: Context): Promise<number> {
  const counts = await Promise.all(
    SEALED_COLUMNS.map((place) => db.$count(place.column.table, underAnOldKey(keyRing, place))),
  );
  return counts.reduce((sum, count) => sum + count);
}
