import { z } from 'zod';
import { PSP_PROVIDERS } from '../../../providers/psp/registry';
import {
  newPspAccount,
  newVaultAccount,
  pspAccountChange,
  vaultAccountChange,
} from '../../../app/tenants/accounts';
import { VAULT_PROVIDERS } from '../../../providers/vault/registry';

interface Provider {
  name: string;
  title: string;
  credentials: z.ZodType;
}

function bodiesFor(providers: readonly Provider[], create: z.ZodObject, change: z.ZodObject) {
  const named = providers.map(({ name, title, credentials }) => ({
    name,
    title,
    credentials: credentials.meta({ id: `${name}_credentials`, title }),
  }));
  const variants = named.map(({ name, title, credentials }) =>
    create.extend({ provider: z.literal(name), credentials }).meta({ id: `new_${name}_account`, title }),
  );
  const credentials = z
    .union(named.map((provider) => provider.credentials))
    .optional()
    .describe("All of them anew, in the shape of the account's provider.");
  return [
    [create, z.union(variants)],
    [change, change.extend({ credentials })],
  ] as const;
}

/** These bodies leave `credentials` for the provider's own schema to check. Here each is with those spelt out. */
export const WITH_CREDENTIALS = new Map<z.ZodType, z.ZodType>([
  ...bodiesFor(PSP_PROVIDERS, newPspAccount, pspAccountChange),
  ...bodiesFor(VAULT_PROVIDERS, newVaultAccount, vaultAccountChange),
]);
