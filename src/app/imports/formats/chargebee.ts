import { isNothing, isYes } from '../cells';
import { CellError } from '../columns';
import { fullName, headers, type Format } from './format';

const STATUSES: Record<string, string> = { intrial: 'trialing', nonrenewing: 'active' };

/** Unless it is given another, a price's id ends in its currency and its period. */
const PERIOD_IN_ID = /-[A-Z]{3}-(?:(Daily|Weekly|Monthly|Yearly)|Every-(\d+)-(days|weeks|months|years))$/i;

export const chargebee: Format = {
  name: 'chargebee',
  title: 'Chargebee',
  marks: headers(`subscriptions.id subscriptions.plan_id subscriptions.status subscriptions.plan_unit_price
    subscriptions.plan_quantity subscriptions.current_term_end subscriptions.next_billing_amount`),
  columns: {
    subscription_id: 'subscriptions.id',
    plan_id: 'subscriptions.plan_id',
    quantity: 'subscriptions.plan_quantity',
    unit_amount: 'subscriptions.plan_unit_price',
    amount: 'subscriptions.plan_amount',
    next_amount: 'subscriptions.next_billing_amount',
    currency: 'subscriptions.currency',
    frequency: 'subscriptions.billing_period_unit',
    interval: 'subscriptions.billing_period',
    status: 'subscriptions.status',
    trial_end: 'subscriptions.trial_end',
    period_start: 'subscriptions.current_term_start',
    paid_through: 'subscriptions.current_term_end',
    started_at: 'subscriptions.started_at',
    end_at: 'subscriptions.cancelled_at',
    remaining_cycles: 'subscriptions.remaining_billing_cycles',
    collection_method: 'subscriptions.auto_collection',
    external_id: 'customers.id',
    email: 'customers.email',
    company: 'customers.company',
    tax_id: 'customers.vat_number',
    tax_status: 'customers.taxability',
    psp_token: 'reference_id',
  },
  others: headers(`subscriptions.start_date subscriptions.trial_start subscriptions.po_number
    subscriptions.created_at subscriptions.pause_date subscriptions.resume_date customers.first_name
    customers.last_name customers.auto_collection`),
  needs: ['status', 'next_amount', 'remaining_cycles'],
  periodFromDates: true,
  note: "Its times name no zone, and are read in the import's time zone. Coupons and add-ons are in other files, so a row whose next charge is not its plan's price is refused.",

  translate(under) {
    const status = under('subscriptions.status')
      .toLowerCase()
      .replace(/[^a-z]/g, '');
    const collects = under('subscriptions.auto_collection') || under('customers.auto_collection');
    const [named, every, count = '1', unit = every] = PERIOD_IN_ID.exec(under('subscriptions.plan_id')) ?? [];
    return {
      ...(named && !under('subscriptions.billing_period_unit') && { frequency: unit, interval: count }),
      status: STATUSES[status] ?? status,
      cancel_at_period_end: String(status === 'nonrenewing'),
      name: fullName(under('customers.first_name'), under('customers.last_name')),
      collection_method: !collects || isYes(collects) ? '' : 'manual',
    };
  },

  refusal: ({ under }) =>
    isNothing(under('subscriptions.pause_date'))
      ? undefined
      : new CellError('subscriptions.pause_date', 'shows a pause, which an import cannot carry over'),
};
