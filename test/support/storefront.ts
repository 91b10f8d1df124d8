import { seller } from './catalog';
import { visitor } from './visitor';

export const ADA = { email: 'ada@example.com', name: 'Ada Lovelace', country: 'US' };

/** A German seller of seats at 10.00 (`basic`) and 30.00 (`pro`) a month, with 19% VAT at home and 20% in France. */
export async function storefront(stack, provider = 'stripe', currency = 'EUR') {
  const shop = await seller(stack, { business_name: 'Fernhill' }, provider);
  const price = (name, unit_amount, more) =>
    shop.post('/prices', {
      plan_id: name.toLowerCase(),
      name,
      unit_amount,
      currency,
      frequency: 'month',
      ...more,
    });
  const [basic, pro] = [await price('Basic', 1000), await price('Pro', 3000)];
  await shop.post('/tax_rates', { name: 'TVA', percent: 20, country: 'FR' });
  const portal = { prices: [basic.id, pro.id], can_pause: true };
  await shop.patch('/settings', { portal });
  const thanks = `${stack.url}/healthz?thanks`;

  return Object.assign(shop, {
    basic,
    pro,
    price,
    thanks,
    checkout: (fields) =>
      shop.post('/checkouts', { lines: [{ price: basic.id }], success_url: thanks, ...fields }),

    /** The amounts that the provider has taken for this tenant. */
    async taken() {
      const ours = (await shop.list('/payments')).map(({ id }) => id);
      const { data } = await stack.control.get('/charges');
      return data
        .filter(({ reference, status }) => ours.includes(reference) && status === 'succeeded')
        .map(({ amount }) => amount);
    },

    /** Someone who has had two Basic seats since 1 April 2026, untaxed, with their portal. */
    async member({ lines = [{ price: basic.id, quantity: 2 }], ...customer } = {}) {
      const details = { email: ADA.email, name: ADA.name, address: { country: 'US' }, ...customer };
      const shopper = await shop.shopper({ now: '2026-04-01T00:00Z', customer: details });
      const { id } = await shop.post('/subscriptions', {
        customer: shopper.customer.id,
        payment_method: shopper.card.id,
        lines,
      });
      const subscription = shop.subscription(id);
      await subscription.until({ status: 'active' });
      const session = await shop.post('/portal_sessions', {
        customer: shopper.customer.id,
        return_url: thanks,
      });
      const { open } = visitor();
      return { ...shopper, ...subscription, session, open, portal: () => open(session.url) };
    },
  });
}
