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

type Tiered = Extract<Pricing, { tiers: Tier[] }>;

/** How many parts of a quantity each tier prices: the first even at 0, and for `volume` only the one that holds it all. */
function sharesOf({ model, tiers }: Tiered, units: bigint): [Tier, bigint][] {
  const shares: [Tier, bigint][] = [];
  let below = 0n;
  for (const tier of tiers) {
    const top = tier.upTo === null ? units : BigInt(tier.upTo) * ONE;
    if (units <= top && model === 'volume') return [[tier, units]];
    shares.push([tier, (units < top ? units : top) - below]);
    if (units <= top) break;
    below = top;
  }
  return shares;
}

/** A preview prices the same lines hundreds of times, and each may have fifty tiers. */
const lastPriced = new WeakMap<Tiered, { quantity: Quantity; used: TierUse[]; cost: bigint }>();

function priced(pricing: Tiered, quantity: Quantity) {
  const last = lastPriced.get(pricing);
  if (last?.quantity === quantity) return last;
  const fresh = { quantity, used: [] as TierUse[], cost: 0n };
  for (const [{ upTo, unitAmount, flatAmount }, units] of sharesOf(pricing, parseDecimal(quantity))) {
    fresh.used.push({ upTo, unitAmount, flatAmount, quantity: formatDecimal(units) });
    fresh.cost += units * parseDecimal(unitAmount) + BigInt(flatAmount) * ONE * ONE;
  }
  lastPriced.set(pricing, fresh);
  return fresh;
}

export const tiersUsed = (pricing: Pricing, quantity: Quantity): TierUse[] =>
  'tiers' in pricing ? priced(pricing, quantity).used : [];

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
  return priced(pricing, quantity).cost;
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
