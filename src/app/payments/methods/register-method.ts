import { and, eq } from 'drizzle-orm';
import { z } from 'zod';
import type { TenantContext } from '../../../platform/context/context';
import { transact } from '../../../platform/context/transaction';
import { findOwned } from '../../../platform/db/lookup';
import { nowFor } from '../../../platform/db/now';
import {
  customers,
  vaultAccounts,
  type Customer,
  type PaymentMethod,
  type PspAccount,
  type VaultAccount,
} from '../../../platform/db/schema';
import { invalid, Problem } from '../../../platform/errors/problems';
import * as field from '../../../platform/input/fields';
import { addMethod, storedOnlyAt } from '../../customers/methods';
import { loadPayer } from '../../customers/payer';
import { connectPsp, connectVault } from '../../tenants/connections';
import { callProvider, isFault, type Fault } from '../calls/provider-calls';
import { accountRefused } from '../calls/refused-account';
import { namedOrDefaultAccount } from '../routing/routing';

const FOR_SOME_VAULTS = 'Only for a vault that does not keep it.';

export const newMethod = z.strictObject({
  customer: field.id,
  psp_token: field.shortText.optional().describe("The provider's token for the method."),
  psp_account: field.id.optional(),
  vault_token: field.shortText.optional().describe("The vault's token for the card."),
  vault_account: field.id.optional(),
  exp_month: z.int().min(1).max(12).optional().describe(FOR_SOME_VAULTS),
  exp_year: z.int().min(2000).max(2200).optional().describe(FOR_SOME_VAULTS),
  brand: z.string().max(40).optional().describe(FOR_SOME_VAULTS),
  last4: z
    .string()
    .regex(/^\d{4}$/, 'must be four digits')
    .optional()
    .describe(FOR_SOME_VAULTS),
});

type NewMethod = z.infer<typeof newMethod>;

/** Checks a front end's token with whoever issued it, and keeps it as a payment method. */
export async function registerMethod(ctx: TenantContext, input: NewMethod): Promise<PaymentMethod> {
  const customer = await findOwned(ctx.db, customers, ctx.tenant.id, input.customer, 'customer');
  const values = await readyToken(ctx, customer, input);
  return transact(ctx, async (tx) =>
    addMethod(tx, {
      ...values,
      tenantId: ctx.tenant.id,
      customerId: customer.id,
      createdAt: await nowFor(tx.sql, customer),
    }),
  );
}

function readyToken(ctx: TenantContext, customer: Customer, input: NewMethod) {
  const { psp_token, psp_account, vault_token, vault_account } = input;
  if (psp_token && !vault_token && !vault_account)
    return adoptPspToken(ctx, customer, psp_token, psp_account);
  if (vault_token && !psp_token && !psp_account) return retainVaultToken(ctx, vault_token, input);
  throw new Problem(
    400,
    'invalid_field',
    'Give either psp_token (and psp_account) or vault_token (and vault_account).',
    'psp_token',
  );
}

async function adoptPspToken(ctx: TenantContext, customer: Customer, token: string, accountId?: string) {
  const account = await namedOrDefaultAccount(ctx.db, ctx.tenant.id, accountId);
  const payer = await loadPayer(ctx.db, customer, account.id);
  const stored = await callProvider(ctx, { account, operation: 'adopt_method' }, (call) =>
    connectPsp(ctx, account).adoptMethod(token, payer, call),
  );
  if (isFault(stored)) throw tokenProblem(stored, account, 'psp_token');
  return storedOnlyAt(account.id, stored);
}

async function retainVaultToken(ctx: TenantContext, token: string, input: NewMethod) {
  const account = await namedOrDefaultVault(ctx, input.vault_account);
  const claimed = {
    token,
    brand: input.brand,
    last4: input.last4,
    expMonth: input.exp_month,
    expYear: input.exp_year,
  };
  const card = await callProvider(ctx, { account, operation: 'retain_card' }, (call) =>
    connectVault(ctx, account).retain(claimed, call),
  );
  if (isFault(card)) throw tokenProblem(card, account, 'vault_token');
  return { ...card, type: 'card', vaultAccountId: account.id };
}

async function namedOrDefaultVault({ db, tenant }: TenantContext, id?: string): Promise<VaultAccount> {
  if (id) return findOwned(db, vaultAccounts, tenant.id, id, 'vault_account');
  const [account] = await db
    .select()
    .from(vaultAccounts)
    .where(and(eq(vaultAccounts.tenantId, tenant.id), eq(vaultAccounts.isDefault, true)));
  if (account) return account;
  throw invalid('no_vault_account', 'Add a vault first, with POST /v1/vault_accounts.', 'vault_account');
}

const tokenRefused = (why: string, param: string) =>
  invalid('token_refused', `The token was refused: ${why}`, param);

function tokenProblem(fault: Fault, account: PspAccount | VaultAccount, param: string): Problem {
  if (fault.misconfigured) return accountRefused(fault, account);
  if (fault.kind === 'rejected') return tokenRefused(fault.message, param);
  return new Problem(
    503,
    'provider_unavailable',
    `The token could not be checked, so try again: ${fault.message}`,
  );
}
