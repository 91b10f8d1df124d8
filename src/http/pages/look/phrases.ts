import { formatNumber, formatUnitAmount } from '../../../domain/formatting';
import { fixedLinesOf } from '../../../domain/invoicing/lines';
import type { Pricing, Quantity } from '../../../domain/invoicing/pricing';
import type { Terms } from '../../../domain/subscription';
import type { PaymentMethod } from '../../../platform/db/schema';
import type { Words } from '../words/en';
import type { Reader } from './reader';

export function describePricing({ locale, words: { sums } }: Reader, pricing: Pricing, currency: string) {
  const unit = (amount: string) => formatUnitAmount(amount, currency, locale);
  const number = (value: number) => formatNumber(value, locale);
  if (pricing.model === 'per_unit') return sums.each(unit(pricing.unitAmount));
  if (pricing.model === 'package') {
    const price = sums.perPackage(unit(pricing.unitAmount), number(pricing.packageSize));
    return pricing.freeUnits ? `${price}, ${sums.free(number(pricing.freeUnits))}` : price;
  }
  const tiers = pricing.tiers.map(({ upTo, unitAmount, flatAmount }) => {
    const flat = flatAmount > 0 && unit(String(flatAmount));
    const each = (Number(unitAmount) > 0 || !flat) && sums.each(unit(unitAmount));
    const range = upTo === null ? sums.above : sums.upTo(number(upTo));
    return `${range}: ${[flat, each].filter(Boolean).join(' + ')}`;
  });
  return `${tiers.join('; ')}${pricing.model === 'volume' ? `. ${sums.allUnits}` : ''}`;
}

export const withQuantity = (name: string, quantity: Quantity, locale: string): string =>
  Number(quantity) === 1 ? name : `${name} × ${formatNumber(quantity, locale)}`;

export const describeLines = (terms: Terms, locale: string): string =>
  fixedLinesOf(terms)
    .map(({ name, quantity }) => withQuantity(name, quantity, locale))
    .join(', ') || terms.planId;

/** Undefined for one that the provider has told us nothing about. */
export function nameOfMethod({ pay }: Words, { type, brand, last4 }: PaymentMethod): string | undefined {
  if (type === 'paypal') return 'PayPal';
  const kind = type?.includes('debit') ? pay.bankAccount : pay.card;
  const name = brand ? brand.charAt(0).toUpperCase() + brand.slice(1) : kind;
  return last4 ? pay.endingIn(name, last4) : undefined;
}
