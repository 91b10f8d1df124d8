import type { TenantContext } from '../../platform/context/context';
import { transact, type Resource } from '../../platform/context/transaction';
import { findOwned, type OwnedTable } from '../../platform/db/lookup';
import { updateAndLoad } from '../../platform/db/statements';

/** Changes a price, a coupon or a tax rate, and audits that. */
export function changeEntry<Table extends OwnedTable>(
  ctx: TenantContext,
  table: Table,
  id: string,
  change: Partial<Table['$inferInsert']>,
  present: (row: Table['$inferSelect']) => Resource,
): Promise<Table['$inferSelect']> {
  return transact(ctx, async (tx) => {
    const current = await findOwned(tx.sql, table, ctx.tenant.id, id);
    if (Object.values(change).every((value) => value === undefined)) return current;
    const changed = await updateAndLoad(tx.sql, table, id, change);
    const subject = present(changed);
    tx.audit(`${subject.object}.updated`, {
      tenantId: ctx.tenant.id,
      subject,
      detail: { fields: Object.keys(change) },
    });
    return changed;
  });
}
