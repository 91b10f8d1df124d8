import { z } from 'zod';
import { fromDecimal, toDecimal } from '../../../../domain/money';
import { randomText, UPPER_CASE } from '../../ids';
import { Refusal, type Reply } from '../../replies';

const ERRORS = {
  400: ['INVALID_REQUEST', 'Request is not well-formed, syntactically incorrect, or violates schema.'],
  403: ['NOT_AUTHORIZED', 'Authorization failed due to insufficient permissions.'],
  404: ['RESOURCE_NOT_FOUND', 'The specified resource does not exist.'],
  409: ['RESOURCE_CONFLICT', 'The server has detected a conflict while processing this request.'],
  422: [
    'UNPROCESSABLE_ENTITY',
    'The requested action could not be performed, semantically incorrect, or failed business validation.',
  ],
  429: ['RATE_LIMIT_REACHED', 'Too many requests.'],
  500: ['INTERNAL_SERVER_ERROR', 'An internal server error occurred.'],
  503: ['SERVICE_UNAVAILABLE', 'Service Unavailable.'],
} as const;

export function errorReply(status: keyof typeof ERRORS, issue?: string, field?: string): Reply {
  const [name, message] = ERRORS[status];
  const details = issue === undefined ? undefined : [{ issue, field }];
  return { status, body: { name, message, debug_id: randomText(13, '0123456789abcdef'), details } };
}

export const refusal = (...error: Parameters<typeof errorReply>) => new Refusal(errorReply(...error));

export function existing<Row>(row: Row | undefined | false): Row {
  if (!row) throw refusal(404, 'INVALID_RESOURCE_ID');
  return row;
}

export function valid<T>(schema: z.ZodType<T>, input: unknown): T {
  const { data, error } = schema.safeParse(input ?? {});
  if (error) throw refusal(400, 'INVALID_PARAMETER_VALUE', `/${error.issues[0]?.path.join('/')}`);
  return data;
}

export const newId = (): string => randomText(17, UPPER_CASE);
export const newVaultId = (): string => randomText(9, UPPER_CASE).toLowerCase();
export const timestamp = (ms: number): string => new Date(ms).toISOString().replace(/\.\d+/, '');

const TWO_DECIMALS = 'AUD BRL CAD CHF CNY CZK DKK EUR GBP HKD ILS MXN MYR NOK NZD PHP PLN SEK SGD THB USD';
const NO_DECIMALS = ['HUF', 'JPY', 'TWD'];
const decimalsOf = (currency: string) => (NO_DECIMALS.includes(currency) ? 0 : 2);

export const moneySchema = z.object({ currency_code: z.string().length(3), value: z.string() });

/** In PayPal's own minor units. */
export function amountOf({ currency_code: currency, value }: z.infer<typeof moneySchema>): number {
  const decimals = decimalsOf(currency);
  if (decimals > 0 && !TWO_DECIMALS.split(' ').includes(currency))
    throw refusal(422, 'CURRENCY_NOT_SUPPORTED');
  if (decimals === 0 && value.includes('.')) throw refusal(422, 'DECIMALS_NOT_SUPPORTED');
  const amount = fromDecimal(value, decimals);
  if (amount === undefined) throw refusal(422, 'DECIMAL_PRECISION');
  if (amount === 0) throw refusal(422, 'CANNOT_BE_ZERO_OR_NEGATIVE');
  return amount;
}

export const money = (amount: number, currency: string) => ({
  currency_code: currency,
  value: toDecimal(amount, decimalsOf(currency)),
});

export const pageSchema = z.object({
  return_url: z.url(),
  cancel_url: z.url(),
  brand_name: z.string().min(1).max(127).optional(),
});

export const customerSchema = z.object({ id: z.string().regex(/^[\w-]{1,22}$/) });

export function withQuery(url: string, query: Record<string, string>): string {
  const address = new URL(url);
  for (const [name, value] of Object.entries(query)) address.searchParams.set(name, value);
  return address.href;
}

const CARD_DECLINES: Record<string, string> = {
  insufficient_funds: '5120',
  do_not_honor: '0500',
  issuer_not_available: '5920',
  try_again_later: '9100',
  processing_error: '0960',
  authentication_required: '5650',
  incorrect_cvc: '5110',
  invalid_merchant: '1350',
};

const FINAL_CARD_DECLINES: Record<string, string> = {
  lost_card: '9520',
  stolen_card: '9520',
  fraudulent: '9500',
  merchant_blacklist: '9500',
  pickup_card: '5150',
  expired_card: '5400',
  restricted_card: '5180',
  invalid_account: '1330',
  incorrect_number: '1330',
  invalid_number: '1330',
  new_account_information_available: '5140',
  currency_not_supported: 'PPUC',
  invalid_amount: '1310',
  duplicate_transaction: '5200',
  card_not_supported: '5700',
  transaction_not_allowed: '5700',
  not_permitted: '5700',
  security_violation: '5700',
  do_not_try_again: 'PPRN',
  stop_payment_order: '0R00',
  revocation_of_authorization: '0R00',
  revocation_of_all_authorizations: '0R00',
};

export const responseCodeOf = (declineCode: string): string =>
  FINAL_CARD_DECLINES[declineCode] ?? CARD_DECLINES[declineCode] ?? '5100';

export function walletIssueOf(declineCode: string): string {
  if (declineCode === 'authentication_required') return 'PAYER_ACTION_REQUIRED';
  if (declineCode === 'currency_not_supported') return 'CURRENCY_NOT_SUPPORTED_FOR_CARD_TYPE';
  if (['invalid_amount', 'duplicate_transaction'].includes(declineCode)) return 'TRANSACTION_REFUSED';
  return declineCode in FINAL_CARD_DECLINES ? 'PAYER_CANNOT_PAY' : 'INSTRUMENT_DECLINED';
}
