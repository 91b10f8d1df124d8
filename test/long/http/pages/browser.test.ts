import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { launchBrowser } from '../../../support/browser';
import { useStack } from '../../../support/stack';
import { ADA, storefront } from '../../../support/storefront';
import { eventually } from '../../../support/wait';

const { LOGO } = requireBuilt('src/http/console/assets');
const { freePort } = requireBuilt('src/dev/ports');
const { supervise } = requireBuilt('src/dev/processes');

const ROOT = path.join(__dirname, '../../../..');
const AXE = readFileSync(require.resolve('axe-core/axe.min.js'), 'utf8');
const WIDTHS = { phone: 360, desktop: 1200 };
/** Name a folder here to keep a picture of each page. */
const PICTURES = process.env.PERENNIAL_TEST_PICTURES;

const stack = useStack();
let browser;
beforeAll(async () => (browser = await launchBrowser()));
afterAll(() => browser?.close());

async function openTab(url, options) {
  const page = await browser.newPage({ locale: 'en-US', ...options });
  page.setDefaultTimeout(20_000);
  const complaints = [];
  page.on('pageerror', ({ message }) => complaints.push(message));
  page.on('console', (message) => /Content Security/.test(message.text()) && complaints.push(message.text()));
  await page.goto(url);
  const sees = (text) => page.getByText(text).first().waitFor();
  const click = (name) =>
    page.getByRole('button', { name }).or(page.getByRole('link', { name })).first().click();

  /** The page that shows `text` fits both widths, and passes axe at each. */
  async function inspect(name, text) {
    await sees(text);
    await page.evaluate(AXE);
    for (const [device, width] of Object.entries(WIDTHS)) {
      await page.setViewportSize({ width, height: 700 });
      if (PICTURES) mkdirSync(PICTURES, { recursive: true });
      if (PICTURES)
        await page.screenshot({ path: path.join(PICTURES, `${name}-${device}.png`), fullPage: true });
      const { violations } = await page.evaluate('axe.run()');
      const faults = violations.map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
      const scrollWidth = await page.evaluate('document.documentElement.scrollWidth');
      expect({ name, faults, scrollWidth, complaints }).toEqual({
        name,
        faults: [],
        scrollWidth: width,
        complaints: [],
      });
    }
  }
  return { page, sees, click, inspect };
}

test('in the example shop someone buys, fails a renewal, mends the card, adds seats, takes the invoice and cancels', async () => {
  const shop = await stack.merchant();
  const [devFile, logFile] = ['dev.json', 'shop.log'].map((name) => path.join(stack.dir, name));
  writeFileSync(
    devFile,
    JSON.stringify({ api_url: stack.url, api_key: shop.apiKey, sandbox_url: stack.sandbox.url }),
  );
  const port = await freePort();
  const env = { ...process.env, SHOP_PORT: String(port) };
  const args = [path.join(ROOT, 'examples/shop/start.js'), devFile];
  const example = supervise({
    name: 'shop',
    command: process.execPath,
    args,
    env,
    logFile,
    stopSignal: 'SIGTERM',
    orphanSignal: 'SIGKILL',
  });
  const log = () => readFileSync(logFile, 'utf8');
  stack.processes.push({ ...example, log });
  await example.waitUntil(async () => log().includes('is open'));

  const home = `http://127.0.0.1:${port}`;
  const { page, sees, click, inspect } = await openTab(home);
  await inspect('shop', 'Choose Team');
  await click('Choose Team');
  await page.getByLabel('E-mail').fill('ada@müller.example');
  await page.getByLabel('Full name').fill(ADA.name);
  await page.getByLabel('Country').selectOption('DE');
  await sees('Pay €22.61 and subscribe');
  await page.getByLabel('Coupon').fill('fern20');
  await page.keyboard.press('Enter');
  await inspect('checkout', 'Pay €18.09 and subscribe');
  await click('and subscribe');
  await page.getByLabel('test card').selectOption('3ds');
  await click('Pay');
  await click('Approve');
  await inspect('shop-account', 'You have access');

  await click('To a renewal that fails');
  await sees('Your last payment failed');
  await click('Manage billing');
  await inspect('portal-owing', '€22.61 is due');
  await click('Pay now');
  await inspect('pay', 'Pay with a new method');
  await click('Pay with a new method');
  await sees('Enter a payment method');
  await click('Pay');
  await sees('your payment has been received');

  await click('Change plan or seats');
  await page.getByLabel('Quantity').fill('3');
  await inspect('change', 'Review change');
  await click('Review change');
  await inspect('review', 'Pay €45.22 and change');
  await click('and change');
  await inspect('portal', 'Your subscription has been changed');
  const [download] = await Promise.all([page.waitForEvent('download'), click('Download Invoice')]);
  expect(readFileSync(await download.path(), 'latin1')).toMatch(/^%PDF/);

  await click('Cancel subscription');
  await inspect('cancel', 'Cancel your subscription?');
  await click('Confirm cancellation');
  await inspect('portal-canceled', 'Keep my subscription');
  const paid = (await shop.list('/payments?status=succeeded')).map(({ amount }) => amount);
  expect(paid).toEqual([1809, 2261, 4522]);

  // The shop hears of the seats and of the end through its webhook alone.
  const shopShows = (text) =>
    eventually(async () => (await page.goto(home)) && expect(await page.innerText('main')).toContain(text));
  await shopShows('Seats: 3');
  const [{ test_clock: id, current_period_end }] = await shop.list('/subscriptions');
  await shop.advance({ id }, current_period_end);
  await shopShows('Choose Team');
  expect((await fetch(`${home}/webhooks`, { method: 'POST', body: '{}' })).status).toBe(400);

  await promisify(execFile)(process.execPath, [
    require.resolve('typescript/bin/tsc'),
    '-p',
    path.join(ROOT, 'examples/shop'),
  ]);
}, 240_000);

