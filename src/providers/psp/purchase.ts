import type { Purchase } from './port';

/** At most `length` UTF-16 units on one line, and never half a character. */
export const cut = (text: string, length: number): string =>
  text
    .replace(/[\p{Cc}\s]+/gu, ' ')
    .trim()
    .slice(0, length)
    .replace(/\p{Surrogate}$/u, '');

/** One line for a provider's page or a statement, as in "Acme: Team plan (INV-0042)". */
export function describePurchase(purchase: Purchase, length: number): string {
  const { businessName, description, invoiceNumber, orderId } = purchase;
  const number = invoiceNumber ?? orderId;
  const suffix = number && number.length < length / 2 ? ` (${number})` : '';
  const words = [businessName, description].filter(Boolean).join(': ');
  return cut(cut(words, length - suffix.length) + suffix, length);
}

interface PairLimits {
  pairs: number;
  keyLength: number;
  valueLength: number;
}

/** The adapter's own pairs whole, then as many of the merchant's as fit, with their values cut. */
export function fitMetadata(
  ours: Record<string, string | undefined>,
  theirs: Record<string, string> = {},
  { pairs, keyLength, valueLength }: PairLimits,
): Record<string, string> {
  const own = Object.entries(ours).flatMap(([key, value]) => (value ? [[key, value] as const] : []));
  const fitting = Object.entries(theirs)
    .filter(([key]) => key.length <= keyLength && !Object.hasOwn(ours, key))
    .map(([key, value]) => [key, cut(value, valueLength)] as const)
    .filter(([, value]) => value !== '');
  return Object.fromEntries([...own, ...fitting].slice(0, pairs));
}
