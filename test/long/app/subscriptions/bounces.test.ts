import { postForm } from '../../../providers/support/http';
import { useStack } from '../../../support/stack';
import { eventually } from '../../../support/wait';

const stack = useStack();

/** Pays March by iDEAL on the provider's page, and April by the SEPA debit that this saved. */
async function debited(provider) {
  const shop = await stack.merchant(provider);
  const { terms, advance } = await shop.shopper({
    now: '2026-03-01T00:00Z',
    customer: { name: 'Anna de Vries' },
  });
  const signUp = { ...terms, payment_method: undefined, collect: 'hosted', method_type: 'ideal' };
  const created = await shop.post('/subscriptions', signUp);
  const sub = shop.subscription(created.id);
  await postForm(created.latest_payment.next_action.url, { result: 'approve' });
  await sub.until({ status: 'active' });

  const latest = async () => (await sub.get()).latest_payment;
  const atBank = (payment, action, body = {}) =>
    stack.control.post(`/charges/${payment.psp_ref}/${action}`, body);
  /** Lets time pass, and the bank pay the debit that falls due. */
  async function payAt(time) {
    await advance(time);
    if ((await latest()).status === 'processing') await atBank(await latest(), 'settle');
    return (await sub.until({ latest_payment: { status: 'succeeded' } })).latest_payment;
  }
  async function bounce(payment, code) {
    await atBank(payment, 'bounce', { code });
    await eventually(async () =>
      expect(await shop.list(`/disputes?payment=${payment.id}`)).toMatchObject([
        { status: 'lost', cause: 'bounce' },
      ]),
    );
  }
  /** What the merchant has, once the bank has had its share back. */
  async function kept() {
    const total = (list, field) => list.reduce((sum, each) => sum + each[field], 0);
    const lost = (await shop.list('/disputes')).filter(({ status }) => status === 'lost');
    return total(await sub.payments(), 'amount_captured') - total(lost, 'amount');
  }
  return { shop, sub, advance, payAt, bounce, atBank, kept, april: await payAt('2026-04-01T06:00Z') };
}

test.each(['stripe', 'mollie'])('a debit that bounces at %s is owed again, once', async (provider) => {
  const { shop, sub, payAt, bounce, kept, april } = await debited(provider);
  expect(await shop.get(`/payment_methods/${april.payment_method}`)).toMatchObject({ type: 'sepa_debit' });
  await stack.control.post('/webhooks', { mode: 'duplicate' });
  await bounce(april, 'AM04');
  expect(await sub.get()).toMatchObject({ status: 'past_due', balance: 0 });
  expect(await shop.get(`/invoices/${april.invoice}`)).toMatchObject({ status: 'open', payment: null });

  const again = await payAt('2026-04-03T00:00Z');
  expect(await shop.get(`/invoices/${april.invoice}`)).toMatchObject({ status: 'paid', payment: again.id });
  await payAt('2026-05-01T06:00Z');
  expect(await kept()).toBe(3000);
});

test('a debit that always bounces climbs the ladder to its end', async () => {
  const { shop, sub, payAt, bounce, april } = await debited('mollie');
  await shop.patch('/settings', { grace_hours: [24] });
  await bounce(april, 'AM04');
  await bounce(await payAt('2026-04-03T00:00Z'), 'AM04');
  expect((await sub.get()).status).toBe('suspended');
});

test('a closed account blocks the mandate, and money that comes back pays the period', async () => {
  const { shop, sub, advance, bounce, atBank, kept, april } = await debited('mollie');
  await bounce(april, 'AC04');
  await advance('2026-04-06T00:00Z');
  expect(await shop.get(`/payment_methods/${april.payment_method}`)).toMatchObject({ blocked_by: 'hard' });
  expect(await sub.payments()).toHaveLength(2);

  await atBank(april, 'dispute', { status: 'won' });
  await sub.until({ status: 'active' });
  expect(await kept()).toBe(2000);
});

test('the bounce of an earlier period is collected with the next', async () => {
  const { sub, payAt, bounce, kept, april } = await debited('stripe');
  await payAt('2026-05-01T06:00Z');
  await bounce(april, 'AM04');
  expect(await sub.get()).toMatchObject({ status: 'active', balance: 1000 });
  expect(await payAt('2026-06-01T06:00Z')).toMatchObject({ amount: 2000 });
  expect(await kept()).toBe(4000);
});

test('a bounce after the end gets a final invoice', async () => {
  const { sub, payAt, bounce, kept, april } = await debited('stripe');
  await sub.act('cancel');
  await bounce(april, 'AM04');
  await payAt('2026-04-02T00:00Z');
  expect(await kept()).toBe(2000);
  expect(await sub.get()).toMatchObject({ status: 'canceled', balance: 0 });
});

test('a bounce after the end does not bring back the charges that were waived', async () => {
  const { sub, payAt, bounce, kept, april } = await debited('stripe');
  await sub.act('charges', { description: 'Set-up', amount: 700 });
  await sub.act('cancel', { final_invoice: false });
  await bounce(april, 'AM04');
  expect(await payAt('2026-04-02T00:00Z')).toMatchObject({ amount: 1000 });
  expect(await kept()).toBe(2000);
});

test('a bounce is collected at the end though a cancellation was taken back meanwhile', async () => {
  const { sub, payAt, bounce, kept, april } = await debited('stripe');
  await sub.act('cancel', { at_period_end: true });
  await bounce(april, 'AM04');
  await sub.act('uncancel');
  await sub.act('cancel', { at_period_end: true, final_invoice: false });
  await payAt('2026-05-01T06:00Z');
  expect(await kept()).toBe(2000);
  expect(await sub.get()).toMatchObject({ status: 'canceled', balance: 0 });
});
