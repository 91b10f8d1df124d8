import { z } from 'zod';
import type { PspAccount, VaultAccount } from '../../platform/db/schema';
import { heading, resource } from '../../platform/input/fields';
import type { Config } from '../../platform/settings/config';
import { paceOf, pspProvider, vaultProvider, webhookUrlOf } from './connections';

const refusal = z
  .strictObject({ of: z.enum(['credentials', 'configuration']), code: z.string(), message: z.string() })
  .nullable()
  .describe('What the provider says is wrong with the account, until it takes a charge again.');

const presentRefusal = ({ refusal }: PspAccount | VaultAccount) =>
  refusal && { of: refusal.of, code: refusal.code, message: refusal.message };

export const pspAccountResource = resource('psp_account', {
  provider: z.string(),
  default: z.boolean(),
  charges_per_second: z.int(),
  webhook_url: z.string(),
  refusal,
  capabilities: z.strictObject({
    hold: z.boolean(),
    partial_capture: z.boolean(),
    cancel_hold: z.boolean(),
    partial_refund: z.boolean(),
    setup: z.boolean(),
    saved_method_checkout: z.boolean(),
    collect: z.array(z.string()),
    three_ds_channels: z.array(z.string()),
    three_ds_fields: z
      .array(z.string())
      .describe('The parts of `three_ds` that the provider has a place for.'),
    method_types: z.array(z.string()).describe('What `method_type` may name.'),
    vault_relay: z.boolean(),
    network_transaction_id: z.boolean(),
    disputes: z.boolean(),
    idempotency_seconds: z.int(),
  }),
});

export function presentPspAccount(config: Config, account: PspAccount): z.infer<typeof pspAccountResource> {
  const can = pspProvider(account.provider).capabilities;
  return {
    object: 'psp_account',
    ...heading(account),
    provider: account.provider,
    default: account.isDefault,
    charges_per_second: paceOf(account),
    webhook_url: webhookUrlOf(config, account),
    refusal: presentRefusal(account),
    capabilities: {
      hold: can.hold,
      partial_capture: can.partialCapture,
      cancel_hold: can.cancelHold,
      partial_refund: can.partialRefund,
      setup: can.setup,
      saved_method_checkout: can.savedMethodCheckout,
      collect: [...can.collect],
      three_ds_channels: [...can.threeDsChannels],
      three_ds_fields: [...(can.threeDsFields ?? [])],
      method_types: [...(can.methodTypes ?? [])],
      vault_relay: can.vaultRelay,
      network_transaction_id: can.networkTransactionId,
      disputes: can.disputes,
      idempotency_seconds: can.idempotencySeconds,
    },
  };
}

export const vaultAccountResource = resource('vault_account', {
  provider: z.string(),
  default: z.boolean(),
  refusal,
  capabilities: z.strictObject({ relays_to: z.array(z.string()) }),
});

export const presentVaultAccount = (account: VaultAccount): z.infer<typeof vaultAccountResource> => ({
  object: 'vault_account',
  ...heading(account),
  provider: account.provider,
  default: account.isDefault,
  refusal: presentRefusal(account),
  capabilities: { relays_to: [...vaultProvider(account.provider).relaysTo] },
});
