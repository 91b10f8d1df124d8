import { listing, type Entries } from '../entry';
import { refusal } from '../errors';
import { ADA, card, customer, erasedCustomer } from '../story/payments';

const OF_REMOVAL = [
  'payment_method_in_use',
  'removal_refused',
  'account_refused',
  'provider_unavailable',
] as const;

export const customerEntries: Entries = {
  createCustomer: {
    description:
      'Records someone who pays. Every field is optional: `email` gets the notices, and `address` and `tax_id` decide the tax on invoices. Sends `customer.created`.',
    request: ADA,
    answer: customer,
    errors: ['external_id_taken', 'not_found'],
  },
  listCustomers: listing(
    'Finds customers, newest first. Filter by `external_id` to get from a user of yours to their customer.',
    customer,
  ),
  getCustomer: {
    description: "Gives a customer's details. `tax_id_check` shows how the check of their VAT id went.",
    answer: customer,
  },
  updateCustomer: {
    description:
      'Changes the fields that you give, and null clears a detail such as `phone`. A new address or VAT id applies to invoices to come, never to those that are issued. Sends `customer.updated`.',
    request: { locale: 'de-DE' },
    answer: { ...customer, locale: 'de-DE' },
    errors: ['customer_erased', 'payment_method_mismatch', 'not_found'],
  },
  eraseCustomer: {
    description:
      'Removes their details and payment methods, from stored events and replies too. Issued documents and all sums stay. It cannot be undone. Cancel their subscriptions and settle what they owe first. Sends `customer.erased`.',
    answer: erasedCustomer,
    errors: ['customer_in_use', ...OF_REMOVAL],
  },

  createPaymentMethod: {
    description:
      "Saves a token that you already have, so that payments and subscriptions can be charged to it. Give either a provider's `psp_token` or a vault's `vault_token`. Nothing is charged. With no token, leave `payment_method` out of a payment or a subscription, and the customer is asked for one. Sends `payment_method.created`.",
    request: { customer: customer.id, psp_token: 'pm_example' },
    answer: card,
    errors: [
      'no_psp_account',
      'no_vault_account',
      'token_refused',
      'account_refused',
      'provider_unavailable',
      'not_found',
    ],
  },
  listPaymentMethods: listing(
    'Finds saved methods, newest first. Those that were removed are left out.',
    card,
  ),
  getPaymentMethod: {
    description:
      'Gives what is known of a saved method, but never its token. While `blocked_by` is set, renewals do not try it.',
    answer: card,
    errors: [refusal('not_found', 'The id names no method of yours, or one that was removed.')],
  },
  removePaymentMethod: {
    description:
      'Removes it at each provider that holds it and at its vault, and then here. If one of them cannot be reached the method stays, so repeat the request. Sends `payment_method.removed`.',
    answer: card,
    errors: [...OF_REMOVAL],
  },
};
