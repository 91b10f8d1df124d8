import { api, byId, ok } from './perennial';

const PLANS = [
  { plan_id: 'fernhill-starter', name: 'Starter', unit_amount: 900 },
  { plan_id: 'fernhill-team', name: 'Team', unit_amount: 1900 },
];
const ALL = { params: { query: { limit: 100 } } };

/** What a real shop does once. It can be run again. */
export async function setUp(webhookUrl: string) {
  const known = (await ok(api.GET('/v1/prices', ALL))).data;
  const prices = [];
  for (const plan of PLANS) {
    const body = { ...plan, currency: 'EUR', frequency: 'month' as const };
    prices.push(
      known.find((price) => price.plan_id === plan.plan_id) ?? (await ok(api.POST('/v1/prices', { body }))),
    );
  }
  if (!known.some((price) => price.plan_id === PLANS[0]?.plan_id)) {
    await ok(api.POST('/v1/tax_rates', { body: { name: 'VAT', percent: 19, country: 'DE' } }));
    await ok(api.POST('/v1/coupons', { body: { code: 'FERN20', percent_off: 20, duration: 'once' } }));
  }

  const address = { line1: 'Beispielweg 1', postal_code: '10115', city: 'Berlin', country: 'DE' };
  const seller = { name: 'Fernhill Notes', address, tax_id: 'DE123456788' };
  const portal = { prices: prices.map(({ id }) => id), can_pause: true };
  await ok(
    api.PATCH('/v1/settings', {
      body: { business_name: seller.name, brand_color: '#4338ca', seller, portal },
    }),
  );

  // An endpoint's secret is shown once, and this shop stores nothing.
  for (const { id, url } of (await ok(api.GET('/v1/webhook_endpoints', ALL))).data) {
    if (url === webhookUrl) await ok(api.DELETE('/v1/webhook_endpoints/{id}', byId(id)));
  }
  const { secret } = await ok(api.POST('/v1/webhook_endpoints', { body: { url: webhookUrl } }));
  if (!secret) throw new Error('The new endpoint came without its secret.');
  return { prices, secret };
}
