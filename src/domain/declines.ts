/** `soft`: may pass later. `hard`: will never pass. `authentication`: the bank wants the customer. */
export type DeclineKind = 'soft' | 'hard' | 'authentication';

export interface Decline {
  kind: DeclineKind;
  /** The provider's own code. */
  code: string;
  /** The provider's own words, through `redacted`: they are stored and shown to the merchant. */
  message?: string;
  /**
   * What a decline is about, when that is not the card. `currency` blocks the card for this payment's
   * currency alone; `payment` (its amount, a repeat, a mistyped code) blocks nothing. A soft decline about the
   * `account` is the merchant's to mend, and is not held against the customer.
   */
  about?: 'currency' | 'payment' | 'account';
  /** The card scheme's raw response and advice codes, where the provider passes them on. */
  networkCode?: string;
  adviceCode?: string;
  /** The issuer asked for no new attempt before this many hours. */
  waitHours?: number;
}

const NEVER_RETRY_NETWORK_CODES = new Set('04 07 12 14 15 41 43 46 54 57 R0 R1 R3'.split(' '));
/** Of those, the ones that refuse a kind of transaction and leave the card itself alive. */
const NOT_PERMITTED_CODES = new Set(['12', '57']);
const NEVER_RETRY_ADVICE = new Set('01 03 04 21 22 40 41 42'.split(' '));
const ADVISED_WAIT_HOURS = new Map(
  Object.entries({ '02': 72, '24': 1, '25': 24, '26': 48, '27': 96, '28': 144, '29': 192, '30': 240 }),
);

/**
 * Lets the scheme's codes tighten the provider's own verdict; they never loosen it.
 * `adviceCode` must be in Mastercard's numbering.
 */
export function withSchemeAdvice(decline: Decline): Decline {
  const { networkCode = '', adviceCode = '' } = decline;
  const { about, ...ofTheCard } = decline;
  if (NEVER_RETRY_ADVICE.has(adviceCode)) return { ...ofTheCard, kind: 'hard' };
  const waitHours = ADVISED_WAIT_HOURS.get(adviceCode);
  if (waitHours) return { ...decline, waitHours };
  const endsTheCard = decline.kind === 'hard' && !about;
  if (NOT_PERMITTED_CODES.has(networkCode) && !endsTheCard)
    return { ...decline, kind: 'hard', about: 'currency' };
  if (NEVER_RETRY_NETWORK_CODES.has(networkCode)) return { ...ofTheCard, kind: 'hard' };
  if (networkCode === '1A' && decline.kind === 'soft') return { ...decline, kind: 'authentication' };
  return decline;
}
