import { launchBrowser } from '../../../support/browser';
import { buyer, price, seller } from '../../../support/catalog';
import { iso } from '../../../support/merchant';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';
import { Desk, flaws } from './desk';

jest.setTimeout(240_000);

const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));

let browser, shop, desk, seat, calls;
beforeAll(async () => {
  [browser, shop] = await Promise.all([launchBrowser(), seller(stack, { usage_grace_minutes: 0 })]);
  await shop.post('/meters', { code: 'api_calls', name: 'API calls', aggregation: 'sum' });
  await shop.post('/coupons', { code: 'TENTH', percent_off: 10, duration: 'forever' });
  seat = await price(shop);
  calls = await price(shop, { name: 'API calls', meter: 'api_calls', unit_amount: '0.5' });
  await price(shop, { name: 'Business seat', plan_id: 'business', unit_amount: 2500 });
  desk = await Desk.of(browser, shop, 'support');
}, 120_000);
afterEach(() => expect(flaws.splice(0)).toEqual([]));
afterAll(() => browser?.close());

/** Three seats at 10 EUR, with 19% VAT, from 1 April. */
function team(name, { lines = [], ...terms } = {}) {
  const customer = {
    name,
    email: `${name.split(' ')[0].toLowerCase()}@customer.example`,
    company: 'Nordlicht GmbH',
  };
  return buyer(shop, [{ price: seat, quantity: 3 }, ...lines], { country: 'DE', customer, ...terms });
}

async function lookUp(name) {
  await desk.page.goto('/console/customers');
  await desk.page.getByRole('searchbox').fill(name.toLowerCase());
  await desk.press('Search');
  await desk.follow(name);
}

test('one page says why a customer was charged, down to the events', async () => {
  const sub = await team('Greta Lindner', { lines: [{ price: calls }], coupon: 'tenth' });
  const use = (id, value) =>
    shop.post('/usage_events', { events: [{ id, value, meter: 'api_calls', customer: sub.customer.id }] });
  await use('april', 2000);
  await sub.advance('2026-05-02T00:00Z');
  await use('may', 300);
  await eventually(async () => {
    await lookUp('Greta Lindner');
    expect(await desk.text('E-mails')).toMatch(/Renewal receipt 1 May 2026, 00:00 Delivered/);
  });
  await desk.inspect('customer');

  // 30.00 for seats and 10.00 for calls, less a tenth, plus 19%.
  expect(await desk.text('Invoices')).toMatch(
    /Team seat 1 May 2026 – 1 Jun 2026 · €10.00 each 3 €30.00 API calls Usage .*€0.005 each · Events 2,000 €10.00 Coupon TENTH -€4.00 Before tax €36.00 VAT 19% €6.84 Total €42.84/,
  );
  expect(await desk.text('Payments')).toMatch(/Succeeded 1 May 2026 €42.84 .*Succeeded 1 Apr 2026 €32.13/);
  expect(await desk.text('Subscriptions')).toMatch(/300 api_calls · €1.50 .*Next invoice 1 Jun 2026 €33.74/);
  expect(await desk.text('Payment methods')).toContain('Pays a subscription');

  await desk.follow('View invoice');
  await desk.inspect('invoice');
  const pdf = await desk.page.request.get(
    await desk.page.getByRole('link', { name: 'Download PDF' }).getAttribute('href'),
  );
  expect((await pdf.body()).toString('latin1', 0, 5)).toBe('%PDF-');
  await desk.follow('Events');
  await desk.inspect('usage');
  expect(await desk.text()).toMatch(/Value 1 Apr 2026, 00:00 api_calls april Billed 2000$/);

  const [first, second] = await sub.invoices();
  for (const [query, found] of [
    [`q=${second.number}`, [second]],
    ['q=greta&created_to=2026-04-30', [first]],
    ['q=greta&status=open', []],
  ]) {
    await desk.page.goto(`/console/invoices?${query}`);
    expect((await desk.text()).match(/INV-\d+/g) ?? []).toEqual(found.map(({ number }) => number));
  }
  await desk.page.goto(`/console${sub.path}`);
  await desk.inspect('subscription');
});

