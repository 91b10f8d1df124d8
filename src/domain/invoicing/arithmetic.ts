// Exact arithmetic on whole numbers. No sum of money is ever a float.

/** Unit prices and quantities are decimals, held as whole numbers of this many parts. */
export const DECIMALS = 12;
export const ONE = 10n ** BigInt(DECIMALS);

/** Percentages have four decimals, so a whole is a million parts. */
export const HUNDRED_PERCENT = 1_000_000n;
export const partsOfPercent = (percent: number): bigint => BigInt(Math.round(percent * 10_000));

/** A whole number, or a plain decimal such as "-0.04". Decimals past the twelfth are cut off. */
export function parseDecimal(value: string | number): bigint {
  const [whole = '', fraction = ''] = String(value).split('.');
  return BigInt(whole + fraction.slice(0, DECIMALS).padEnd(DECIMALS, '0'));
}

export function formatDecimal(value: bigint): string {
  const size = value < 0n ? -value : value;
  const fraction = String(size % ONE)
    .padStart(DECIMALS, '0')
    .replace(/0+$/, '');
  return `${value < 0n ? '-' : ''}${size / ONE}${fraction && `.${fraction}`}`;
}

export const sumOf = <T>(list: readonly T[], amountOf: (each: T, index: number) => number): number =>
  list.reduce((total, each, index) => total + amountOf(each, index), 0);

/** Shares `amount` in proportion to the weights, by largest remainder, so that the shares add up to it. */
export function share(amount: number, weights: readonly number[]): number[] {
  const total = weights.reduce((sum, weight) => sum + BigInt(weight), 0n);
  if (total === 0n) return weights.map((_, index) => (index === 0 ? amount : 0));
  const [sign, whole] = total < 0n ? [-1n, -total] : [1n, total];
  return roundTogether(
    amount,
    weights.map((weight) => sign * BigInt(amount) * BigInt(weight)),
    whole,
  );
}

/** Rounds fractions of one denominator so that they add up to `total`: down, then up for the largest remainders. */
export function roundTogether(total: number, numerators: readonly bigint[], denominator: bigint): number[] {
  const parts = numerators.map((numerator) => {
    const remainder = ((numerator % denominator) + denominator) % denominator;
    return { value: Number((numerator - remainder) / denominator), remainder };
  });
  const missing = total - sumOf(parts, ({ value }) => value);
  for (const part of parts.toSorted((a, b) => Number(b.remainder - a.remainder)).slice(0, missing))
    part.value++;
  return parts.map(({ value }) => value);
}
