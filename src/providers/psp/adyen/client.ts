import { z } from 'zod';
import { faultKindOf, ProviderFault, type FaultKind, type Misconfiguration } from '../../transport/faults';
import { jsonOf, readReply, send, type Call, type HttpReply, type HttpRequest } from '../../transport/http';
import type { Connection } from '../port';
import type { AdyenCredentials } from './credentials';
import { safeText } from './facts';

const KEY_IN_USE = '704';
const WRONG_MERCHANT_ACCOUNT = '901';
/** We never have one to send, so the account must allow that. */
const SECURITY_CODE_MISSING = '14_029';

const serviceError = z.object({
  errorCode: z.string(),
  errorType: z.string().optional(),
  message: z.string().optional(),
  pspReference: z.string().optional(),
});

type ServiceError = z.infer<typeof serviceError>;

export interface Operation<Reply> {
  method: HttpRequest['method'];
  path: string;
  body?: object;
  /** The idempotency key: at most 64 characters. */
  key?: string;
  reply: z.ZodType<Reply>;
}

/** The Checkout API, for one merchant account. */
export class CheckoutClient {
  readonly merchantAccount: string;
  private readonly apiKey: string;
  private readonly root: string;

  constructor({ credentials, baseUrl }: Connection<AdyenCredentials>) {
    const prefix = credentials.live_url_prefix;
    const own = prefix
      ? `https://${prefix}-checkout-live.adyenpayments.com/checkout`
      : 'https://checkout-test.adyen.com';
    this.root = `${baseUrl ?? own}/v72`;
    this.apiKey = credentials.api_key;
    this.merchantAccount = credentials.merchant_account;
  }

  /** A request of the merchant account's, under an idempotency key. */
  post<Reply>(
    path: string,
    fields: object,
    key: string,
    reply: z.ZodType<Reply>,
    call: Call,
  ): Promise<Reply> {
    const body = { merchantAccount: this.merchantAccount, ...fields };
    return this.run({ method: 'POST', path, body, key, reply }, call);
  }

  async run<Reply>(operation: Operation<Reply>, call: Call, transport = send): Promise<Reply> {
    const { method, path, body, key } = operation;
    const headers = {
      'x-api-key': this.apiKey,
      ...(body && { 'content-type': 'application/json' }),
      ...(key && { 'idempotency-key': key }),
    };
    const reply = await transport(
      { method, url: this.root + path, headers, body: JSON.stringify(body) },
      call,
    );
    if (reply.status >= 300) throw faultOf(reply, this.apiKey);
    return readReply('Adyen', operation.reply, reply);
  }
}

function faultOf(reply: HttpReply, apiKey: string): ProviderFault {
  const error = serviceError.safeParse(jsonOf(reply.text)).data;
  const kind = kindOf(reply, error);
  const misconfigured = kind === 'rejected' && misconfigurationOf(reply, error);
  return new ProviderFault(kind, {
    code: error?.errorCode ?? `http_${reply.status}`,
    message: `Adyen answered ${reply.status}${error?.message ? `: ${safeText(error.message, [apiKey])}` : ''}`,
    httpStatus: reply.status,
    requestId: error?.pspReference,
    ...(misconfigured && { misconfigured }),
  });
}

function kindOf({ status, headers }: HttpReply, error: ServiceError | undefined): FaultKind {
  // Also when marked transient: this request did nothing, but the first one under its key is still running.
  if (error?.errorCode === KEY_IN_USE) return 'unknown';
  if (headers['transient-error'] === 'true') return 'not_sent';
  // Adyen sends some refusals of the request itself as a 500.
  if (status === 500 && ['configuration', 'validation'].includes(error?.errorType ?? '')) return 'rejected';
  const kind = faultKindOf(status);
  return kind === 'rejected' && error?.errorType === 'internal' ? 'unknown' : kind;
}

function misconfigurationOf({ status }: HttpReply, error?: ServiceError): Misconfiguration | undefined {
  if (status === 401 || error?.errorCode === WRONG_MERCHANT_ACCOUNT) return 'credentials';
  const notEnabled = error?.errorType === 'configuration' || error?.errorCode === SECURITY_CODE_MISSING;
  return status === 403 || notEnabled ? 'configuration' : undefined;
}
