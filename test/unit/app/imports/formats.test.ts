import { at, filesLike, read, refused } from './support';

/** Gives the last row of a file, whose earlier rows are its evidence. Each row has an id of its own. */
const lastOf = (id, usual) => async (rows, options) => {
  const numbered = [rows].flat().map((row, index) => ({ [id]: `s${index}`, ...row }));
  return (await read(filesLike(usual)(...numbered), options)).at(-1);
};

function table(last, honoured, refusals) {
  test.each(honoured)('%s', async (_, rows, expected) => expect(await last(rows)).toMatchObject(expected));
  test.each(refusals)('%s is refused', async (_, rows, column, cause) =>
    expect(await last(rows)).toMatchObject(refused(column, cause)),
  );
}

describe('Stripe', () => {
  const [START, END] = ['Current Period Start (UTC)', 'Current Period End (UTC)'];
  const last = lastOf('id', {
    Status: 'active',
    [END]: '2031-05-04 18:00',
    [START]: '2031-04-04 18:00',
    'Customer ID': 'cus_1',
    'Customer Email': 'a@example.com',
    Plan: 'price_a',
    Product: 'Pro',
    Amount: '12,50',
    Quantity: '1',
    Currency: 'eur',
    Interval: 'month',
    'Cancel At Period End': 'false',
    'seats (metadata)': '9',
  });
  const trial = { Status: 'trialing', [START]: '2031-02-04 18:00', 'Trial End (UTC)': '2031-05-04 18:00' };
  const quarter = { [START]: '2031-02-04 18:00' };
  table(
    last,
    [
      ['the token is left to ask for', {}, { amount: 1250, token: '', pspCustomer: 'cus_1', interval: 1 }],
      ['one plan at one amount shows a price per unit', [{}, { Quantity: '4' }], { amount: 5000 }],
      ['one plan at two amounts shows totals', [{}, { Quantity: '4', Amount: '50,00' }], { amount: 5000 }],
      ['the dates give the count of months', quarter, { frequency: 'month', interval: 3 }],
      ["a trial has its plan's period", [{}, trial], { interval: 1, trialing: true }],
      ['someone who is leaving', { 'Cancel At Period End': 'true' }, { cancelAtPeriodEnd: true }],
      [
        'the 31st outlasts April',
        { [START]: '2031-03-31 18:00', [END]: '2031-04-30 18:00' },
        { anchorAt: at('2031-03-31T18:00') },
      ],
      [
        'a file that was reworked into our columns is billed as it says',
        {
          [END]: undefined,
          [START]: undefined,
          paid_through: '2031-05-04',
          'Created (UTC)': '',
          'Trial End (UTC)': '',
          'Ended At (UTC)': '',
        },
        { amount: 1250, interval: 1, paidThrough: at('2031-05-04T00:00') },
      ],
    ],
    [
      ['a quantity with no evidence', { Quantity: '4' }, 'Amount', 'one unit or for all'],
      ['a trial with no evidence', trial, 'Interval', 'how long a period is'],
      ['a period unlike its plan', [{}, {}, quarter], 'Interval', '1 month by the others'],
      ['a second item', [{ id: 'sub_1' }, { id: 'sub_1', Plan: 'price_b' }], 'id', 'several rows'],
      [
        'a cancellation for a later day',
        { 'Canceled At (UTC)': '2031-04-09 10:00' },
        'Canceled At (UTC)',
        'when it ends',
      ],
      ['past_due', { Status: 'past_due' }, 'Status', 'not active'],
      ['yen with decimals', { Currency: 'jpy', Amount: '12,00' }, 'Amount', 'hundredth'],
      ['automatic tax', { 'Automatic Tax Enabled': 'true' }, 'Automatic Tax Enabled', 'not in the file'],
      ['a rate that is not defined', { 'Tax Percent': '20' }, 'Tax Percent', 'none of your tax rates'],
      ["a platform's fee", { 'Application Fee Percent': '5' }, 'Application Fee Percent', 'not passed on'],
    ],
  );

  test('its times stay in UTC in any time zone', async () =>
    expect(await last({}, { time_zone: 'Asia/Tokyo' })).toMatchObject({
      paidThrough: at('2031-05-04T18:00'),
    }));

  test('a file that cannot show who is leaving is refused whole', () =>
    expect(last({ 'Cancel At Period End': undefined })).rejects.toThrow(
      'no column for cancel_at_period_end',
    ));

  test('a second file gives the token, unless the row has one', async () => {
    const tokens = 'id,Email,Card ID\ncus_2,a@example.com,card_2\ncus_1,a@example.com,card_1';
    expect(await last({}, { tokens })).toMatchObject({ token: 'card_1' });
    expect(await last({ psp_token: 'pm_own' }, { tokens })).toMatchObject({ token: 'pm_own' });
    expect(await last({}, { tokens: 'email,token\nA@example.com,pm_3' })).toMatchObject({ token: 'pm_3' });
    expect(await last({}, { tokens: `${tokens}\ncus_1,,card_9` })).toMatchObject(
      refused('psp_token', 'several'),
    );
    await expect(last({}, { tokens: 'email,name\na@example.com,A' })).rejects.toThrow(
      'file of tokens: No row',
    );
  });
});

