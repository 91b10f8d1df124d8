import { formatDecimal, ONE, parseDecimal } from '../../../domain/invoicing/arithmetic';
import { exponentOf, fromDecimal, toDecimal } from '../../../domain/money';
import { invalid } from '../../../platform/errors/problems';

// From what people type to the API's values.

/** A comma is refused, never guessed at. */
export function readNumber(typed: string, name: string): number {
  if (/^\d{1,15}(\.\d+)?$/.test(typed)) return Number(typed);
  throw invalid('invalid_number', `${name}: type a number in plain digits, such as 12 or 7.5.`, name);
}

/** A name and its value on each line. */
export function readPairs(typed: string, name: string): Record<string, string> {
  const pairs = typed.split(/\n\s*/).map((line) => line.trimEnd().split(/\s+/));
  if (pairs.every((pair) => pair.length === 2)) return Object.fromEntries(pairs);
  throw invalid('invalid_pairs', `${name}: each line takes a name, a space and a value.`, name);
}

/** People type major units. */
export function minorUnits(typed: unknown, currency: string, name = 'amount'): number {
  const exponent = exponentOf(currency);
  const amount = fromDecimal(String(typed), exponent);
  if (amount) return amount;
  throw invalid(
    'invalid_amount',
    `Type an amount of ${currency} above zero, such as ${toDecimal(1250, exponent)}.`,
    name,
  );
}

/** As `minorUnits`, for a price that may be zero or finer than a cent. */
export function fineMinorUnits(typed: string, currency: string, name: string): number | string {
  const exponent = exponentOf(currency);
  if (!/^\d{1,12}(\.\d{1,12})?$/.test(typed))
    throw invalid(
      'invalid_amount',
      `Type an amount of ${currency}, such as ${toDecimal(1250, exponent)}.`,
      name,
    );
  const parts = parseDecimal(typed) * 10n ** BigInt(exponent);
  return parts % ONE === 0n ? Number(parts / ONE) : formatDecimal(parts);
}
