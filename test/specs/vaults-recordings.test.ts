import { checkout } from '../../src/providers/vault/checkout';
import { spreedly } from '../../src/providers/vault/spreedly';
import { newCall, readRecordings, replaying, replayRecordings } from './support/recordings';

const all = readRecordings('vaults');
const ID = 'abcdefghijklmnopqrstuvwxyz';
const CREDENTIALS = {
  spreedly: { environment_key: 'key', access_secret: 'secret', receivers: { 'psp.example': ID } },
  checkout: { secret_key: 'sk_sbox_secret', client_id: `cli_${ID}`, processing_channel_id: `pc_${ID}` },
};

const connected = (provider, routes, use) =>
  replaying(routes, (baseUrl) =>
    use(provider.connect({ credentials: CREDENTIALS[provider.name], baseUrl, live: false })),
  );

const retaining = (provider, token, route, others) => (recording) =>
  connected(provider, { ...others, [route]: recording }, (vault) => vault.retain({ token }, newCall()));

const relaying = (provider, token) => (recording) =>
  connected(provider, { 'POST /': recording }, (vault) => {
    const relay = vault.relay({ token });
    const request = {
      method: 'POST',
      url: 'https://psp.example/cards',
      headers: {},
      body: relay.card.number,
    };
    return relay.send(request, newCall());
  });

const shown = retaining(spreedly, ID, 'GET /v1/payment_methods/');
const retained = retaining(spreedly, ID, 'PUT /v1/payment_methods/', { 'GET /': all['sp-show-cached'] });
const created = retaining(checkout, `tok_${ID}`, 'POST /instruments');
const read = retaining(checkout, `src_${ID}`, 'GET /instruments/');
const forwarded = relaying(checkout, `src_${ID}`);

const refused = (words) => ({ fault: 'rejected', message: expect.stringContaining(words) });
const wrongKey = { ...refused('credentials'), misconfigured: 'credentials' };
const visa = {
  token: '1rpKvP8zOUhj4Y9EDrIoIYQzzD5',
  brand: 'visa',
  last4: '0000',
  expMonth: 3,
  expYear: 2032,
};
const instrument = { token: 'src_wmlfc3zyhqzehihu7giusaaawu', last4: '0000', expMonth: 6, expYear: 2025 };

replayRecordings('vaults', {
  'sp-show-retained': [shown, visa],
  // What comes back is the answer to the retain that must follow.
  'sp-show-cached': [retaining(spreedly, ID, 'GET /', { 'PUT /': all['sp-retain-ok'] }), visa],
  'sp-show-redacted': [shown, refused('has been removed')],
  'sp-show-bank-account': [shown, refused('not a card')],
  'sp-retain-ok': [retained, visa],
  'sp-rate-limited': [shown, { fault: 'not_sent', code: 'vault_error' }],
  'sp-show-invalid': [shown, refused('has been removed')],
  'sp-show-paypal': [shown, refused('not a card')],
  'sp-retain-failed': [retained, { ...refused('has been removed'), decline: { kind: 'hard' } }],
  'sp-deliver-ok': [
    relaying(spreedly, ID),
    {
      status: 200,
      headers: { 'content-type': 'text/html' },
      text: expect.stringMatching(/^Successfully dumped/),
    },
  ],
  'cko-instrument-created': [
    created,
    { token: 'src_pyey2xt6jq4enkcqvoqwjmc3xe', brand: 'visa', expYear: 2029 },
  ],
  'cko-instrument-read': [read, { ...instrument, brand: 'visa' }],
  'cko-instrument-401': [created, wrongKey],
  'cko-instrument-422': [
    created,
    { ...refused('token_invalid'), requestId: '8f7ac6ed-51b0-4c74-bcbb-ecea1d8fe7b3' },
  ],
  'cko-instrument-404': [read, refused('404')],
  'cko-forward-ok': [
    forwarded,
    {
      status: 201,
      headers: { 'content-type': 'application/json' },
      text: expect.stringContaining('"approved": true'),
    },
  ],
  'cko-forward-401': [forwarded, wrongKey],
  'cko-forward-422': [
    forwarded,
    { ...refused('processing_channel_id_required'), misconfigured: 'configuration' },
  ],
  'cko-instrument-minimal': [read, { ...instrument, brand: undefined }],
  'cko-instrument-wallet': [read, { ...instrument, brand: 'visa', fingerprint: 'PLACEHOLDER' }],
});
