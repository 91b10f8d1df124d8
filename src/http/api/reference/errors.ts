/** By code: its status, and what usually causes it. */
const ERRORS = {
  invalid_json: [400, 'The body is not JSON.'],
  invalid_body: [400, 'The request as a whole has the wrong shape, such as a list in place of an object.'],
  missing_field: [400, 'A field that is needed is absent.'],
  unknown_field: [400, 'A field or query parameter is not one of this request.'],
  invalid_field: [400, 'A value has the wrong type, is out of range, or does not go with another field.'],
  invalid_text: [400, 'A text holds a NUL or broken Unicode.'],
  nesting_too_deep: [400, 'The JSON nests too deep.'],
  card_number_refused: [400, 'The request holds what looks like a card number. Send a token.'],
  malformed_request: [400, 'The address, the headers or the body could not be read.'],
  invalid_idempotency_key: [400, "A POST's `Idempotency-Key` is empty or too long."],
  unauthorized: [401, 'The API key is missing, wrong or expired.'],
  forbidden: [403, "The API key's role does not allow this."],
  not_found: [404, 'An id in the request names nothing of yours. `param` says which.'],

  already_a_member: [409, 'This address is a member already.'],
  already_resolved: [409, 'It has been resolved, or has sorted itself out.'],
  clock_advancing: [409, 'The clock is still advancing. Wait until it is `ready`.'],
  coupon_code_taken: [409, 'Another coupon has this code, in any case.'],
  customer_erased: [409, 'The customer has been erased.'],
  customer_in_use: [
    409,
    'A subscription is live, an invoice is owed or still to come, or a payment or refund is under way.',
  ],
  endpoint_unavailable: [409, "The delivery's webhook endpoint is disabled or deleted."],
  external_id_taken: [409, 'Another customer has this `external_id`.'],
  hold_lapsed: [409, 'The hold is past its `expires_at`.'],
  idempotency_key_in_use: [409, 'Another POST with this `Idempotency-Key` is still running.'],
  invalid_invoice_state: [409, "The invoice's status does not allow this."],
  invalid_payment_state: [409, "The payment's status does not allow this."],
  invalid_subscription_state: [409, 'The subscription is `incomplete`, `canceled` or `ended`.'],
  last_api_key: [409, 'No other `admin` key without an expiry would be left.'],
  meter_code_taken: [409, 'Another meter has this code.'],
  meter_in_use: [409, 'Another subscription bills this customer for one of these meters.'],
  no_next_invoice: [409, 'The subscription will have no further invoice.'],
  no_payment_method: [409, 'The subscription has no payment method.'],
  no_seller: [409, 'The settings had no `seller` when the invoice was made.'],
  no_xml: [409, 'EN 16931 cannot hold this document. `detail` says why.'],
  not_issued: [409, 'The invoice is a draft, or was voided as one.'],
  payment_disputed: [409, 'A dispute of the payment is open, or was lost for this sum.'],
  payment_in_progress: [409, 'A payment of the subscription may be charging. Try again when it has ended.'],
  payment_method_in_use: [
    409,
    'A live subscription is billed to the method, or a payment with it is under way.',
  ],
  payment_not_refundable: [409, 'The payment has not been captured.'],
  period_unpaid: [409, 'The current period is not paid yet.'],
  removal_refused: [409, 'A provider or the vault refused to remove a token.'],
  restore_under_way: [
    409,
    'The database has, or may have, been restored from a backup. No money moves until that is cleared up.',
  ],
  scheme_cap_reached: [
    409,
    'The card has been declined as often as the card schemes allow. Wait, or use another.',
  ],
  too_many_endpoints: [409, 'You have as many endpoints as a tenant can.'],
  too_many_waiting_lines: [409, 'As many lines as can wait for the next invoice already do.'],
  trial_over: [409, '`trial_end` is given, and the subscription is not in a trial.'],
  body_too_large: [413, 'The body is too large, or holds too many values.'],

  account_refused: [422, "The provider or vault refuses your account's credentials or configuration."],
  advance_too_long: [422, '`to` is more than 20 years ahead.'],
  ambiguous_file: [
    422,
    'Amounts or dates can be read in two ways. `param` names the option that settles it.',
  ],
  amount_too_large: [422, 'The lines come to more than 999,999,999,999 minor units.'],
  amount_too_small: [422, "The sum is under the provider's minimum."],
  cannot_save_method: [422, '`save_method` is set with no customer, or with `mode: mit`.'],
  capture_exceeds_hold: [422, '`amount` is more than the hold.'],
  clock_cannot_go_back: [422, "`to` is before the clock's time."],
  coupon_expired: [422, 'The coupon is withdrawn, or past its `redeem_by`.'],
  coupon_not_applicable: [422, 'The coupon covers none of these prices.'],
  coupon_spent: [422, 'The coupon has reached its `max_redemptions`.'],
  credit_exceeds_invoice: [422, '`amount` is more than is left to credit, or nothing is left.'],
  currency_mismatch: [422, 'A price or the coupon is in another currency than the rest.'],
  date_too_early: [
    422,
    'The new date is in the past or before the start, or would bring the renewal forward.',
  ],
  duplicate_meter: [422, 'Two lines bill the same meter.'],
  duplicate_price: [422, 'A price stands twice in `lines`.'],
  end_before_start: [422, 'The end is not after the start.'],
  event_in_future: [422, "An event's `at` is over 24 hours ahead of its customer's time."],
  event_too_old: [422, "An event's `at` is further back than events are kept, 400 days by default."],
  frequency_mismatch: [422, 'The recurring prices are not all billed equally often.'],
  https_required: [422, "A live tenant's endpoint must use https."],
  idempotency_key_reused: [422, 'This `Idempotency-Key` was used for a different POST.'],
  invalid_resolution: [422, "The resolution is not among the item's `resolutions`."],
  invalid_template: [422, 'A part is not valid Mustache, or uses a partial.'],
  lines_required: [422, 'The subscription has catalogue prices, and can only be changed with `lines`.'],
  live_on_sandbox: [422, 'The tenant is live, and this server sends its provider calls to the sandbox.'],
  metered_quantity: [422, 'A metered price is given a `quantity` other than 1.'],
  method_type_with_method: [422, 'Both `payment_method` and `method_type` are given.'],
  mode_mismatch: [422, 'The credentials are live and the tenant is in test mode, or the other way round.'],
  no_psp_account: [422, 'You have no provider account that can take this.'],
  no_recurring_price: [422, 'None of the prices has a `frequency`.'],
  no_vault_account: [422, '`vault_token` is given, and you have no vault account.'],
  nothing_to_change: [
    422,
    'Neither `lines` nor any of `plan_id`, `amount`, `frequency` and `interval` is given.',
  ],
  nothing_to_refund: [422, 'No payment through Perennial paid the invoice. Use `refund: false`.'],
  payment_due_now: [422, '`collect_method` is `later`, and the first period has to be paid now.'],
  payment_method_mismatch: [422, 'The payment method belongs to another customer.'],
  payment_method_required: [422, '`mode` is `mit`, and there is no saved method to charge.'],
  period_too_long: [422, 'A period would last over 10 years.'],
  price_inactive: [422, 'A price is retired.'],
  private_destination: [422, '`url` leads to a private, loopback or reserved address.'],
  psp_account_mismatch: [422, 'The payment method cannot be charged at this `psp_account`.'],
  range_too_long: [422, 'The range is over 240 months.'],
  refund_exceeds_captured: [422, 'The sum is more than is left to refund, or nothing is left.'],
  start_in_the_past: [422, '`start_at` is in the past.'],
  test_mode_only: [422, 'The tenant is live.'],
  token_refused: [422, 'The provider or vault does not accept the token.'],
  too_many_documents: [422, 'The range has more documents than an archive holds.'],
  unknown_coupon: [422, 'No coupon has this code.'],
  unknown_customer: [422, 'An event names no customer of yours, or two different ones.'],
  unknown_meter: [422, 'No meter has this code.'],
  unknown_variable: [422, 'A part uses a name that is not among `variables`.'],
  unreadable_file: [422, 'The file is empty, is no CSV, or lacks a column that is needed.'],
  unsupported_by_provider: [422, 'The provider cannot take this currency or amount.'],
  url_has_credentials: [422, '`url` holds a user name or a password.'],

  rate_limited: [429, 'You are over the request rate. Nothing was done: wait for `Retry-After` seconds.'],
  internal_error: [
    500,
    'Something failed on our side. Repeat the request, a POST with the same `Idempotency-Key`.',
  ],
  provider_unavailable: [503, 'A provider or vault that had to be asked did not answer. Try again.'],
} as const;

