import type Stripe from 'stripe';
import { withSchemeAdvice, type Decline, type DeclineKind } from '../../../domain/declines';
import { redacted } from '../../transport/http';

/** What an intent's last error and an error reply have in common. */
export interface Failure {
  code?: string;
  decline_code?: string;
  advice_code?: string;
  network_advice_code?: string;
  network_decline_code?: string;
  message?: string;
  payment_method?: Stripe.PaymentMethod;
}

const setOf = (words: string) => new Set(words.split(/\s+/));

export const FAILED_AUTHENTICATION = setOf(
  'payment_intent_authentication_failure setup_intent_authentication_failure',
);
const AUTHENTICATION = new Set([
  'authentication_required',
  'authentication_not_handled',
  ...FAILED_AUTHENTICATION,
]);

const HARD_FOR_CARDS = setOf(
  `card_not_supported currency_not_supported do_not_try_again expired_card expired_payment_method fraudulent
   highest_risk_level incorrect_number invalid_account invalid_number lost_card merchant_blacklist
   new_account_information_available pickup_card restricted_card revocation_of_all_authorizations
   revocation_of_authorization security_violation stolen_card stop_payment_order transaction_not_allowed`,
);

/** The bank account or the mandate is no more, whatever the advice. */
const HARD_FOR_MANDATES = setOf(
  `account_closed authorization_revoked bank_account_closed bank_account_frozen bank_account_invalid_details
   bank_account_restricted bank_account_unusable branch_does_not_exist debit_authorization_not_match
   debit_disputed debit_not_authorized incorrect_account_holder_name india_recurring_payment_mandate_canceled
   invalid_account_number no_account payment_intent_mandate_invalid payment_method_bank_account_blocked
   recipient_deceased setup_intent_mandate_invalid`,
);

const ABOUT_THE_PAYMENT = setOf(
  `amount_too_large amount_too_small charge_exceeds_transaction_limit duplicate_transaction incorrect_address
   incorrect_cvc incorrect_postal_code incorrect_zip invalid_amount invalid_cvc`,
);

const VAGUE = setOf(
  'generic_decline card_declined payment_intent_payment_attempt_failed payment_method_provider_decline',
);

/** Stripe's own message, which can quote a key, a client secret or the customer's data. */
export const wordsOf = ({ message }: Failure, secrets: string[] = []): string | undefined =>
  message
    ? redacted(message.replace(/\b[sr]k_(test|live)_\S+|\w+_secret_\w+/g, '[hidden]'), secrets)
    : undefined;

export const deadMethod = (
  message = 'The payment method is detached at Stripe, or has lost its mandate',
): Decline => ({
  kind: 'hard',
  code: 'payment_method_unusable',
  message,
});

function kindOf(code: string, advice: string | undefined): DeclineKind {
  if (AUTHENTICATION.has(code)) return 'authentication';
  if (HARD_FOR_MANDATES.has(code) || advice === 'do_not_try_again' || advice === 'confirm_card_data')
    return 'hard';
  return HARD_FOR_CARDS.has(code) && advice !== 'try_again_later' ? 'hard' : 'soft';
}

function subjectOf(code: string): Decline['about'] {
  if (code === 'currency_not_supported') return 'currency';
  return ABOUT_THE_PAYMENT.has(code) ? 'payment' : undefined;
}

/** A failed debit may give its reason only on the charge, as `failureCode`. */
export function declineOf(failure: Failure, failureCode?: string | null): Decline {
  const codes = [failure.decline_code, failure.code, failureCode].flatMap((code) => code || []);
  const code = codes.find((one) => !VAGUE.has(one)) ?? codes[0] ?? 'generic_decline';
  // Each scheme numbers its advice differently, and the domain reads Mastercard's.
  const isMastercard = failure.payment_method?.card?.brand === 'mastercard';
  return withSchemeAdvice({
    kind: kindOf(code, failure.advice_code),
    code,
    message: wordsOf(failure),
    about: subjectOf(code),
    networkCode: failure.network_decline_code ?? undefined,
    adviceCode: (isMastercard && failure.network_advice_code) || undefined,
  });
}
