import { eq } from 'drizzle-orm';
import { pspAccounts, tenants, vaultAccounts, type Tenant } from '../platform/db/schema';
import { transact } from '../platform/context/transaction';
import type { JsonObject } from '../domain/json';
import { PSP_PROVIDERS } from '../providers/psp/registry';
import type { Context, TenantContext } from '../platform/context/context';
import { createPspAccount, createVaultAccount } from '../app/tenants/accounts';
import { authenticate, issueApiKey } from '../app/tenants/api-keys';
import { webhookUrlOf } from '../app/tenants/connections';
import { createTenant } from '../app/tenants/tenants';
import { VAULT_PROVIDERS } from '../providers/vault/registry';
import type { DevFolder, DevState } from './folder';
import type { JsonClient } from './json-client';

/** Makes whatever is lacking of the test tenant and its sandbox accounts, and gives its API key. */
export async function prepareTestTenant(system: Context, folder: DevFolder, sandbox: JsonClient) {
  const ctx = { ...system, actor: 'operator:dev' };
  const { tenant, apiKey } = await tenantAndKey(ctx, folder.state);
  folder.remember({ tenantId: tenant.id, apiKey });
  await openMissingAccounts({ ...ctx, tenant }, sandbox);
  await registerWebhooks({ ...ctx, tenant }, sandbox);
  return apiKey;
}

async function tenantAndKey(
  ctx: Context,
  { tenantId = '', apiKey = '' }: DevState,
): Promise<{ tenant: Tenant; apiKey: string }> {
  const [tenant] = await ctx.db.select().from(tenants).where(eq(tenants.id, tenantId));
  if (!tenant) return createTenant(ctx, 'Test Shop', false);
  if (await authenticate(ctx, apiKey)) return { tenant, apiKey };
  // The user has tried out revoking a key.
  const { secret } = await transact(ctx, (tx) => issueApiKey(tx, tenant));
  return { tenant, apiKey: secret };
}

/** In the registries' order, so the first of each kind becomes the default. */
async function openMissingAccounts(ctx: TenantContext, sandbox: JsonClient): Promise<void> {
  const kinds = [
    { providers: PSP_PROVIDERS, table: pspAccounts, create: createPspAccount },
    { providers: VAULT_PROVIDERS, table: vaultAccounts, create: createVaultAccount },
  ];
  for (const { providers, table, create } of kinds) {
    const opened = await ctx.db
      .select({ provider: table.provider })
      .from(table)
      .where(eq(table.tenantId, ctx.tenant.id));
    for (const { name: provider } of providers) {
      if (opened.some((account) => account.provider === provider)) continue;
      const { credentials } = await sandbox.post<{ credentials: JsonObject }>('/accounts', { provider });
      await create(ctx, { provider, credentials });
    }
  }
}

/** At every start, because the API's port may have changed. */
async function registerWebhooks({ db, tenant, keyRing, config }: TenantContext, sandbox: JsonClient) {
  for (const account of await db.select().from(pspAccounts).where(eq(pspAccounts.tenantId, tenant.id))) {
    await sandbox.post('/accounts', {
      provider: account.provider,
      credentials: JSON.parse(keyRing.open(account.sealedCredentials, account.id)),
      webhook_url: webhookUrlOf(config, account),
    });
  }
}
