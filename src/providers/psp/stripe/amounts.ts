import { describeMoney, exponentOf, rescale, type Money } from '../../../domain/money';
import { rejected } from '../../transport/faults';
import { unrecognised } from './refusals';

/** Where Stripe counts other decimals than ISO 4217. */
const WIRE_EXPONENTS: Record<string, number> = { ISK: 2, UGX: 2, MGA: 0 };
const UNSUPPORTED = new Set(['CLF', 'IQD', 'LYD', 'UYI', 'UYW']);
/** How many digits every method takes on the wire, where that is more than eight. */
const WIRE_DIGITS: Record<string, number> = { IDR: 12, COP: 10, INR: 9 };

const MINIMUMS: Record<string, number> = {
  ...Object.fromEntries('AUD BRL CAD CHF EUR INR JPY NZD SGD USD'.split(' ').map((code) => [code, 50])),
  ...{ AED: 200, CZK: 1500, DKK: 250, GBP: 30, HKD: 400, HUF: 17_500 },
  ...{ MXN: 1000, NOK: 300, PLN: 200, RON: 200, SEK: 300 },
};

const wireExponentOf = (currency: string) => WIRE_EXPONENTS[currency] ?? exponentOf(currency);

/** The smallest step that Stripe takes, in ISO minor units. */
function stepOf(currency: string): number {
  if (currency === 'MGA') return 100;
  return exponentOf(currency) === 3 ? 10 : 1;
}

const scaled = ({ amount, currency }: Money) =>
  (amount * 10 ** wireExponentOf(currency)) / 10 ** exponentOf(currency);

export const minimum = (currency: string): number => MINIMUMS[currency] ?? stepOf(currency);

export function refuses(money: Money): string | undefined {
  const { amount, currency } = money;
  if (UNSUPPORTED.has(currency)) return `Stripe does not take ${currency}`;
  const step = stepOf(currency);
  if (amount % step !== 0)
    return `Stripe takes only multiples of ${describeMoney({ amount: step, currency })}`;
  return scaled(money) >= 10 ** (WIRE_DIGITS[currency] ?? 8)
    ? `${describeMoney(money)} is more than Stripe takes at once`
    : undefined;
}

export function toWire(money: Money): number {
  const message = refuses(money);
  if (message) throw rejected('invalid_amount', message);
  return scaled(money);
}

export function fromWire(amount: number, wireCurrency: string): number {
  const currency = wireCurrency.toUpperCase();
  const ours = rescale(amount, wireExponentOf(currency), exponentOf(currency));
  if (ours !== undefined && Number.isSafeInteger(ours)) return ours;
  throw unrecognised('amount');
}