test('the other pages pass too, in a pale colour, in German and in the dark', async () => {
  const shop = await storefront(stack);
  await shop.patch('/settings', {
    brand_color: '#ffd60a',
    logo_url: stack.url + LOGO.url,
    terms_url: shop.thanks,
    email_reply_to: 'help@example.com',
  });
  await shop.post('/meters', { code: 'calls', name: 'Calls', aggregation: 'sum' });
  const calls = await shop.price('API calls', '0.04', { meter: 'calls' });
  const lines = [{ price: shop.pro.id, quantity: 2 }, { price: calls.id }];
  const { url } = await shop.checkout({ lines, trial_days: 14, cancel_url: shop.thanks });
  const { page, click, inspect } = await openTab(url, { locale: 'de-DE' });
  await page.getByLabel('E-Mail').fill('a..b@example.com');
  await page.getByLabel('Name').fill(ADA.name);
  await page.getByLabel('Land', { exact: true }).selectOption('US');
  await click('abonnieren');
  await inspect('checkout-trial', 'markierten Felder');
  expect(await page.evaluate('document.images[0].naturalWidth')).toBeGreaterThan(0);

  const ada = await shop.member({ lines, locale: 'fr-FR' });
  await shop.post('/usage_events', {
    events: [{ id: 'one', meter: 'calls', customer: ada.customer.id, value: 12_500 }],
  });
  await shop.post('/credit_notes', { invoice: (await ada.get()).latest_invoice, amount: 500 });
  await page.emulateMedia({ colorScheme: 'dark' });
  await page.goto(ada.session.url);
  await inspect('portal-dark', 'Votre compte');
  await page.emulateMedia({ colorScheme: 'light' });
  await click('Modifier les coordonnées');
  await inspect('details', 'Enregistrer');
  await page.goBack();
  await click('Mettre en pause');
  await inspect('pause', 'avant sa reprise');
  await page.goBack();
  await click('Se déconnecter');
  await page.goto(ada.session.url);
  await inspect('expired', 'Ce lien a expiré');
  await click('nouveau lien');
  await inspect('sign-in', 'Gérer votre abonnement');
  await page.getByLabel('E-mail').fill(ADA.email);
  await page.keyboard.press('Enter');
  await inspect('sign-in-sent', 'Consultez votre messagerie');
  await page.goto(`${stack.url}/checkout/nothing`);
  await inspect('not-found', 'Seite nicht gefunden');
}, 180_000);

test('a waiting page moves on by itself', async () => {
  const shop = await storefront(stack);
  const { id: customer } = await shop.post('/customers', {
    email: ADA.email,
    name: ADA.name,
    address: { country: 'US' },
    locale: 'es',
  });
  const { url } = await shop.checkout({ customer });
  const { page, click, inspect } = await openTab(url);
  await click('y suscribirse');
  await page.getByLabel('test card').selectOption('processing');
  await click('Pay');
  await inspect('waiting', 'Pago en curso');
  await stack.control.post(`/charges/${(await stack.control.get('/charges')).data.at(-1).psp_ref}/settle`, {
    result: 'succeed',
  });
  await page.waitForURL(shop.thanks);
  await page.goto(url);
  await inspect('complete', 'está confirmada');
});

test.each([
  ['with scripts sends', true, { language: 'nl-NL', timeZoneOffset: -540, screenWidth: 412 }],
  ['without scripts does without', false, undefined],
])(
  "buying and paying by keyboard %s the browser's data for 3-D Secure",
  async (_title, javaScriptEnabled, data) => {
    const shop = await storefront(stack, 'adyen');
    const clock = await shop.post('/test_clocks', { now: '2026-04-01T00:00:00Z' });
    const { id: customer } = await shop.post('/customers', {
      test_clock: clock.id,
      address: { country: 'US' },
    });
    const options = {
      javaScriptEnabled,
      locale: 'nl-NL',
      timezoneId: 'Asia/Tokyo',
      viewport: { width: 412, height: 800 },
    };
    const { page, sees, click } = await openTab((await shop.checkout({ customer })).url, options);
    const press = async (key, times = 1) => {
      while (times--) await page.keyboard.press(key);
    };
    for (const text of [ADA.email, ADA.name]) {
      await press('Tab');
      await page.keyboard.type(text);
    }
    await press('Tab', javaScriptEnabled ? 11 : 12);
    await press('Enter');
    await sees('Enter a payment method');
    await click('Pay');
    await page.waitForURL(shop.thanks);

    const card = shop.sandboxCard((await stack.control.get('/charges')).data.at(-1).psp_token);
    await card.behave('decline:insufficient_funds');
    await shop.advance(clock, '2026-05-01T00:00Z');
    const [{ id }] = await shop.list('/subscriptions');
    await page.goto((await shop.until(`/subscriptions/${id}`, { status: 'past_due' })).pay_url);
    await card.behave('succeed');
    await press('Tab');
    await press('Enter');
    await sees('Payment received');

    const sent = await stack.sql(
      `select three_ds_request -> 'browser' as browser from payments where subscription_id = $1 and mode = 'cit'`,
      [id],
    );
    const browser = data ? expect.objectContaining(data) : null;
    expect(sent).toEqual([{ browser }, { browser }]);
  },
);
