import { CUSTOMER_NOTICES } from '../../../../src/platform/db/schema';
import { buyer, price, seller } from '../../../support/catalog';
import { useMailServer } from '../../../support/mail-server';
import { useStack } from '../../../support/stack';

const smtp = useMailServer();
const stack = useStack(smtp.start);

// Subscriptions begin on 1 April 2026, a month of 30 days. A seat is 10.00 EUR, and 11.90 with VAT.
const [HALFWAY, REMINDED, MAY] = ['2026-04-16T00:00Z', '2026-04-25T00:00Z', '2026-05-01T00:00Z'];
let shop, seat;
let customers = 0;
const seats = (quantity) => [{ price: seat, quantity }];

async function subscriber(lines, options, merchant = shop) {
  const customer = { email: `customer${++customers}@example.com` };
  const sub = await buyer(merchant, lines, { country: 'DE', customer, ...options });
  return { ...sub, ...smtp.mailsAbout(merchant, sub) };
}

beforeAll(async () => {
  shop = await seller(stack, { email_notices: CUSTOMER_NOTICES, terms_url: 'https://shop.example/terms' });
  seat = await price(shop);
});

test('a sign-up is confirmed with its terms, how to cancel, and the invoice attached and linked', async () => {
  const sub = await subscriber(seats(5));
  const { text, attachments } = await sub.mail('signed_up');
  const [{ number }] = await sub.invoices();
  expect(text).toContain(
    `Plan: 5 × Team seat\nBilling period: 1 month\nPaid: €59.50\nInvoice: ${number}\nNext payment: €59.50\nDue on: May 1, 2026`,
  );
  expect(text).toContain('https://shop.example/terms');
  expect(text).toContain(`cancel your subscription: ${stack.url}/portal/sign-in/${shop.id}`);
  expect(attachments).toMatchObject([{ filename: `${number}.pdf`, contentType: 'application/pdf' }]);
  expect(attachments[0].content.toString('latin1', 0, 5)).toBe('%PDF-');
  const linked = await fetch(/View your invoice: (\S+)/.exec(text)[1]);
  expect([linked.status, linked.headers.get('content-type')]).toEqual([200, 'application/pdf']);
});

test('more seats, a charge after the reminder, a refund and a cancellation are each told once', async () => {
  const sub = await subscriber(seats(1));
  await sub.advance(HALFWAY);
  await sub.act('change', { lines: seats(3), when: 'now', proration: 'immediate' });
  await sub.advance(REMINDED);
  await shop.patch(sub.path, { metadata: { changes: 'no sum' } });
  await sub.act('charges', { description: 'Training', amount: 10000 });
  await shop.post(`/payments/${sub.created.latest_payment.id}/refunds`, { amount: 119 });
  expect((await sub.mail('refunded')).text).toContain('refunded €1.19');
  await sub.act('cancel', { at_period_end: true });
  await sub.act('cancel', { at_period_end: true });

  expect((await sub.mail('cancel_scheduled')).text).toContain('ends on May 1, 2026');
  expect((await sub.mail('receipt')).text).toContain('Paid: €11.90');
  expect((await sub.mail('price_changed')).text).toContain('Next payment: €35.70');
  expect((await sub.mail('amount_changed')).text).toContain(
    'Announced before: €35.70\nNext payment: €154.70',
  );
  expect(await sub.notices()).toEqual([
    'signed_up',
    'receipt',
    'price_changed',
    'renewing_soon',
    'amount_changed',
    'refunded',
    'cancel_scheduled',
  ]);
});

test('a move that changes the tax after the reminder is told', async () => {
  const sub = await subscriber(seats(1));
  await sub.advance(REMINDED);
  await shop.patch(`/customers/${sub.customer.id}`, { address: { country: 'CH' } });
  expect((await sub.mail('amount_changed')).text).toContain('Announced before: €11.90\nNext payment: €10.00');
});

test('a final invoice that fails is asked for with no promise, and has a receipt once it is paid', async () => {
  const sub = await subscriber(seats(1));
  await sub.act('charges', { description: 'Training', amount: 10000 });
  await sub.card.behave('decline:insufficient_funds');
  await sub.act('cancel');
  await sub.advance('2026-04-02T00:00Z');
  const { subject, text, attachments } = await sub.mail('failed');
  expect(subject).toContain('final invoice');
  expect(text).toContain(`does not restart your subscription:\n\n${(await sub.get()).pay_url}`);
  expect(attachments).toHaveLength(1);

  await sub.card.behave('succeed');
  await sub.advance(HALFWAY);
  expect((await sub.mail('receipt')).text).toMatch(/final invoice[^]*Paid: €119\.00/);
});

test('a short trial with no method is told when it will end, and then gets the pay link', async () => {
  const sub = await subscriber(seats(1), {
    trial_days: 3,
    collect_method: 'later',
    payment_method: undefined,
  });
  expect((await sub.mail('signed_up')).text).toContain(
    '1 month\nTrial ends: April 4, 2026\nNext payment: €11.90',
  );
  expect((await sub.mail('short_trial_ending')).text).toContain('add one before April 4, 2026');
  await sub.advance('2026-04-04T00:00Z');
  const { text } = await sub.mail('failed');
  expect(text).toContain('Your trial ended on April 4, 2026');
  expect(text).toContain(`pay €11.90:\n\n${(await sub.get()).pay_url}`);
  expect(await sub.notices()).toEqual(['signed_up', 'short_trial_ending', 'failed']);
});

test('a free plan renews in silence', async () => {
  const sub = await subscriber([{ price: await price(shop, { unit_amount: 0 }) }]);
  await sub.advance(MAY);
  await sub.act('cancel');
  await sub.mail('canceled');
  expect(await sub.notices()).toEqual(['signed_up', 'canceled']);
});

test('a tenant that has switched nothing on sends none of these, and no document without a seller', async () => {
  const sub = await subscriber(undefined, { trial_days: 3 }, await stack.merchant());
  await sub.act('change', { amount: 2000, when: 'period_end' });
  await sub.advance(HALFWAY);
  await sub.act('cancel', { at_period_end: true });
  await sub.act('cancel');
  await sub.mail('canceled');
  expect(await sub.notices()).toEqual(['renewed', 'canceled']);
  expect(await sub.events()).not.toContain('subscription.trial_ending');
  expect((await sub.mail('renewed')).attachments).toEqual([]);
});
