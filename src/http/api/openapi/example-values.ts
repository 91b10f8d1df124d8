// One story runs through every example: a customer who pays 19 EUR a month from 1 March.

const TAIL = 'k4v7qzd2mxw5hr3tbn6c';

const PREFIXES: Record<string, string> = {
  customer: 'cus',
  payment_method: 'pm',
  payment: 'pay',
  refund: 're',
  subscription: 'sub',
  invoice: 'inv',
  credit_note: 'cn',
  tax_rate: 'txr',
  event: 'evt',
  checkout: 'chk',
  portal_session: 'ps',
  test_clock: 'clock',
  psp_account: 'psp',
  vault_account: 'vault',
  webhook_endpoint: 'we',
  api_key: 'key',
  settings: 'ten',
};

export const idOf = (kind: string): string => `${PREFIXES[kind] ?? kind.split('_')[0]}_${TAIL}`;

export const MARCH = '2026-03-01T09:00:00.000Z';
const APRIL = '2026-04-01T09:00:00.000Z';
const MAY = '2026-05-01T09:00:00.000Z';

const price = { amount: 1900, currency: 'EUR' };
const terms = { plan_id: 'pro', ...price, frequency: 'month' };
const parties = { customer: idOf('customer'), payment_method: idOf('payment_method') };
const person = { email: 'customer@example.com', external_id: 'user-1042' };
const return_url = 'https://shop.example/thanks';
const meter = { code: 'api_calls', name: 'API calls', aggregation: 'sum' };
const stripeKeys = { secret_key: 'sk_test_example', webhook_secret: 'whsec_example' };

/** By a field's name, in whatever object. */
export const FIELDS: Record<string, unknown> = {
  ...terms,
  ...parties,
  ...person,
  payment: idOf('payment'),
  subscription: idOf('subscription'),
  psp_account: idOf('psp_account'),
  subject: idOf('subscription'),
  psp: 'stripe',
  provider: 'stripe',
  interval: 1,
  time_zone: 'UTC',
  period_end: APRIL,
  last4: '4242',
  request_id: idOf('req'),
};

/** By the kind of object, where they differ from the above. */
export const OBJECTS: Record<string, Record<string, unknown>> = {
  payment_method: { type: 'card', brand: 'visa', exp_month: 12, exp_year: 2030 },
  payment: {
    status: 'succeeded',
    amount_captured: 1900,
    capture: true,
    psp_ref: 'pi_example',
    purpose: 'one_off',
    subscription: null,
  },
  refund: { status: 'succeeded', amount: 500 },
  psp_call: { operation: 'create', outcome: 'succeeded', duration_ms: 412 },
  subscription: {
    status: 'active',
    current_period_start: MARCH,
    current_period_end: APRIL,
    next_item_at: APRIL,
  },
  invoice: { status: 'paid', number: 'INV-000042', net: 1900, total: 1900, amount_due: 1900, paid_at: MARCH },
  credit_note: { number: 'CN-000007', invoice: idOf('invoice'), net: 500, total: 500 },
  price: { name: 'Pro seat', active: true },
  coupon: { code: 'LAUNCH', active: true },
  tax_rate: { name: 'VAT', country: 'DE' },
  item: { rebill_status: 'succeeded' },
  meter,
  usage_event: { id: 'call-8841', meter: meter.code, value: '120', status: 'pending' },
  checkout: { status: 'open', url: `https://billing.example/checkout/${TAIL}`, success_url: return_url },
  test_clock: { status: 'ready' },
  psp_account: {
    default: true,
    charges_per_second: 20,
    webhook_url: `https://billing.example/webhooks/${idOf('psp_account')}`,
  },
  vault_account: { provider: 'tokenex', default: true },
  settings: { grace_hours: [24, 72, 168], locale: 'en', invoice_prefix: 'INV-' },
  event: { type: 'subscription.renewed' },
  audit_entry: { type: 'subscription.paused', actor: `api:${idOf('api_key')}` },
  webhook_endpoint: { url: 'https://shop.example/webhooks', enabled: true },
  email_template: { subject: 'Your payment did not go through' },
};

/** By operation. One that is missing here shows its required fields. */
export const REQUESTS: Record<string, unknown> = {
  createCustomer: person,
  updateCustomer: { locale: 'de-DE' },
  createPaymentMethod: { customer: parties.customer, psp_token: 'pm_example' },
  createPayment: { ...price, ...parties, order_id: 'order-77', return_url },
  capturePayment: { amount: 1500 },
  createRefund: { amount: 500, reason: 'Late delivery' },
  createSubscription: { ...parties, ...terms, return_url },
  updateSubscription: { metadata: { seats: '3' } },
  cancelSubscription: { at_period_end: true },
  changeSubscription: { plan_id: 'team', amount: 4900, when: 'now', preview: true },
  createMeter: meter,
  updateMeter: { name: 'Requests' },
  createUsageEvents: {
    events: [{ id: 'call-8841', meter: meter.code, external_id: person.external_id, value: 120 }],
  },
  addSubscriptionCharge: { description: 'Onboarding', amount: 5000 },
  createPrice: { plan_id: 'pro', name: 'Pro seat', currency: 'EUR', frequency: 'month', unit_amount: 1900 },
  updatePrice: { name: 'Team seat' },
  createCoupon: { code: 'LAUNCH', percent_off: 20, duration: 'repeating', months: 3 },
  updateCoupon: { active: false },
  createTaxRate: { name: 'VAT', percent: 19, country: 'DE' },
  updateTaxRate: { ends_at: MAY },
  previewInvoice: { subscription: idOf('subscription') },
  payInvoice: { out_of_band: true, note: 'Bank transfer of 3 March' },
  createCreditNote: { invoice: idOf('invoice'), amount: 500, reason: 'Outage on 9 March' },
  createCheckout: { lines: [{ price: idOf('price'), quantity: 3 }], success_url: return_url },
  createPortalSession: { customer: parties.customer, return_url },
  advanceTestClock: { to: MAY },
  createPspAccount: { provider: 'stripe', credentials: stripeKeys },
  updatePspAccount: { charges_per_second: 50 },
  createVaultAccount: { provider: 'tokenex', credentials: { tokenex_id: 'example', api_key: 'example' } },
  updateVaultAccount: { default: true },
  updateSettings: { grace_hours: [24, 72, 168], missed_periods: 'forgive' },
  resolveAttentionItem: { resolution: 'dismiss', note: 'Settled by phone' },
  createWebhookEndpoint: { url: 'https://shop.example/webhooks', events: ['subscription.renewed'] },
  updateWebhookEndpoint: { enabled: false },
  updateEmailTemplate: { subject: 'Your payment did not go through' },
  createImport: `email,psp_token,amount,currency,frequency,paid_through\n${person.email},pm_example,19.00,EUR,month,2026-04-01\n`,
};