test('seats and plans change as their preview says', async () => {
  const sub = await team('Henrik Olsen');
  await sub.advance('2026-04-16T00:00Z');
  await lookUp('Henrik Olsen');
  await desk.follow('Change');
  await desk.fill({ 'Quantity of Team seat': '5,5', 'charge the difference now': true });
  await desk.press('Preview');
  expect(await desk.text()).toContain('Quantity of Team seat: type a number in plain digits');
  await desk.inspect('change');
  await desk.fill({ 'Quantity of Team seat': '4' });
  await desk.press('Preview');
  await desk.press('Edit');
  await desk.fill({ 'Quantity of Team seat': '5' });
  await desk.press('Preview');
  await desk.inspect('change-preview');
  expect(await sub.card.taken()).toEqual([3570]);
  // Two seats for half a month, with VAT.
  await desk.press('Charge €11.90 and change');
  expect(await desk.text()).toMatch(/^Henrik Olsen .*has been changed.*5 × Team seat/);
  expect(await sub.card.taken()).toEqual([3570, 1190]);

  await sub.card.behave('decline:insufficient_funds');
  await desk.follow('Change');
  await desk.fill({ 'Line 1': /Business/, 'charge the difference now': true });
  await desk.press('Preview');
  await desk.press('Charge €44.63 and change');
  expect(await desk.text()).toMatch(/The payment failed, so the subscription stays as it was.*5 × Team seat/);

  await desk.follow('Change');
  await desk.fill({ 'Line 1': /Business/, "At the period's end": true });
  await desk.press('Preview');
  await desk.press('Change subscription');
  expect(await desk.text('Subscriptions')).toMatch(
    /Changes to 5 × Business seat .*Next invoice 1 May 2026 €148.75/,
  );
});

test('a change that would charge more than its preview is refused', async () => {
  const sub = await team('Mira Stale');
  await lookUp('Mira Stale');
  await desk.follow('Change');
  await desk.fill({ 'Quantity of Team seat': '4', 'charge the difference now': true });
  await desk.press('Preview');
  await sub.act('charges', { description: 'Set-up', amount: 5000 });
  await desk.press('Charge €11.90 and change');
  expect(await desk.text()).toContain('more than its preview showed');
  expect(await sub.card.taken()).toEqual([3570]);
});

test('a subscription with a bare amount changes its price, prorated on the next invoice', async () => {
  const sub = await buyer(shop, undefined, { customer: { name: 'Bare Terms' } });
  await sub.advance('2026-04-16T00:00Z');
  await lookUp('Bare Terms');
  await desk.follow('Change');
  await desk.fill({ 'Price in EUR': '16' });
  await desk.press('Preview');
  await desk.inspect('change-prorated');
  expect(await desk.text()).toContain('On the next invoice, before tax €3.00');
  await desk.press('Change subscription');
  expect(await sub.preview()).toMatchObject({ amount_due: 1900 });
});

test('a credit, free time and a refund each name who gave them', async () => {
  const sub = await team('Ines Duarte');
  await lookUp('Ines Duarte');
  await desk.follow('Give credit');
  await desk.fill({ 'Amount in EUR': '5', Description: 'Sorry for the outage' });
  await desk.inspect('credit');
  await desk.press('Add to the next invoice');
  await desk.follow('Give time');
  await desk.fill({ 'Free days': '10' });
  await desk.press('Preview');
  await desk.inspect('time');
  await desk.press('Give the time');
  expect(await sub.preview()).toMatchObject({ issued_at: iso('2026-05-11T00:00Z'), amount_due: 2975 });

  await desk.follow('Refund or credit');
  await desk.fill({ 'Amount in EUR': '11.90', 'Reason (optional)': 'One seat too many' });
  await desk.inspect('refund');
  await desk.press('Issue credit note');
  expect(await sub.card.charges()).toMatchObject([{ amount_refunded: 1190 }]);
  await desk.follow((await sub.creditNotes())[0].number);
  await desk.inspect('credit-note');
  expect(await desk.text('Taken back')).toContain('Before tax €10.00 VAT 19% €1.90 Total €11.90');

  await desk.follow('Ines Duarte', 'Who did what');
  expect(await desk.text()).toMatch(new RegExp(`Credit note \\w+ cn_\\w+ ${desk.email}`));
});

