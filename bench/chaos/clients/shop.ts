import type { Installation, Merchant } from '../../support/installation';
import { FREE_CALLS, TENTHS_OF_A_CENT_A_CALL } from '../judge/sums';
import { GRACE_HOURS } from '../plan';

/** The tenants differ, so that one's rate or series on the other's invoice would show. */
export const TENANTS = [
  { country: 'DE', taxPercent: 19, prefix: 'A-' },
  { country: 'NL', taxPercent: 21, prefix: 'B-' },
];

/** In cents. A tenth of each is whole, so no line depends on how a coupon is shared out. */
export const PRICES = { seat: 1300, proSeat: 2100, support: 990, dailySeat: 470 };

export const COUPONS = {
  TENTH: { percent_off: 10, duration: 'forever' },
  WELCOME: { amount_off: 500, currency: 'EUR', duration: 'once' },
};

/** The ids of the prices. */
export type Catalog = Record<keyof typeof PRICES | 'calls', string>;

export interface Shop extends Merchant, Readonly<(typeof TENANTS)[number]> {
  /** Version 1 has none. */
  catalog?: Catalog;
}

export async function openShops(installation: Installation, signal: AbortSignal): Promise<Shop[]> {
  return Promise.all(
    TENANTS.map(async (tenant) => {
      const merchant = await installation.addMerchant(signal, { charges_per_second: 100 });
      await merchant.api.send('PATCH', '/settings', { grace_hours: GRACE_HOURS });
      return { ...tenant, ...merchant };
    }),
  );
}

/** Gives it a seller, a tax rate, prices, coupons and a portal. */
export async function stock(shop: Shop): Promise<void> {
  const { api, country, taxPercent, prefix } = shop;
  const create = async (path: string, body: object) =>
    (await api.send<{ id: string }>('POST', path, body)).id;
  const price = (name: string, terms: object) =>
    create('/prices', { plan_id: name, name, currency: 'EUR', frequency: 'week', ...terms });

  await create('/tax_rates', { name: 'VAT', percent: taxPercent, country });
  await create('/meters', { code: 'calls', name: 'Calls', aggregation: 'sum' });
  for (const [code, terms] of Object.entries(COUPONS)) await create('/coupons', { code, ...terms });
  const tiers = [
    { up_to: FREE_CALLS, unit_amount: 0 },
    { up_to: null, unit_amount: String(TENTHS_OF_A_CENT_A_CALL / 10) },
  ];
  const catalog = {
    seat: await price('seat', { unit_amount: PRICES.seat }),
    proSeat: await price('pro', { unit_amount: PRICES.proSeat }),
    support: await price('support', { unit_amount: PRICES.support }),
    dailySeat: await price('daily', { unit_amount: PRICES.dailySeat, frequency: 'day' }),
    calls: await price('calls', { meter: 'calls', model: 'graduated', tiers }),
  };
  await api.send('PATCH', '/settings', {
    seller: {
      name: 'Bench Shop',
      address: { line1: 'Market 1', city: 'Town', postal_code: '1011', country },
    },
    invoice_prefix: prefix,
    portal: { prices: [catalog.seat, catalog.proSeat], can_pause: true },
  });
  shop.catalog = catalog;
}
