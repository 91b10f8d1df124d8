import { closeContext, openContext } from '../runtime/open';
import { createTenant, presentTenant } from '../tenants/tenants';
import { UserError } from '../user-error';

export async function runTenantCreate(name: string, { live = false, json = false }): Promise<void> {
  if (!name.trim() || name.length > 100) throw new UserError("A tenant's name takes 1 to 100 characters.");
  const ctx = openContext(process.env, process.stderr);
  try {
    const { tenant, apiKey } = await createTenant({ ...ctx, actor: 'operator:cli' }, name.trim(), live);
    if (json) return console.log(JSON.stringify({ ...presentTenant(tenant), api_key: apiKey }));
    console.log(`Created ${tenant.id} (${tenant.name}), in ${live ? 'live' : 'test'} mode.`);
    console.log(`api_key: ${apiKey}\nKeep the key now: it is not shown again.`);
  } finally {
    await closeContext(ctx);
  }
}