describe('WooCommerce', () => {
  const META = 'payment_method_post_meta';
  table(
    lastOf('subscription_id', {
      subscription_status: 'wc-active',
      customer_id: '0',
      billing_email: 'a@example.com',
      next_payment_date: '2031-05-04 18:00:00',
      end_date: '0',
      billing_period: 'week',
      billing_interval: '2',
      order_total: '24',
      order_tax: '4',
      order_currency: 'GBP',
      order_items: 'product_id:1|name:Box|quantity:2|total:20',
      payment_method: 'stripe',
      [META]: '_stripe_customer_id:cus_1|_stripe_source_id:pm_1',
      requires_manual_renewal: 'false',
    }),
    [
      [
        'the total is the whole charge',
        {},
        { amount: 2400, line: { quantity: 1, price: { taxInclusive: true } }, planId: 'Box', interval: 2 },
      ],
      ['a guest has a token, and no id', {}, { token: 'cus_1|pm_1', externalId: undefined }],
      ['an added token wins', { psp_token: 'pm_2' }, { token: 'pm_2' }],
      [
        'the last period runs out',
        { next_payment_date: '0', end_date: '2031-05-09 10:00:00' },
        { paidThrough: at('2031-05-09T10:00'), endAt: at('2031-05-09T10:00') },
      ],
      [
        'an end just after a renewal buys no period',
        { end_date: '2031-05-18 18:04:00' },
        { endAt: at('2031-05-18T18:00') },
      ],
    ],
    [
      ['a hold', { subscription_status: 'wc-on-hold' }, 'subscription_status', 'not active'],
      ['manual renewal', { requires_manual_renewal: 'true' }, 'requires_manual_renewal', 'pay by hand'],
      ['no token', { [META]: '' }, META, 'add a psp_token column'],
      [
        'a token of a provider with no account',
        {
          payment_method: 'mollie_wc_gateway_ideal',
          [META]: '_mollie_customer_id:cst_1|_mollie_mandate_id:mdt_1',
        },
        'psp_account',
        'at mollie',
      ],
    ],
  );
});

