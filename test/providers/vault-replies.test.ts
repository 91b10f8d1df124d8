import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { checkout } from '../../src/providers/vault/checkout';
import { spreedly } from '../../src/providers/vault/spreedly';
import { tokenex } from '../../src/providers/vault/tokenex';

// What real vaults may answer and the sandbox never does, played from a script.
const ID = 'abcdefghijklmnopqrstuvwxyz';
const CREDENTIALS = {
  spreedly: { environment_key: 'key', access_secret: 'secret', receivers: { 'psp.example': ID } },
  tokenex: { tokenex_id: '123', api_key: 'secret' },
  checkout: { secret_key: 'sk_sbox_secret', client_id: `cli_${ID}`, processing_channel_id: `pc_${ID}` },
};
const TOKENS = { spreedly: ID, tokenex: '424242abcdef4242', checkout: `src_${ID}` };

let script;
let received;
let baseUrl;
const server = createServer(async (request, response) => {
  received.push({ url: request.url, headers: request.headers, body: await text(request) });
  const { status = 200, headers, body } = script.shift();
  response.writeHead(status, headers).end(typeof body === 'string' ? body : JSON.stringify(body));
});

beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  baseUrl = `http://127.0.0.1:${server.address().port}`;
});
afterAll(() => once(server.close(), 'close'));

const call = () => ({ deadline: Date.now() + 30_000 });
const cardAt = (provider) => ({ token: TOKENS[provider.name], expMonth: 3, expYear: 2040 });

function vaultAnswering(provider, replies, live = false) {
  [script, received] = [replies, []];
  return provider.connect({
    credentials: provider.credentials.parse(CREDENTIALS[provider.name]),
    baseUrl,
    live,
  });
}

function relayThrough(provider, reply, request = {}) {
  const relay = vaultAnswering(provider, [reply]).relay(cardAt(provider));
  const body = `n=${relay.card.number}&m=${relay.card.expMonth}&y=${relay.card.expYear}`;
  return relay.send(
    { method: 'POST', url: 'https://psp.example/cards', headers: {}, body, ...request },
    call(),
  );
}

const fault = (kind, message = '') => ({ kind, message: expect.stringContaining(message) });

describe.each([spreedly, tokenex, checkout])('$title', (provider) => {
  it.each([
    ['an empty 200', { body: {} }, 'unknown'],
    ["a proxy's 400", { status: 400, body: '<html>' }, 'unknown'],
    ['a 502', { status: 502, body: '<html>' }, 'unknown'],
    ['a redirect', { status: 307, headers: { location: '/elsewhere' } }, 'unknown'],
    ['a 429', { status: 429 }, 'not_sent'],
    ['a 401', { status: 401 }, 'rejected'],
  ])("takes %s for the vault's own fault", async (_, reply, kind) => {
    const expected = { kind, details: { code: expect.stringMatching(/^vault_/) } };
    await expect(relayThrough(provider, reply)).rejects.toMatchObject(expected);
    await expect(vaultAnswering(provider, [reply]).retain(cardAt(provider), call())).rejects.toMatchObject(
      expected,
    );
  });
});

describe('Spreedly', () => {
  const method = { token: ID, payment_method_type: 'credit_card', storage_state: 'cached', test: true };
  const retain = (fields, live) =>
    vaultAnswering(spreedly, [{ body: { payment_method: { ...method, ...fields } } }], live).retain(
      { token: ID },
      call(),
    );

  it('reads an expiry given as strings, and does not retain twice', async () => {
    const card = await retain({ storage_state: 'retained', card_type: 'master', month: '3', year: '2040' });
    expect(card).toMatchObject({ brand: 'mastercard', expMonth: 3, expYear: 2040 });
    expect(received).toHaveLength(1);
  });

  it.each([
    ['not a card', { payment_method_type: 'bank_account' }, false],
    ['has been removed', { storage_state: 'redacted' }, false],
    ['Year is expired', { errors: [{ key: 'errors.expired', message: 'Year is expired' }] }, false],
    ['a real card', { test: false }, false],
    ['a test card', { test: true }, true],
  ])('refuses to retain a method, saying "%s"', async (reason, fields, live) => {
    await expect(retain(fields, live)).rejects.toMatchObject(fault('rejected', reason));
    expect(received).toHaveLength(1);
  });

  it.each([true, false])("gives the PSP's refusal when `succeeded` is %s", async (succeeded) => {
    const response = { status: 402, headers: 'Request-Id: req_1\r\nDate: 10:00', body: 'declined' };
    const reply = { status: succeeded ? 200 : 422, body: { transaction: { succeeded, response } } };
    expect(await relayThrough(spreedly, reply)).toEqual({
      status: 402,
      headers: { 'request-id': 'req_1', date: '10:00' },
      text: 'declined',
    });
  });

  it('asks for a month of two digits, and gives the headers as one string', async () => {
    const reply = { body: { transaction: { response: { status: 200 } } } };
    await relayThrough(spreedly, reply, { headers: { a: '1', b: '2' } });
    expect(JSON.parse(received[0].body).delivery).toMatchObject({
      headers: 'a: 1\r\nb: 2',
      body: expect.stringContaining('&m={{#format_date}}%m,{{credit_card_expiration_date}}{{/format_date}}&'),
    });
  });

  it('does not know the outcome of a delivery that failed with no reply', async () => {
    const reply = { status: 422, body: { transaction: { succeeded: false, message: 'Timed out' } } };
    await expect(relayThrough(spreedly, reply)).rejects.toMatchObject(fault('unknown', 'Timed out'));
  });

  it('names the host that has no receiver', async () => {
    const sent = relayThrough(spreedly, {}, { url: 'https://constructor/cards' });
    await expect(sent).rejects.toMatchObject(fault('rejected', 'no receiver for constructor'));
    expect(received).toEqual([]);
  });
});

