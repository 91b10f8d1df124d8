import type { z } from 'zod';
import type { clockResource } from '../../../../app/clocks/clocks';
import { wordingFor } from '../../../../app/deliveries/compose';
import { defaultTemplate } from '../../../../app/deliveries/default-templates';
import type { deliveryResource } from '../../../../app/deliveries/deliveries';
import type { endpointResource } from '../../../../app/deliveries/endpoints';
import type { templateResource } from '../../../../app/deliveries/templates';
import { VARIABLES } from '../../../../app/deliveries/variables';
import type { auditEntryResource } from '../../../../app/history/resources';
import type { importResource } from '../../../../app/imports/resources';
import type { memberResource } from '../../../../app/members/members';
import type { pspAccountResource, vaultAccountResource } from '../../../../app/tenants/account-resources';
import type { apiKeyResource } from '../../../../app/tenants/api-keys';
import { settingsOf, type settingsResource } from '../../../../app/tenants/settings';
import { APRIL, FEBRUARY, idOf, made, MARCH, MID_MARCH, PERENNIAL, SHOP } from './setting';

export const pspAccount: z.infer<typeof pspAccountResource> = {
  id: idOf('psp'),
  object: 'psp_account',
  provider: 'stripe',
  default: true,
  charges_per_second: 20,
  webhook_url: `${PERENNIAL}/webhooks/${idOf('psp')}`,
  refusal: null,
  capabilities: {
    hold: true,
    partial_capture: true,
    cancel_hold: true,
    partial_refund: true,
    setup: true,
    saved_method_checkout: true,
    collect: ['embedded', 'hosted'],
    three_ds_channels: ['browser', 'app'],
    three_ds_fields: [],
    method_types: ['card', 'sepa_debit', 'ideal', 'bancontact'],
    vault_relay: true,
    network_transaction_id: false,
    disputes: true,
    idempotency_seconds: 86_400,
  },
  ...made(FEBRUARY),
};

export const vaultAccount: z.infer<typeof vaultAccountResource> = {
  id: idOf('vault'),
  object: 'vault_account',
  provider: 'tokenex',
  default: true,
  refusal: null,
  capabilities: { relays_to: ['stripe', 'adyen', 'trustpayments'] },
  ...made(FEBRUARY),
};

export const SELLER = {
  name: 'Example GmbH',
  address: { line1: 'Musterstraße 2', city: 'Hamburg', postal_code: '20095', country: 'DE' },
  tax_id: 'DE123456789',
};

export const settings: z.infer<typeof settingsResource> = {
  id: idOf('ten'),
  object: 'settings',
  ...settingsOf({ settings: { seller: SELLER } }),
};

export const member: z.infer<typeof memberResource> = {
  id: idOf('mem'),
  object: 'member',
  email: 'helpdesk@shop.example',
  role: 'support',
  ...made(FEBRUARY),
};

export const apiKey: z.infer<typeof apiKeyResource> = {
  id: idOf('key'),
  object: 'api_key',
  last4: 'mc5x',
  role: 'finance',
  expires_at: null,
  ...made(FEBRUARY),
};

export const clock: z.infer<typeof clockResource> = {
  id: idOf('clock'),
  object: 'test_clock',
  now: MARCH,
  status: 'ready',
  advancing_to: null,
  ...made(MARCH),
};

export const endpoint: z.infer<typeof endpointResource> = {
  id: idOf('we'),
  object: 'webhook_endpoint',
  url: `${SHOP}/webhooks`,
  events: ['subscription.renewed', 'subscription.suspended'],
  enabled: true,
  previous_secret_expires_at: null,
  ...made(FEBRUARY),
};

export const delivery: z.infer<typeof deliveryResource> = {
  id: idOf('dlv'),
  object: 'delivery',
  channel: 'webhook',
  status: 'delivered',
  event: idOf('evt'),
  type: 'subscription.renewed',
  subject: idOf('sub'),
  subscription: idOf('sub'),
  webhook_endpoint: endpoint.id,
  notice: null,
  attempts: 1,
  last_error: null,
  last_attempt_at: APRIL,
  next_attempt_at: null,
  ...made(APRIL),
};

export const template: z.infer<typeof templateResource> = {
  id: 'failed',
  object: 'email_template',
  ...defaultTemplate('failed', wordingFor('en')),
  overridden: [],
  variables: [...VARIABLES],
};

export const auditEntry: z.infer<typeof auditEntryResource> = {
  id: idOf('aud'),
  object: 'audit_entry',
  type: 'subscription.paused',
  actor: `api:${idOf('key')}`,
  subject: idOf('sub'),
  subscription: idOf('sub'),
  customer: idOf('cus'),
  from_status: 'active',
  to_status: 'paused',
  detail: {},
  request_id: idOf('req'),
  recorded_at: MID_MARCH,
  ...made(MID_MARCH),
};

export const finishedImport: z.infer<typeof importResource> = {
  id: idOf('imp'),
  object: 'import',
  status: 'completed',
  dry_run: false,
  total_rows: 1,
  created: 1,
  skipped: 0,
  failed: 0,
  overdue: 0,
  mended: 0,
  format: null,
  forecast: null,
  failure: null,
  errors: [],
  warnings: [],
  finished_at: MARCH,
  ...made(MARCH),
};
