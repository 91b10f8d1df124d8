import { eq, max } from 'drizzle-orm';
import { after, laterOf, msBetween } from '../../domain/time';
import type { TenantContext } from '../../platform/context/context';
import type { Range } from '../../platform/db/ranges';
import { invoices, revenueMovements } from '../../platform/db/schema';

export const startOfMonth = (within: Date, monthsOn = 0): Date =>
  new Date(Date.UTC(within.getUTCFullYear(), within.getUTCMonth() + monthsOn));

/** An open end is the end of the present month, and an open start is twelve months before the end. */
export async function periodOf(ctx: TenantContext, { from, to }: Range): Promise<Required<Range>> {
  const end = to ?? startOfMonth(laterOf(await presentOf(ctx), from ?? new Date(0)), 1);
  return { from: from ?? startOfMonth(after(end, -1), -11), to: end };
}

/** In test mode, the time of the latest invoice or movement, which may be a test clock's. */
export async function presentOf({ db, tenant: { id, live } }: TenantContext): Promise<Date> {
  if (live) return new Date();
  const [latest] = await db
    .select({ at: max(invoices.issuedAt) })
    .from(invoices)
    .where(eq(invoices.tenantId, id));
  const [moved] = await db
    .select({ at: max(revenueMovements.at) })
    .from(revenueMovements)
    .where(eq(revenueMovements.tenantId, id));
  const [last = new Date()] = [latest?.at, moved?.at]
    .flatMap((at) => at ?? [])
    .sort((a, b) => msBetween(a, b));
  return last;
}

export const presentPeriod = ({ from, to }: Required<Range>) => ({
  from: from.toISOString(),
  to: to.toISOString(),
});
