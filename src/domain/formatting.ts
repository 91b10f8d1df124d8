import { DECIMALS } from './invoicing/arithmetic';
import type { Quantity } from './invoicing/pricing';
import { exponentOf, toDecimal, type Money } from './money';

/** Money as its reader expects it: "10,50 €" for de-DE. Always with ISO's decimals, which some locales would round away. */
export function formatMoney({ amount, currency }: Money, locale: string): string {
  const decimals = exponentOf(currency);
  const options = {
    style: 'currency',
    currency,
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  } as const;
  return new Intl.NumberFormat(locale, options).format(
    toDecimal(amount, decimals) as Intl.StringNumericLiteral,
  );
}

export const formatDate = (instant: Date, locale: string, timeZone: string): string =>
  new Intl.DateTimeFormat(locale, { dateStyle: 'long', timeZone }).format(instant);

export const formatNumber = (value: Quantity, locale: string): string =>
  new Intl.NumberFormat(locale, { maximumFractionDigits: DECIMALS }).format(
    String(value) as Intl.StringNumericLiteral,
  );

/** A unit's price may be finer than its currency. */
export function formatUnitAmount(minorUnits: string | number, currency: string, locale: string): string {
  const decimals = exponentOf(currency);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: DECIMALS + decimals };
  return new Intl.NumberFormat(locale, { style: 'currency', currency, ...digits }).format(
    `${minorUnits}e-${decimals}` as Intl.StringNumericLiteral,
  );
}
