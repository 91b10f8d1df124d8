import { listing, type Entries } from '../entry';
import { refusal } from '../errors';
import { coupon, meter, price, taxRate, usageEvent, usageSoFar, VAT } from '../story/catalog';
import { ADA } from '../story/payments';
import { MAY, on } from '../story/setting';

export const catalogEntries: Entries = {
  createPrice: {
    description:
      'Adds something to sell, which a subscription or a checkout then names in its `lines`. With a `frequency` it recurs, and with a `meter` too it bills usage.\n\nIts terms never change. To charge another sum, create another price and change subscriptions to it.',
    request: { plan_id: 'pro', name: price.name, currency: 'EUR', frequency: 'month', unit_amount: 1900 },
    answer: price,
    errors: ['period_too_long', 'unknown_meter'],
  },
  listPrices: listing(
    'Gives your catalogue, newest first, with the prices that are retired. Filter by `plan_id` for those of one plan.',
    price,
  ),
  getPrice: {
    description: 'Gives a price with its terms. The fields that its `model` does not use are null.',
    answer: price,
  },
  updatePrice: {
    description:
      'Later invoices use the new name. A price with `active: false` cannot be bought any more, but subscriptions that have it keep it.',
    request: { name: 'Team seat' },
    answer: { ...price, name: 'Team seat' },
  },

  createCoupon: {
    description:
      'Makes a code that takes something off a subscription, before tax. Give `percent_off`, or `amount_off` with `currency`. It is redeemed as the `coupon` of a subscription or a checkout.',
    request: { code: coupon.code, percent_off: 20, duration: 'repeating', months: 3 },
    answer: coupon,
    errors: ['coupon_code_taken', 'not_found'],
  },
  listCoupons: listing('Gives your coupons, newest first, with those that are withdrawn or used up.', coupon),
  getCoupon: {
    description:
      'Gives a coupon by its id, not its code. `times_redeemed` leaves out sign-ups whose first payment failed.',
    answer: coupon,
  },
  updateCoupon: {
    description:
      'With `active: false` nobody can redeem it any more. Subscriptions that have redeemed it keep it.',
    request: { active: false },
    answer: { ...coupon, active: false },
  },

  createTaxRate: {
    description:
      'It applies to every invoice that is issued while it is in force, to a customer whose address it fits. Of rates with one `name`, only the most specific applies. Perennial has no rates of its own, so without one no tax is charged.',
    request: VAT,
    answer: taxRate,
    errors: ['end_before_start'],
  },
  listTaxRates: listing(
    'Gives your rates, newest first, with those that have ended or have yet to start.',
    taxRate,
  ),
  getTaxRate: {
    description: 'Gives a rate, with where and when it applies. A part that is null does not narrow it.',
    answer: taxRate,
  },
  updateTaxRate: {
    description: 'To change a rate, end it and create another that starts then. Issued invoices keep theirs.',
    request: { ends_at: MAY },
    answer: { ...taxRate, ends_at: MAY },
    errors: ['end_before_start'],
  },

  createMeter: {
    description:
      'Names something that you measure. Usage events and prices refer to it by its `code`. Neither the code nor the aggregation can be changed.',
    request: { code: meter.code, name: meter.name, aggregation: meter.aggregation },
    answer: meter,
    errors: ['meter_code_taken'],
  },
  listMeters: listing('Gives your meters, newest first. Filter by `code` to find the id of one.', meter),
  getMeter: {
    description:
      "Gives a meter by its id, not its code. For what it has counted, get a subscription's usage.",
    answer: meter,
  },
  updateMeter: {
    description: 'Changes only its name. Invoices show the name of the price, so none of them changes.',
    request: { name: 'Requests' },
    answer: { ...meter, name: 'Requests' },
  },

  createUsageEvents: {
    description:
      'Records what customers have used, to be billed after the period. It takes up to 1,000 events, in a body of up to 1 MiB. They are stored before the answer, and an id counts once, so send the batch again whenever in doubt. One bad event refuses the whole batch, and `param` gives its index.',
    request: { events: [{ id: usageEvent.id, meter: meter.code, external_id: ADA.external_id, value: 120 }] },
    answer: { accepted: 1, duplicates: 0 },
    errors: ['unknown_meter', 'unknown_customer', 'event_in_future', 'event_too_old'],
  },
  listUsageEvents: {
    ...listing(
      'Finds events, the latest `at` first. `invoice` and `line` give the events behind an invoice line.',
      usageEvent,
    ),
    errors: ['not_found'],
  },
  getUsageEvent: {
    description:
      'Gives an event by the id that you gave it, URL-encoded. Its `status` says whether it has been billed.',
    answer: usageEvent,
  },
  withdrawUsageEvent: {
    description:
      'It stops counting. If it was billed, the next invoice credits it. Its id stays taken, so send the right figure under a new one.',
    answer: { ...usageEvent, status: 'withdrawn', withdrawn_at: on('03-06'), updated_at: on('03-06') },
    errors: [
      refusal('event_too_old', 'The event is older than events are kept. Issue a credit note instead.', 409),
    ],
  },
  getSubscriptionUsage: {
    description:
      "Gives each meter's quantity and cost so far, before coupon and tax. A subscription that is over has none.",
    answer: usageSoFar,
  },
};
