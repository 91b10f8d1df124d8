import { z } from 'zod';
import { redactCardNumbers } from '../../../domain/card-numbers';
import { faultKindOf, ProviderFault, type Misconfiguration } from '../../transport/faults';
import { jsonOf, redacted, type HttpReply } from '../../transport/http';

const text = z.string().optional();

const errorBody = z.object({
  name: text,
  message: text,
  /** The token endpoint answers in OAuth's shape. */
  error: text,
  error_description: text,
  debug_id: text,
  details: z.array(z.object({ issue: text, field: text, description: text })).optional(),
});

/** Refusals which mean that an earlier request did, or is doing, the same thing. */
const ALREADY_ACTED = new Set([
  'DUPLICATE_INVOICE_ID',
  'DUPLICATE_REQUEST_ID',
  'PREVIOUS_REQUEST_IN_PROGRESS',
  'ORDER_COMPLETION_IN_PROGRESS',
  'ORDER_ALREADY_CAPTURED',
  'ORDER_ALREADY_AUTHORIZED',
  'AUTHORIZATION_ALREADY_CAPTURED',
]);

export const unrecognised = (what: string): ProviderFault =>
  new ProviderFault('unknown', {
    code: 'unrecognised_reply',
    message: `PayPal sent ${what} that we do not recognise`,
  });

/** PayPal's name for what went wrong, if this is a fault at all. */
export const issueOf = (error: unknown): string | undefined =>
  error instanceof ProviderFault ? error.details.code : undefined;

/** Refusals of the merchant's own account, which come as a 422. */
const NOT_ENABLED = /^(PAYEE_)?NOT_ENABLED_|_NOT_ENABLED$|^PAYEE_(ACCOUNT|COUNTRY)_/;
const CANNOT_RECEIVE = [
  'TRANSACTION_RECEIVING_LIMIT_EXCEEDED',
  'CURRENCY_NOT_SUPPORTED_FOR_COUNTRY',
  'UNSUPPORTED_PAYEE_CURRENCY',
];

function misconfigurationOf(status: number, code: string): Misconfiguration | undefined {
  if (status === 401) return 'credentials';
  return status === 403 || NOT_ENABLED.test(code) || CANNOT_RECEIVE.includes(code)
    ? 'configuration'
    : undefined;
}

export function faultOf({ status, text }: HttpReply, secrets: string[]): ProviderFault {
  const body = errorBody.safeParse(jsonOf(text)).data;
  const detail = body?.details?.[0];
  const named = detail?.issue ?? body?.name ?? body?.error;
  const code = named ?? `http_${status}`;
  const understood = (named !== undefined || status === 429) && !ALREADY_ACTED.has(code);
  const kind = understood ? faultKindOf(status) : 'unknown';
  const misconfigured = kind === 'rejected' && misconfigurationOf(status, code);

  const place = detail?.field ? ` at ${detail.field}` : '';
  const wording = detail?.description ?? body?.message ?? body?.error_description;
  const said = wording ? `: ${redacted(redactCardNumbers(wording), secrets)}` : '';
  return new ProviderFault(kind, {
    code,
    message: `PayPal answered ${status} ${code}${place}${said}`,
    httpStatus: status,
    requestId: body?.debug_id,
    ...(misconfigured && { misconfigured }),
  });
}
