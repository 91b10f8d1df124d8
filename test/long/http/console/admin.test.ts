import { PSP_PROVIDERS } from '../../../../src/providers/psp/registry';
import { VAULT_PROVIDERS } from '../../../../src/providers/vault/registry';
import { launchBrowser } from '../../../support/browser';
import { buyer } from '../../../support/catalog';
import { linksMailedTo } from '../../../support/members';
import { Merchant } from '../../../support/merchant';
import { useReceiver } from '../../../support/receiver';
import { useStack } from '../../../support/stack';
import { Desk, flaws } from './desk';

jest.setTimeout(240_000);

const receiver = useReceiver();
const stack = useStack(({ sandbox }) => ({ PERENNIAL_SMTP_URL: sandbox.smtpUrl }));

// One admin sets up one empty shop, so each test builds on those before it.
let browser, shop, desk;
beforeAll(async () => {
  [browser, shop] = await Promise.all([launchBrowser(), Merchant.create(stack, [])]);
  desk = await Desk.of(browser, shop, 'admin');
}, 120_000);
afterEach(() => expect(flaws.splice(0)).toEqual([]));
afterAll(() => browser?.close());

const secretShown = () => desk.page.locator('output').innerText();

async function typeCredentials(provider) {
  const { credentials } = await stack.control.post('/accounts', { provider });
  for (const [name, value] of Object.entries(credentials)) {
    const control = desk.page.locator(`[name="credentials.${name}"]`);
    if (await control.locator('option').count()) await control.selectOption(value);
    else
      await control.fill(
        typeof value === 'string'
          ? value
          : Object.entries(value)
              .map((pair) => pair.join(' '))
              .join('\n'),
      );
  }
  return credentials;
}

test('the go-live page says what an empty shop lacks', async () => {
  await desk.follow('Settings', 'Go live');
  await desk.inspect('go-live');
  expect(await desk.text('Your shop')).toMatch(
    /× A payment provider .*× A seller .*These are off: Welcome, .*✓ An admin/,
  );
  expect(await desk.text('The installation')).toMatch(/Charges go to the sandbox.*✓ A mail server/);
});

test('every provider and vault is added from its own form', async () => {
  await desk.follow('Providers', 'Add a provider', 'Stripe');
  await desk.fill({ 'Secret key': 'sk_live_mistake', 'Webhook secret': 'whsec_mistake' });
  await desk.press('Add Stripe');
  expect(await desk.text()).toContain('This is a test tenant, and these are live credentials.');
  expect(await desk.page.content()).not.toContain('mistake');
  await desk.inspect('provider-new');
  await desk.follow('Go back');

  for (const [add, providers] of [
    ['Add a provider', PSP_PROVIDERS],
    ['Add a vault', VAULT_PROVIDERS],
  ]) {
    for (const { name, title } of providers) {
      await desk.follow(add, title);
      await typeCredentials(name);
      if (name === 'stripe') await desk.fill({ 'Make it the default': true });
      await desk.press(`Add ${title}`);
      expect(await desk.text()).toContain('It has been created');
    }
  }
  await desk.followIn('Stripe', 'Replace credentials');
  await typeCredentials('stripe');
  await desk.press('Replace credentials');
  await desk.followIn('Stripe', 'Edit');
  await desk.fill({ 'Automatic charges a second': '7' });
  await desk.press('Save');
  await desk.follow('Edit rules');
  await desk.fill({ 'Rule 1': /Razorpay/, Currency: 'inr' });
  await desk.inspect('routing');
  await desk.press('Save');
  await desk.inspect('providers');

  shop.accounts = Object.fromEntries((await shop.list('/psp_accounts')).map((each) => [each.provider, each]));
  expect(shop.accounts.stripe).toMatchObject({ default: true, charges_per_second: 7 });
  expect(await shop.list('/vault_accounts')).toHaveLength(VAULT_PROVIDERS.length);
  expect((await shop.get('/settings')).routing_rules).toEqual([
    { psp_account: shop.accounts.razorpay.id, currency: 'INR' },
  ]);
});

