import { exponentOf, fromDecimal, rescale, toDecimal, type Money } from '../../../domain/money';
import { rejected } from '../../transport/faults';
import { unrecognised } from './errors';
import type { Amount } from './wire';

const CURRENCIES = new Set(
  'AUD BRL CAD CHF CNY CZK DKK EUR GBP HKD HUF ILS JPY MXN MYR NOK NZD PHP PLN SEK SGD THB TWD USD'.split(
    ' ',
  ),
);
/** ISO 4217 gives these two decimals; PayPal takes none. */
const WHOLE_UNITS_ONLY = new Set(['HUF', 'TWD']);

function decimalOf({ amount, currency }: Money): string | undefined {
  const decimals = WHOLE_UNITS_ONLY.has(currency) ? 0 : exponentOf(currency);
  const scaled = rescale(amount, exponentOf(currency), decimals);
  return scaled === undefined ? undefined : toDecimal(scaled, decimals);
}

const noFractions = (currency: string) => `PayPal takes only whole amounts of ${currency}`;

export function refuses(money: Money): string | undefined {
  if (!CURRENCIES.has(money.currency)) return `PayPal does not take ${money.currency}`;
  return decimalOf(money) === undefined ? noFractions(money.currency) : undefined;
}

export const minimum = (currency: string): number => (WHOLE_UNITS_ONLY.has(currency) ? 100 : 1);

export function toAmount(money: Money): Amount {
  const value = decimalOf(money);
  if (value !== undefined) return { currency_code: money.currency, value };
  throw rejected('invalid_amount', noFractions(money.currency));
}

export function fromAmount(amount: Amount | undefined): number {
  const minorUnits = amount && fromDecimal(amount.value, exponentOf(amount.currency_code));
  if (minorUnits === undefined) throw unrecognised('an amount');
  return minorUnits;
}

/** Money that leaves the account can come with a minus sign. */
export const fromSignedAmount = (amount: Amount): number =>
  fromAmount({ ...amount, value: amount.value.replace(/^-/, '') });

export const isSameSum = (theirs: Amount, { amount, currency }: Money): boolean =>
  theirs.currency_code === currency && fromAmount(theirs) === amount;
