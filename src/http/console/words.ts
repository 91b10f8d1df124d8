import type { Customer, PaymentMethod } from '../../platform/db/schema';
import { formatMoney } from '../../domain/formatting';
import type { Money } from '../../domain/money';
import type { Terms } from '../../domain/subscription';
import { pspProvider } from '../../app/tenants/connections';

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
export const inWords = (code: string): string => capitalized(code.replace(/[._]/g, ' '));

export const price = ({ amount, frequency, interval }: Terms, currency: string): string =>
  `${money({ amount, currency })} / ${interval === 1 ? frequency : counted(interval, frequency)}`;

export const nameOf = (customer: Customer | undefined): string =>
  customer ? customer.name || customer.email || customer.id : 'No customer';

export const providerName = (provider: string): string => pspProvider(provider).title;

export function methodName({ id, brand, type, last4, expMonth, expYear }: PaymentMethod): string {
  const kind = brand ?? type;
  const expiry = expMonth && expYear && `(${expMonth}/${expYear})`;
  return [kind && inWords(kind), last4 && `•••• ${last4}`, expiry].filter(Boolean).join(' ') || id;
}