test('an invoice is marked paid, and a portal link is sent', async () => {
  const sub = await team('Jonas Weber');
  await sub.card.behave('decline:insufficient_funds');
  await sub.advance('2026-05-01T01:00Z');
  await lookUp('Jonas Weber');
  await desk.inspect('customer-past-due');
  await desk.follow('Mark as paid');
  await desk.fill({ 'Note (optional)': 'Bank transfer' });
  await desk.press('Mark as paid');
  expect(await sub.get()).toMatchObject({ status: 'active' });
  expect((await sub.invoices()).at(-1)).toMatchObject({ status: 'paid', note: 'Bank transfer' });

  await desk.follow('Portal link');
  await desk.press('Make the link');
  const mailed = await eventually(async () => {
    const mails = (await stack.control.get('/emails')).data.filter(({ to }) => to.includes('jonas@'));
    return mails
      .map(({ text }) => text)
      .join('\n')
      .match(/http\S+\/portal\/[a-z2-7]{40}/)[0];
  });
  await desk.follow('Portal link');
  await desk.fill({ 'Show it to me': true });
  await desk.press('Make the link');
  await desk.inspect('portal-link');
  for (const link of [mailed, await desk.page.locator('output').innerText()])
    expect(await (await desk.page.request.get(link)).text()).toContain('Team seat');
});

test('a customer is corrected, canceled with a refund, and erased', async () => {
  const name = `Kim <i>Planted</i>`;
  const sub = await team(name);
  await sub.advance('2026-04-16T00:00Z');
  await lookUp(name);
  await desk.follow('Edit');
  await desk.fill({ City: 'Hamburg', Company: '' });
  await desk.inspect('customer-edit');
  await desk.press('Save');
  expect(await shop.get(`/customers/${sub.customer.id}`)).toMatchObject({
    name,
    company: null,
    address: { city: 'Hamburg', country: 'DE' },
  });

  const erase = async (typed) => {
    await desk.fill({ 'Type “erase” to confirm': typed });
    await desk.press('Erase this person');
  };
  await desk.follow('Erase');
  await erase('yes');
  expect(await desk.text()).toContain('Nothing was erased');
  await erase('erase');
  expect(await desk.page.getByRole('alert').innerText()).toContain(sub.id);
  await desk.inspect('erase');

  await desk.follow('Go back', 'Cancel');
  await desk.fill({ 'with a refund': true });
  await desk.press('Cancel subscription');
  expect(await sub.card.charges()).toMatchObject([{ amount_refunded: 1785 }]);
  await desk.follow('Erase');
  await erase('erase');
  expect(await desk.text()).toMatch(/^An erased customer .*INV-/);
  expect(await desk.text()).not.toMatch(/Kim|kim@|Hamburg/);
});

test('a viewer is offered nothing that they may not do, and nothing of another tenant', async () => {
  const sub = await team('Lena Vogt');
  const viewer = await Desk.of(browser, shop, 'viewer');
  const [{ id: invoice, payment }] = await sub.invoices();
  const own = [
    `/customers/${sub.customer.id}`,
    `/customers/${sub.customer.id}/usage`,
    sub.path,
    `/invoices/${invoice}`,
    `/payments/${payment}`,
  ];
  const links = new Set();
  for (const path of [...own, '', '/prices', '/settings', '/settings/providers', '/clocks']) {
    await viewer.page.goto(`/console${path}`);
    for (const href of await viewer.page
      .locator('a[href^="/console"]')
      .evaluateAll((all) => all.map((a) => a.href)))
      links.add(href);
  }
  const refused = [];
  for (const href of links) if ((await viewer.page.request.get(href)).status() !== 200) refused.push(href);
  expect(refused).toEqual([]);

  for (const list of ['Customers', 'Invoices', 'Credit notes', 'Payments']) {
    await viewer.follow(list);
    await viewer.inspect(`list-${list}`);
  }
  const stranger = await Desk.of(browser, await stack.merchant(), 'admin');
  for (const path of [
    ...own,
    `/invoices/${invoice}/pdf`,
    `/invoices/${invoice}/credit`,
    `/payment_methods/${sub.card.id}/remove`,
  ])
    expect([path, (await stranger.page.request.get(`/console${path}`)).status()]).toEqual([path, 404]);
});
