import type { z } from 'zod';
import type { attentionResource } from '../../../../app/attention/resources';
import type { customerResource } from '../../../../app/customers/customers';
import type { methodResource } from '../../../../app/customers/methods';
import type {
  disputeResource,
  paymentResource,
  pspCallResource,
  refundResource,
} from '../../../../app/payments/record/resources';
import { idOf, made, MARCH, nextIdOf, on, SHOP } from './setting';

export const ADA = {
  email: 'ada@example.com',
  name: 'Ada Example',
  address: { line1: 'Beispielweg 1', city: 'Berlin', postal_code: '10115', country: 'DE' },
  external_id: 'user-1042',
};

export const customer: z.infer<typeof customerResource> = {
  id: idOf('cus'),
  object: 'customer',
  ...ADA,
  phone: null,
  locale: null,
  company: null,
  registration_id: null,
  tax_id: null,
  tax_status: 'taxable',
  tax_id_check: null,
  default_payment_method: null,
  erased_at: null,
  test_clock: null,
  metadata: {},
  ...made(MARCH),
};

export const erasedCustomer: typeof customer = {
  ...customer,
  email: null,
  name: null,
  address: null,
  external_id: null,
  erased_at: on('06-01'),
  updated_at: on('06-01'),
};

export const card: z.infer<typeof methodResource> = {
  id: idOf('pm'),
  object: 'payment_method',
  customer: customer.id,
  psp_account: idOf('psp'),
  vault_account: null,
  type: 'card',
  brand: 'visa',
  last4: '4242',
  exp_month: 12,
  exp_year: 2030,
  warning: null,
  blocked_by: null,
  blocked_currencies: [],
  ...made(MARCH),
};

/** An order beside the subscription. */
export const payment: z.infer<typeof paymentResource> = {
  id: idOf('pay'),
  object: 'payment',
  status: 'succeeded',
  amount: 2500,
  currency: 'EUR',
  amount_captured: 2500,
  amount_refunded: 0,
  capture: true,
  mode: 'cit',
  purpose: 'one_off',
  customer: customer.id,
  payment_method: card.id,
  subscription: null,
  item: null,
  invoice: null,
  description: null,
  order_id: 'order-77',
  psp: 'stripe',
  psp_account: idOf('psp'),
  psp_ref: 'pi_order77',
  next_action: null,
  three_ds: null,
  three_ds_unsupported: [],
  held_by: null,
  failure: null,
  paid_at: MARCH,
  expires_at: null,
  return_url: `${SHOP}/thanks`,
  metadata: {},
  ...made(MARCH),
};

export const unpaid = { amount_captured: 0, paid_at: null };

export const DECLINE = { code: 'insufficient_funds', kind: 'soft' } as const;

export const declined = {
  ...unpaid,
  status: 'failed',
  failure: {
    ...DECLINE,
    message: 'Your card has insufficient funds.',
    network_code: '51',
    advice_code: null,
  },
} as const;

/** The subscription's first. */
export const firstPayment: typeof payment = {
  ...payment,
  id: nextIdOf('pay'),
  amount: 5426,
  amount_captured: 5426,
  purpose: 'first',
  subscription: idOf('sub'),
  item: idOf('item'),
  invoice: idOf('inv'),
  description: 'Pro seat',
  order_id: null,
  psp_ref: 'pi_march',
};

export const pspCall: z.infer<typeof pspCallResource> = {
  id: idOf('call'),
  object: 'psp_call',
  psp: 'stripe',
  psp_account: idOf('psp'),
  operation: 'create',
  outcome: 'succeeded',
  duration_ms: 412,
  code: null,
  message: null,
  http_status: null,
  psp_request_id: null,
  ...made(MARCH),
};

export const refund: z.infer<typeof refundResource> = {
  id: idOf('re'),
  object: 'refund',
  status: 'succeeded',
  payment: payment.id,
  amount: 500,
  currency: 'EUR',
  reason: 'Late delivery',
  psp_ref: 're_order77',
  origin: 'api',
  failure: null,
  metadata: {},
  ...made(on('03-05')),
};

/** Of what the refund left. */
export const dispute: z.infer<typeof disputeResource> = {
  id: idOf('dp'),
  object: 'dispute',
  status: 'open',
  cause: null,
  payment: payment.id,
  amount: 2000,
  currency: 'EUR',
  reason: 'product_not_received',
  psp_ref: 'dp_order77',
  ...made(on('03-20')),
};

export const attentionItem: z.infer<typeof attentionResource> = {
  id: idOf('att'),
  object: 'attention',
  type: 'dispute',
  subject: dispute.id,
  message: `The customer disputes 20.00 EUR of ${payment.id}. Follow it up in stripe's dashboard.`,
  status: 'open',
  resolutions: ['dismiss'],
  resolution: null,
  note: null,
  resolved_at: null,
  ...made(on('03-20')),
};

export const DISMISSAL = { resolution: 'dismiss', note: 'Sent the proof of delivery' } as const;

export const resolvedItem: typeof attentionItem = {
  ...attentionItem,
  ...DISMISSAL,
  status: 'resolved',
  resolved_at: on('03-21'),
  updated_at: on('03-21'),
};
