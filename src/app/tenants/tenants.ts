import { theRow } from '../../platform/db/connection';
import { tenants, type Tenant } from '../../platform/db/schema';
import { transact } from '../../platform/context/transaction';
import type { Context } from '../../platform/context/context';
import { heading } from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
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
