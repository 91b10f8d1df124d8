import { containsCardNumber } from '../../domain/card-numbers';
import { vaultFault } from './faults';

const BRAND_ALIASES = new Map([
  ['master', 'mastercard'],
  ['americanexpress', 'amex'],
  ['dinersclub', 'diners'],
  ['dinersclubinternational', 'diners'],
  ['chinaunionpay', 'unionpay'],
]);

/** Each vault spells the schemes in its own way. */
export function brandOf(scheme: string | null | undefined): string | undefined {
  const name = scheme?.toLowerCase().replace(/[^a-z]/g, '');
  return name ? (BRAND_ALIASES.get(name) ?? name) : undefined;
}

/** A token ends up in a path or a placeholder. The error never repeats it: it might be a card number. */
export function checkedToken(token: string, shape: RegExp, expected: string): string {
  if (containsCardNumber(token)) {
    throw vaultFault('rejected', 'token_invalid', 'The vault token looks like a card number');
  }
  if (!shape.test(token)) {
    throw vaultFault('rejected', 'token_invalid', `The vault token must be ${expected}`);
  }
  return token;
}
