export const SELLER = {
  name: 'Acme Software GmbH',
  address: { line1: 'Torstraße 1', city: 'Berlin', postal_code: '10119', country: 'DE' },
  tax_id: 'DE136695976',
};

/** A merchant who issues numbered invoices, with 19% VAT for Germany. */
export async function seller(stack, settings = {}, ...providers) {
  const shop = await stack.merchant(...providers);
  await shop.patch('/settings', { seller: SELLER, ...settings });
  const vat = await shop.post('/tax_rates', { name: 'VAT', percent: 19, country: 'DE' });
  return Object.assign(shop, { vat });
}

/** 10 EUR a month, unless the fields say otherwise. Gives its id. */
export const price = async (shop, fields = {}) =>
  (
    await shop.post('/prices', {
      plan_id: 'team',
      name: 'Team seat',
      currency: 'EUR',
      frequency: 'month',
      ...(fields.tiers ? {} : { unit_amount: 1000 }),
      ...fields,
    })
  ).id;

/** A subscriber with `lines`, from 1 April 2026: a month of 30 days. `country` gives them an address. */
export async function buyer(
  shop,
  lines,
  { country, now = '2026-04-01T00:00Z', customer, behavior, ...terms } = {},
) {
  const bare = { plan_id: undefined, amount: undefined, currency: undefined, frequency: undefined };
  const sub = await shop.subscriber({
    now,
    behavior,
    customer: { ...(country && { address: { country } }), ...customer },
    terms: { ...(lines && bare), lines, ...terms },
  });
  return Object.assign(sub, {
    invoices: () => shop.list(`/invoices?subscription=${sub.id}`),
    creditNotes: () => shop.list(`/credit_notes?subscription=${sub.id}`),
    preview: () => shop.post('/invoices/preview', { subscription: sub.id }),
  });
}
