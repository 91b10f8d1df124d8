import { isNothing } from '../cells';
import { fullName, headers, type Format } from './format';

const STATUSES: Record<string, string> = { 'pending-cancel': 'active', switched: 'ended', trash: 'ended' };

/** Where each provider's plug-in keeps its customer and its token. */
const GATEWAYS = [
  { provider: 'stripe', customer: '_stripe_customer_id', token: '_stripe_source_id' },
  { provider: 'mollie', customer: '_mollie_customer_id', token: '_mollie_mandate_id' },
];

const gatewayNamed = (name: string) =>
  GATEWAYS.find(({ provider }) => name.toLowerCase().startsWith(provider));

/** The values of one key in "key:value|key:value". A semicolon begins another item. */
const valuesOf = (key: string, pairs: string) =>
  pairs
    .split(/[|;]/)
    .flatMap((pair) => (pair.startsWith(`${key}:`) ? pair.slice(key.length + 1).trim() : []));

export const woocommerce: Format = {
  name: 'woocommerce',
  title: 'WooCommerce',
  marks: headers(`order_total order_currency order_items order_tax coupon_items payment_method_title
    payment_method_post_meta requires_manual_renewal`),
  columns: {
    status: 'subscription_status',
    external_id: 'customer_id',
    email: 'billing_email',
    psp_token: 'payment_method_post_meta',
    plan_id: 'order_items',
    amount: 'order_total',
    currency: 'order_currency',
    frequency: 'billing_period',
    interval: 'billing_interval',
    paid_through: 'next_payment_date',
    started_at: 'start_date',
    trial_end: 'trial_end_date',
    end_at: 'end_date',
    canceled_at: 'cancelled_date',
    collection_method: 'requires_manual_renewal',
  },
  // The sums among these are all parts of `order_total`.
  others: headers(`last_payment_date order_shipping order_shipping_tax fee_total fee_tax_total order_tax
    cart_discount cart_discount_tax payment_method payment_method_title payment_method_user_meta shipping_method
    billing_first_name billing_last_name billing_phone shipping_first_name shipping_last_name shipping_address_1
    shipping_address_2 shipping_postcode shipping_city shipping_state shipping_country shipping_company
    customer_note order_notes coupon_items fee_items tax_items download_permissions`),
  needs: ['status', 'interval', 'end_at', 'collection_method'],
  timesInUtc: true,
  note: 'Each order_total is charged as it stands, with its discount for good and any tax inside it.',
  providerOf: ({ under }) => gatewayNamed(under('payment_method'))?.provider,

  translate(under) {
    const status = under('subscription_status').toLowerCase().replace(/^wc-/, '');
    const gateway = gatewayNamed(under('payment_method'));
    const meta = `${under('payment_method_post_meta')}|${under('payment_method_user_meta')}`;
    const [customer = '', token = ''] = [gateway?.customer, gateway?.token].map(
      (key) => key && valuesOf(key, meta).find(Boolean),
    );
    const isLastPeriod = isNothing(under('next_payment_date')) && !isNothing(under('end_date'));
    // Someone has written the tokens over the gateway's name.
    const written = /^(cus_\w+\|)?(pm|card|src)_\w+$/.exec(under('payment_method'))?.[0];
    return {
      status: STATUSES[status] ?? status,
      cancel_at_period_end: String(status === 'pending-cancel'),
      // A guest is customer 0.
      external_id: isNothing(under('customer_id')) ? '' : under('customer_id'),
      name: fullName(under('billing_first_name'), under('billing_last_name')),
      psp_customer: customer,
      psp_token: written ?? (customer && token ? `${customer}|${token}` : token),
      plan_id: valuesOf('name', under('order_items')).join(', ').slice(0, 255),
      paid_through: under(isLastPeriod ? 'end_date' : 'next_payment_date'),
      tax_inclusive: 'true',
      collection_method: isNothing(under('requires_manual_renewal')) ? '' : 'manual',
    };
  },
};
