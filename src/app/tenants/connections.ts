import type { PspAccount, VaultAccount } from '../../platform/db/schema';
import type { Psp, PspProvider } from '../../providers/psp/port';
import { PSP_PROVIDERS } from '../../providers/psp/registry';
import type { Config } from '../../platform/settings/config';
import type { Context } from '../../platform/context/context';
import type { Vault, VaultProvider } from '../../providers/vault/port';
import { VAULT_PROVIDERS } from '../../providers/vault/registry';

function named<Provider extends { name: string }>(providers: readonly Provider[], name: string): Provider {
  const provider = providers.find((candidate) => candidate.name === name);
  if (!provider) throw new Error(`No provider is registered as "${name}"`);
  return provider;
}

export const pspProvider = (name: string): PspProvider => named(PSP_PROVIDERS, name);
export const vaultProvider = (name: string): VaultProvider => named(VAULT_PROVIDERS, name);

export const webhookUrlOf = (config: Config, account: PspAccount): string =>
  `${config.publicUrl}/webhooks/${account.id}`;

export const paceOf = (account: PspAccount): number =>
  account.chargesPerSecond ?? pspProvider(account.provider).capabilities.chargesPerSecond;

export const credentialsOf = ({ keyRing }: Context, account: PspAccount | VaultAccount): unknown =>
  JSON.parse(keyRing.open(account.sealedCredentials, account.id));

/** Adapters may hold a token or a connection pool, so each is kept until its credentials change. */
const connected = new WeakMap<Config, Map<string, { sealedCredentials: string; psp: Psp }>>();

export function connectPsp(ctx: Context, account: PspAccount): Psp {
  const { config } = ctx;
  const known = connected.get(config)?.get(account.id);
  if (known?.sealedCredentials === account.sealedCredentials) return known.psp;

  const provider = pspProvider(account.provider);
  const psp = provider.connect({
    credentials: provider.credentials.parse(credentialsOf(ctx, account)),
    baseUrl: config.providerUrls[provider.name],
    webhookUrl: webhookUrlOf(config, account),
  });
  const entry = { sealedCredentials: account.sealedCredentials, psp };
  connected.set(config, (connected.get(config) ?? new Map()).set(account.id, entry));
  return psp;
}

export function connectVault(ctx: Context, account: VaultAccount): Vault {
  const provider = vaultProvider(account.provider);
  return provider.connect({
    credentials: provider.credentials.parse(credentialsOf(ctx, account)),
    baseUrl: ctx.config.providerUrls[provider.name],
    live: account.live,
  });
}
