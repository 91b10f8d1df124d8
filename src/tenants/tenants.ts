import { theRow } from '../db/connection';
import { tenants, type Tenant } from '../db/schema';
import { transact } from '../db/transaction';
import type { Context } from '../runtime/context';
import { heading } from '../runtime/fields';
import { newId } from '../runtime/ids';
import { issueApiKey } from './api-keys';

export const presentTenant = (tenant: Tenant) => ({
  object: 'tenant',
  ...heading(tenant),
  name: tenant.name,
  live: tenant.live,
});

export function createTenant(
  ctx: Context,
  name: string,
  live: boolean,
): Promise<{ tenant: Tenant; apiKey: string }> {
  return transact(ctx, async (tx) => {
    const tenant = theRow(
      await tx.sql
        .insert(tenants)
        .values({ id: newId('ten'), name, live })
        .returning(),
    );
    tx.audit('tenant.created', { tenantId: tenant.id, subject: presentTenant(tenant) });
    const { secret } = await issueApiKey(tx, tenant);
    return { tenant, apiKey: secret };
  });
}
