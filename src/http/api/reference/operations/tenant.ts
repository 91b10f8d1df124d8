import { listing, type Entries } from '../entry';
import { refusal } from '../errors';
import { ADA } from '../story/payments';
import { MARCH, MAY, on, TOKEN } from '../story/setting';
import {
  apiKey,
  clock,
  finishedImport,
  member,
  pspAccount,
  SELLER,
  settings,
  vaultAccount,
} from '../story/tenant';

const OF_CREDENTIALS = ['mode_mismatch', 'live_on_sandbox'] as const;

export const tenantEntries: Entries = {
  createPspAccount: {
    description:
      'Connects your account at a provider, which you need before you can charge. The first one becomes the default. Then have the provider send its webhooks to the `webhook_url` in the answer. The credentials are not tried here: `perennial psp check` does that.',
    request: {
      provider: 'stripe',
      credentials: { secret_key: 'sk_test_example', webhook_secret: 'whsec_example' },
    },
    answer: pspAccount,
    errors: [...OF_CREDENTIALS],
  },
  listPspAccounts: listing(
    'Gives your accounts at providers, newest first, each with what its provider can do. Credentials are never shown.',
    pspAccount,
  ),
  getPspAccount: {
    description:
      'Gives an account. While `refusal` is set, the provider is refusing its credentials or configuration, and renewals wait.',
    answer: pspAccount,
  },
  updatePspAccount: {
    description:
      'Changes the fields that you give. Renewals that were waiting because the account was refused are tried again at once. A new default moves no subscription.',
    request: { charges_per_second: 50 },
    answer: { ...pspAccount, charges_per_second: 50 },
    errors: [...OF_CREDENTIALS],
  },
  createVaultAccount: {
    description:
      'Connects your account at a vault. Its tokens can then be saved as payment methods, and charged at any provider in `capabilities.relays_to`. The first one becomes the default.',
    request: { provider: 'tokenex', credentials: { tokenex_id: 'example', api_key: 'example' } },
    answer: vaultAccount,
  },
  listVaultAccounts: listing(
    'Gives your accounts at card vaults, newest first. Credentials are never shown.',
    vaultAccount,
  ),
  getVaultAccount: {
    description:
      'Gives an account. While `refusal` is set, the vault is refusing its credentials or configuration, and renewals wait.',
    answer: vaultAccount,
  },
  updateVaultAccount: {
    description:
      'Changes the fields that you give. Renewals that were waiting because the account was refused are tried again at once.',
    request: { default: true },
    answer: vaultAccount,
  },

  getSettings: {
    description: 'Gives every setting in force, with the default for each that you have not set.',
    answer: settings,
  },
  updateSettings: {
    description:
      'Each setting that you give is replaced whole, except `portal`, and the others stay. Set `seller` before your first sale: invoices that are made without one have no number and no PDF.',
    request: { seller: SELLER },
    answer: settings,
    errors: ['not_found'],
  },

  createMember: {
    description:
      'They are mailed a link that signs them in to the console, where their role decides what they may do.',
    request: { email: member.email, role: member.role },
    answer: member,
    errors: ['already_a_member'],
  },
  listMembers: listing('Gives the people who can sign in to the console, newest first.', member),
  getMember: {
    description: "Gives a member's address and role. What they have done is in the audit entries.",
    answer: member,
  },
  updateMember: {
    description: 'The new role holds from their next click, without signing in again.',
    request: { role: 'finance' },
    answer: { ...member, role: 'finance' },
  },
  removeMember: {
    description:
      'They are signed out at once. The audit trail keeps what they did, and keys that they made go on working.',
    answer: member,
  },

  createApiKey: {
    description:
      'The key works at once, beside your others. Keep its `secret`: it is not shown again. Give it the least `role` that its user needs.',
    request: { role: apiKey.role },
    answer: { ...apiKey, secret: `prn_test_${TOKEN}` },
  },
  listApiKeys: listing(
    'Gives your keys, newest first, with those that have expired. Tell them apart by `last4`.',
    apiKey,
  ),
  getApiKey: { description: "Gives a key's role and expiry, but never its secret.", answer: apiKey },
  expireApiKey: {
    description:
      'The key stops working now, or after `in_seconds`, which gives you time to deploy its successor. This cannot be undone.',
    request: { in_seconds: 86_400 },
    answer: { ...apiKey, expires_at: on('03-02') },
    errors: ['last_api_key'],
  },

  createTestClock: {
    description:
      'Lets you try months of billing in seconds. Create a customer with this `test_clock`, and their subscriptions go by its time, which moves only when you advance it.',
    request: { now: MARCH },
    answer: clock,
    errors: ['test_mode_only'],
  },
  listTestClocks: listing(
    'Gives your test clocks, newest first, each with the time that it stands at.',
    clock,
  ),
  getTestClock: {
    description:
      'Gives the time that a clock has reached. After an advance, poll this until the `status` is `ready`.',
    answer: clock,
  },
  advanceTestClock: {
    description:
      'Answers at once. Every reminder, renewal and retry that falls due on the way is then done, in order. At the end the clock is `ready`, and `test_clock.ready` is sent.',
    request: { to: MAY },
    answer: { ...clock, status: 'advancing', advancing_to: MAY },
    errors: ['clock_advancing', 'clock_cannot_go_back', 'advance_too_long'],
  },
  cancelTestClockAdvance: {
    description:
      'The clock goes no further than it has got. What is due by then is still done, and then it is `ready`.',
    answer: { ...clock, now: on('04-01'), status: 'advancing', advancing_to: on('04-01') },
  },

  createImport: {
    description:
      'Makes a customer, a payment method and a subscription of each row, and charges nobody before their `paid_through`. An export of Stripe, WooCommerce, Recurly or Chargebee is recognised by its header.\n\nA row that cannot be billed as it stands is left out, and listed in `errors` with the reason. Sending a file again is safe. Try it first with `dry_run=true`.',
    request: `email,psp_token,amount,currency,frequency,paid_through\n${ADA.email},pm_example,19.00,EUR,month,2026-04-01\n`,
    answer: finishedImport,
    errors: [
      'unreadable_file',
      'ambiguous_file',
      'no_psp_account',
      refusal('not_found', '`test_clock` names no clock of yours.'),
    ],
  },
  listImports: listing(
    'Gives the report of each import, newest first, with dry runs and those made from the command line.',
    finishedImport,
  ),
  getImport: {
    description: "Gives an import's report. While it is `running`, the counts show how far it has got.",
    answer: finishedImport,
  },
};
