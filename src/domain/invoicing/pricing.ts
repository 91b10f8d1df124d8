import { roundHalfUp } from '../money';
import { formatDecimal, ONE, parseDecimal } from './arithmetic';

export const PRICE_MODELS = ['per_unit', 'graduated', 'volume', 'package'] as const;

export interface Tier {
  /** Inclusive. Null in the last tier. */
  upTo: number | null;
  unitAmount: string;
  flatAmount: number;
}

/** How a quantity becomes a sum. A `unitAmount` is minor units, as a decimal. */
export type Pricing =
  | { model: 'per_unit'; unitAmount: string }
  | { model: 'graduated' | 'volume'; tiers: Tier[] }
  | { model: 'package'; unitAmount: string; packageSize: number; freeUnits: number };

/** A whole number, or a decimal as text. */
export type Quantity = number | string;

/** The part of a quantity that one tier prices. */
export interface TierUse extends Tier {
  quantity: string;
}

/** The tiers that a quantity falls in: the first even at 0, and for `volume` only the one that holds it all. */
export function tiersUsed(pricing: Pricing, quantity: Quantity): TierUse[] {
  if (!('tiers' in pricing)) return [];
  const units = parseDecimal(quantity);
  const used: TierUse[] = [];
  let below = 0n;
  for (const tier of pricing.tiers) {
    const top = tier.upTo === null ? units : parseDecimal(tier.upTo);
    if (units <= top && pricing.model === 'volume') return [{ ...tier, quantity: formatDecimal(units) }];
    used.push({ ...tier, quantity: formatDecimal((units < top ? units : top) - below) });
    if (units <= top) break;
    below = top;
  }
  return used;
}

/** In parts of `ONE * ONE`. */
function exactCost(pricing: Pricing, quantity: Quantity): bigint {
  if (pricing.model === 'per_unit') return parseDecimal(quantity) * parseDecimal(pricing.unitAmount);
  if (pricing.model === 'package') {
    const [billed, size] = [
      parseDecimal(quantity) - BigInt(pricing.freeUnits) * ONE,
      BigInt(pricing.packageSize) * ONE,
    ];
    return billed > 0n ? ((billed + size - 1n) / size) * ONE * parseDecimal(pricing.unitAmount) : 0n;
  }
  return tiersUsed(pricing, quantity).reduce(
    (cost, tier) =>
      cost +
      parseDecimal(tier.quantity) * parseDecimal(tier.unitAmount) +
      BigInt(tier.flatAmount) * ONE * ONE,
    0n,
  );
}

/** A part of a period, or several periods. */
export interface Portion {
  part: number;
  whole: number;
}

export const WHOLE: Portion = { part: 1, whole: 1 };

/** What the quantity costs for that portion of a period, rounded once. Exact up to the safe integers. */
export const costOf = (pricing: Pricing, quantity: Quantity, { part, whole }: Portion = WHOLE): number =>
  roundHalfUp(exactCost(pricing, quantity) * BigInt(part), ONE * ONE * BigInt(whole));
