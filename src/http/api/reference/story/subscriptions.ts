import type { z } from 'zod';
import type { checkoutResource } from '../../../../app/checkouts/records';
import type { portalSessionResource } from '../../../../app/portal/sessions';
import type {
  itemResource,
  renewalResource,
  subscriptionResource,
} from '../../../../app/subscriptions/record/resources';
import { coupon, price } from './catalog';
import { invoice, openInvoice } from './invoices';
import { card, customer, declined, firstPayment } from './payments';
import { APRIL, idOf, made, MARCH, MAY, MID_MARCH, on, PERENNIAL, SHOP, TOKEN } from './setting';

export const seats = (quantity: number) => [{ price: price.id, quantity }];
const linesOf = (quantity: number) => [{ price: price.id, name: price.name, quantity, meter: null }];

export const subscription: z.infer<typeof subscriptionResource> = {
  id: idOf('sub'),
  object: 'subscription',
  status: 'active',
  customer: customer.id,
  payment_method: card.id,
  psp: 'stripe',
  psp_account: idOf('psp'),
  plan_id: price.plan_id,
  amount: 5700,
  frequency: 'month',
  interval: 1,
  lines: linesOf(3),
  currency: 'EUR',
  coupon: coupon.code,
  tax_rates: null,
  time_zone: 'UTC',
  start_at: MARCH,
  anchor_at: MARCH,
  trial_end: null,
  end_at: null,
  current_period_start: MARCH,
  current_period_end: APRIL,
  next_item_at: APRIL,
  next_retry_at: null,
  cancel_at_period_end: false,
  cancel_reason: null,
  ended_at: null,
  balance: 0,
  pending_change: null,
  usage_alerts: [],
  latest_payment: firstPayment,
  latest_invoice: invoice.id,
  pay_url: null,
  test_clock: null,
  metadata: {},
  ...made(MARCH),
};

/** Half a month of three seats is credited and of five charged, each with 20% off. */
export const PRORATION = { credit: 2280, charge: 3800 };

export const withFiveSeats: typeof subscription = {
  ...subscription,
  amount: 9500,
  lines: linesOf(5),
  balance: 1520,
  updated_at: MID_MARCH,
};

export const paused: typeof subscription = {
  ...subscription,
  status: 'paused',
  next_item_at: null,
  updated_at: MID_MARCH,
};

const aprilPayment: typeof firstPayment = {
  ...firstPayment,
  id: 'pay_z3nq5tb7hc2xk6mw4dra',
  mode: 'mit',
  purpose: 'renewal',
  item: openInvoice.item,
  invoice: openInvoice.id,
  psp_ref: 'pi_april',
  paid_at: APRIL,
  ...made(APRIL),
};

export const renewed: typeof subscription = {
  ...subscription,
  current_period_start: APRIL,
  current_period_end: MAY,
  next_item_at: MAY,
  latest_payment: aprilPayment,
  latest_invoice: openInvoice.id,
  updated_at: APRIL,
};

export const pastDue: typeof subscription = {
  ...renewed,
  status: 'past_due',
  next_retry_at: on('04-02'),
  latest_payment: { ...aprilPayment, ...declined },
  pay_url: `${PERENNIAL}/pay/${TOKEN}`,
};

export const recovered: typeof subscription = {
  ...renewed,
  latest_payment: { ...aprilPayment, purpose: 'recovery' },
};

export const item: z.infer<typeof itemResource> = {
  id: idOf('item'),
  object: 'item',
  subscription: subscription.id,
  plan_id: price.plan_id,
  period_start: MARCH,
  period_end: APRIL,
  price: 5700,
  amount: 5426,
  currency: 'EUR',
  rebill_status: 'succeeded',
  payment: firstPayment.id,
  psp_ref: firstPayment.psp_ref,
  invoice: invoice.id,
  ...made(MARCH),
};

export const aprilRenewal: z.infer<typeof renewalResource> = {
  period_start: APRIL,
  period_end: MAY,
  amount: 5426,
  currency: 'EUR',
};

export const checkout: z.infer<typeof checkoutResource> = {
  id: idOf('chk'),
  object: 'checkout',
  status: 'open',
  url: `${PERENNIAL}/checkout/${TOKEN}`,
  customer: null,
  subscription: null,
  lines: seats(3),
  coupon: null,
  trial_days: null,
  success_url: `${SHOP}/thanks`,
  cancel_url: null,
  expires_at: on('03-02'),
  metadata: {},
  ...made(MARCH),
};

export const portalSession: z.infer<typeof portalSessionResource> = {
  id: idOf('ps'),
  object: 'portal_session',
  customer: customer.id,
  url: null,
  return_url: `${SHOP}/account`,
  expires_at: '2026-03-01T10:00:00.000Z',
  ...made(MARCH),
};
