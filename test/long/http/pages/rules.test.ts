import { useStack } from '../../../support/stack';
import { ADA, storefront } from '../../../support/storefront';
import { visitor } from '../../../support/visitor';

const stack = useStack();
const { open } = visitor();
let shop;
beforeEach(async () => (shop = await storefront(stack)));

async function onClock() {
  const clock = await shop.post('/test_clocks', { now: '2026-04-01T00:00:00Z' });
  const { id } = await shop.post('/customers', { test_clock: clock.id, email: 'named@example.com' });
  return { clock, customer: id };
}

describe('checkout', () => {
  test('says what is charged when, as a trial and a coupon run out', async () => {
    await shop.post('/coupons', { code: 'SPRING', percent_off: 25, duration: 'repeating', months: 3 });
    const { customer } = await onClock();
    const { url } = await shop.checkout({ customer, trial_days: 14, coupon: 'spring' });
    expect((await open(url)).text).toContain(
      'Your first payment is €7.50, on April 15, 2026. Renews every month: €7.50 on May 15, 2026. From July 15, 2026, it is €10.00.',
    );
  });

  test('takes VAT off for a registered id from another state, and for no other', async () => {
    const page = await open((await shop.checkout()).url);
    const french = { ...ADA, country: 'FR' };
    expect((await page.press('Update total', { ...french, tax_id: 'FR00000000000' })).text).toMatch(
      /not registered.*Pay €12.00/,
    );
    const business = await page.press('Update total', { ...french, tax_id: 'FR40303265045' });
    await (await business.press('Pay €10.00')).atProvider();
    expect(await shop.list('/invoices')).toMatchObject([{ status: 'paid', tax: 0, total: 1000 }]);
  });

  test('marks what is wrong, keeps what was typed, and stores no card number', async () => {
    await shop.post('/tax_rates', { name: 'Sales tax', percent: 8, country: 'US', region: 'NY' });
    const page = await open((await shop.checkout()).url);
    const refused = await page.press('and subscribe', {
      ...ADA,
      email: 'a..b@example.com',
      name: '"><b>Ada',
    });
    expect(refused.status).toBe(422);
    expect([...refused.markup.matchAll(/id="(\w+)-fault"/g)].map(([, name]) => name)).toEqual([
      'email',
      'region',
    ]);
    expect(refused.form('Apply').values.name).toBe('"><b>Ada');

    expect((await page.press('Apply', { coupon: '4242 4242 4242 4242' })).text).toContain(
      'do not enter a card number',
    );
    expect(await shop.list('/customers')).toEqual([]);
  });

  test("keeps a named customer's address, and asks no card for what is free", async () => {
    await shop.post('/coupons', { code: 'FRIEND', percent_off: 100, duration: 'forever' });
    const { customer } = await onClock();
    const { url, id } = await shop.checkout({ customer, coupon: 'FRIEND', metadata: { user: '7' } });
    expect((await (await open(url)).press('Subscribe', ADA)).url).toBe(shop.thanks);
    expect(await shop.get(`/customers/${customer}`)).toMatchObject({
      email: 'named@example.com',
      name: ADA.name,
    });
    const [subscription] = await shop.list('/subscriptions');
    expect(subscription).toMatchObject({ status: 'active', metadata: { user: '7' } });
    expect(await shop.list('/events?type=checkout.completed')).toMatchObject([
      { subject: id, subscription: subscription.id, customer },
    ]);
  });

  test('waits honestly for a slow bank, and takes no second payment meanwhile', async () => {
    const { url, id } = await shop.checkout();
    const page = await open(url);
    const waiting = await (await page.press('and subscribe', ADA)).atProvider({ behavior: 'processing' });
    for (const shown of [
      waiting,
      await open(url),
      await page.press('and subscribe', ADA),
      await page.press('and subscribe', { ...ADA, name: 'Other' }),
    ])
      expect(shown.text).toMatch(/Payment in progress.*no need to pay again/);

    const [payment, ...others] = await shop.list('/payments');
    expect(others).toEqual([]);
    const charge = (await stack.control.get('/charges')).data.find(
      ({ reference }) => reference === payment.id,
    );
    await stack.control.post(`/charges/${charge.psp_ref}/settle`, { result: 'succeed' });
    await shop.until(`/checkouts/${id}`, { status: 'complete' });
    expect((await open(waiting.url)).url).toBe(shop.thanks);
  });

  test('expires after a day, tried or not, and gives its coupon back', async () => {
    await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'once' });
    const { clock, customer } = await onClock();
    const [untried, tried] = [
      await shop.checkout({ customer }),
      await shop.checkout({ customer, coupon: 'HALF' }),
    ];
    const stale = await open(untried.url);
    await (await open(tried.url)).press('and subscribe', ADA);
    await shop.advance(clock, '2026-04-02T00:00Z');

    expect((await stale.press('and subscribe', ADA)).status).toBe(410);
    for (const { id } of [untried, tried]) await shop.until(`/checkouts/${id}`, { status: 'expired' });
    expect(await shop.list('/subscriptions')).toMatchObject([{ status: 'canceled' }]);
    expect(await shop.list('/coupons')).toMatchObject([{ times_redeemed: 0 }]);
    expect(
      await stack.sql('select from checkouts where tenant_id = $1 and draft is not null', [shop.id]),
    ).toEqual([]);
  });

  test.each([0, 14])(
    'bills a meter from the attempt that paid, with %i days of trial',
    async (trial_days) => {
      await shop.post('/meters', { code: 'calls', name: 'Calls', aggregation: 'sum' });
      const tiers = [{ up_to: null, unit_amount: 1, flat_amount: 300 }];
      const calls = await shop.price('Calls', undefined, { meter: 'calls', model: 'graduated', tiers });
      const { clock, customer } = await onClock();
      const buy = async (url, name) =>
        (await open(url)).press(trial_days ? 'Start free trial' : 'and subscribe', { ...ADA, name });
      const link = async () =>
        (
          await shop.checkout({
            customer,
            trial_days,
            lines: [{ price: shop.basic.id }, { price: calls.id }],
          })
        ).url;
      await buy(await link(), 'Abandoned');
      const url = await link();
      await buy(url, 'Mistyped');
      await shop.advance(clock, '2026-04-01T05:00Z');
      expect((await (await buy(url, ADA.name)).atProvider()).url).toBe(shop.thanks);

      await shop.advance(clock, '2026-04-20T00:00Z');
      await shop.post('/usage_events', { events: [{ id: 'one', meter: 'calls', customer, value: 50 }] });
      await shop.advance(clock, '2026-05-20T00:00Z');
      expect(await shop.taken()).toEqual([1000, 1350]);
    },
  );

  test('speaks the language of the browser, and keeps it for the customer', async () => {
    const headers = { 'accept-language': 'pl, nl-BE;q=0.9, en;q=0.5' };
    const { url } = await shop.checkout();
    const { action, values } = (await open(url, { headers })).form('betalen en abonneren');
    await open(action, { headers, form: { ...values, ...ADA } });
    expect(await shop.list('/customers')).toMatchObject([{ locale: 'nl-BE' }]);
  });
});

