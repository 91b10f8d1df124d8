import { containsCardNumber } from '../../src/domain/card-numbers';
import { PSP_PROVIDERS } from '../../src/providers/psp/registry';
import { randomText } from '../../src/dev/sandbox/ids';
import { startSandbox } from '../../src/dev/sandbox/server';
import { VAULT_PROVIDERS } from '../../src/providers/vault/registry';
import { closedPort, control, withServer } from './support/http';
import { useMerchant } from './support/merchant';

const HOUR = 3_600_000;
const call = () => ({ deadline: Date.now() + 10_000 });
const fault = (kind, code) => ({ kind, details: { code } });

/** A new account at a vault of this sandbox. */
async function openVault(sandbox, provider) {
  const account = await control(sandbox, '/accounts', { provider: provider.name });
  const credentials = provider.credentials.parse(account.credentials);
  const connect = (changes) =>
    provider.connect({ credentials, baseUrl: `${sandbox.url}/${provider.name}`, live: false, ...changes });
  const vault = connect();

  /** What a front end would send us. */
  async function collect(behavior = 'succeed') {
    const issued = await control(sandbox, '/cards', { provider: provider.name, behavior });
    expect(issued.vault_token).toBe(issued.psp_token);
    const { vault_token: token, last4, exp_month: expMonth, exp_year: expYear } = issued;
    return { token, brand: 'visa', last4, expMonth, expYear };
  }
  const retained = async () => vault.retain(await collect(), call());
  return { vault, credentials, connect, collect, retained };
}

function post(relay, url, fields = {}) {
  const headers = { 'content-type': 'application/json' };
  return relay.send(
    { method: 'POST', url, headers, body: JSON.stringify({ ...relay.card, ...fields }) },
    call(),
  );
}

afterEach(() => jest.restoreAllMocks());

describe.each(VAULT_PROVIDERS)('$title', (provider) => {
  let sandbox;
  let account;
  beforeAll(async () => {
    sandbox = await startSandbox({ port: 0, smtpPort: 0 });
    account = await openVault(sandbox, provider);
  });
  afterEach(() => control(sandbox, '/faults', undefined, 'DELETE'));
  afterAll(() => sandbox.close());

  it('names only providers that take a relayed card', () => {
    const takers = PSP_PROVIDERS.filter((psp) => psp.capabilities.vaultRelay).map((psp) => psp.name);
    expect(takers).toEqual(expect.arrayContaining(provider.relaysTo));
  });

  it('retains a card and describes it', async () => {
    const { token, ...looks } = await account.collect();
    const card = await account.vault.retain({ token, ...looks }, call());
    expect(card).toMatchObject(looks);
    expect(await account.vault.retain(card, call())).toEqual(card);
  });

  it('still relays a retained card after a year', async () => {
    const card = await account.retained();
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 365 * 24 * HOUR);
    const reply = await post(account.vault.relay(card), `${sandbox.url}/nowhere`);
    expect(reply).toMatchObject({ status: 404, text: expect.stringContaining('There is no POST /nowhere') });
  });

  it('refuses a token that it never gave', async () => {
    const card = await account.collect();
    const unknown = { ...card, token: `${card.token.slice(0, -6)}aaaaaa` };
    await expect(account.vault.retain(unknown, call())).rejects.toMatchObject(
      fault('rejected', 'vault_refused'),
    );
  });

  it.each([
    ['nothing', () => ''],
    ['a card number', () => '4242424242424242'],
    ['a second placeholder', (token) => `${token}}}}{{{${token}`],
    ['a path', (token) => `../${token}`],
    ['a line break', (token) => `${token}\n`],
  ])('refuses %s as a token, without repeating it', async (_, spoil) => {
    const good = await account.retained();
    const card = { ...good, token: spoil(good.token) };
    const error = await account.vault.retain(card, call()).catch((error) => error);
    expect(error).toMatchObject(fault('rejected', 'vault_token_invalid'));
    expect(error.message).not.toMatch(new RegExp(`4242|${good.token}`));
    expect(() => account.vault.relay(card)).toThrow('The vault token');
  });

  it("relays nothing if a caller's text holds a placeholder", async () => {
    const card = await account.retained();
    for (const name of ['{{credit_card_number}}', '{{ card_number }}', `{{{${card.token}}}}`]) {
      const sent = post(account.vault.relay(card), `${sandbox.url}/nowhere`, { name });
      await expect(sent).rejects.toMatchObject(fault('rejected', 'vault_unsafe_request'));
    }
  });

  it('is refused with the wrong secret, and does not repeat it', async () => {
    const name = Object.keys(account.credentials).find((key) => /secret|api_key/.test(key));
    const vault = account.connect({ credentials: { ...account.credentials, [name]: 'sk_wrong' } });
    const error = await vault.retain(await account.collect(), call()).catch((error) => error);
    expect(error).toMatchObject(fault('rejected', 'vault_refused'));
    expect(JSON.stringify(error)).not.toContain('sk_wrong');
  });

  it('deletes a card, however often we ask, and relays it no more', async () => {
    const card = await account.retained();
    await account.vault.remove(card, call());
    await account.vault.remove(card, call());
    const sent = post(account.vault.relay(card), `${sandbox.url}/nowhere`);
    await expect(sent).rejects.toMatchObject({ kind: 'rejected' });
  });

  it('blames the account, not the card, for what the merchant must mend', async () => {
    const { vault, credentials, retained, collect } = await openVault(sandbox, provider);
    const card = await retained();
    const refuse = (refuses) =>
      control(sandbox, '/accounts/refuse', { provider: provider.name, credentials, refuses });
    const toMend = (misconfigured) => ({ kind: 'rejected', details: { misconfigured } });
    const relayed = () => post(vault.relay(card), `${sandbox.url}/nowhere`);

    await refuse('configuration');
    await expect(relayed()).rejects.toMatchObject(toMend('configuration'));
    await refuse('credentials');
    await expect(relayed()).rejects.toMatchObject(toMend('credentials'));
    await expect(vault.retain(await collect(), call())).rejects.toMatchObject(toMend('credentials'));
    await expect(vault.remove(card, call())).rejects.toMatchObject(toMend('credentials'));
  });

  it('does not blame the PSP when the vault is out of reach', async () => {
    const relay = account.connect({ baseUrl: await closedPort() }).relay(await account.retained());
    const sent = post(relay, `${sandbox.url}/nowhere`);
    await expect(sent).rejects.toMatchObject(fault('not_sent', 'vault_unreachable'));
  });

  it("tells the PSP's outage from the vault's", async () => {
    const relay = account.vault.relay(await account.retained());
    const url = `${sandbox.url}/${provider.relaysTo[0]}/cards`;
    await control(sandbox, '/outage', { provider: provider.relaysTo[0], down: true });
    expect(await post(relay, url)).toMatchObject({ status: 503 });
    await control(sandbox, '/outage', { provider: provider.name, down: true });
    await expect(post(relay, url)).rejects.toMatchObject(fault('unknown', 'vault_error'));
  });

  it("relays only to the sandbox's providers", async () => {
    const relay = account.vault.relay(await account.retained());
    const answer = jest.fn(() => ({}));
    await withServer(answer, async (elsewhere) => {
      const disguised = `${sandbox.url}@${new URL(elsewhere).host}/cards`;
      for (const url of [`${elsewhere}/cards`, disguised, `${sandbox.url}/stripe/../_control/cards`]) {
        await expect(post(relay, url)).rejects.toMatchObject(fault('rejected', 'vault_refused'));
      }
    });
    expect(answer).not.toHaveBeenCalled();
  });
});

