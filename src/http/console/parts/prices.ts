import type { Price } from '../../../platform/db/schema';
import { every, money, number, unitPrice } from '../words';
import type { Option } from './choices';

/** What a quantity of it costs, with a line for each tier. */
export function pricingInWords({ pricing, currency }: Price): string[] {
  if ('tiers' in pricing)
    return pricing.tiers.map(({ upTo, unitAmount, flatAmount }, index) => {
      const range =
        upTo === null ? `Above ${number(pricing.tiers[index - 1]?.upTo ?? 0)}` : `Up to ${number(upTo)}`;
      const flat = flatAmount ? ` + ${money({ amount: flatAmount, currency })}` : '';
      return `${range}: ${unitPrice(unitAmount, currency)} each${flat}`;
    });
  const sum = unitPrice(pricing.unitAmount, currency);
  if (pricing.model === 'per_unit') return [sum];
  return [
    `${sum} per ${number(pricing.packageSize)}${pricing.freeUnits ? `, after ${number(pricing.freeUnits)} free` : ''}`,
  ];
}

export const billedWhen = ({ frequency, interval }: Price): string =>
  frequency ? `every ${every({ frequency, interval })}` : 'once';

export function priceOption(price: Price): Option {
  const cost = 'tiers' in price.pricing ? `${price.currency}, in tiers,` : pricingInWords(price).join();
  return [price.id, `${price.name} (${cost} ${price.meter ? 'by usage' : billedWhen(price)})`];
}
