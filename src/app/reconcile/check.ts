import { and, asc, eq, gt, type SQL } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { matching, type OwnedTable } from '../../platform/db/lookup';
import { mapConcurrently } from '../../platform/tasks/concurrency';
import type { Context } from '../../platform/context/context';

const PAGE = 500;
export const CONCURRENCY = 8;

export interface Finding {
  /** `unchecked`: the provider gave no answer, so nothing is known either way. */
  kind: 'no_workflow' | 'overdue' | 'status' | 'captured' | 'refunded' | 'unchecked';
  detail: string;
}

/** A row that looked wrong once. */
export interface Suspect {
  id: string;
  tenant: string;
  /** From a fresh read of the row. */
  examine(): Promise<Finding | undefined>;
  repair(): Promise<void>;
}

interface Rules<Row> {
  where: SQL | undefined;
  examine(row: Row): Promise<Finding | undefined>;
  repair(row: Row): Promise<void>;
}

export interface Scan {
  checked: number;
  suspects: Suspect[];
}

/** Examines each row that the rules select, a page at a time. */
export async function scan<T extends OwnedTable>(
  { db }: Context,
  table: T,
  tenantId: string | undefined,
  rules: Rules<T['$inferSelect']>,
): Promise<Scan> {
  type Row = T['$inferSelect'] & { id: string; tenantId: string };
  const read = async (filter: SQL | undefined) =>
    (await db
      .select()
      .from<PgTable>(table)
      .where(and(rules.where, matching(table.tenantId, tenantId), filter))
      .orderBy(asc(table.id))
      .limit(PAGE)) as Row[];

  const afresh =
    <R>(id: string, work: (row: Row) => Promise<R>) =>
    async () => {
      const [row] = await read(eq(table.id, id));
      return row && work(row);
    };

  const result: Scan = { checked: 0, suspects: [] };
  let page = await read(undefined);
  for (let last = page.at(-1); last; last = page.at(-1)) {
    result.checked += page.length;
    await mapConcurrently(page, CONCURRENCY, async (row) => {
      if (!(await rules.examine(row))) return;
      const { id, tenantId: tenant } = row;
      result.suspects.push({
        id,
        tenant,
        examine: afresh(id, rules.examine),
        repair: afresh(id, rules.repair),
      });
    });
    page = await read(gt(table.id, last.id));
  }
  return result;
}