describe('Recurly', () => {
  const [START, END] = ['current_period_started_at', 'current_period_ends_at'];
  const last = lastOf('uuid', {
    account_code: 'a1',
    psp_token: 'pm_1',
    plan_code: 'pro',
    state: 'active',
    auto_renew: 'true',
    remaining_billing_cycles: '0',
    currency: 'USD',
    quantity: '2',
    unit_amount: '15',
    add_on_amount: '0',
    total_recurring_amount: '30',
    [START]: '2031-04-04 18:00:00 EDT',
    [END]: '2031-05-04 18:00:00 EDT',
    expires_at: '',
    collection_method: 'automatic',
  });
  table(
    last,
    [
      [
        'the abbreviation gives the zone',
        {},
        { timeZone: 'America/New_York', paidThrough: at('2031-05-04T22:00') },
      ],
      ['30 days that are a month are a month', {}, { frequency: 'month', amount: 3000, endAt: undefined }],
      [
        'another row shows a plan of 30 days',
        [{ [START]: '2031-03-20 18:00:00 EDT', [END]: '2031-04-19 18:00:00 EDT' }, {}],
        { frequency: 'day', interval: 30 },
      ],
      ['a year', { [START]: '2030-05-04 18:00:00 EDT' }, { frequency: 'year', interval: 1 }],
      ['add-ons are in the total', { add_on_amount: '5', total_recurring_amount: '35' }, { amount: 3500 }],
      [
        'a term ends',
        { auto_renew: 'FALSE', remaining_billing_cycles: '3' },
        { endAt: at('2031-08-04T22:00') },
      ],
      [
        'one that is canceled is billed to the end of its term',
        { state: 'canceled', canceled_at: '2031-04-20 10:00:00 EDT', expires_at: '2031-07-04 18:00:00 EDT' },
        { endAt: at('2031-07-04T22:00') },
      ],
    ],
    [
      ['an odd period with no evidence', { [START]: '2031-04-17 18:00:00 EDT' }, 'frequency', 'how long'],
      ['a pause', { paused_at: '2031-05-04 18:00:00 EDT' }, 'paused_at', 'pause'],
      ['a ramp', { pricing_model: 'ramp' }, 'pricing_model', 'later prices'],
      [
        'a total that does not add up',
        { total_recurring_amount: '25' },
        'total_recurring_amount',
        'times the quantity',
      ],
      ['an abbreviation of several zones', { [END]: '2031-05-04 18:00:00 IST' }, END, 'give the time_zone'],
    ],
  );

  test('a time zone settles an abbreviation', async () =>
    expect(
      await last(
        { [START]: '2031-04-04 18:00:00 IST', [END]: '2031-05-04 18:00:00 IST' },
        { time_zone: 'Asia/Kolkata' },
      ),
    ).toMatchObject({ paidThrough: at('2031-05-04T12:30') }));
});

describe('Chargebee', () => {
  const named = (cells) =>
    Object.fromEntries(Object.entries(cells).map(([name, cell]) => [`subscriptions.${name}`, cell]));
  table(
    lastOf('subscriptions.id', {
      'customers.id': 'c1',
      reference_id: 'cus_1/pm_1',
      ...named({
        plan_id: 'pro-EUR-Yearly',
        plan_quantity: '2',
        plan_unit_price: '50',
        next_billing_amount: '100',
        currency: 'EUR',
        status: 'Active',
        current_term_start: '04-May-2030 18:00',
        current_term_end: '04-May-2031 18:00',
        remaining_billing_cycles: '',
      }),
    }),
    [
      ['seats and the token', {}, { amount: 10000, frequency: 'year', token: 'cus_1|pm_1' }],
      [
        "a trial's period is in its plan's id",
        named({
          status: 'in_trial',
          current_term_start: '',
          current_term_end: '',
          trial_end: '09-May-2031 18:00',
        }),
        { frequency: 'year', paidThrough: at('2031-05-09T18:00'), trialing: true },
      ],
      [
        'one that does not renew',
        named({ status: 'Non Renewing', next_billing_amount: '0' }),
        { cancelAtPeriodEnd: true },
      ],
    ],
    [
      [
        'nothing due next',
        named({ next_billing_amount: '0' }),
        'subscriptions.next_billing_amount',
        '100.00 EUR',
      ],
      [
        'offline collection',
        named({ auto_collection: 'Off' }),
        'subscriptions.auto_collection',
        'pay by hand',
      ],
      ['a pause to come', named({ pause_date: '04-May-2031 18:00' }), 'subscriptions.pause_date', 'pause'],
    ],
  );
});
