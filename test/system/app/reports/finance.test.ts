import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { launchBrowser } from '../../../support/browser';
import { buyer, price, seller } from '../../../support/catalog';
import { useStack } from '../../../support/stack';

const stack = useStack();

const download = async (shop, path) => {
  const response = await fetch(`${stack.url}/v1/exports/${path}`, {
    headers: { authorization: `Bearer ${shop.apiKey}` },
  });
  expect(response.status).toBe(200);
  return Buffer.from(await response.arrayBuffer());
};
const sheet = async (shop, path) => parse(await download(shop, path), { bom: true, columns: true });
const sum = (rows, field) => rows.reduce((total, row) => total + row[field], 0);

/** April to June 2026. Seats are 10 EUR a month. */
let shop;
beforeAll(async () => {
  shop = await seller(stack);
  await shop.post('/coupons', { code: 'HALF', percent_off: 50, duration: 'repeating', months: 2 });
  const seat = await price(shop);
  const yearly = await price(shop, { frequency: 'year', unit_amount: 14280, tax_inclusive: true });
  const seats = (quantity) => [{ price: seat, quantity }];
  const business = { name: '=cmd|calc', tax_id: 'FR40303265045' };

  const stories = [
    async () => {
      const grows = await buyer(shop, seats(3), { country: 'DE', coupon: 'HALF' });
      await grows.advance('2026-06-10T00:00Z');
    },
    async () => {
      const shrinks = await buyer(shop, seats(5), { country: 'FR', customer: business });
      await shrinks.act('change', { lines: seats(2), when: 'period_end' });
      await shrinks.advance('2026-05-10T00:00Z');
      await shrinks.act('cancel');
    },
    async () => {
      const refunded = await buyer(shop, [{ price: yearly }], { country: 'DE' });
      await refunded.advance('2026-05-10T12:00Z');
      await shop.post('/credit_notes', { invoice: refunded.created.latest_invoice, amount: 1190 });
    },
    async () => {
      const voided = await buyer(shop, seats(1), { country: 'DE' });
      await voided.card.behave('decline:insufficient_funds');
      await voided.advance('2026-05-01T00:00Z');
      await voided.act('cancel');
    },
    () => buyer(shop, seats(9), { country: 'DE', behavior: 'decline:insufficient_funds' }),
    () => buyer(shop, seats(7), { country: 'DE', trial_days: 30 }),
  ];
  await Promise.all(stories.map((story) => story()));
}, 120_000);

test('recurring revenue moves as the customers did', async () => {
  const { data } = await shop.get('/reports/movements?from=2026-04-01&to=2026-06-30');
  const quiet = { currency: 'EUR', carried_over: 0, new: 0, expansion: 0, contraction: 0, churn: 0 };
  expect(data).toEqual([
    // Three seats at half price, five seats, 120 EUR a year without its VAT, and one seat.
    { ...quiet, month: '2026-04', opening: 0, new: 1500 + 5000 + 1000 + 1000, closing: 8500 },
    { ...quiet, month: '2026-05', opening: 8500, contraction: -3000, churn: -2000 - 1000, closing: 2500 },
    { ...quiet, month: '2026-06', opening: 2500, expansion: 1500, closing: 4000 },
  ]);
  expect((await shop.get('/reports/movements?from=2026-05-05&to=2026-05-31')).data).toMatchObject([
    { opening: 4500, churn: -2000, closing: 2500 },
  ]);
});

test('an imported subscriber is carried over, and is not new', async () => {
  const other = await stack.merchant();
  const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
  const paidThrough = new Date(Date.now() + 864e7).toISOString();
  await other.post(
    '/imports',
    `email,psp_token,amount,currency,frequency,paid_through\na@example.com,${psp_token},120.00,USD,year,${paidThrough}\n`,
  );
  const { data } = await other.get('/reports/movements');
  expect(data.at(-1)).toMatchObject({
    currency: 'USD',
    opening: 1000,
    carried_over: 1000,
    new: 0,
    closing: 1000,
  });
});

test('tax is reported by country and rate, less credit notes', async () => {
  const { data, totals } = await shop.get('/reports/tax?from=2026-05-01&to=2026-05-31');
  expect(data).toEqual([
    // Three seats at half price, less 10 EUR credited. The canceled renewal and its credit note come to nothing.
    { country: 'DE', name: 'VAT', percent: 19, treatment: 'taxed', currency: 'EUR', net: 500, tax: 95 },
    {
      country: 'FR',
      name: null,
      percent: null,
      treatment: 'reverse_charge',
      currency: 'EUR',
      net: 2000,
      tax: 0,
    },
  ]);
  expect(totals).toEqual([
    { currency: 'EUR', invoices: 3, credit_notes: 2, net: 2500, tax: 95, total: 2595 },
  ]);
});

test.each([
  ['2026-01-01T00:00:00Z', '2027-01-01T00:00:00Z'],
  ['2026-03-31T23:00:00Z', '2026-05-10T12:00:00Z'],
  ['2026-05-10T11:00:00Z', '2026-05-10T13:00:00Z'],
  ['2026-05-10T12:00:00Z', '2026-06-01T00:00:01Z'],
])('from %s to %s, the tax report is the sum of its documents, and of their exports', async (from, to) => {
  const within = (at) => at && new Date(at) >= new Date(from) && new Date(at) < new Date(to);
  const invoices = (await shop.list('/invoices')).filter(({ issued_at }) => within(issued_at));
  const notes = await shop.list(`/credit_notes?created_from=${from}&created_to=${to}`);
  const { data, totals } = await shop.get(`/reports/tax?from=${from}&to=${to}`);
  for (const field of ['net', 'tax']) {
    const expected = sum(invoices, field) - sum(notes, field);
    expect([totals[0][field], sum(data, field)]).toEqual([expected, expected]);
  }
  const shown = ({ number, total }) => [number, (total / 100).toFixed(2)];
  const exported = async (name) =>
    (await sheet(shop, `${name}?from=${from}&to=${to}`)).map((row) => [row.number, row.total]);
  expect(await exported('invoices')).toEqual(invoices.map(shown));
  expect(await exported('credit_notes')).toEqual(notes.map(shown));
});

