import { DAY, SECOND } from '../../../src/domain/time';
import type { Random } from '../../support/random';
import { billFor } from '../judge/sums';
import { COUPONS, PRICES } from './shop';
import type { Shopper } from './shopper';

/** Is imported with so many daily periods unpaid. The one after them is half a day away. */
export async function moveIn(shopper: Shopper, random: Random, periods: number): Promise<void> {
  const { api, shop, story } = shopper;
  const { catalog, country } = shop;
  const paidThrough = Math.round(Date.now() / SECOND) * SECOND - (periods - 0.5) * DAY;
  const seats = random.whole(2, 40);
  const price = seats * PRICES.dailySeat;
  const code = random.chance(0.5) ? 'TENTH' : 'WELCOME';
  const external_id = story.name.replaceAll(' ', '-');
  const row = {
    external_id,
    psp_token: await shopper.getCard(),
    psp_account: shop.accounts[shopper.provider],
    paid_through: new Date(paidThrough).toISOString(),
    ...(catalog
      ? { price_id: catalog.dailySeat, quantity: seats, coupon: code, country }
      : { amount_minor: price, currency: 'EUR', frequency: 'day' }),
  };
  const file = [Object.keys(row), Object.values(row)].join('\n');
  const { errors } = await api.upload<{ errors: object[] }>('/imports?allow_overdue=true', file, 'text/csv');
  if (errors.length > 0) throw new Error(`its import was refused: ${JSON.stringify(errors)}`);

  for (let period = 0; period < periods; period++) {
    const coupon = period === 0 || code === 'TENTH' ? COUPONS[code] : undefined;
    const terms = catalog && { coupon, taxPercent: shop.taxPercent };
    const from = paidThrough + period * DAY;
    shopper.expect('renewal', billFor({ reason: 'period', from, lines: [price], ...terms }));
  }
  const [customer] = await api.list(`/customers?external_id=${external_id}`);
  const [subscription] = customer ? await api.list(`/subscriptions?customer=${customer.id}`) : [];
  if (!subscription) throw new Error('its import was acknowledged, and made no subscription');
  story.subscription = { id: subscription.id, ends: 'active' };
}

/** Looks at its card more seldom the more periods are left, as looking costs processor time too. */
export async function catchUp(shopper: Shopper): Promise<void> {
  const periodsLeft = async () => shopper.story.expected.length - (await shopper.taken()).length;
  for (let left = await periodsLeft(); left > 0; left = await periodsLeft())
    await shopper.wait(Math.min(left, 15) * SECOND);
}
