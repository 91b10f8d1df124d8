import { formatMoney, formatNumber, formatUnitAmount } from '../../domain/formatting';
import type { Address } from '../../domain/invoicing/parties';
import type { Quantity } from '../../domain/invoicing/pricing';
import type { Money } from '../../domain/money';
import type { Terms } from '../../domain/subscription';
import type { Customer, PaymentMethod } from '../../platform/db/schema';
import { PSP_PROVIDERS } from '../../providers/psp/registry';
import { VAULT_PROVIDERS } from '../../providers/vault/registry';

// How the console writes things. Times are in UTC.

const inUtc = (options: Intl.DateTimeFormatOptions) =>
  new Intl.DateTimeFormat('en-GB', { ...options, timeZone: 'UTC' }).format;

export const day = inUtc({ dateStyle: 'medium' });
export const dayAndTime = inUtc({ dateStyle: 'medium', timeStyle: 'short' });
export const dayOfMonth = inUtc({ day: 'numeric', month: 'short' });
export const month = inUtc({ month: 'short' });
export const monthOfYear = inUtc({ month: 'long', year: 'numeric' });
export const moment = (instant: Date): string => `${dayAndTime(instant)} UTC`;

export const money = (sum: Money): string => formatMoney(sum, 'en');
export const number = (value: number): string => value.toLocaleString('en');
export const counted = (count: number, noun: string): string =>
  `${number(count)} ${noun}${count === 1 ? '' : 's'}`;

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
/** "past_due" is "Past due". */
export const inWords = (code: string): string =>
  capitalized(
    code.replace(/[._]/g, ' ').replace(/\b(api|psp|hmac|jwt|url)\b/g, (short) => short.toUpperCase()),
  );

export const unitPrice = (minorUnits: string | number, currency: string): string =>
  formatUnitAmount(minorUnits, currency, 'en');

export const quantity = (value: Quantity): string => formatNumber(value, 'en');

export const days = (from: Date | string, to: Date | string): string =>
  `${day(new Date(from))} – ${day(new Date(to))}`;

export const every = ({ frequency, interval }: Pick<Terms, 'frequency' | 'interval'>): string =>
  interval === 1 ? frequency : counted(interval, frequency);

export const price = (terms: Pick<Terms, 'amount' | 'frequency' | 'interval'>, currency: string): string =>
  `${money({ amount: terms.amount, currency })} / ${every(terms)}`;

/** "3 × Team seat, API calls". */
export const bought = (lines: { name: string; quantity: number }[]): string =>
  lines.map(({ name, quantity }) => (quantity === 1 ? name : `${number(quantity)} × ${name}`)).join(', ');

export const planOf = ({ lines, planId }: Terms): string => (lines ? bought(lines) : planId);

/** Its number, if it has one. */
export const documentName = ({ id, number }: { id: string; number: string | null }): string =>
  number ?? `…${id.slice(-8)}`;

const COUNTRIES = new Intl.DisplayNames('en', { type: 'region' });
export const countryName = (code: string): string => COUNTRIES.of(code) ?? code;

export function addressOf({ line1, line2, postal_code, city, region, country }: Address): string {
  const town = [postal_code, city].filter(Boolean).join(' ');
  return [line1, line2, town, region, countryName(country)].filter(Boolean).join(', ');
}

export const nameOf = (customer: Customer | undefined): string =>
  customer ? customer.name || customer.company || customer.email || customer.id : 'No customer';

export const providerName = (provider: string): string =>
  [...PSP_PROVIDERS, ...VAULT_PROVIDERS].find(({ name }) => name === provider)?.title ?? provider;

export function methodName({ id, brand, type, last4, expMonth, expYear }: PaymentMethod): string {
  const kind = brand ?? type;
  const expiry = expMonth && expYear && `(${expMonth}/${expYear})`;
  return [kind && inWords(kind), last4 && `•••• ${last4}`, expiry].filter(Boolean).join(' ') || id;
}

export const actorName = (actor: string): string => actor.replace(/^member:/, '');