test('with no seller, an invoice that is voided drops out of the report', async () => {
  const plain = await stack.merchant();
  const sub = await buyer(plain);
  await sub.card.behave('decline:insufficient_funds');
  await sub.advance('2026-05-01T00:00Z');
  expect((await plain.get('/reports/tax')).totals).toMatchObject([{ invoices: 2, net: 2000 }]);
  await plain.post(`/invoices/${(await sub.get()).latest_invoice}/void`);
  expect((await plain.get('/reports/tax')).totals).toMatchObject([
    { invoices: 1, credit_notes: 0, net: 1000 },
  ]);
  expect(await sheet(plain, 'invoices')).toHaveLength(1);
});

test.each(['customers', 'subscriptions', 'payments', 'refunds'])(
  "the export of %s has each of the tenant's, once",
  async (name) => {
    const ids = (rows) => rows.map(({ id }) => id);
    expect(ids(await sheet(shop, name))).toEqual(ids(await shop.list(`/${name}`)));
  },
);

test('an export names the customer as text, and is not cut short by its batches', async () => {
  expect(await sheet(shop, 'payments?from=2026-05-01&to=2026-05-01')).toContainEqual(
    expect.objectContaining({
      customer_name: "'=cmd|calc",
      amount: '20.00',
      paid_at: '2026-05-01 00:00:00',
      invoice_number: expect.stringMatching(/^INV-/),
    }),
  );
  const large = await stack.merchant();
  await stack.sql(
    `insert into customers (id, tenant_id) select 'cus_' || n, $1 from generate_series(1, 1500) n`,
    [large.id],
  );
  expect(new Set((await sheet(large, 'customers')).map(({ id }) => id)).size).toBe(1500);
});

test("the archive has a PDF of each of the period's documents", async () => {
  const zip = (await download(shop, 'documents?from=2026-05-10&to=2026-06-01')).toString('latin1');
  const [june] = await shop.list('/invoices?created_from=2026-06-01');
  const [note] = await shop.list('/credit_notes?created_from=2026-05-10');
  expect(new Set(zip.match(/(invoices|credit_notes)(\.csv|\/[\w-]+\.pdf)/g))).toEqual(
    new Set([
      'invoices.csv',
      'credit_notes.csv',
      `invoices/${june.number}.pdf`,
      `credit_notes/${note.number}.pdf`,
    ]),
  );
  expect(zip.match(/%PDF-/g)).toHaveLength(2);
});

test('payments are found by provider and reference', async () => {
  const [{ id, psp_ref }] = await shop.list('/payments?status=succeeded');
  expect(await shop.list(`/payments?psp=stripe&psp_ref=${psp_ref}`)).toMatchObject([{ id }]);
  expect(await shop.list('/payments?psp=adyen')).toEqual([]);
});

test.each([
  ['/reports/tax?from=2026-02-30', 'from'],
  ['/exports/payments?from=2026-05-02&to=2026-05-01', 'to'],
  ['/reports/movements?from=1970-01-01', 'from'],
  ['/payments?created_to=yesterday', 'created_to'],
])('%s is refused', async (path, param) => {
  const { status, body } = await shop.call('GET', path);
  expect([status < 500, body.param]).toEqual([true, param]);
});

test('finance does its month in the browser, on a phone too', async () => {
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
    const text = async (name) => (await page.getByRole('region', { name }).innerText()).replace(/\s+/g, ' ');
    const follow = async (name) => {
      await page.getByRole('link', { name, exact: true }).click();
      await page.waitForLoadState();
      expect(await page.locator('html').evaluate((root) => root.scrollWidth)).toBe(390);
    };
    await page.goto(`${stack.url}/console`);
    await page.getByLabel('API key').fill((await shop.post('/api_keys', { role: 'finance' })).secret);
    await page.keyboard.press('Enter');
    expect(await text('Monthly recurring revenue')).toContain('€40.00');
    // Three seats and, at its trial's end, seven, with VAT.
    expect(await text('Due in the next 30 days')).toContain('€119.00 2 renewals');

    await follow('Finance');
    await follow('Last month');
    expect(await text('By month')).toContain('May 2026 €85.00 €25.00');
    await follow('Tax');
    expect(await text('By country and rate')).toContain('Germany VAT 19% €5.00 €0.95');
    await follow('Exports');
    await page.getByLabel('Format').selectOption('semicolon');
    const [file] = await Promise.all([
      page.waitForEvent('download'),
      page.getByLabel('Download tax report').click(),
    ]);
    expect(file.suggestedFilename()).toBe('tax-from-2026-05-01-to-2026-05-31.csv');
    expect(readFileSync(await file.path(), 'utf8')).toContain('DE;VAT;19;taxed;EUR;5,00;0,95\r\n');
  } finally {
    await browser.close();
  }
});
