import { buyer, price, seller, SELLER } from '../../../support/catalog';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const { pdfUrlOf } = requireBuilt('src/app/documents/link');
const { load } = requireBuilt('src/platform/db/lookup');
const { invoices, tenants } = requireBuilt('src/platform/db/schema');

const stack = useStack();
const FRENCH = 'FR40303265045';

const outage = (fields) => stack.control.post('/vies/outage', { down: true, ...fields });
const checks = async () => (await stack.control.get('/vies/checks')).data;
const skipTheWait = () => stack.sql('update tax_id_checks set available_at = now()');

describe('a VAT id', () => {
  test('is checked at once, with proof, and afresh when it changes', async () => {
    const shop = await seller(stack);
    const { id, tax_id_check: check } = await shop.post('/customers', { tax_id: 'fr 40 303.265.045' });
    expect(check).toEqual({
      status: 'valid',
      checked_at: expect.any(String),
      request_identifier: expect.any(String),
    });
    expect((await checks()).at(-1)).toEqual({
      tax_id: FRENCH,
      valid: true,
      requester: SELLER.tax_id,
      request_identifier: check.request_identifier,
    });

    const checkOf = async (change) => (await shop.patch(`/customers/${id}`, change)).tax_id_check;
    await outage();
    expect(await checkOf({ tax_id: FRENCH })).toEqual(check);
    expect(await checkOf({ name: 'Ada' })).toEqual(check);
    expect(await checkOf({ tax_id: 'DE12' })).toMatchObject({ status: 'invalid', request_identifier: null });
    await outage({ down: false });
    await stack.control.post('/vies/ids', { tax_id: 'ATU13585627', valid: false });
    expect(await checkOf({ tax_id: 'ATU13585627' })).toMatchObject({ status: 'invalid' });
    expect(await checkOf({ tax_id: 'EL094259216' })).toMatchObject({ status: 'valid' });
    expect(await checkOf({ tax_id: 'GB980780684' })).toBeNull();
    expect(await checkOf({ tax_id: null })).toBeNull();
  });

  test("is checked without proof when VIES does not know the seller's own", async () => {
    const shop = await seller(stack, { seller: { ...SELLER, tax_id: 'DE123456789' } });
    const { tax_id_check } = await shop.post('/customers', { tax_id: FRENCH });
    expect(tax_id_check).toMatchObject({ status: 'valid', request_identifier: null });
  });

  test('is pending in an outage of any kind, until the worker gets a verdict', async () => {
    const shop = await seller(stack);
    const waiting = [];
    for (const error of ['no_reply', 'http_503', 'MS_MAX_CONCURRENT_REQ']) {
      await outage({ error });
      const customer = await shop.post('/customers', { tax_id: FRENCH });
      expect(customer.tax_id_check).toEqual({
        status: 'pending',
        checked_at: null,
        request_identifier: null,
      });
      waiting.push(customer.id);
    }
    const [kept, changed, dropped] = waiting;
    await shop.patch(`/customers/${changed}`, { tax_id: 'NL004495446B01' });
    await shop.patch(`/customers/${dropped}`, { tax_id: null });
    await skipTheWait();
    await eventually(async () =>
      expect(await stack.sql('select 1 from tax_id_checks where id = $1 and tries > 0', [kept])).toHaveLength(
        1,
      ),
    );

    await outage({ country: 'BE' });
    await eventually(async () => {
      await skipTheWait();
      expect(await stack.sql('select id from tax_id_checks')).toEqual([]);
    });
    const verdicts = async (id) =>
      (await shop.list('/events?type=customer.updated'))
        .map(({ data }) => data.object)
        .flatMap((customer) => (customer.id === id ? (customer.tax_id_check?.status ?? null) : []));
    expect(await Promise.all(waiting.map(verdicts))).toEqual([['valid'], ['pending', 'invalid'], [null]]);
  });
});

