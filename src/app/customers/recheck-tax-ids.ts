import { eq } from 'drizzle-orm';
import { MINUTE, SECOND } from '../../domain/time';
import type { Context } from '../../platform/context/context';
import { transact } from '../../platform/context/transaction';
import { claimDue } from '../../platform/db/claim';
import { theRow } from '../../platform/db/connection';
import { load, lock } from '../../platform/db/lookup';
import { nowFor } from '../../platform/db/now';
import { customers, taxIdChecks, tenants, type Customer } from '../../platform/db/schema';
import { announceCustomer } from './customers';
import { checkAgainLater, consultVies } from './tax-id';

/** VIES limits the requests that are open at once. */
const AT_ONCE = 2;
const LONG_WAIT = 15 * SECOND;

const pendingIdOf = ({ taxId, taxIdVerdict }: Customer) => (taxIdVerdict === 'pending' ? taxId : null);

/** Asks again about the VAT ids that are due. True if there may be more. */
export async function recheckTaxIds(ctx: Context): Promise<boolean> {
  const due = await claimDue(ctx.db, taxIdChecks, { limit: AT_ONCE, ms: MINUTE });
  await Promise.all(due.map(({ id, tries }) => recheck(ctx, id, tries)));
  return due.length === AT_ONCE;
}

async function recheck(ctx: Context, id: string, tries: number): Promise<void> {
  const before = await load(ctx.db, customers, id);
  const tenant = await load(ctx.db, tenants, before.tenantId);
  const asked = pendingIdOf(before);
  const check = asked ? await consultVies({ ...ctx, tenant }, asked, LONG_WAIT) : undefined;

  await transact(ctx, async (tx) => {
    const pending = pendingIdOf(await lock(tx.sql, customers, id));
    // The id was changed meanwhile, and the new one has its own turn.
    if (pending && pending !== asked) return;
    if (pending && check?.taxIdVerdict === 'pending') return checkAgainLater(tx.sql, id, tries + 1);
    await tx.sql.delete(taxIdChecks).where(eq(taxIdChecks.id, id));
    if (!pending || !check) return;
    const customer = theRow(
      await tx.sql.update(customers).set(check).where(eq(customers.id, id)).returning(),
    );
    announceCustomer(tx, 'customer.updated', customer, await nowFor(tx.sql, customer));
  });
}
