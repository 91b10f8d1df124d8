import type { Decline, DeclineKind } from '../../../domain/declines';

/** What Razorpay has not enabled for the merchant. */
const NOT_ENABLED = `recurring_payment_not_enabled merchant_not_activated live_mode_not_enabled
  payment_method_not_enabled card_network_not_enabled bank_not_enabled`;

export const blamesAccount = (reason?: string | null): boolean =>
  NOT_ENABLED.split(/\s+/).includes(reason ?? '');

/** Failures that the bank or Razorpay has decided. Any other, such as a timeout, may yet be paid. */
const FINAL_REASONS: [DeclineKind, string][] = [
  [
    'hard',
    `card_expired card_number_invalid incorrect_card_details incorrect_card_expiry_date debit_instrument_blocked
     debit_instrument_inactive bank_account_invalid incorrect_ifsc remitter_account_dormant payer_account_has_changed
     invalid_vpa no_financial_address_record_found mobile_number_invalid number_of_pin_tries_exceeded invalid_token
     umn_does_not_exist_payer mandate_cancelled mandate_expired mandate_not_active transaction_not_allowed
     transaction_not_permitted_cardholder transaction_not_permitted_to_vpa nature_of_debit_not_allowed
     payment_stopped_by_court_order payment_risk_check_failed suspected_fraud_decline`,
  ],
  [
    'authentication',
    `mandate_paused authentication_failed incorrect_cvv mpin_not_set_by_customer card_not_enrolled
     card_disabled_for_online_payments international_transaction_not_allowed mandate_debit_beyond_psp_amount_cap
     amount_does_not_match_mandate_amount`,
  ],
  [
    'soft',
    `insufficient_funds adequate_funds_not_available_blocked card_declined debit_declined payment_declined
     payment_failed transaction_limit_exceeded per_transaction_limit_exceeded transaction_daily_limit_exceeded
     transaction_frequency_limit_exceeded limit_exceeded_remitting_bank execution_day_rule_mismatch
     payment_mandate_not_active bank_not_available psp_not_available`,
  ],
];
const KIND_BY_REASON = new Map(
  FINAL_REASONS.flatMap(([kind, reasons]) => reasons.split(/\s+/).map((reason) => [reason, kind] as const)),
);

/** Reasons that say nothing of the bank's verdict. */
const IN_DOUBT = new Set(
  `payment_timed_out request_timed_out psp_timeout response_not_received_within_tat payment_pending
   deemed_transaction gateway_technical_error bank_technical_error invalid_response_from_gateway
   null_ack_processing_failure credit_to_beneficiary_failed order_already_paid`.split(/\s+/),
);

export const leavesDoubt = (reason: string): boolean => IN_DOUBT.has(reason);

export function finalDecline(code: string): Decline | undefined {
  if (blamesAccount(code)) return { kind: 'soft', code, about: 'account' };
  const kind = KIND_BY_REASON.get(code);
  return kind && { kind, code };
}

/** `payment_cancelled` ends a debit. In a browser it may only mean a closed window, and a bank yet to answer. */
export const debitDecline = (code: string): Decline | undefined =>
  code === 'payment_cancelled' ? { kind: 'soft', code } : finalDecline(code);
