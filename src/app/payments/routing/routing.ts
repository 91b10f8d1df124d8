import { asc, desc, eq } from 'drizzle-orm';
import type { Sql } from '../../../platform/db/connection';
import { findOwned, load } from '../../../platform/db/lookup';
import { pspAccounts, vaultAccounts, type PaymentMethod, type PspAccount } from '../../../platform/db/schema';
import type { Money } from '../../../domain/money';
import { invalid } from '../../../platform/errors/problems';
import { pspProvider, vaultProvider } from '../../tenants/connections';
import type { Settings } from '../../tenants/settings';

export interface Route {
  account: PspAccount;
  /** For the audit trail. */
  reason: string;
}

/** The default first, then in the order they were added. */
const accountsOf = (sql: Sql, tenantId: string) =>
  sql
    .select()
    .from(pspAccounts)
    .where(eq(pspAccounts.tenantId, tenantId))
    .orderBy(desc(pspAccounts.isDefault), asc(pspAccounts.seq));

const noAccount = () =>
  invalid('no_psp_account', 'Add a provider first, with POST /v1/psp_accounts.', 'psp_account');

export async function namedOrDefaultAccount(
  sql: Sql,
  tenantId: string,
  id: string | undefined,
): Promise<PspAccount> {
  if (id) return findOwned(sql, pspAccounts, tenantId, id, 'psp_account');
  const [account] = await accountsOf(sql, tenantId).limit(1);
  if (!account) throw noAccount();
  return account;
}

/** The accounts that the method can be charged at: its own, or any that its vault relays to. */
export async function accountsFor(
  sql: Sql,
  tenantId: string,
  method: PaymentMethod | undefined,
): Promise<PspAccount[]> {
  const accounts = await accountsOf(sql, tenantId);
  if (!method) return accounts;
  if (!method.vaultAccountId) return accounts.filter(({ id }) => id === method.pspAccountId);
  const { relaysTo } = vaultProvider((await load(sql, vaultAccounts, method.vaultAccountId)).provider);
  return accounts.filter(({ provider }) => relaysTo.includes(provider));
}

interface RouteRequest {
  tenantId: string;
  rules: Settings['routing_rules'];
  money: Money;
  method: PaymentMethod | undefined;
  /** The account that the caller named. */
  requested: string | undefined;
}

export async function chooseRoute(
  sql: Sql,
  { tenantId, rules, money, method, requested }: RouteRequest,
): Promise<Route> {
  const accounts = await accountsFor(sql, tenantId, method);
  if (requested) {
    const account = accounts.find(({ id }) => id === requested);
    if (account) return { account, reason: 'named in the request' };
    await findOwned(sql, pspAccounts, tenantId, requested, 'psp_account');
    throw invalid(
      'psp_account_mismatch',
      `This payment method cannot be charged at ${requested}.`,
      'psp_account',
    );
  }

  const able = accounts.filter(({ provider }) => !pspProvider(provider).refuses(money));
  // When no account takes the sum, the first one's refusal is what the caller should hear.
  const fallback = able[0] ?? accounts[0];
  if (!fallback) throw noAccount();
  if (method?.pspAccountId) return { account: fallback, reason: 'the payment method is stored there' };

  for (const [index, rule] of rules.entries()) {
    const account = able.find(({ id }) => id === rule.psp_account);
    if (account && matches(rule, money)) return { account, reason: `routing rule ${index + 1}` };
  }
  return {
    account: fallback,
    reason: fallback.isDefault ? 'the default account' : 'the first account that can take it',
  };
}

const matches = (rule: Settings['routing_rules'][number], { amount, currency }: Money): boolean =>
  (rule.currency ?? currency) === currency &&
  amount >= (rule.min_amount ?? 0) &&
  amount <= (rule.max_amount ?? Infinity);
