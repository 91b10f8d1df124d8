import type { Decline, DeclineKind } from '../../../domain/declines';
import { redacted } from '../../transport/http';

const HARD = new Set(
  `card_expired inactive_card invalid_card_number invalid_card_type invalid_card_holder_name invalid_cvv
   possible_fraud AC01 AC04 AC06 AC13 AG01 AG02 MD01 MD02 MD06 MD07 MS02 RC01 SL01`.split(/\s+/),
);
/** Hard codes that say nothing against the card or the bank account. */
const ABOUT_THE_PAYMENT = new Set(['invalid_cvv', 'invalid_card_holder_name', 'AG02']);
const NEEDS_CUSTOMER = new Set([
  'authentication_required',
  'authentication_failed',
  'authentication_abandoned',
]);

function kindOf(code: string): DeclineKind {
  if (HARD.has(code)) return 'hard';
  return NEEDS_CUSTOMER.has(code) ? 'authentication' : 'soft';
}

/** From a card's failure reason, or a bank's SEPA reason code. */
export const declineOf = (code: string | null | undefined, words?: string | null): Decline => ({
  kind: kindOf(code ?? ''),
  code: code ?? 'unknown_reason',
  message: words ? redacted(words, []) : undefined,
  about: ABOUT_THE_PAYMENT.has(code ?? '') ? 'payment' : undefined,
});

export const DEAD_MANDATE: Decline = {
  kind: 'hard',
  code: 'mandate_invalid',
  message: 'This Mollie mandate is no longer valid',
};
