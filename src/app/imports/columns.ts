/** Each column with its other names. Headers are compared by their letters and digits alone, in any case. */
const MAIN = {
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
  psp_customer: {
    about: "In place of a token: the provider's id of the customer, whose default method is fetched",
    aliases: 'provider_customer_id',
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

/** A file may have two headers for one of these. The second is then a column that is not known. */
const FURTHER = {
  price_id: { about: 'In place of amount, currency and frequency: a price of yours', aliases: '' },
  plan_title: {
    about: 'What invoices call a plan that has a unit_amount. Default: its plan_id',
    aliases: '',
  },
  unit_amount: { about: 'In place of amount: the price of one unit', aliases: 'unit_price' },
  quantity: { about: 'Multiplies price_id and unit_amount, never amount', aliases: 'qty seats' },
  coupon: { about: 'The code of a coupon of yours', aliases: 'coupon_code discount_code promo_code' },
  tax_percent: { about: 'The percentage of a tax rate of yours', aliases: 'tax_rate vat_rate vat_percent' },
  tax_inclusive: { about: 'Whether the price has the tax in it', aliases: 'tax_included vat_included' },
  next_amount: {
    about: 'What the old system would charge next. A row that comes to another sum is refused',
    aliases: 'next_billing_amount next_payment_amount',
  },
  trial_end: { about: 'Nothing is charged before it', aliases: 'trial_end_date trial_ends_at trial_end_at' },
  end_at: { about: 'No period starts at or after it', aliases: 'end_date ends_at ended_at cancel_at' },
  cancel_at_period_end: { about: 'true: it ends at paid_through, with no charge', aliases: '' },
  canceled_at: {
    about: 'If given, the row must also say when it ends',
    aliases: 'cancelled_at canceled_date cancelled_date',
  },
  remaining_cycles: {
    about: 'It ends after this many more charges, unless auto_renew is true',
    aliases: 'remaining_billing_cycles',
  },
  auto_renew: { about: 'false: it ends after remaining_cycles, or else at paid_through', aliases: '' },
  collection_method: { about: 'If given, only automatic rows are imported', aliases: '' },
  period_start: {
    about: 'When the running period began, to check the frequency by',
    aliases: 'current_period_start',
  },
  started_at: { about: "In another biller's export, it gives a month-end billing day", aliases: '' },
  company: { about: "The customer's company", aliases: 'company_name billing_company' },
  line1: { about: 'The street', aliases: 'address_line1 address address1 street billing_address_1' },
  line2: { about: 'More of the address', aliases: 'address_line2 address2 billing_address_2' },
  city: { about: 'The town', aliases: 'address_city billing_city town' },
  region: { about: 'The state or province', aliases: 'address_region address_state billing_state province' },
  state: { about: 'Read as status if it holds one, else as region', aliases: '' },
  postal_code: {
    about: 'The postal code',
    aliases: 'address_postal_code postcode zip zip_code billing_postcode billing_postal_code billing_zip',
  },
  country: {
    about: 'A code such as DE, or a name in English. It decides the tax rates',
    aliases: 'address_country billing_country country_code',
  },
  tax_id: { about: "The customer's VAT id", aliases: 'vat_id vat_number tax_number' },
  tax_status: { about: 'taxable, exempt or reverse_charge', aliases: 'tax_exempt' },
};

export const COLUMNS = { ...MAIN, ...FURTHER };

export const isMain = (column: Column): boolean => column in MAIN;

export type Column = keyof typeof COLUMNS;

export const essence = (header: string) =>
  header
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');

const BY_NAME = new Map(
  Object.entries(COLUMNS).flatMap(([column, { aliases }]) =>
    [column, ...(aliases.match(/\S+/g) ?? [])].map((name) => [essence(name), column as Column] as const),
  ),
);

export const columnNamed = (header: string): Column | undefined => BY_NAME.get(essence(header));

/** A file needs one column of each group. */
export const REQUIRED: Column[][] = [
  ['email', 'external_id', 'customer'],
  ['psp_token', 'psp_customer'],
  ['amount', 'amount_minor', 'unit_amount', 'price_id'],
  ['frequency', 'price_id'],
  ['paid_through'],
];

export interface Row {
  /** The line of the file that it starts on. */
  line: number;
  cells: string[];
  /** In our terms, whatever the file's format. Empty for a column that the file lacks. */
  cell(column: Column): string;
  /** As the file has it, under one of its own headers. */
  under(header: string): string;
}

/** One row cannot be used. Its message never quotes a cell, which may hold anything. */
export class CellError extends Error {
  constructor(
    /** One of ours, or a header of the file. */
    readonly column: string,
    message: string,
  ) {
    super(message);
  }
}
