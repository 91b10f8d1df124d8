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
