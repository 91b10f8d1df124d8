import type { Route } from '../route';

/** By the first part of a route's path. */
const DESCRIPTIONS: Record<string, string> = {
  customers: 'The people who pay. In test mode, one can live on a test clock.',
  payment_methods: "A provider's or a vault's token, saved for a customer. Card numbers are refused.",
  payments:
    'One attempt to move money. A decline is a payment whose status is `failed`, and `unknown` means that the provider has yet to say. While `next_action` is set, the customer has something to do.',
  refunds: "Money sent back, through this API or from the provider's dashboard.",
  disputes: 'Chargebacks, as the provider reports them.',
  subscriptions: 'Prices that a customer is billed once each period. Each period is an item.',
  meters: 'What you measure, and how the events of a period become one quantity.',
  usage_events: 'What customers have used. Each id counts once, and is billed in arrears.',
  prices: 'What you sell, and what a quantity of it costs.',
  coupons: 'Discounts that a subscription redeems by their code.',
  tax_rates: "Rates that apply by a customer's address and the day of issue.",
  invoices: 'What is collected for a subscription, line by line. Once issued, its sums never change.',
  credit_notes: 'What is taken back of an invoice. Each refund of its payment has one.',
  checkouts: 'A link where a customer buys a subscription.',
  portal_sessions:
    'A short-lived link where a customer looks after their subscriptions, methods and invoices.',
  reports: 'Recurring revenue and tax over a period. Currencies are never added or converted.',
  exports: 'Files for a spreadsheet or an accountant, streamed at any length.',
  test_clocks: 'Frozen time for test customers. After an advance, poll until the status is `ready`.',
  psp_accounts: 'Your accounts at payment providers. Credentials are encrypted and never shown again.',
  vault_accounts: 'Your accounts at card vaults, which let one card be charged at several providers.',
  settings: 'Who the seller is, when failed payments are retried, and your other choices.',
  events: 'What happened. Webhook endpoints are sent these same objects.',
  audit_entries: 'Who changed what, and when. Entries cannot be edited.',
  attention: 'What Perennial will not guess at, and leaves for a person to decide.',
  webhook_endpoints: 'Where your events are sent.',
  deliveries: 'Each webhook and e-mail, and how sending it went.',
  email_templates: 'The wording of notices to customers.',
  imports: 'Subscribers brought over from another biller.',
  members: 'The people who sign in to the console, each with a role.',
  api_keys: 'To rotate a key, create another, deploy it, then expire the old one.',
};

export function tagOf({ path }: Route): { name: string; description?: string } {
  const [, collection = ''] = path.split('/');
  const name = collection.replaceAll('_', ' ').replace(/^(psp|api|.)/, (start) => start.toUpperCase());
  return { name, description: DESCRIPTIONS[collection] };
}
