import { z } from 'zod';
import { answered, faultKindOf, ProviderFault } from '../../transport/faults';
import {
  jsonOf,
  readReply,
  redacted,
  send,
  type Call,
  type HttpReply,
  type HttpRequest,
} from '../../transport/http';
import { Payment, Problem } from './wire';

const PAGE_SIZE = 250;

export class MollieApi {
  constructor(
    private readonly baseUrl: string,
    private readonly apiKey: string,
  ) {}

  async get<T>(path: string, schema: z.ZodType<T>, call: Call): Promise<T> {
    return readReply('Mollie', schema, await this.request('GET', path, call));
  }

  async post<T>(path: string, key: string, body: object, schema: z.ZodType<T>, call: Call): Promise<T> {
    const headers = { 'content-type': 'application/json', 'idempotency-key': key };
    const reply = await this.request('POST', path, call, headers, JSON.stringify(body));
    return readReply('Mollie', schema, reply);
  }

  async delete(path: string, call: Call): Promise<void> {
    await this.request('DELETE', path, call);
  }

  /** `paid` stays so after a refund or a chargeback, so a payment is always read along with them. */
  payment(id: string, call: Call): Promise<Payment> {
    return this.get(`/payments/${id}?embed=captures,refunds,chargebacks`, Payment, call);
  }

  /** Every item of a list, newest first. Only the cursor is taken from a link: the key goes nowhere else. */
  async *list<T>(path: string, item: z.ZodType<T>, call: Call): AsyncGenerator<T> {
    const Page = z.object({
      _embedded: z.record(z.string(), z.array(item)),
      _links: z.object({ next: z.object({ href: z.url() }).nullable() }),
    });
    let query = `?limit=${PAGE_SIZE}`;
    for (;;) {
      const { _embedded, _links } = await this.get(path + query, Page, call);
      yield* Object.values(_embedded).flat();
      if (!_links.next) return;
      query = new URL(_links.next.href).search;
    }
  }

  private async request(method: HttpRequest['method'], path: string, call: Call, extra = {}, body?: string) {
    const headers = { authorization: `Bearer ${this.apiKey}`, ...extra };
    const reply = await send({ method, url: `${this.baseUrl}/v2${path}`, headers, body }, call);
    if (reply.status >= 300) throw faultOf(reply, this.apiKey);
    return reply;
  }
}

function faultOf({ status, text }: HttpReply, apiKey: string): ProviderFault {
  const problem = Problem.safeParse(jsonOf(text)).data;
  const cause = problem ? `: ${redacted(problem.detail, [apiKey])}` : '';
  return new ProviderFault(faultKindOf(status), {
    code: problem?.field ? `invalid_${problem.field}` : `http_${status}`,
    message: `Mollie answered ${status}${cause}`,
    httpStatus: status,
  });
}

/** Undefined for an object that never existed or was deleted. */
export async function ifExists<T>(read: Promise<T>): Promise<T | undefined> {
  try {
    return await read;
  } catch (error) {
    if (answered(error, 404, 410)) return undefined;
    throw error;
  }
}
