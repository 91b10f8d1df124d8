import type Stripe from 'stripe';
import { withSchemeAdvice, type Decline, type DeclineKind } from '../../../domain/declines';

type Failure = Stripe.PaymentIntent.LastPaymentError | Stripe.SetupIntent.LastSetupError;

const AUTHENTICATION = new Set([
  'authentication_required',
  'authentication_not_handled',
  'payment_intent_authentication_failure',
  'setup_intent_authentication_failure',
]);

const HARD = new Set(
  `account_closed bank_account_restricted card_not_supported currency_not_supported debit_not_authorized
   do_not_try_again expired_card fraudulent highest_risk_level incorrect_number invalid_account invalid_number
   lost_card merchant_blacklist new_account_information_available pickup_card restricted_card
   revocation_of_all_authorizations revocation_of_authorization security_violation stolen_card
   stop_payment_order transaction_not_allowed`.split(/\s+/),
);

function kindOf(code: string, advice: string | undefined): DeclineKind {
  if (AUTHENTICATION.has(code)) return 'authentication';
  if (advice === 'do_not_try_again' || advice === 'confirm_card_data') return 'hard';
  return HARD.has(code) && advice !== 'try_again_later' ? 'hard' : 'soft';
}

export function declineOf(failure: Failure): Decline {
  const code = failure.decline_code ?? failure.code ?? 'generic_decline';
  // Each scheme numbers its advice differently, and the domain reads Mastercard's.
  const isMastercard = failure.payment_method?.card?.brand === 'mastercard';
  return withSchemeAdvice({
    kind: kindOf(code, failure.advice_code),
    code,
    networkCode: failure.network_decline_code ?? undefined,
    adviceCode: (isMastercard && failure.network_advice_code) || undefined,
  });
}
