import { exponentOf, isCurrency } from '../../../domain/money';
import { isNothing, isYes } from '../cells';
import { CellError } from '../columns';
import type { Cells, Format } from './format';

const DATES = {
  paid_through: 'Current Period End (UTC)',
  period_start: 'Current Period Start (UTC)',
  started_at: 'Start Date (UTC)',
  trial_end: 'Trial End (UTC)',
  canceled_at: 'Canceled At (UTC)',
  end_at: 'Ended At (UTC)',
} satisfies Cells;

const [INCLUSIVE, EXCLUSIVE, LEGACY_TAX] = ['Inclusive Tax Rate', 'Exclusive Tax Rate', 'Tax Percent'];
const AUTOMATIC_TAX = 'Automatic Tax Enabled';
const FEE = 'Application Fee Percent';

export const stripe: Format = {
  name: 'stripe',
  title: 'Stripe',
  marks: [...Object.values(DATES), 'Created (UTC)', 'Customer Description', AUTOMATIC_TAX, EXCLUSIVE],
  columns: {
    ...DATES,
    subscription_id: 'id',
    external_id: 'Customer ID',
    psp_customer: 'Customer ID',
    psp_token: 'Card ID',
    plan_id: 'Plan',
    plan_title: 'Product',
    frequency: 'Interval',
    tax_percent: LEGACY_TAX,
  },
  others: [
    ...['Customer Description', 'Product ID', 'Cancellation Reason', 'Cancellation Feedback'],
    ...['Created (UTC)', 'Start (UTC)', 'Trial Start (UTC)', 'Tax Location Recognized'],
    ...[INCLUSIVE, EXCLUSIVE, AUTOMATIC_TAX, FEE],
  ],
  needs: ['status', 'cancel_at_period_end', 'quantity'],
  timesInUtc: true,
  periodFromDates: true,
  rowPerItem: true,
  note: "It does not show paused collection, invoices that are sent to be paid by hand, a customer's balance or discount, or a subscription's own payment method. A coupon or a tax whose column was left out is not applied.",
  providerOf: () => 'stripe',

  translate(under) {
    const taxed = [INCLUSIVE, EXCLUSIVE, LEGACY_TAX].find((header) => !isNothing(under(header)));
    return {
      plan_id: under('Plan') || under('Product'),
      ...(taxed && { tax_percent: under(taxed), tax_inclusive: String(taxed === INCLUSIVE) }),
    };
  },

  refusal({ cell, under }) {
    if (!isNothing(under(FEE))) return new CellError(FEE, "is a platform's share, which is not passed on");
    if (!isNothing(under(INCLUSIVE)) && !isNothing(under(EXCLUSIVE)))
      return new CellError(INCLUSIVE, 'stands beside an exclusive rate, and a price is one or the other');
    if (isYes(under(AUTOMATIC_TAX)) && !cell('tax_percent'))
      return new CellError(
        AUTOMATIC_TAX,
        'is true, and the tax is not in the file: add the columns tax_percent and tax_inclusive',
      );
    const currency = cell('currency').toUpperCase();
    if (isCurrency(currency) && exponentOf(currency) === 0 && /[.,]\d\d$/.test(cell('amount')))
      return new CellError(
        'amount',
        `has decimals, which ${currency} has not, so it may be a hundredth of the price: write it whole`,
      );
    return undefined;
  },
};
