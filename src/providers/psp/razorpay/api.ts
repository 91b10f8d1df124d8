import { z } from 'zod';
import { answered, faultKindOf, ProviderFault } from '../../transport/faults';
import {
  basicAuth,
  jsonOf,
  readReply,
  redacted,
  send,
  type Call,
  type HttpReply,
} from '../../transport/http';
import type { Credentials } from './credentials';
import { Order, Payment, Problem, Refund } from './wire';

export const DEBIT_PATH = '/payments/create/recurring';
const PAGE_SIZE = 100;

const collectionOf = <T>(item: z.ZodType<T>) => z.object({ items: z.array(item) });

export class RazorpayApi {
  private readonly authorization: string;
  private readonly secrets: string[];

  constructor(
    private readonly baseUrl: string,
    { key_id, key_secret, webhook_secret }: Credentials,
  ) {
    this.authorization = basicAuth(key_id, key_secret);
    this.secrets = [key_secret, webhook_secret];
  }

  async get<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T> {
    const headers = { authorization: this.authorization };
    return this.read(
      path,
      schema,
      await send({ method: 'GET', url: `${this.baseUrl}/v1${path}`, headers }, call),
    );
  }

  async post<T>(path: string, body: object, schema: z.ZodType<T>, call: Call, extra = {}): Promise<T> {
    const headers = { authorization: this.authorization, 'content-type': 'application/json', ...extra };
    const url = `${this.baseUrl}/v1${path}`;
    return this.read(
      path,
      schema,
      await send({ method: 'POST', url, headers, body: JSON.stringify(body) }, call),
    );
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

  private read<T>(path: string, schema: z.ZodType<T>, reply: HttpReply): T {
    if (reply.status >= 300) throw faultOf(path, reply, this.secrets);
    return readReply('Razorpay', schema, reply);
  }
}

function faultOf(path: string, reply: HttpReply, secrets: string[]): ProviderFault {
  const error = Problem.safeParse(jsonOf(reply.text)).data?.error;
  const reason = error?.reason === 'NA' ? undefined : error?.reason;
  // A 400 also reports a debit that was attempted, or trouble at the bank's gateway.
  const attempted = path === DEBIT_PATH && Boolean(error?.metadata?.payment_id);
  const mayHaveActed = attempted || error?.code === 'GATEWAY_ERROR';
  return new ProviderFault(mayHaveActed ? 'unknown' : faultKindOf(reply.status), {
    code: reason ?? error?.code ?? `http_${reply.status}`,
    message: `Razorpay answered ${reply.status}${error ? `: ${redacted(error.description, secrets)}` : ''}`,
    httpStatus: reply.status,
  });
}

/** Razorpay answers 400 to bad input, an unknown id, a repeat and a decline alike. */
export const isBadRequest = (error: unknown): error is ProviderFault => answered(error, 400);
