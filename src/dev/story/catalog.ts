import { CUSTOMER_NOTICES } from '../../platform/db/schema';
import type { JsonClient } from '../json-client';

const SELLER = {
  name: 'Test Shop GmbH',
  address: { line1: 'Musterstraße 1', postal_code: '10115', city: 'Berlin', country: 'DE' },
  tax_id: 'DE123456788',
  email: 'billing@example.com',
};

const VAT = { DE: 19, NL: 21, FR: 20, ES: 21 };

export const COUPON = 'LAUNCH20';
export const METER = 'renders';

const PRICES = {
  solo: { plan_id: 'solo', name: 'Solo', frequency: 'month', unit_amount: 2900 },
  team: { plan_id: 'team', name: 'Team seat', frequency: 'month', unit_amount: 1500 },
  yearly: { plan_id: 'team-yearly', name: 'Team seat, yearly', frequency: 'year', unit_amount: 15_000 },
  renders: {
    plan_id: 'solo',
    name: 'Renders',
    frequency: 'month',
    meter: METER,
    model: 'graduated',
    tiers: [
      { up_to: 1000, unit_amount: 0 },
      { up_to: null, unit_amount: '0.8' },
    ],
  },
};

export type PriceName = keyof typeof PRICES;
/** The id of each price. */
export type Catalog = Record<PriceName, string>;

/** Names the seller, makes what it sells, and switches on the portal and every notice. */
export async function stockShop(api: JsonClient): Promise<Catalog> {
  await api.post('/meters', { code: METER, name: 'Renders', aggregation: 'sum' });
  await api.post('/coupons', { code: COUPON, percent_off: 20, duration: 'repeating', months: 3 });
  for (const [country, percent] of Object.entries(VAT))
    await api.post('/tax_rates', { name: 'VAT', percent, country });

  const catalog: Record<string, string> = {};
  for (const [name, price] of Object.entries(PRICES))
    catalog[name] = (await api.post<{ id: string }>('/prices', { ...price, currency: 'EUR' })).id;
  await api.patch('/settings', {
    seller: SELLER,
    email_notices: CUSTOMER_NOTICES,
    portal: { prices: [catalog.solo, catalog.team, catalog.yearly], can_cancel: true, can_pause: true },
  });
  return catalog as Catalog;
}