test('a catalogue that is typed in major units bills as it was meant', async () => {
  await desk.follow('Catalogue', 'Meters', 'New meter');
  await desk.fill({ Name: 'API calls', Code: 'api_calls' });
  await desk.press('Create meter');
  await desk.inspect('meters');

  await desk.follow('Tax rates', 'New tax rate');
  await desk.fill({ Name: 'VAT', Percent: '19', Country: /^Germany/ });
  await desk.inspect('tax-rate-new');
  await desk.press('Create tax rate');
  await desk.follow('Edit');
  await desk.fill({ Stops: '2099-01-01' });
  await desk.press('Save');
  await desk.inspect('tax-rates');

  const addPrice = async (model, fields) => {
    await desk.follow('Prices', 'New price', model);
    await desk.fill({ Plan: 'team', Currency: 'eur', ...fields });
    await desk.press('Create price');
  };
  await addPrice('Per unit', { Name: 'Support', 'Price of one': '12,50' });
  expect(await desk.text()).toContain('Type an amount of EUR, such as 12.50.');
  await desk.fill({ 'Price of one': '12.50' });
  await desk.press('Create price');
  await addPrice('Graduated', {
    Name: 'Seat',
    'Tier 1: up to': '2',
    'Tier 1: each': '10',
    'Tier 2: up to': '1',
    'Tier 2: each': '8',
    'Tier 2: flat fee': '1.50',
  });
  expect(await desk.text()).toContain('Tier 2: up to: must be blank in the last tier');
  await desk.inspect('price-new');
  await desk.fill({ 'Tier 2: up to': '' });
  await desk.press('Create price');
  await addPrice('Per unit', { Name: 'Call', 'Price of one': '0.0004', Quantity: /API calls/ });
  await addPrice('Package', {
    Name: 'Storage',
    Currency: 'JPY',
    'Price of a package': '500',
    'Units in a package': '100',
    Period: /once/,
  });
  await desk.followIn('Storage', 'Edit');
  await desk.fill({ 'On sale': false });
  await desk.press('Save');
  await desk.inspect('prices');
  const [support, seat, ...others] = await shop.list('/prices');
  expect(others).toMatchObject([
    { unit_amount: '0.04', meter: 'api_calls' },
    { unit_amount: 500, package_size: 100, frequency: null, active: false },
  ]);

  await desk.follow('Coupons', 'New coupon');
  await desk.fill({
    Code: 'FIVER',
    'Or an amount off': '5',
    'Its currency': 'EUR',
    'Comes off': /Some/,
    Months: '3',
    Seat: true,
  });
  await desk.inspect('coupon-new');
  await desk.press('Create coupon');
  await desk.inspect('coupons');

  const lines = [{ price: support.id }, { price: seat.id, quantity: 3 }];
  shop.accounts = { stripe: shop.accounts.stripe };
  const sub = await buyer(shop, lines, { country: 'DE', coupon: 'fiver' });
  // 12.50 + 2 × 10 + 8 + 1.50 - 5, plus 19%.
  expect(await sub.card.taken()).toEqual([4403]);
});

