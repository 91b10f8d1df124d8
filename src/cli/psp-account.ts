import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { eq } from 'drizzle-orm';
import { credentialsOf, pspProvider } from '../app/tenants/connections';
import { pspAccounts } from '../platform/db/schema';
import { UserError } from '../platform/errors/user-error';
import { newId } from '../platform/keys/ids';
import type { PspProvider } from '../providers/psp/port';
import { PSP_PROVIDERS } from '../providers/psp/registry';
import { jsonOf } from '../providers/transport/http';

interface Account {
  id: string;
  provider: PspProvider;
  credentials: unknown;
}

/** A stored account by its id, or a provider's name with the credentials in a file or the environment. */
export const accountToCheck = (target: string, file: string | undefined): Promise<Account> =>
  target.startsWith('psp_') ? storedAccount(target) : givenAccount(target, file);

export function testCredentials({ provider, credentials }: Account): unknown {
  const result = provider.credentials.safeParse(credentials);
  if (!result.success) {
    const faults = result.error.issues.map(
      ({ path, message }) => `${['credentials', ...path].join('.')}: ${message}`,
    );
    throw new UserError(faults.join('\n'));
  }
  if (provider.isLive(result.data))
    throw new UserError(
      `These are live ${provider.title} credentials. The check makes charges, so it takes test ones only.`,
    );
  return result.data;
}

async function givenAccount(name: string, file: string | undefined): Promise<Account> {
  const provider = PSP_PROVIDERS.find((candidate) => candidate.name === name);
  if (!provider) {
    const names = PSP_PROVIDERS.map((known) => known.name).join(', ');
    throw new UserError(`Name a provider (${names}) or an account's id (psp_…).`);
  }
  const json = file ? await readCredentials(file) : process.env.PERENNIAL_PSP_CREDENTIALS;
  if (!json)
    throw new UserError('Give the credentials with --credentials FILE, or in PERENNIAL_PSP_CREDENTIALS.');
  const credentials = jsonOf(json.trim());
  if (credentials === undefined) throw new UserError('The credentials are not valid JSON.');
  return { id: newId('psp'), provider, credentials };
}

/** The error leaves the name out, as someone may have put the credentials themselves in its place. */
const readCredentials = (file: string): Promise<string> =>
  (file === '-' ? text(process.stdin) : readFile(file, 'utf8')).catch(({ code }: NodeJS.ErrnoException) => {
    throw new UserError(`Cannot read the file named by --credentials (${code}).`);
  });

async function storedAccount(id: string): Promise<Account> {
  const { asOperator } = await import('./operator.js');
  return asOperator(async (ctx) => {
    const [account] = await ctx.db.select().from(pspAccounts).where(eq(pspAccounts.id, id));
    if (!account) throw new UserError(`There is no account with the id ${id}.`);
    return { id, provider: pspProvider(account.provider), credentials: credentialsOf(ctx, account) };
  });
}
