import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import { theRow } from '../../platform/db/connection';
import { findOwned, lock } from '../../platform/db/lookup';
import {
  pspAccounts,
  pspGates,
  tenants,
  vaultAccounts,
  type PspAccount,
  type VaultAccount,
} from '../../platform/db/schema';
import { transact, type Tx } from '../../platform/context/transaction';
import { PSP_PROVIDERS } from '../../providers/psp/registry';
import type { TenantContext } from '../../platform/context/context';
import * as field from '../../platform/input/fields';
import { newId } from '../../platform/keys/ids';
import { invalid } from '../../platform/errors/problems';
import { parseInput } from '../../platform/input/validation';
import { VAULT_PROVIDERS } from '../../providers/vault/registry';
import { presentPspAccount, presentVaultAccount } from './account-resources';
import { pspProvider, vaultProvider } from './connections';
import { NOT_ON_THE_SANDBOX } from './live';

const account = (providers: readonly { name: string }[]) =>
  z.strictObject({
    provider: z.enum(providers.map(({ name }) => name)),
    credentials: field.jsonObject.describe(
      "See the provider's set-up page. Encrypted at rest and never shown again.",
    ),
    default: z.boolean().optional().describe('The first account is the default in any case.'),
  });

export const newPspAccount = account(PSP_PROVIDERS).extend({
  charges_per_second: z
    .int()
    .min(1)
    .max(10_000)
    .optional()
    .describe('The pace of automatic charges, over all workers.'),
});
export const newVaultAccount = account(VAULT_PROVIDERS);

const changeable = { default: z.literal(true).optional() };
export const pspAccountChange = newPspAccount.omit({ provider: true }).partial().extend(changeable);
export const vaultAccountChange = newVaultAccount.omit({ provider: true }).partial().extend(changeable);

export function createPspAccount(
  ctx: TenantContext,
  input: z.infer<typeof newPspAccount>,
): Promise<PspAccount> {
  const id = newId('psp');
  const sealedCredentials = sealPspCredentials(ctx, id, input.provider, input.credentials);
  return transact(ctx, async (tx) => {
    const values = {
      ...(await commonValues(tx, ctx, pspAccounts, input)),
      id,
      sealedCredentials,
      chargesPerSecond: input.charges_per_second,
    };
    const created = theRow(await tx.sql.insert(pspAccounts).values(values).returning());
    await tx.sql.insert(pspGates).values({ accountId: id });
    tx.audit('psp_account.created', {
      tenantId: ctx.tenant.id,
      subject: presentPspAccount(ctx.config, created),
    });
    return created;
  });
}

export function changePspAccount(
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof pspAccountChange>,
): Promise<PspAccount> {
  return transact(ctx, async (tx) => {
    const { provider } = await findOwned(tx.sql, pspAccounts, ctx.tenant.id, id);
    const values = {
      provider,
      sealedCredentials: change.credentials && sealPspCredentials(ctx, id, provider, change.credentials),
      isDefault: change.default && (await claimDefault(tx, ctx, pspAccounts, true)),
      chargesPerSecond: change.charges_per_second,
    };
    const changed = theRow(
      await tx.sql.update(pspAccounts).set(values).where(eq(pspAccounts.id, id)).returning(),
    );
    const subject = presentPspAccount(ctx.config, changed);
    tx.audit('psp_account.updated', {
      tenantId: ctx.tenant.id,
      subject,
      detail: { fields: Object.keys(change) },
    });
    return changed;
  });
}

export function createVaultAccount(
  ctx: TenantContext,
  input: z.infer<typeof newVaultAccount>,
): Promise<VaultAccount> {
  const id = newId('vault');
  const sealedCredentials = sealVaultCredentials(ctx, id, input.provider, input.credentials);
  return transact(ctx, async (tx) => {
    const values = { ...(await commonValues(tx, ctx, vaultAccounts, input)), id, sealedCredentials };
    const created = theRow(await tx.sql.insert(vaultAccounts).values(values).returning());
    tx.audit('vault_account.created', { tenantId: ctx.tenant.id, subject: presentVaultAccount(created) });
    return created;
  });
}

export function changeVaultAccount(
  ctx: TenantContext,
  id: string,
  change: z.infer<typeof vaultAccountChange>,
): Promise<VaultAccount> {
  return transact(ctx, async (tx) => {
    const { provider } = await findOwned(tx.sql, vaultAccounts, ctx.tenant.id, id);
    const values = {
      provider,
      sealedCredentials: change.credentials && sealVaultCredentials(ctx, id, provider, change.credentials),
      isDefault: change.default && (await claimDefault(tx, ctx, vaultAccounts, true)),
    };
    const changed = theRow(
      await tx.sql.update(vaultAccounts).set(values).where(eq(vaultAccounts.id, id)).returning(),
    );
    const subject = presentVaultAccount(changed);
    tx.audit('vault_account.updated', {
      tenantId: ctx.tenant.id,
      subject,
      detail: { fields: Object.keys(change) },
    });
    return changed;
  });
}

function sealPspCredentials(
  { tenant, keyRing, config }: TenantContext,
  accountId: string,
  name: string,
  given: unknown,
): string {
  const provider = pspProvider(name);
  const credentials = parseInput(provider.credentials, given, ['credentials']);
  if (provider.isLive(credentials) !== tenant.live) {
    const [mode, other] = tenant.live ? ['live', 'test'] : ['test', 'live'];
    throw invalid(
      'mode_mismatch',
      `This is a ${mode} tenant, and these are ${other} credentials.`,
      'credentials',
    );
  }
  if (tenant.live && config.PERENNIAL_SANDBOX_URL) throw invalid('live_on_sandbox', NOT_ON_THE_SANDBOX);
  return keyRing.seal(JSON.stringify(given), accountId);
}

function sealVaultCredentials(
  { keyRing }: TenantContext,
  accountId: string,
  name: string,
  given: unknown,
): string {
  parseInput(vaultProvider(name).credentials, given, ['credentials']);
  return keyRing.seal(JSON.stringify(given), accountId);
}

type AccountTable = typeof pspAccounts | typeof vaultAccounts;

async function commonValues(
  tx: Tx,
  ctx: TenantContext,
  table: AccountTable,
  input: { provider: string; default?: boolean },
) {
  const isDefault = await claimDefault(tx, ctx, table, input.default ?? false);
  return { tenantId: ctx.tenant.id, live: ctx.tenant.live, provider: input.provider, isDefault };
}

/** Whether the account is to be the default: it was asked for, or there is none yet. */
async function claimDefault(
  tx: Tx,
  { tenant }: TenantContext,
  table: AccountTable,
  wanted: boolean,
): Promise<boolean> {
  await lock(tx.sql, tenants, tenant.id);
  const currentDefault = and(eq(table.tenantId, tenant.id), eq(table.isDefault, true));
  if (!wanted) return (await tx.sql.$count(table, currentDefault)) === 0;
  await tx.sql.update(table).set({ isDefault: false }).where(currentDefault);
  return true;
}