describe('TokenEx', () => {
  const retain = (card, body) =>
    vaultAnswering(tokenex, [{ body }]).retain({ ...cardAt(tokenex), ...card }, call());

  it('wraps the token and writes out the expiry, which it does not keep', async () => {
    await relayThrough(tokenex, { headers: { 'tx-thirdpartystatuscode': '200' }, body: {} });
    expect(received[0].body).toBe('n={{{424242abcdef4242}}}&m=03&y=2040');
  });

  it.each([{ expMonth: undefined }, { expMonth: 13 }, { expYear: 40 }, { expYear: '{{{other}}}' }])(
    'refuses the expiry %o',
    async (card) => {
      await expect(retain(card)).rejects.toMatchObject(fault('rejected', 'exp_month'));
      expect(() => vaultAnswering(tokenex, []).relay({ ...cardAt(tokenex), ...card })).toThrow('exp_month');
    },
  );

  it('refuses a token that a successful call finds invalid', () =>
    expect(retain({}, { success: true, valid: false })).rejects.toMatchObject(
      fault('rejected', 'does not know'),
    ));

  it("keeps no fingerprint on the caller's word", async () => {
    const card = await retain({ brand: 'masterCard', fingerprint: 'mine' }, { success: true });
    expect(card).toEqual({ ...cardAt(tokenex), brand: 'mastercard' });
  });

  it('does not know the outcome if it fails after the PSP has answered', async () => {
    const body = { success: false, error: '9999:Failed on 4242424242424242' };
    const sent = relayThrough(tokenex, { status: 400, headers: { 'tx-thirdpartystatuscode': '200' }, body });
    await expect(sent).rejects.toMatchObject(fault('unknown', 'Failed on [card]'));
  });

  it.each(['TX-Request-Regex', 'tx_url'])('refuses to pass on the header %s', async (name) => {
    const sent = relayThrough(tokenex, {}, { headers: { [name]: 'x' } });
    await expect(sent).rejects.toMatchObject(fault('rejected', 'addressed to TokenEx'));
    expect(received).toEqual([]);
  });
});

describe('Checkout.com', () => {
  it("asks for a month of two digits, and gives the PSP's reply", async () => {
    const response = { status: 402, headers: { 'Request-Id': ['req_1'] }, body: 'declined' };
    const reply = await relayThrough(checkout, { body: { destination_response: response } });
    expect(reply).toEqual({ status: 402, headers: { 'request-id': 'req_1' }, text: 'declined' });
    expect(JSON.parse(received[0].body).destination_request.body).toContain('&m={{card_expiry_month_mm}}&');
  });

  it('refuses an instrument that is not a card', async () => {
    const vault = vaultAnswering(checkout, [{ body: { id: TOKENS.checkout, type: 'bank_account' } }]);
    await expect(vault.retain(cardAt(checkout), call())).rejects.toMatchObject(
      fault('rejected', 'not a card'),
    );
  });

  it('relays only an instrument, since a token would soon expire', () => {
    expect(() => vaultAnswering(checkout, []).relay({ token: `tok_${ID}` })).toThrow('an instrument');
  });
});
