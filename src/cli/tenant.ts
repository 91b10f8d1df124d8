import { eq } from 'drizzle-orm';
import { tenants, type Tenant } from '../platform/db/schema';
import { replaceApiKey } from '../app/tenants/api-keys';
import { NO_MAIL_SERVER, NOT_ON_THE_SANDBOX } from '../app/tenants/live';
import { createTenant, presentTenant } from '../app/tenants/tenants';
import { UserError } from '../platform/errors/user-error';
import { asOperator } from './operator';

const modeOf = ({ live }: Tenant) => (live ? 'live' : 'test');
const showKey = (apiKey: string) =>
  console.log(`api_key: ${apiKey}\nKeep the key now: it is not shown again.`);

export async function runTenantCreate(name: string, { live = false, json = false }): Promise<void> {
  if (!name.trim() || name.length > 100) throw new UserError("A tenant's name takes 1 to 100 characters.");
  await asOperator(async (ctx) => {
    if (live && ctx.config.PERENNIAL_SANDBOX_URL) throw new UserError(NOT_ON_THE_SANDBOX);
    if (live && !ctx.config.PERENNIAL_SMTP_URL) console.error(NO_MAIL_SERVER);
    if (live && !ctx.config.PERENNIAL_PUBLIC_URL)
      console.error('With a live tenant, the API and the workers start only if PERENNIAL_PUBLIC_URL is set.');
    const { tenant, apiKey } = await createTenant(ctx, name.trim(), live);
    if (json) return console.log(JSON.stringify({ ...presentTenant(tenant), api_key: apiKey }));
    console.log(`Created ${tenant.id} (${tenant.name}), in ${modeOf(tenant)} mode.`);
    showKey(apiKey);
  });
}

export const runTenantList = ({ json = false }): Promise<void> =>
  asOperator(async ({ db }) => {
    const all = await db.select().from(tenants).orderBy(tenants.seq);
    if (json) return console.log(JSON.stringify(all.map(presentTenant)));
    for (const tenant of all) console.log(`${tenant.id}  ${modeOf(tenant)}  ${tenant.name}`);
  });

export const runTenantKey = (id: string, { revokeOthers = false }): Promise<void> =>
  asOperator(async (ctx) => {
    if (!(await ctx.db.$count(tenants, eq(tenants.id, id))))
      throw new UserError(`There is no tenant with the id ${id}. \`perennial tenant list\` shows them.`);
    showKey(await replaceApiKey(ctx, id, revokeOthers));
  });
