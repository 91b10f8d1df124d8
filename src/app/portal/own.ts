import type { PgColumn } from 'drizzle-orm/pg-core';
import type { Sql } from '../../platform/db/connection';
import { findOwned, type OwnedTable } from '../../platform/db/lookup';
import type { Customer } from '../../platform/db/schema';
import { notFound } from '../../platform/errors/problems';

/** For an id that came from the portal. Another customer's object does not exist. */
export async function findOwn<T extends OwnedTable & { customerId: PgColumn }>(
  db: Sql,
  table: T,
  customer: Customer,
  id: string,
): Promise<T['$inferSelect']> {
  const row = await findOwned(db, table, customer.tenantId, id);
  if (row.customerId !== customer.id) throw notFound(id, 'id');
  return row;
}
