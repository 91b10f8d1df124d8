import { isNothing, isYes } from '../cells';
import { CellError } from '../columns';
import { headers, type Format } from './format';

export const recurly: Format = {
  name: 'recurly',
  title: 'Recurly',
  marks: headers(`account_code total_recurring_amount add_on_amount current_period_started_at
    current_period_ends_at maintenance_url subscription_api_id`),
  columns: {
    subscription_id: 'uuid',
    external_id: 'account_code',
    plan_id: 'plan_code',
    plan_title: 'plan_name',
    status: 'state',
    amount: 'total_recurring_amount',
    unit_amount: 'unit_amount',
    period_start: 'current_period_started_at',
    paid_through: 'current_period_ends_at',
    started_at: 'activated_at',
    end_at: 'expires_at',
  },
  others: headers(`add_on_amount trial_started_at total_billing_cycles modified_at maintenance_url net_terms
    po_number started_with_gift no_billing_info_reason converted_at paused_at remaining_pause_cycles
    current_term_started_at current_term_ends_at renewal_billing_cycles shipping_method_code pricing_model
    current_ramp_id subscription_api_id gateway_code price_segment_id price_segment_code shipping_amount_in_cents`),
  needs: ['status', 'amount', 'auto_renew', 'remaining_cycles', 'end_at', 'collection_method'],
  periodFromDates: true,
  note: 'It does not show coupons, tax or add-ons that are billed by use: add the columns coupon and country where they apply.',

  translate: (under) => ({
    // One that is canceled runs on until it expires.
    status: /^canceled$/i.test(under('state')) && under('expires_at') ? 'active' : under('state'),
    // With add-ons, only the total says what is charged.
    unit_amount: isNothing(under('add_on_amount')) ? under('unit_amount') : '',
  }),

  refusal({ under }) {
    const pause = ['paused_at', 'remaining_pause_cycles'].find((header) => !isNothing(under(header)));
    if (pause) return new CellError(pause, 'shows a pause, which an import cannot carry over');
    if (!isNothing(under('shipping_amount_in_cents')))
      return new CellError(
        'shipping_amount_in_cents',
        'is on top of the total: add it to add_on_amount and the total, and empty this',
      );
    if (/ramp/i.test(under('pricing_model')) || under('current_ramp_id'))
      return new CellError('pricing_model', 'is a ramp, whose later prices are not in the file');
    if (isYes(under('started_with_gift')) && !under('converted_at'))
      return new CellError('started_with_gift', 'is true, and the subscriber has not begun to pay');
    return undefined;
  },
};
