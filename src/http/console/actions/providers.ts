import { z } from 'zod';
import { retryHeld } from '../../../app/payments/calls/refused-account';
import {
  changePspAccount,
  changeVaultAccount,
  createPspAccount,
  createVaultAccount,
  newPspAccount,
  newVaultAccount,
  pspAccountChange,
  vaultAccountChange,
} from '../../../app/tenants/accounts';
import { paceOf, pspProvider, vaultProvider } from '../../../app/tenants/connections';
import type { TenantContext } from '../../../platform/context/context';
import { pspAccounts, vaultAccounts, type PspAccount, type VaultAccount } from '../../../platform/db/schema';
import { parseInput } from '../../../platform/input/validation';
import { html } from '../../../platform/markup/html';
import { PSP_PROVIDERS } from '../../../providers/psp/registry';
import { VAULT_PROVIDERS } from '../../../providers/vault/registry';
import { tabs } from '../parts/blocks';
import { dropdown, toggle } from '../parts/choices';
import { lines, numeric, secret, text, type Field, type Typed } from '../parts/fields';
import { readPairs } from '../parts/readers';
import { inWords } from '../words';
import { action } from './action';
import { form } from './form';

export const PROVIDERS_PAGE = '/console/settings/providers';

interface Provider {
  name: string;
  title: string;
  credentials: z.ZodType;
}

const IS_SECRET = /secret|password|(api|hmac)_key/;
const described = z.object({
  properties: z.record(
    z.string(),
    z.object({ type: z.unknown(), enum: z.array(z.string()).optional() }).partial(),
  ),
  required: z.array(z.string()).default([]),
});

/** Drawn from the provider's own schema, so that a new adapter needs no form. */
function credentialFields({ credentials }: Provider): Field[] {
  const { properties, required } = described.parse(z.toJSONSchema(credentials, { io: 'input' }));
  return Object.entries(properties).map(([key, property]) => {
    const name = `credentials.${key}`;
    const words = inWords(key);
    if (property.enum)
      return dropdown(
        name,
        words,
        property.enum.map((value) => [value, value]),
      );
    if (property.type === 'object')
      return lines(
        name,
        words,
        '',
        { blank: {}, hint: 'One a line: a host, a space and its token.' },
        (typed) => readPairs(typed, name),
      );
    const look = { required: required.includes(key) };
    const label = look.required ? words : `${words} (optional)`;
    return IS_SECRET.test(key) ? secret(name, label, look) : text(name, label, '', look);
  });
}

const makeDefault = toggle(
  'default',
  'Make it the default',
  false,
  'For whatever names no account and fits no routing rule.',
);

interface Kind {
  collection: 'psp_accounts' | 'vault_accounts';
  table: typeof pspAccounts | typeof vaultAccounts;
  noun: string;
  providers: readonly Provider[];
  named(name: string): Provider;
  create(ctx: TenantContext, request: Typed): Promise<unknown>;
  change(ctx: TenantContext, id: string, request: Typed): Promise<PspAccount | VaultAccount>;
}

function formsFor({ collection, table, noun, providers, named, create, change }: Kind) {
  const chosen = z.object({
    provider: z.enum(providers.map(({ name }) => name)).default(providers[0]?.name ?? ''),
  });
  const common = {
    section: 'Settings',
    records: collection.slice(0, -1),
    back: () => PROVIDERS_PAGE,
  } as const;
  const changing = {
    ...common,
    collection,
    table,
    as: `patch /${collection}/:id`,
    done: 'saved',
    perform: async (ctx: TenantContext, { id }: { id: string }, values: Typed) =>
      retryHeld(ctx, await change(ctx, id, { ...values, default: values.default || undefined })),
  } as const;
  return {
    add: form({
      ...common,
      path: `/${collection}/new`,
      as: `post /${collection}`,
      done: 'created',
      keeps: ['provider'],
      find: ({ input }) => named(parseInput(chosen, input).provider),
      fields: (provider) => [...credentialFields(provider), makeDefault],
      ask: ({ tenant }, provider) => ({
        title: `Add a ${noun}`,
        wide: true,
        body: [
          tabs(
            providers.map(({ name, title }) => ({
              label: title,
              href: `?provider=${name}`,
              current: name === provider.name,
            })),
          ),
          html`<p class="muted">
            Your ${tenant.live ? 'live' : 'test'} credentials from ${provider.title}. They are encrypted, and
            never shown again.
          </p>`,
        ],
        button: `Add ${provider.title}`,
      }),
      perform: (ctx, { name }, values) => create(ctx, { credentials: {}, ...values, provider: name }),
    }),
    rekey: action({
      ...changing,
      verb: 'credentials',
      fields: ({ provider }) => credentialFields(named(provider)),
      ask: (_, { provider }) => ({
        title: `Replace the credentials for ${named(provider).title}`,
        body: html`<p class="muted">
          Give all of them anew, for the same account. Payments that were held are tried again.
        </p>`,
        button: 'Replace credentials',
      }),
    }),
    edit: action({
      ...changing,
      verb: 'edit',
      fields: (account) => [
        ...('chargesPerSecond' in account
          ? [numeric('charges_per_second', 'Automatic charges a second', paceOf(account))]
          : []),
        ...(account.isDefault ? [] : [makeDefault]),
      ],
      ask: (_, { provider }) => ({ title: named(provider).title, button: 'Save' }),
    }),
  };
}

export const pspForms = formsFor({
  collection: 'psp_accounts',
  table: pspAccounts,
  noun: 'payment provider',
  providers: PSP_PROVIDERS,
  named: pspProvider,
  create: (ctx, request) => createPspAccount(ctx, parseInput(newPspAccount, request)),
  change: (ctx, id, request) => changePspAccount(ctx, id, parseInput(pspAccountChange, request)),
});

export const vaultForms = formsFor({
  collection: 'vault_accounts',
  table: vaultAccounts,
  noun: 'card vault',
  providers: VAULT_PROVIDERS,
  named: vaultProvider,
  create: (ctx, request) => createVaultAccount(ctx, parseInput(newVaultAccount, request)),
  change: (ctx, id, request) => changeVaultAccount(ctx, id, parseInput(vaultAccountChange, request)),
});