describe('documents', () => {
  const download = async (url, { apiKey } = {}) => {
    const response = await fetch(url, { headers: apiKey && { authorization: `Bearer ${apiKey}` } });
    const bytes = Buffer.from(await response.arrayBuffer());
    return { status: response.status, headers: Object.fromEntries(response.headers), bytes };
  };
  const fiveSeats = async (shop, customer, terms) =>
    buyer(shop, [{ price: await price(shop), quantity: 5 }], { country: 'DE', customer, ...terms });

  test('an invoice and its credit note stay as they were issued', async () => {
    const shop = await seller(stack, { invoice_prefix: '2026/' });
    const sub = await fiveSeats(shop, { company: 'First Name AG' });
    const [invoice] = await sub.invoices();
    const pdfOf = (path) => download(`${stack.url}/v1${path}/pdf`, shop);
    const before = await pdfOf(`/invoices/${invoice.id}`);
    expect(before.headers).toMatchObject({
      'content-type': 'application/pdf',
      'content-disposition': 'attachment; filename=2026-000001.pdf',
    });
    expect(before.bytes.toString('latin1')).toMatch(/^%PDF-1\.7.*factur-x\.xml/s);
    expect(await shop.get(`/invoices/${invoice.id}/xml`)).toContain('<ram:GrandTotalAmount>59.50<');

    await shop.patch(`/customers/${sub.customer.id}`, { company: 'Second Name AG' });
    await shop.patch('/settings', { seller: { ...SELLER, name: 'Renamed' } });
    const note = await shop.post('/credit_notes', { invoice: invoice.id, amount: 1190 });
    expect((await pdfOf(`/invoices/${invoice.id}`)).bytes.equals(before.bytes)).toBe(true);
    expect((await pdfOf(`/credit_notes/${note.id}`)).headers['content-disposition']).toContain(
      'CN-000001.pdf',
    );
    expect(await shop.get(`/credit_notes/${note.id}/xml`)).toMatch(
      /TypeCode>381<.*First Name AG.*GrandTotalAmount>11\.90<.*IssuerAssignedID>2026\/000001</s,
    );
  });

  test('a valid VAT id counts for the sign-up that follows at once', async () => {
    const shop = await seller(stack);
    await shop.post('/tax_rates', { name: 'TVA', percent: 20, country: 'FR' });
    const sub = await fiveSeats(shop, { company: 'Lumière', tax_id: FRENCH }, { country: 'FR' });
    const xml = await shop.get(`/invoices/${sub.created.latest_invoice}/xml`);
    expect(xml).toMatch(/FR40303265045.*Reverse charge.*GrandTotalAmount>50\.00</s);
  });

  test('where there is none, the refusal says why', async () => {
    const refusal = async (shop, sub, format) =>
      (await shop.call('GET', `/invoices/${(await sub.invoices())[0].id}/${format}`)).body;
    const [bare, shop] = await Promise.all([stack.merchant(), seller(stack)]);
    expect(await refusal(bare, await buyer(bare), 'pdf')).toMatchObject({ status: 409, code: 'no_seller' });
    const unpaid = await fiveSeats(shop, {}, { behavior: '3ds' });
    expect(await refusal(shop, unpaid, 'pdf')).toMatchObject({ status: 409, code: 'not_issued' });
    expect(await refusal(shop, await fiveSeats(shop), 'xml')).toMatchObject({
      code: 'no_xml',
      detail: expect.stringContaining('no name'),
    });
  });

  test('a link opens its own invoice alone, with no key', async () => {
    const shop = await seller(stack);
    const ids = [await fiveSeats(shop), await fiveSeats(shop)].map(({ created }) => created.latest_invoice);
    const { db } = stack.ctx;
    const url = pdfUrlOf(stack.ctx, await load(db, tenants, shop.id), await load(db, invoices, ids[0]));
    expect(await download(url)).toMatchObject({
      status: 200,
      headers: {
        'content-type': 'application/pdf',
        'cache-control': 'no-store',
        'referrer-policy': 'no-referrer',
      },
    });
    for (const wrong of [url.slice(0, -1), url.replace(...ids), url.replace(ids[0], '%00')])
      expect((await download(wrong)).status).toBe(404);
    expect(stack.logs()).not.toContain(url.split('/').at(-1));
  });

  test('a process refuses to start on a font that is none', async () => {
    const { checkFonts } = requireBuilt('src/app/documents/check-fonts');
    const check = (font) => checkFonts({ config: { PERENNIAL_PDF_FONTS: [font] } });
    await check(require.resolve('dejavu-fonts-ttf/ttf/DejaVuSerif.ttf'));
    for (const font of [__filename, `${__filename}.ttf`])
      await expect(check(font)).rejects.toThrow(`PERENNIAL_PDF_FONTS: cannot use ${font}`);
  });
});