export type ErrorCode = keyof typeof ERRORS;

export interface Refusal {
  code: ErrorCode;
  status: number;
  cause: string;
}

/** A code, with the cause and the status that it has in one operation if those are not the usual ones. */
export const refusal = (
  code: ErrorCode,
  cause: string = ERRORS[code][1],
  status: number = ERRORS[code][0],
): Refusal => ({ code, status, cause });

export const refusals = (...codes: ErrorCode[]): Refusal[] => codes.map((code) => refusal(code));

export const OF_ANY_REQUEST = [
  ...refusals('invalid_json', 'invalid_body', 'missing_field', 'unknown_field', 'invalid_field'),
  ...refusals('invalid_text', 'nesting_too_deep', 'card_number_refused', 'malformed_request'),
  ...refusals('invalid_idempotency_key', 'unauthorized', 'body_too_large', 'rate_limited', 'internal_error'),
  refusal('malformed_request', 'The body is compressed in an unknown way.', 415),
];

export const OF_ANY_POST = refusals('idempotency_key_in_use', 'idempotency_key_reused');

/** Of whatever takes `lines`. */
export const OF_LINES = refusals(
  'no_recurring_price',
  'price_inactive',
  'currency_mismatch',
  'frequency_mismatch',
  'duplicate_price',
  'duplicate_meter',
  'metered_quantity',
  'amount_too_large',
);

/** Of whatever takes a `coupon`, beside `currency_mismatch`. */
export const OF_COUPON = refusals(
  'unknown_coupon',
  'coupon_expired',
  'coupon_spent',
  'coupon_not_applicable',
);

/** Of whatever may open a refund of a paid payment. */
export const OF_REFUND = [
  ...refusals('payment_disputed', 'restore_under_way'),
  refusal('unsupported_by_provider', 'The provider cannot refund this amount.'),
];
