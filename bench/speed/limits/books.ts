import { sql } from 'drizzle-orm';
import { MAX_LINES } from '../../../src/app/catalog/orders';
import { MAX_TIERS } from '../../../src/app/catalog/prices';
import { MAX_DOCUMENTS } from '../../../src/app/exports/archive';
import { MAX_WAITING_LINES } from '../../../src/app/subscriptions/billing/invoicing';
import { after, DAY } from '../../../src/domain/time';
import { inTransaction } from '../../../src/platform/db/connection';
import { control } from '../../support/http';
import { copy } from '../back-office/fill';
import { oneByOne, until } from '../measures';
import { create, listOf, manyKeys, type Case, type Stage } from './case';

const PAGE = 100;
const ADDRESS = { line1: 'Musterstraße 1', postal_code: '10115', city: 'Berlin', country: 'DE' };
const LONGEST_NAME = 'Wörter '.repeat(36);
const METADATA = manyKeys(50, 'é"'.repeat(250));

/** The most lines with the most tiers, all of them used, and a coupon that changes the sum after a year of days. */
async function largestOrder(stage: Stage) {
  const tiers = listOf(MAX_TIERS, (index) => ({
    up_to: index < MAX_TIERS - 1 ? index + 1 : null,
    unit_amount: '1.123456789012',
    flat_amount: 1,
  }));
  const terms = { plan_id: 'all', name: LONGEST_NAME, currency: 'EUR', frequency: 'day', model: 'graduated' };
  const prices = await oneByOne(MAX_LINES, () => create(stage, '/prices', { ...terms, tiers }));
  await create(stage, '/coupons', { code: 'YEAR', percent_off: 12.3456, duration: 'repeating', months: 13 });
  return { lines: prices.map((price) => ({ price, quantity: MAX_TIERS })), coupon: 'YEAR' };
}

/** Renews the order once with the most waiting lines, and then lets as many wait again. */
async function largestInvoice(stage: Stage, order: object) {
  const { api, ctx, sandboxUrl } = stage;
  const now = new Date();
  const clock = await create(stage, '/test_clocks', { now });
  const customer = await create(stage, '/customers', {
    name: LONGEST_NAME,
    address: ADDRESS,
    metadata: METADATA,
    test_clock: clock,
  });
  const card = await control<{ psp_token: string }>(sandboxUrl, 'POST', '/cards', { behavior: 'succeed' });
  const payment_method = await create(stage, '/payment_methods', { customer, psp_token: card.psp_token });
  const subscription = await create(stage, '/subscriptions', {
    ...order,
    customer,
    payment_method,
    metadata: METADATA,
  });
  const addCharges = async () => {
    await api.send('POST', `/subscriptions/${subscription}/charges`, {
      description: LONGEST_NAME,
      amount: 100,
    });
    await ctx.db.execute(sql`
      update subscriptions set waiting_lines =
        to_jsonb(array_fill(waiting_lines -> 0, array[${MAX_WAITING_LINES}::int]))
      where id = ${subscription}`);
  };
  await addCharges();
  await api.send('POST', `/test_clocks/${clock}/advance`, { to: after(now, 1.5 * DAY) });
  const statusOf = () => api.send<{ status: string }>('GET', `/test_clocks/${clock}`);
  await until('the clock is ready', async () => (await statusOf()).status === 'ready', 200);
  await addCharges();
  const { data } = await api.send<{ data: { id: string; lines: unknown[] }[] }>('GET', '/invoices');
  const invoice = data.find(({ lines }) => lines.length === MAX_LINES + MAX_WAITING_LINES)?.id;
  if (!invoice) throw new Error('The largest invoice was not made');
  return { customer, subscription, invoice };
}

/** A page of each large object, a few batches of customers to export, and a full archive on 1 January 2020. */
function multiply({ ctx }: Stage, { customer, subscription, invoice }: Record<string, string>) {
  const numbered = (from: number) => ({
    id: `'inv_' || n + ${from}`,
    item_id: 'null',
    sequence: `n + ${from}`,
    number: `'INV-' || n + ${from}`,
  });
  return inTransaction(ctx.db, async (tx) => {
    await tx.execute(sql`set local session_replication_role = replica`);
    await copy(tx, 'customers', `id = '${customer}'`, 10 * PAGE, { id: `'cus_' || n` });
    await copy(tx, 'subscriptions', `id = '${subscription}'`, PAGE, { id: `'sub_' || n`, wake_at: 'null' });
    await copy(tx, 'invoices', `id = '${invoice}'`, MAX_DOCUMENTS, {
      ...numbered(1000),
      lines: `(select jsonb_build_array(lines -> 0) from model)`,
      issued_at: `'2020-01-01T12:00Z'`,
    });
    await copy(tx, 'invoices', `id = '${invoice}'`, PAGE, numbered(100));
  });
}

export async function bookCases(stage: Stage): Promise<Case[]> {
  const { api, ctx, cookie } = stage;
  await api.send('PATCH', '/settings', { seller: { name: 'Shop', address: ADDRESS, tax_id: 'DE123456788' } });
  await create(stage, '/tax_rates', { name: 'VAT', percent: 19, country: 'DE' });
  const order = await largestOrder(stage);
  const ids = await largestInvoice(stage, order);
  const { customer, subscription, invoice } = ids;
  const urlOf = async (path: string, body: object) =>
    (await api.send<{ url: string }>('POST', path, body)).url;
  const checkout = await urlOf('/checkouts', { ...order, success_url: ctx.config.publicUrl });
  const portal = await urlOf('/portal_sessions', { customer });
  await multiply(stage, ids);

  const get = (name: string, path: string, says: string, more?: Partial<Case>): Case => ({
    name,
    path,
    headers: { cookie },
    status: 200,
    says,
    ...more,
  });
  const preview = (name: string, body: object) =>
    get(name, '/v1/invoices/preview', '"total"', { body: JSON.stringify(body), times: 10 });
  return [
    preview('preview: most lines and tiers', { ...order, customer }),
    preview('preview: most waiting lines', { subscription }),
    get('preview: 100 renewals', `/v1/subscriptions/${subscription}/upcoming?count=100`, '"amount"'),
    get('checkout: most lines and tiers', checkout, 'YEAR'),
    get('portal: most lines and tiers', portal, 'Wörter'),
    get('largest invoice: JSON', `/v1/invoices/${invoice}`, '"lines"', { times: 10 }),
    get('largest invoice: console', `/console/invoices/${invoice}`, 'Wörter'),
    get('largest invoice: XML', `/v1/invoices/${invoice}/xml`, '</rsm:CrossIndustryInvoice>'),
    get('largest invoice: PDF', `/v1/invoices/${invoice}/pdf`, '%%EOF'),
    ...['customers', 'subscriptions', 'invoices', 'events'].map((list) =>
      get(`page of ${list}`, `/v1/${list}?limit=${PAGE}`, '"has_more"'),
    ),
    ...['subscriptions', 'invoices'].map((list) =>
      get(`page of ${list}: console`, `/console/${list}`, '<table'),
    ),
    get('export: customers', '/v1/exports/customers', 'cus_999,'),
    get('export: subscriptions', '/v1/exports/subscriptions', 'sub_99,'),
    get('export: invoices', '/v1/exports/invoices', 'inv_199,'),
    get('archive: too many', '/v1/exports/documents', 'too_many_documents', { status: 422 }),
    get('archive: start of a full one', '/v1/exports/documents?to=2020-01-02', '%%EOF', {
      enoughBytes: 300_000,
    }),
  ];
}
