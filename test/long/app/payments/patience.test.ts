import { listen, postForm } from '../../../providers/support/http';
import { jsonClient } from '../../../support/http';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();
const START = '2026-03-01T00:00Z';

async function addAccount(shop, path, provider) {
  const { credentials } = await stack.control.post('/accounts', { provider });
  const account = await shop.post(path, { provider, credentials });
  const refuse = (refuses) => stack.control.post('/accounts/refuse', { provider, credentials, refuses });
  return { account, credentials, refuse };
}

test("billing resumes by itself within about a minute of a provider's or a vault's mending", async () => {
  const shop = await stack.merchant('adyen');
  const stripe = await addAccount(shop, '/psp_accounts', 'stripe');
  shop.accounts.stripe = stripe.account;
  const direct = await shop.subscriber({ now: START, provider: 'stripe' });

  // Its first charge at Adyen needs the vault.
  const vault = await addAccount(shop, '/vault_accounts', 'spreedly');
  const vaulted = await shop.subscriber({ now: START });
  const { vault_token } = await stack.control.post('/cards', { provider: 'spreedly', behavior: 'succeed' });
  const method = await shop.post('/payment_methods', { customer: vaulted.customer.id, vault_token });
  await vaulted.act('payment_method', { payment_method: method.id });

  const held = [
    [direct, stripe],
    [vaulted, vault],
  ];
  for (const [sub, { account, refuse }] of held) {
    await refuse('credentials');
    await sub.advance('2026-04-02T00:00Z');
    await sub.until({ status: 'active', latest_payment: { held_by: account.id } });
    await refuse(null);
  }
  const paid = { latest_payment: { purpose: 'renewal', status: 'succeeded' } };
  await Promise.all(held.map(([sub]) => sub.until(paid, { timeout: 90_000 })));
  expect(await shop.list('/attention')).toMatchObject([{ resolution: 'settled' }, { resolution: 'settled' }]);
  expect(await shop.list('/events?type=vault_account.mended')).toHaveLength(1);
}, 150_000);

test('a payment that saves no token goes to attention, until the token comes', async () => {
  const shop = await stack.merchant();
  const { account, credentials } = await addAccount(shop, '/psp_accounts', 'adyen');
  await jsonClient(`${stack.sandbox.url}/adyen`).post('/_control', { hide_tokens: true });
  let withholds = true;
  const relay = await listen(async ({ headers: { authorization }, body }) => {
    if (withholds && body.includes('RECURRING_CONTRACT')) return { status: 503 };
    const { status } = await fetch(account.webhook_url, { method: 'POST', headers: { authorization }, body });
    return { status };
  });
  try {
    await stack.control.post('/accounts', { provider: 'adyen', credentials, webhook_url: relay.url });
    const { terms } = await shop.shopper();
    const signUp = { ...terms, payment_method: undefined, psp_account: account.id };
    const { id, latest_payment: first } = await shop.post('/subscriptions', signUp);
    const sub = shop.subscription(id);
    await postForm(first.next_action.url, { result: 'approve' });
    await sub.until({ status: 'active', payment_method: null });

    await eventually(async () => {
      // The quarter of an hour is cut short.
      await stack.sql('update payments set checks = 20 where id = $1', [first.id]);
      expect(await shop.list('/attention')).toMatchObject([{ type: 'method_not_saved', subject: first.id }]);
    });
    withholds = false;
    await sub.until({ payment_method: expect.any(String) });
    expect(await shop.list('/attention')).toMatchObject([{ resolution: 'settled' }]);
  } finally {
    await relay.close();
  }
});