describe('the portal', () => {
  const review = async (member, picks) =>
    (await (await member.portal()).follow('Change plan')).press('Review', picks);

  test("lets a downgrade wait for the period's end, where it can be undone", async () => {
    const ada = await shop.member();
    const downgrade = async () => (await review(ada, { quantity_0: '1' })).press('Confirm change');
    const waiting = await downgrade();
    expect(waiting.text).toMatch(/On May 1, 2026, this changes to Basic\..*€10.00 on May 1/);
    expect((await waiting.press('Keep my current plan')).text).toContain('€20.00 on May 1');
    await downgrade();
    await ada.advance('2026-05-01T00:00Z');
    expect(await ada.card.taken()).toEqual([2000, 1000]);
  });

  test('changes nothing when an upgrade is declined', async () => {
    const ada = await shop.member();
    await ada.card.behave('decline:insufficient_funds');
    const declined = await (await review(ada, { price_0: shop.pro.id })).press('Pay €40.00');
    expect(declined.text).toContain('Payment declined');
    expect((await declined.follow('Back to your account')).text).toMatch(/Basic × 2.*€20.00 on May 1/);
  });

  test('moves to a dearer yearly plan at once, less what is left of the month', async () => {
    const yearly = await shop.price('Pro yearly', 30_000, { frequency: 'year' });
    await shop.patch('/settings', { portal: { prices: [yearly.id] } });
    const ada = await shop.member();
    await ada.advance('2026-04-16T00:00Z');
    const done = await (await review(ada, { price_0: yearly.id, quantity_0: '1' })).press('Pay €290.00');
    expect(done.text).toContain('€300.00 on April 16, 2027');
    expect(await ada.card.taken()).toEqual([2000, 29_000]);
  });

  test('takes a new method though the browser never comes back, and removes the old one', async () => {
    const ada = await shop.member();
    const provider = await (await ada.portal()).press('Replace payment method');
    await fetch(provider.url, {
      method: 'POST',
      body: new URLSearchParams({ result: 'approve' }),
      redirect: 'manual',
    });
    await ada.until({ payment_method: expect.not.stringMatching(ada.card.id) });
    expect((await (await ada.portal()).press('Remove')).text).toContain('has been removed');
    await ada.advance('2026-05-01T00:00Z');
    expect([await ada.card.taken(), await shop.taken()]).toEqual([[2000], [2000, 2000]]);
  });

  test('pauses, and says what resuming will cost', async () => {
    const ada = await shop.member();
    await (await (await ada.portal()).follow('Pause')).press('Pause subscription');
    await ada.advance('2026-06-10T00:00Z');
    const question = await (await ada.portal()).follow('Resume');
    expect(question.text).toContain('€20.00 is charged at once');
    expect((await question.press('Resume subscription')).text).toContain('€20.00 on July 10, 2026');
    expect(await ada.card.taken()).toEqual([2000, 2000]);
  });

  test('cancels with a reason and undoes that, which a repeat of the old form leaves undone', async () => {
    const ada = await shop.member();
    const question = await (await ada.portal()).follow('Cancel subscription');
    const canceled = await question.press('Confirm', { reason: 'Too dear' });
    expect(canceled.text).toContain('Ends on May 1, 2026');
    expect(await ada.get()).toMatchObject({
      status: 'active',
      cancel_at_period_end: true,
      cancel_reason: 'Too dear',
    });
    await canceled.press('Keep my subscription');
    await question.press('Confirm', { reason: 'Too dear' });
    expect(await ada.get()).toMatchObject({ cancel_at_period_end: false });
  });

  test('spends a form in the commit that acts on it, should its process die before it answers', async () => {
    const ada = await shop.member();
    await stack.sql(`
      create function lose_write() returns trigger language plpgsql as 'begin return null; end';
      create trigger lose_answer before update on idempotency_keys for each row
        when (new.tenant_id = '${shop.id}' and new.held_by is null) execute function lose_write()`);
    const question = await (await ada.portal()).follow('Cancel subscription');
    await (await question.press('Confirm')).press('Keep my subscription');

    await stack.sql(`update idempotency_keys set held_until = '2000-01-01' where tenant_id = $1`, [shop.id]);
    expect(await question.press('Confirm')).toMatchObject({ status: 200 });
    expect(await ada.get()).toMatchObject({ cancel_at_period_end: false });
  });

  test('taxes the next charge by the new address, and gives invoices and credit notes', async () => {
    const ada = await shop.member();
    await shop.post('/credit_notes', { invoice: (await ada.get()).latest_invoice, amount: 500 });
    const home = await (await (await ada.portal()).follow('Edit billing')).press('Save', { country: 'DE' });
    expect(home.text).toContain('€23.80 on May 1, 2026');
    for (const kind of ['Download Invoice', 'Download Credit note'])
      expect((await home.follow(kind)).markup).toMatch(/^%PDF/);
  });

  test('shows the usage so far, and counts it into the next charge', async () => {
    await shop.post('/meters', { code: 'calls', name: 'Calls', aggregation: 'sum' });
    const calls = await shop.price('API calls', '0.5', { meter: 'calls' });
    const ada = await shop.member({ lines: [{ price: shop.basic.id }, { price: calls.id }] });
    await shop.post('/usage_events', {
      events: [{ id: 'one', meter: 'calls', customer: ada.customer.id, value: 1200 }],
    });
    expect((await ada.portal()).text).toMatch(/€16.00 on May 1, 2026.*API calls 1,200 €6.00/);
  });
});
