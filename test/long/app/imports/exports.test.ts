import { readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { perennial } from '../../../support/cli';
import { useStack } from '../../../support/stack';

/** Other billers' exports, as if made on 10 January 2030. They are not part of this repository. */
const EXPORTS = process.env.PERENNIAL_EXPORTS ?? path.resolve(__dirname, '../../../../../shared/exports');

const stack = useStack();

const monthly = (amount, day) => ['01', '02', '03', '04'].map((month) => `${amount} on ${month}-${day}`);
const runs = (charges) => ({ charges, ends: null });
const REFUSED = 'refused';
const FIRST_FIVE = [
  runs(monthly(1000, 15)),
  runs(monthly(3000, 16)),
  runs(monthly(1000, 17)),
  { charges: [], ends: '01-18' },
  REFUSED,
];
const QUARTERLY = runs(['2700 on 01-21', '2700 on 04-21']);
const LAST_QUARTER = { charges: ['2700 on 01-21'], ends: '04-21' };

/** What lines 2 to 8 come to by the end of April. */
const OUTCOMES = {
  stripe: [...FIRST_FIVE, runs(monthly(800, 20)), QUARTERLY],
  woocommerce: [...FIRST_FIVE, runs(monthly(800, 20)), LAST_QUARTER],
  recurly: [...FIRST_FIVE, { charges: ['1000 on 01-20', '1000 on 02-20'], ends: '03-20' }, QUARTERLY],
  chargebee: [...FIRST_FIVE, REFUSED, LAST_QUARTER],
};

const wallClock = (time, timeZone) => new Date(time).toLocaleString('sv', { timeZone });

test.each(Object.keys(OUTCOMES))(
  'the export of %s bills as its subscribers were billed',
  async (format) => {
    const shop = await stack.merchant();
    const clock = await shop.post('/test_clocks', { now: '2030-01-10T00:00:00Z' });
    // WooCommerce's rows have addresses, and their totals must not be taxed again.
    await shop.post('/tax_rates', { name: 'Sales tax', percent: 10, country: 'US' });
    const [header, ...rows] = readFileSync(path.join(EXPORTS, `${format}.csv`), 'utf8')
      .trim()
      .split(/\r?\n/);
    const emails = rows.map((row) => /\w+@example\.com/.exec(row)[0]);
    const cards = [];
    while (cards.length < rows.length)
      cards.push(shop.sandboxCard((await stack.control.post('/cards', { behavior: 'succeed' })).psp_token));

    const content = [`${header},psp_token`, ...rows.map((row, index) => `${row},${cards[index].token}`)].join(
      '\n',
    );
    const report = await shop.post(`/imports?test_clock=${clock.id}`, content, {
      'content-type': 'text/csv',
    });
    const hasCoupon = format === 'stripe' || format === 'chargebee';
    expect([report.format, report.errors.map(({ row }) => row)]).toEqual([format, hasCoupon ? [6, 7] : [6]]);

    // Again with the coupon defined, as it was exported and with its tokens in a second file.
    await shop.post('/coupons', { code: 'SAVE20', percent_off: 20, duration: 'forever' });
    const tokens = path.join(stack.dir, 'tokens.csv');
    writeFileSync(
      tokens,
      ['email,psp_token', ...emails.map((email, index) => `${email},${cards[index].token}`)].join('\n'),
    );
    const flags = [
      '--tokens',
      tokens,
      '--check-tokens',
      '--tenant',
      shop.id,
      '--test-clock',
      clock.id,
      '--mend',
      '--json',
    ];
    const { stdout } = await perennial(stack.env, 'import', path.join(EXPORTS, `${format}.csv`), ...flags);
    expect(JSON.parse(stdout)).toMatchObject({
      created: format === 'stripe' ? 1 : 0,
      mended: 0,
      skipped: report.created,
    });

    await shop.advance(clock, '2030-04-30T00:00:00Z');
    const [customers, subscriptions] = [await shop.list('/customers'), await shop.list('/subscriptions')];
    const [zone, time] = format === 'recurly' ? ['America/Los_Angeles', '01:30:00'] : ['UTC', '09:30:00'];
    const dayOf = (instant) => {
      expect(wallClock(instant, zone).slice(11)).toBe(time);
      return wallClock(instant, zone).slice(5, 10);
    };
    const outcomes = emails.map(async (email, index) => {
      const customer = customers.find((each) => each.email === email);
      const subscription = subscriptions.find((each) => each.customer === customer?.id);
      const payments = subscription ? await shop.subscription(subscription.id).payments() : [];
      expect(await cards[index].taken()).toEqual(payments.map(({ amount }) => amount));
      if (!subscription) return REFUSED;
      return {
        charges: payments.map(({ amount, created_at }) => `${amount} on ${dayOf(created_at)}`),
        ends: subscription.ended_at && dayOf(subscription.ended_at),
      };
    });
    expect(await Promise.all(outcomes)).toEqual(OUTCOMES[format]);
  },
  120_000,
);
