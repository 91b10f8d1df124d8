import { eq, or } from 'drizzle-orm';
import { tenants, type Tenant } from '../platform/db/schema';
import { checkDatabase } from '../app/operations/preflight';
import type { Env } from '../platform/settings/config';
import type { Context } from '../platform/context/context';
import { closeContext, openContext } from '../app/wiring/open';
import { UserError } from '../platform/errors/user-error';

const TENANTS_SHOWN = 20;

/** Runs a command against the installation, once its database is up and migrated. Logs go to stderr. */
export async function asOperator<T>(work: (ctx: Context) => Promise<T>, env: Env = process.env): Promise<T> {
  const ctx = openContext(env, process.stderr);
  try {
    await checkDatabase(ctx);
    return await work({ ...ctx, actor: 'operator:cli' });
  } finally {
    await closeContext(ctx);
  }
}

/** The tenant with this id or name, or else the only one. */
export async function chooseTenant({ db }: Context, wanted: string | undefined): Promise<Tenant> {
  const named = wanted === undefined ? undefined : or(eq(tenants.id, wanted), eq(tenants.name, wanted));
  const found = await db.select().from(tenants).where(named).orderBy(tenants.seq).limit(TENANTS_SHOWN);
  const [first, second] = found;
  if (first && !second) return first;
  if (!first)
    throw new UserError(
      named
        ? `No tenant has the id or name ${wanted}. \`perennial tenant list\` shows them.`
        : 'First run `perennial tenant create NAME`.',
    );
  const choices = found.map(({ id, name }) => `  --tenant ${id}  (${name})`);
  throw new UserError(['There are several tenants. Choose one:', ...choices].join('\n'));
}
