import Stripe from 'stripe';
import { ProviderFault } from '../../transport/faults';
import { send, timeLeft, type Call, type HttpRequest } from '../../transport/http';
import type { Connection } from '../port';
import type { StripeCredentials } from './credentials';
import { StripeRefusal, unrecognised } from './refusals';

/** The metadata key under which our payment or refund id travels. */
export const REFERENCE = 'perennial_reference';

export const PAGE_SIZE = 100;

function faultOf(error: unknown, secrets: string[]): unknown {
  if (!(error instanceof Stripe.errors.StripeError)) return error;
  const cause: unknown = error.detail;
  return cause instanceof ProviderFault ? cause : new StripeRefusal(error, secrets);
}

type HttpClient = NonNullable<NonNullable<ConstructorParameters<typeof Stripe>[1]>['httpClient']>;

/** The SDK's own transport sends again after a reset connection, even with retries off. Ours sends once. */
function sendingOnce(baseUrl: string): HttpClient {
  return {
    getClientName: () => 'fetch',
    async makeRequest(_host, _port, path, method, headers, body, _protocol, timeout) {
      const request: HttpRequest = {
        method: method as HttpRequest['method'],
        url: baseUrl + path,
        headers: Object.fromEntries(Object.entries(headers).map(([name, value]) => [name, String(value)])),
        body: method === 'POST' ? body : undefined,
      };
      const reply = await send(request, { deadline: Date.now() + timeout });
      return {
        getStatusCode: () => reply.status,
        getHeaders: () => reply.headers as Record<string, string>,
        getRawResponse: () => reply,
        toStream: () => reply.text,
        toJSON: async () => JSON.parse(reply.text) as unknown,
      };
    },
  };
}

export type StripeRequest<Result> = (stripe: Stripe, options: Stripe.RequestOptions) => Promise<Result>;

export class StripeClient {
  readonly baseUrl: string;
  readonly credentials: StripeCredentials;
  private readonly stripe: Stripe;

  constructor({ credentials, baseUrl }: Connection<StripeCredentials>) {
    this.baseUrl = baseUrl ?? 'https://api.stripe.com';
    this.credentials = credentials;
    const httpClient = sendingOnce(this.baseUrl);
    this.stripe = new Stripe(credentials.secret_key, { httpClient, maxNetworkRetries: 0, telemetry: false });
  }

  get secrets(): string[] {
    return Object.values(this.credentials).filter(Boolean);
  }

  /** Makes one request. The SDK takes any JSON without an `error` for success, so the kind of object is checked. */
  async ask<Result extends { object: string }>(
    object: Result['object'],
    call: Call & { key?: string },
    request: StripeRequest<Result>,
  ): Promise<Result> {
    const options = { timeout: Math.ceil(timeLeft(call)), ...(call.key && { idempotencyKey: call.key }) };
    const result = await request(this.stripe, options).catch((error: unknown) => {
      throw faultOf(error, this.secrets);
    });
    if (result.object !== object) throw unrecognised('reply');
    return result;
  }

  /** Reads every page of a list. */
  async list<Item extends { id: string }>(
    call: Call,
    requestPage: (page: { limit: number; starting_after?: string }) => StripeRequest<Stripe.ApiList<Item>>,
  ): Promise<Item[]> {
    const items: Item[] = [];
    for (let more = true; more;) {
      const page = await this.ask(
        'list',
        call,
        requestPage({ limit: PAGE_SIZE, starting_after: items.at(-1)?.id }),
      );
      items.push(...page.data);
      more = page.has_more;
    }
    return items;
  }
}

export const keyed = ({ deadline }: Call, key: string): Call & { key: string } => ({ deadline, key });
