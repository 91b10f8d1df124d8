import type { z } from 'zod';
import type { couponResource } from '../../../../app/catalog/coupons';
import type { priceResource } from '../../../../app/catalog/prices';
import type { taxRateResource } from '../../../../app/catalog/tax-rates';
import type { runningUsage } from '../../../../app/subscriptions/requests/usage';
import type { usageEventResource } from '../../../../app/usage/events';
import type { meterResource } from '../../../../app/usage/meters';
import { APRIL, FEBRUARY, idOf, made, MARCH, on } from './setting';

export const price: z.infer<typeof priceResource> = {
  id: idOf('price'),
  object: 'price',
  plan_id: 'pro',
  name: 'Pro seat',
  currency: 'EUR',
  frequency: 'month',
  interval: 1,
  model: 'per_unit',
  unit_amount: 1900,
  tiers: null,
  package_size: null,
  free_units: null,
  meter: null,
  tax_code: null,
  tax_inclusive: false,
  active: true,
  metadata: {},
  ...made(FEBRUARY),
};

export const coupon: z.infer<typeof couponResource> = {
  id: idOf('coupon'),
  object: 'coupon',
  code: 'LAUNCH',
  percent_off: 20,
  amount_off: null,
  currency: null,
  duration: 'repeating',
  months: 3,
  prices: null,
  max_redemptions: null,
  times_redeemed: 0,
  redeem_by: null,
  active: true,
  ...made(FEBRUARY),
};

export const VAT = { name: 'VAT', percent: 19, country: 'DE' };

export const taxRate: z.infer<typeof taxRateResource> = {
  id: idOf('txr'),
  object: 'tax_rate',
  ...VAT,
  region: null,
  postal_code: null,
  tax_code: null,
  starts_at: null,
  ends_at: null,
  ...made(FEBRUARY),
};

export const meter: z.infer<typeof meterResource> = {
  id: idOf('meter'),
  object: 'meter',
  code: 'api_calls',
  name: 'API calls',
  aggregation: 'sum',
  ...made(FEBRUARY),
};

export const usageEvent: z.infer<typeof usageEventResource> = {
  id: 'call-8841',
  object: 'usage_event',
  meter: meter.code,
  customer: idOf('cus'),
  value: '120',
  at: on('03-05'),
  status: 'pending',
  subscription: idOf('sub'),
  withdrawn_at: null,
  ...made(on('03-05')),
};

/** At 0.5 cents a call. */
export const usageSoFar: z.infer<typeof runningUsage> = {
  data: [{ meter: meter.code, quantity: 120, amount: 60 }],
  currency: 'EUR',
  period_start: MARCH,
  period_end: APRIL,
};
