/** Each column with its other names. Headers are compared by their letters and digits alone, in any case. */
export const COLUMNS = {
  email: {
    about: "The customer's e-mail address. It or external_id is required",
    aliases: 'email_address customer_email mail',
  },
  external_id: {
    about: 'Your own id for the customer',
    aliases: 'customer_id customer_external_id customer_ref customer_reference customer_number user_id',
  },
  name: { about: "The customer's name", aliases: 'customer_name full_name' },
  customer: {
    about: 'Read as email if it has an @, as name if it has a space, else as external_id',
    aliases: 'subscriber',
  },
  psp_token: {
    about: "Required. The provider's token for the saved payment method",
    aliases: 'token provider_token providers_token payment_token card_token payment_method payment_method_id',
  },
  psp_account: {
    about: 'Where the token lives: an account id, or a provider such as stripe',
    aliases: 'provider psp gateway',
  },
  plan_id: {
    about: 'Your name for the plan. Default: imported',
    aliases: 'plan plan_name plan_code product',
  },
  amount: {
    about: 'Required. The price of one period: 9.99, 9,99 or 999',
    aliases: 'price recurring_amount',
  },
  amount_minor: {
    about: 'In place of amount: the price in minor units, such as cents',
    aliases: 'amount_cents amount_in_cents price_cents price_in_cents price_minor',
  },
  currency: { about: 'An ISO 4217 code. Required unless an option gives it', aliases: 'currency_code ccy' },
  frequency: {
    about: 'Required. day, week, month or year; also monthly, quarterly, annual, "3 months"',
    aliases: 'billing_frequency billing_period billing_cycle billing_interval period cycle interval_unit',
  },
  interval: { about: 'How many of those a period lasts. Default: 1', aliases: 'interval_count' },
  paid_through: {
    about: 'Required. When the paid time ends and the first charge is made',
    aliases: `paid_through_date paid_thru paid_until paid_to current_period_end period_end next_billing_date
      next_billing_at next_charge_date next_payment_date next_item_at renewal_date renews_at`,
  },
  time_zone: { about: 'An IANA zone, such as Europe/Paris. Default: UTC', aliases: 'tz' },
  anchor_at: {
    about: 'Another billing date, such as 31 January for month ends',
    aliases: 'anchor anchor_date billing_anchor billing_cycle_anchor',
  },
  subscription_id: {
    about: "The old system's id. Needed when a customer has one plan twice",
    aliases: 'subscription subscription_ref external_subscription_id',
  },
  status: { about: 'If given, only active and trialing rows are imported', aliases: 'subscription_status' },
};

export type Column = keyof typeof COLUMNS;

const essence = (header: string) =>
  header
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

const BY_NAME = new Map(
  Object.entries(COLUMNS).flatMap(([column, { aliases }]) =>
    [column, ...aliases.split(/\s+/)].map((name) => [essence(name), column as Column] as const),
  ),
);

export const columnNamed = (header: string): Column | undefined => BY_NAME.get(essence(header));

/** A file needs one column of each group. */
export const REQUIRED: Column[][] = [
  ['email', 'external_id', 'customer'],
  ['psp_token'],
  ['amount', 'amount_minor'],
  ['frequency'],
  ['paid_through'],
];

/** One row cannot be used. Its message never quotes a cell, which may hold anything. */
export class CellError extends Error {
  constructor(
    readonly column: Column,
    message: string,
  ) {
    super(message);
  }
}
