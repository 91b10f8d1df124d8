import { retryHeld } from '../../../app/payments/calls/refused-account';
import {
  presentPspAccount,
  presentVaultAccount,
  pspAccountResource,
  vaultAccountResource,
} from '../../../app/tenants/account-resources';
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
import { pspAccounts, vaultAccounts } from '../../../platform/db/schema';
import { listAndGet } from '../collections';
import { route } from '../route';

export const accountRoutes = [
  route({
    method: 'post',
    path: '/psp_accounts',
    name: 'createPspAccount',
    summary: 'Add an account at a payment provider',
    status: 201,
    body: newPspAccount,
    answer: pspAccountResource,
    handle: async (ctx, { body }) => presentPspAccount(ctx.config, await createPspAccount(ctx, body)),
  }),
  ...listAndGet({
    path: '/psp_accounts',
    names: ['PspAccount', 'PspAccounts'],
    table: pspAccounts,
    resource: pspAccountResource,
    present: (account, ctx) => presentPspAccount(ctx.config, account),
    filters: { provider: pspAccounts.provider },
  }),
  route({
    method: 'patch',
    path: '/psp_accounts/:id',
    name: 'updatePspAccount',
    summary: 'Replace its credentials, set its pace, or make it the default',
    body: pspAccountChange,
    answer: pspAccountResource,
    handle: async (ctx, { id, body }) => {
      const account = await changePspAccount(ctx, id, body);
      await retryHeld(ctx, account);
      return presentPspAccount(ctx.config, account);
    },
  }),
  route({
    method: 'post',
    path: '/vault_accounts',
    name: 'createVaultAccount',
    summary: 'Add an account at a card vault',
    status: 201,
    body: newVaultAccount,
    answer: vaultAccountResource,
    handle: async (ctx, { body }) => presentVaultAccount(await createVaultAccount(ctx, body)),
  }),
  ...listAndGet({
    path: '/vault_accounts',
    names: ['VaultAccount', 'VaultAccounts'],
    table: vaultAccounts,
    resource: vaultAccountResource,
    present: presentVaultAccount,
    filters: { provider: vaultAccounts.provider },
  }),
  route({
    method: 'patch',
    path: '/vault_accounts/:id',
    name: 'updateVaultAccount',
    summary: 'Replace its credentials, or make it the default',
    body: vaultAccountChange,
    answer: vaultAccountResource,
    handle: async (ctx, { id, body }) => {
      const account = await changeVaultAccount(ctx, id, body);
      await retryHeld(ctx, account);
      return presentVaultAccount(account);
    },
  }),
];
