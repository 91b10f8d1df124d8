// What a customer should pay, worked out from the rules in exact fractions. It shares no code with the product.

export const fraction = (top, bottom = 1) => ({ top: BigInt(top), bottom: BigInt(bottom) });
export const plus = (a, b) => fraction(a.top * b.bottom + b.top * a.bottom, a.bottom * b.bottom);
export const times = (a, b) => fraction(a.top * b.top, a.bottom * b.bottom);
export const over = (a, b) => fraction(a.top * b.bottom, a.bottom * b.top);
export const minus = (a, b) => plus(a, times(b, fraction(-1)));

export function rounded({ top, bottom }) {
  if (top < 0n) return -rounded({ top: -top, bottom }) || 0;
  return Number(top / bottom + (2n * (top % bottom) >= bottom ? 1n : 0n));
}

function exactly(decimal = 0) {
  const [whole, places = ''] = String(decimal).split('.');
  return fraction(whole + places, 10 ** places.length);
}
const percent = (value) => over(exactly(value), fraction(100));
export const sum = (list, of) =>
  list.reduce((total, each) => total + (typeof of === 'string' ? each[of] : of(each)), 0);

/** Unit by unit, as the price was sent to the API. */
export function cost({ model = 'per_unit', unit_amount, tiers, package_size }, quantity) {
  if (model === 'per_unit') return times(exactly(unit_amount), fraction(quantity));
  if (model === 'package') return times(exactly(unit_amount), fraction(Math.ceil(quantity / package_size)));
  const tierOf = (unit) => tiers.find(({ up_to }) => up_to === null || unit <= up_to);
  const touched = new Set([tierOf(model === 'volume' ? quantity : 0)]);
  let total = fraction(0);
  for (let unit = 1; unit <= quantity; unit++) {
    const tier = tierOf(model === 'volume' ? quantity : unit);
    touched.add(tier);
    total = plus(total, exactly(tier.unit_amount));
  }
  return plus(total, fraction(sum([...touched], (tier) => tier.flat_amount ?? 0)));
}

export const discountOn = (amount, coupon) =>
  coupon?.percent_off
    ? rounded(times(fraction(amount), percent(coupon.percent_off)))
    : Math.min(coupon?.amount_off ?? 0, amount);

/** Each rate's tax on a sum. */
export function taxesOn(amount, percents, inclusive) {
  const gross = percents.reduce((total, each) => plus(total, percent(each)), fraction(1));
  return percents.map((each) =>
    rounded(over(times(fraction(amount), percent(each)), inclusive ? gross : fraction(1))),
  );
}
