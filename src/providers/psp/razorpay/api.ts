import { z } from 'zod';
import {
  answered,
  faultKindOf,
  misconfigured,
  ProviderFault,
  type Misconfiguration,
} from '../../transport/faults';
import {
  basicAuth,
  jsonOf,
  readReply,
  redacted,
  send,
  type Call,
  type HttpReply,
  type HttpRequest,
} from '../../transport/http';
import type { Credentials } from './credentials';
import { blamesAccount } from './declines';
import { Order, Payment, Problem, Refund } from './wire';

export const DEBIT_PATH = '/payments/create/recurring';
const PAGE_SIZE = 100;
/** These come with no reason of their own. A feature that is not enabled has no URL. */
const BAD_KEY = /^(the )?api (key|secret)|^access denied/i;
const FEATURE_OFF = /requested URL was not found|currency is not supported/i;

export const collectionOf = <T>(item: z.ZodType<T>) => z.object({ items: z.array(item) });

export class RazorpayApi {
  constructor(
    private readonly baseUrl: string,
    readonly credentials: Credentials,
  ) {}

  get<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T> {
    return this.request('GET', path, schema, call);
  }

  post<T>(path: string, body: object, schema: z.ZodType<T>, call: Call, headers = {}): Promise<T> {
    return this.request('POST', path, schema, call, { body, headers });
  }

  /** Undefined if the account has nothing with this id. */
  async find<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T | undefined> {
    try {
      return await this.get(path, schema, call);
    } catch (error) {
      if (isBadRequest(error)) return undefined;
      throw error;
    }
  }

  async request<T>(
    method: HttpRequest['method'],
    path: string,
    schema: z.ZodType<T>,
    call: Call,
    { body, headers: extra }: { body?: object; headers?: Record<string, string> } = {},
  ): Promise<T> {
    const { key_id, key_secret, webhook_secret } = this.credentials;
    const headers = {
      authorization: basicAuth(key_id, key_secret),
      ...(body && { 'content-type': 'application/json' }),
      ...extra,
    };
    const url = `${this.baseUrl}/v1${path}`;
    const reply = await send({ method, url, headers, body: JSON.stringify(body) }, call);
    if (reply.status >= 300) throw faultOf(path, reply, [key_secret, webhook_secret]);
    return readReply('Razorpay', schema, reply);
  }

  async paymentsOf(orderId: string, call: Call): Promise<Payment[]> {
    return (await this.get(`/orders/${orderId}/payments`, collectionOf(Payment), call)).items;
  }

  refundsOf(paymentId: string, call: Call): Promise<Refund[]> {
    return this.list(`/payments/${paymentId}/refunds`, {}, Refund, call);
  }

  /** The filter also matches parts of a receipt, and a lost reply can leave a spare order: the used one wins. */
  async orderIdOf(receipt: string, call: Call): Promise<string | undefined> {
    const orders = (await this.list('/orders', { receipt }, Order, call)).filter(
      (o) => o.receipt === receipt,
    );
    return (orders.find(({ attempts }) => attempts > 0) ?? orders[0])?.id;
  }

  private async list<T>(path: string, filter: Record<string, string>, item: z.ZodType<T>, call: Call) {
    const all: T[] = [];
    for (;;) {
      const query = new URLSearchParams({ ...filter, count: `${PAGE_SIZE}`, skip: `${all.length}` });
      const { items } = await this.get(`${path}?${query}`, collectionOf(item), call);
      all.push(...items);
      if (items.length < PAGE_SIZE) return all;
    }
  }
}

function misconfigurationOf(status: number, description = '', reason?: string): Misconfiguration | undefined {
  if (faultKindOf(status) !== 'rejected') return undefined;
  if (status === 401 || status === 403 || BAD_KEY.test(description)) return 'credentials';
  return blamesAccount(reason) || FEATURE_OFF.test(description) ? 'configuration' : undefined;
}

function faultOf(path: string, reply: HttpReply, secrets: string[]): ProviderFault {
  const error = Problem.safeParse(jsonOf(reply.text)).data?.error;
  const reason = (error?.reason !== 'NA' && error?.reason) || undefined;
  const details = {
    code: reason ?? error?.code ?? `http_${reply.status}`,
    message: `Razorpay answered ${reply.status}${error ? `: ${redacted(error.description, secrets)}` : ''}`,
    httpStatus: reply.status,
  };
  const toMend = misconfigurationOf(reply.status, error?.description, reason);
  if (toMend) return misconfigured(toMend, details);
  // A 400 also reports a debit that was attempted, or trouble at the bank's gateway.
  const attempted = path === DEBIT_PATH && Boolean(error?.metadata?.payment_id);
  const mayHaveActed = attempted || error?.code === 'GATEWAY_ERROR';
  return new ProviderFault(mayHaveActed ? 'unknown' : faultKindOf(reply.status), details);
}

/** Razorpay answers 400 to bad input, an unknown id, a repeat and a decline alike. */
export const isBadRequest = (error: unknown): error is ProviderFault =>
  error instanceof ProviderFault && answered(error, 400) && !error.details.misconfigured;
