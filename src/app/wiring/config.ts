import { z } from 'zod';
import { address, parseSettings, settings, type Config, type Env } from '../../platform/settings/config';
import { PSP_PROVIDERS } from '../../providers/psp/registry';
import { VAULT_PROVIDERS } from '../../providers/vault/registry';
import { VIES } from '../../providers/vies/vies';

export const readConfig = (env: Env): Config => ({ ...parseSettings(settings, env), ...readAddresses(env) });

/** Ours and the providers'. These need no database and no keys. */
export function readAddresses(env: Env): Pick<Config, 'publicUrl' | 'providerUrls'> {
  const addresses = settings.pick({ PORT: true, PERENNIAL_PUBLIC_URL: true, PERENNIAL_SANDBOX_URL: true });
  const values = parseSettings(addresses, env);
  const providerUrl = (name: string) => {
    const setting = `PERENNIAL_${name.toUpperCase()}_URL`;
    const own = parseSettings(z.object({ [setting]: address.optional() }), env)[setting];
    return own ?? (values.PERENNIAL_SANDBOX_URL && `${values.PERENNIAL_SANDBOX_URL}/${name}`);
  };
  return {
    publicUrl: values.PERENNIAL_PUBLIC_URL ?? `http://127.0.0.1:${values.PORT}`,
    providerUrls: Object.fromEntries(
      [...PSP_PROVIDERS, ...VAULT_PROVIDERS, VIES].map(({ name }) => [name, providerUrl(name)]),
    ),
  };
}
