import { once } from 'node:events';
import { z } from 'zod';
import { MINUTE, SECOND } from '../../../domain/time';
import { answered, beforeMoneyMoves, faultKindOf, isRejection, ProviderFault } from '../../transport/faults';
import {
  basicAuth,
  jsonOf,
  readReply,
  send,
  timeLeft,
  type Call,
  type HttpReply,
  type HttpRequest,
} from '../../transport/http';

const errorBody = z.object({
  name: z.string().optional(),
  /** The token endpoint answers in OAuth's shape. */
  error: z.string().optional(),
  debug_id: z.string().optional(),
  details: z.array(z.object({ issue: z.string().optional(), field: z.string().optional() })).optional(),
});

const grant = z.object({ access_token: z.string(), expires_in: z.number() });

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

/** Quotes only codes and field names: PayPal's free text can repeat what was sent. */
function faultOf(reply: HttpReply): ProviderFault {
  const body = errorBody.safeParse(jsonOf(reply.text)).data;
  const detail = body?.details?.[0];
  const named = detail?.issue ?? body?.name ?? body?.error;
  const code = named ?? `http_${reply.status}`;
  const understood = (named !== undefined || reply.status === 429) && !ALREADY_ACTED.has(code);
  return new ProviderFault(understood ? faultKindOf(reply.status) : 'unknown', {
    code,
    message: `PayPal answered ${reply.status} ${code}${detail?.field ? ` at ${detail.field}` : ''}`,
    httpStatus: reply.status,
    requestId: body?.debug_id,
  });
}

function read<T>(reply: HttpReply, schema: z.ZodType<T>): T {
  if (reply.status < 200 || reply.status > 299) throw faultOf(reply);
  return readReply('PayPal', schema, reply);
}

/** A path with each id escaped. */
export const path = (parts: TemplateStringsArray, ...ids: string[]): string =>
  String.raw(parts, ...ids.map(encodeURIComponent));

export interface Post {
  path: string;
  /** A string is sent as it is. */
  body: object | string;
  /** The `PayPal-Request-Id`. One per operation, the same on every repeat. */
  key?: string;
}

/** Authenticated JSON requests for one account. */
export class PayPalClient {
  private token?: { value: string; renewAt: number };
  private renewal?: Promise<string>;

  constructor(
    private readonly baseUrl: string,
    readonly clientId: string,
    private readonly clientSecret: string,
  ) {}

  async get<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T> {
    return read(await this.signedIn({ method: 'GET', url: this.baseUrl + path, headers: {} }, call), schema);
  }

  /** Undefined if PayPal says that there is no such thing. */
  async find<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T | undefined> {
    try {
      return await this.get(path, schema, call);
    } catch (error) {
      if (isRejection(error) && answered(error, 404)) return undefined;
      throw error;
    }
  }

  async post<T>({ path, body, key }: Post, schema: z.ZodType<T>, call: Call): Promise<T> {
    const request: HttpRequest = {
      method: 'POST',
      url: this.baseUrl + path,
      headers: {
        'content-type': 'application/json',
        prefer: 'return=representation',
        ...(key && { 'paypal-request-id': key }),
      },
      body: typeof body === 'string' ? body : JSON.stringify(body),
    };
    return read(await this.signedIn(request, call), schema);
  }

  /** PayPal can revoke a token early. A 401 did nothing, so the request goes once more with a new one. */
  private async signedIn(request: HttpRequest, call: Call): Promise<HttpReply> {
    const sendWith = (token: string) =>
      send({ ...request, headers: { ...request.headers, authorization: `Bearer ${token}` } }, call);
    const token = await this.accessToken(call);
    const reply = await sendWith(token);
    if (reply.status !== 401) return reply;
    if (this.token?.value === token) this.token = undefined;
    return sendWith(await this.accessToken(call));
  }

  /** Concurrent calls share one renewal, each within its own deadline. A failure is not remembered. */
  private async accessToken(call: Call): Promise<string> {
    if (this.token && Date.now() < this.token.renewAt) return this.token.value;
    const tooLate = once(AbortSignal.timeout(timeLeft(call)), 'abort').then(() => {
      throw new ProviderFault('not_sent', {
        code: 'deadline',
        message: 'PayPal gave no access token in time',
      });
    });
    this.renewal ??= beforeMoneyMoves(() => this.renew(call)).finally(() => (this.renewal = undefined));
    return Promise.race([this.renewal, tooLate]);
  }

  private async renew(call: Call): Promise<string> {
    const headers = {
      authorization: basicAuth(this.clientId, this.clientSecret),
      'content-type': 'application/x-www-form-urlencoded',
    };
    const url = `${this.baseUrl}/v1/oauth2/token`;
    const reply = await send({ method: 'POST', url, headers, body: 'grant_type=client_credentials' }, call);
    const { access_token: value, expires_in: seconds } = read(reply, grant);
    this.token = { value, renewAt: Date.now() + seconds * SECOND - MINUTE };
    return value;
  }
}