describe("a front end's token in the sandbox", () => {
  const named = (name) => VAULT_PROVIDERS.find((provider) => provider.name === name);
  let sandbox;
  beforeAll(async () => (sandbox = await startSandbox({ port: 0, smtpPort: 0 })));
  afterAll(() => sandbox.close());

  it.each([
    ['spreedly', 4 * HOUR, 'has been removed'],
    ['checkout', HOUR / 3, 'token_expired'],
  ])('expires at %s unless it is retained', async (name, wait, reason) => {
    const { vault, collect } = await openVault(sandbox, named(name));
    const card = await collect();
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + wait);
    await expect(vault.retain(card, call())).rejects.toThrow(reason);
  });

  it('is spent at Checkout.com once it is retained', async () => {
    const { vault, collect } = await openVault(sandbox, named('checkout'));
    const card = await collect();
    await vault.retain(card, call());
    await expect(vault.retain(card, call())).rejects.toThrow('token_used');
  });
});

describe.each(PSP_PROVIDERS.filter((psp) => psp.capabilities.vaultRelay))('at $title', (psp) => {
  const merchant = useMerchant(psp);

  describe.each(VAULT_PROVIDERS.filter((vault) => vault.relaysTo.includes(psp.name)))(
    'a $title card',
    (provider) => {
      let account;
      beforeAll(async () => (account = await openVault(merchant.sandbox, provider)));

      /** `card` is the front end's token, under which the sandbox lists the charges. */
      async function vaulted(behavior) {
        const collected = await account.collect(behavior);
        const kept = await account.vault.retain(collected, call());
        const reference = `pm_${randomText(20)}`;
        const store = () => {
          const request = { reference, payer: merchant.payer, currency: merchant.currency };
          return merchant.psp.storeCard(account.vault.relay(kept), request, call());
        };
        return { card: collected.token, last4: collected.last4, store };
      }

      it('is stored without a charge, and without its number coming back', async () => {
        const { card, last4, store } = await vaulted('succeed');
        const method = await store();
        expect(method).toMatchObject({ last4, brand: 'visa' });
        expect(containsCardNumber(JSON.stringify(method))).toBe(false);
        expect(await merchant.charges({ card })).toEqual([]);
      });

      it('pays and renews, with both charges listed under its token', async () => {
        const { card, store } = await vaulted('succeed');
        const first = await merchant.payment(undefined, {
          card,
          method: await store(),
          save: true,
          sequence: 1,
        });
        await merchant.pay(first);
        await merchant.pay(await merchant.renewalAfter(first));
        const charge = { status: 'succeeded', provider: psp.name, psp_token: card };
        expect(await merchant.charges(first)).toMatchObject([charge, charge]);
      });

      it('is stored with nobody present and renews, as in a failover, though it would be challenged', async () => {
        const { card, store } = await vaulted('3ds');
        const method = { ...(await store()), networkTransactionId: '016153570198200' };
        await merchant.pay(await merchant.renewal(undefined, { card, method }));
        expect(await merchant.statuses({ card })).toEqual(['succeeded']);
      });

      it('can be stored again after a lost reply', async () => {
        const { card, store } = await vaulted('succeed');
        await store();
        await merchant.pay(await merchant.renewal(undefined, { card, method: await store() }));
        expect(await merchant.statuses({ card })).toEqual(['succeeded']);
      });

      it('declines once its behavior is changed', async () => {
        const { card, store } = await vaulted('succeed');
        const renewal = await merchant.renewal(undefined, { card, method: await store() });
        await merchant.control(`/cards/${card}`, { behavior: 'decline:insufficient_funds' });
        expect(await merchant.pay(renewal, 'declined')).toMatchObject({ decline: { kind: 'soft' } });
        expect(await merchant.statuses({ card })).toEqual(['failed']);
      });
    },
  );
});