test('saving each group of settings as it stands changes nothing, and edits are kept', async () => {
  const edit = async (group, values) => {
    await desk.follow('Settings');
    await desk.click(
      desk.page.getByRole('region', { name: group, exact: true }).getByRole('link', { name: 'Edit' }),
    );
    await desk.fill(values);
    if (Object.keys(values).length) await desk.inspect(`settings-${group}`);
    await desk.press('Save');
    expect(await desk.text()).toContain('Your changes are saved');
  };
  const before = await shop.get('/settings');
  for (const group of ['Business', 'Invoices', 'Billing', 'E-mails', 'Customer portal'])
    await edit(group, {});
  const inOrder = (settings) => ({ ...settings, email_notices: settings.email_notices.toSorted() });
  expect(inOrder(await shop.get('/settings'))).toEqual(inOrder(before));

  await edit('Business', { Name: 'Acme', Terms: 'https://acme.example/terms' });
  await edit('Seller', {
    'Legal name': 'Acme SAS',
    City: 'Paris',
    Country: /^France/,
    'Company number': '73282932000074',
  });
  await edit('Invoices', { Footer: 'Thank you.\nAcme', 'Exchange rates': 'usd 0.92\nGBP 1.17' });
  await edit('Billing', { 'Hours between retries': '12, 48', 'Cancels the subscription': true });
  await edit('E-mails', { Welcome: true, 'Renewal receipt': false });
  await edit('Customer portal', { 'can pause': true, Seat: true });
  await desk.inspect('settings');
  expect(await shop.get('/settings')).toMatchObject({
    business_name: 'Acme',
    seller: {
      name: 'Acme SAS',
      address: { city: 'Paris', country: 'FR' },
      registration_id: '73282932000074',
    },
    invoice_footer: 'Thank you.\nAcme',
    exchange_rates: { USD: '0.92', GBP: '1.17' },
    grace_hours: [12, 48],
    lost_dispute: 'cancel',
    portal: { can_cancel: true, can_pause: true, prices: [expect.stringMatching(/^price_/)] },
  });
  await desk.follow('Go live');
  expect(await desk.text('Your shop')).toMatch(
    /✓ A payment provider .*✓ A seller .*These are off: Renewal receipt, Other/,
  );
});

test('an endpoint shows its secret once, gets its events, and is deleted', async () => {
  await desk.follow('Settings', 'Webhooks', 'Add an endpoint');
  await desk.fill({ URL: `${receiver.url}/events`, 'customer.created': true });
  await desk.inspect('endpoint-new');
  await desk.press('Add endpoint');
  const secret = await secretShown();
  await shop.post('/customers', {});
  await desk.follow('Done', 'New secret');
  await desk.press('Make a new secret');
  expect([secret, await secretShown()].map((each) => [each.slice(0, 6), each === secret])).toEqual([
    ['whsec_', true],
    ['whsec_', false],
  ]);
  await shop.until('/deliveries?channel=webhook', { data: [{ status: 'delivered' }] });
  await desk.follow('Done');
  await desk.inspect('webhooks');
  expect(await desk.text('Endpoints')).toMatch(/1 event type .*customer.created Delivered/);
  await desk.follow('Delete');
  await desk.press('Delete endpoint');
  expect(await shop.list('/webhook_endpoints')).toEqual([]);
});

test('a colleague is invited, promoted and removed, and a key is made and revoked', async () => {
  await desk.follow('Settings', 'Members', 'Add a member');
  await desk.fill({ 'E-mail address': 'nora@example.com', Support: true });
  await desk.inspect('member-new');
  await desk.press('Add member');
  await linksMailedTo(stack, 'nora@example.com');
  await desk.followIn('nora@', 'Change role');
  await desk.fill({ Finance: true });
  await desk.press('Save');

  await desk.follow('New key');
  await desk.press('Create key');
  const key = Merchant.withKey(stack, await secretShown());
  const statuses = async () => [
    (await key.call('GET', '/customers')).status,
    (await key.call('POST', '/customers')).status,
  ];
  expect(await statuses()).toEqual([200, 403]);
  await desk.follow('Done');
  await desk.inspect('members');
  await desk.followIn(`…${key.apiKey.slice(-4)}`, 'Revoke');
  await desk.press('Revoke key');
  expect(await statuses()).toEqual([401, 401]);

  await desk.followIn('nora@', 'Remove');
  await desk.press('Remove member');
  await desk.follow('Audit trail');
  await desk.inspect('audit');
  expect(await desk.text()).toContain(`Member removed nora@example.com (finance) ${desk.email}`);
});
