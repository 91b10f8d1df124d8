import { once } from 'node:events';
import { z } from 'zod';
import { MINUTE, SECOND } from '../../../domain/time';
import { answered, beforeMoneyMoves, isRejection, ProviderFault } from '../../transport/faults';
import {
  basicAuth,
  readReply,
  send,
  timeLeft,
  type Call,
  type HttpReply,
  type HttpRequest,
} from '../../transport/http';
import { faultOf } from './errors';

const grant = z.object({ access_token: z.string(), expires_in: z.number(), scope: z.string().default('') });

interface AccessToken {
  value: string;
  renewAt: number;
  scopes: string[];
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
  private token?: AccessToken;
  private renewal?: Promise<AccessToken>;

  constructor(
    private readonly baseUrl: string,
    readonly clientId: string,
    private readonly clientSecret: string,
  ) {}

  async get<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T> {
    return this.read(
      await this.signedIn({ method: 'GET', url: this.baseUrl + path, headers: {} }, call),
      schema,
    );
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
    return this.read(await this.signedIn(request, call), schema);
  }

  async delete(path: string, call: Call): Promise<void> {
    this.read(
      await this.signedIn({ method: 'DELETE', url: this.baseUrl + path, headers: {} }, call),
      z.unknown(),
    );
  }

  /** Whether the app has a feature, as of the latest access token. `scope` is as in `disputes/read-seller`. */
  async isGranted(scope: string, call: Call): Promise<boolean> {
    const { scopes } = await this.accessToken(call, { afresh: true });
    return scopes.includes(`https://uri.paypal.com/services/${scope}`);
  }

  private read<T>(reply: HttpReply, schema: z.ZodType<T>): T {
    if (reply.status >= 200 && reply.status < 300) return readReply('PayPal', schema, reply);
    throw faultOf(reply, [this.clientSecret, this.token?.value ?? []].flat());
  }

  /**
   * PayPal can revoke a token early (401), and a token lacks the features enabled after it was made (403).
   * Neither refusal did anything, so the request goes once more with a new one.
   */
  private async signedIn(request: HttpRequest, call: Call): Promise<HttpReply> {
    const sendWith = ({ value }: AccessToken) =>
      send({ ...request, headers: { ...request.headers, authorization: `Bearer ${value}` } }, call);
    const token = await this.accessToken(call);
    const reply = await sendWith(token);
    if (reply.status !== 401 && reply.status !== 403) return reply;
    if (this.token === token) this.token = undefined;
    return sendWith(await this.accessToken(call, { afresh: true }));
  }

  /** Concurrent calls share one renewal, each within its own deadline. A failure is not remembered. */
  private async accessToken(call: Call, { afresh = false } = {}): Promise<AccessToken> {
    if (this.token && Date.now() < this.token.renewAt) return this.token;
    const tooLate = once(AbortSignal.timeout(timeLeft(call)), 'abort').then(() => {
      throw new ProviderFault('not_sent', {
        code: 'deadline',
        message: 'PayPal gave no access token in time',
      });
    });
    this.renewal ??= beforeMoneyMoves(() => this.renew(call, afresh)).finally(
      () => (this.renewal = undefined),
    );
    return Promise.race([this.renewal, tooLate]);
  }

  /** Unless asked `afresh`, PayPal gives the token that it gave last, with the scopes of that time. */
  private async renew(call: Call, afresh: boolean): Promise<AccessToken> {
    const headers = {
      authorization: basicAuth(this.clientId, this.clientSecret),
      'content-type': 'application/x-www-form-urlencoded',
    };
    const url = `${this.baseUrl}/v1/oauth2/token`;
    const body = `grant_type=client_credentials${afresh ? '&ignoreCache=true' : ''}`;
    const granted = this.read(await send({ method: 'POST', url, headers, body }, call), grant);
    const renewAt = Date.now() + granted.expires_in * SECOND - MINUTE;
    return (this.token = { value: granted.access_token, renewAt, scopes: granted.scope.split(' ') });
  }
}
