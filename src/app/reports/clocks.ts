import { and, count, eq, inArray, sql } from 'drizzle-orm';
import type { Sql } from '../../platform/db/connection';
import { listOwned, mapPage, type PageRequest } from '../../platform/db/lookup';
import { customers, testClocks } from '../../platform/db/schema';

/** A clock has no name, so each comes with one of its customers' and how many there are. */
export async function listClocks(db: Sql, tenantId: string, request: PageRequest) {
  const page = await listOwned(db, testClocks, tenantId, request);
  const ids = page.data.map((clock) => clock.id);
  const { clockId, name, email, id } = customers;
  const residents = await db
    .select({ clockId, name: sql<string>`min(coalesce(${name}, ${email}, ${id}))`, count: count() })
    .from(customers)
    .where(and(eq(customers.tenantId, tenantId), inArray(clockId, ids)))
    .groupBy(clockId);
  return mapPage(page, (clock) => ({
    ...clock,
    residents: residents.find((row) => row.clockId === clock.id),
  }));
}
