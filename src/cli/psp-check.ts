import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { eq } from 'drizzle-orm';
import { z } from 'zod';
import { refusalOfPayment } from '../app/payments/routing/refusals';
import { checkAccount, checkSetup, type CheckedStep } from '../app/psp-check/steps';
import { credentialsOf, pspProvider } from '../app/tenants/connections';
import { readAddresses } from '../app/wiring/config';
import { describeMoney } from '../domain/money';
import { pspAccounts } from '../platform/db/schema';
import { UserError } from '../platform/errors/user-error';
import * as field from '../platform/input/fields';
import { newId } from '../platform/keys/ids';
import { parseSettings } from '../platform/settings/config';
import type { PspProvider } from '../providers/psp/port';
import { PSP_PROVIDERS } from '../providers/psp/registry';
import { jsonOf } from '../providers/transport/http';

interface Options {
  token: string;
  credentials?: string;
  amount: string;
  currency: string;
}

interface Account {
  id: string;
  provider: PspProvider;
  credentials: unknown;
}

const moneyFlags = z.object({
  '--amount': z.coerce.number({ error: 'must be a number of minor units' }).pipe(field.amount),
  '--currency': field.currency,
});

export async function runPspCheck(target: string, options: Options): Promise<void> {
  const flags = parseSettings(moneyFlags, { '--amount': options.amount, '--currency': options.currency });
  const money = { amount: flags['--amount'], currency: flags['--currency'] };
  const account = target.startsWith('psp_')
    ? await storedAccount(target)
    : await givenAccount(target, options);
  const { provider } = account;
  const credentials = testCredentials(account);
  const wanted = { capture: true, collect: 'hosted', paymentMethodId: null, threeDsRequest: null } as const;
  const refusal = refusalOfPayment(provider.name, { ...money, ...wanted });
  if (refusal) throw new UserError(refusal.message);

  const { publicUrl, providerUrls } = readAddresses(process.env);
  const webhookUrl = `${publicUrl}/webhooks/${account.id}`;
  const psp = provider.connect({ credentials, baseUrl: providerUrls[provider.name], webhookUrl });
  const terms = { psp, money, publicUrl, payer: { id: newId('cus') } };

  console.log(`Checking a test account at ${provider.title}, with payments of ${describeMoney(money)}`);
  await print(checkSetup(terms, options.token), 'set-up: ');
  await print(checkAccount(terms, provider.capabilities, options.token));
}

async function print(steps: AsyncIterable<CheckedStep>, prefix = ''): Promise<void> {
  for await (const { verdict, title, note } of steps) {
    console.log(`${prefix}${verdict.padEnd(8)} ${title}${note ? `: ${note}` : ''}`);
    if (verdict === 'FAILED') process.exitCode = 1;
  }
}

function testCredentials({ provider, credentials }: Account): unknown {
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

async function givenAccount(name: string, { credentials: file }: Options): Promise<Account> {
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
