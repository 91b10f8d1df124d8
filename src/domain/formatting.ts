import { DECIMALS } from './invoicing/arithmetic';
import type { Quantity } from './invoicing/pricing';
import { exponentOf, toDecimal, type Money } from './money';

const MOST_FORMATS = 200;

/** Making a format costs far more than using it, and one invoice may show thousands of figures. */
function reusing<Options, Format>(Kind: new (locale: string, options: Options) => Format) {
  const made = new Map<string, Format>();
  return (locale: string, options: Options): Format => {
    if (made.size > MOST_FORMATS) made.clear();
    const key = locale + JSON.stringify(options);
    const format = made.get(key) ?? new Kind(locale, options);
    made.set(key, format);
    return format;
  };
}

export const numberFormat = reusing<Intl.NumberFormatOptions, Intl.NumberFormat>(Intl.NumberFormat);
export const dateFormat = reusing<Intl.DateTimeFormatOptions, Intl.DateTimeFormat>(Intl.DateTimeFormat);

/** Money as its reader expects it: "10,50 €" for de-DE. Always with ISO's decimals, which some locales would round away. */
export function formatMoney({ amount, currency }: Money, locale: string): string {
  const decimals = exponentOf(currency);
  const options = {
    style: 'currency',
    currency,
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
  } as const;
  return numberFormat(locale, options).format(toDecimal(amount, decimals) as Intl.StringNumericLiteral);
}

export const formatDate = (instant: Date, locale: string, timeZone: string): string =>
  dateFormat(locale, { dateStyle: 'long', timeZone }).format(instant);

export const formatNumber = (value: Quantity, locale: string): string =>
  numberFormat(locale, { maximumFractionDigits: DECIMALS }).format(
    String(value) as Intl.StringNumericLiteral,
  );

/** A unit's price may be finer than its currency. */
export function formatUnitAmount(minorUnits: string | number, currency: string, locale: string): string {
  const decimals = exponentOf(currency);
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: DECIMALS + decimals };
  return numberFormat(locale, { style: 'currency', currency, ...digits }).format(
    `${minorUnits}e-${decimals}` as Intl.StringNumericLiteral,
  );
}
