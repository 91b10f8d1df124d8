import { z } from 'zod';
import { describeMoney, exponentOf, rescale, type Money } from '../../../domain/money';
import { rejected } from '../../transport/faults';

export const wireAmount = z.object({ currency: z.string(), value: z.number() });
export type WireAmount = z.infer<typeof wireAmount>;

/** Where Adyen's decimals differ from ISO 4217's. */
const OWN_EXPONENTS = new Map(Object.entries({ CLP: 2, ISK: 2, CVE: 0, IDR: 0 }));

const wireExponent = (currency: string) => OWN_EXPONENTS.get(currency) ?? exponentOf(currency);
const wireValue = ({ amount, currency }: Money) =>
  rescale(amount, exponentOf(currency), wireExponent(currency));
const noFractions = (money: Money) => `Adyen takes only whole ${money.currency}, not ${describeMoney(money)}`;

export const refuses = (money: Money): string | undefined =>
  wireValue(money) === undefined ? noFractions(money) : undefined;

export const minimum = (currency: string): number =>
  10 ** Math.max(0, exponentOf(currency) - wireExponent(currency));

export function toWire(money: Money): WireAmount {
  const value = wireValue(money);
  if (value !== undefined) return { currency: money.currency, value };
  throw rejected('invalid_amount', noFractions(money));
}

/** Rounds, because a refund made in the Customer Area can hold a fraction that ISO 4217 lacks. */
export const fromWire = ({ value, currency }: WireAmount): number =>
  Math.round(value * 10 ** (exponentOf(currency) - wireExponent(currency)));
