import { z } from 'zod';
import { answered, faultKindOf, ProviderFault, type Misconfiguration } from '../../transport/faults';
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

const MOLLIE = 'https://api.mollie.com';

// Mollie's errors have no codes. These fields and words are about the account, whoever pays.
const ACCOUNT_FIELDS = new Set(['method', 'webhookUrl', 'amount.currency']);
const ACCOUNT_WORDS =
  /no suitable payment methods|not (been )?(activated|enabled)|profile .*(blocked|verified)|higher than the maximum/i;

export class MollieApi {
  constructor(
    private readonly baseUrl: string = MOLLIE,
    private readonly apiKey: string,
  ) {}

  /** Whether the operator has put something else in Mollie's place. */
  get isReplaced(): boolean {
    return this.baseUrl !== MOLLIE;
  }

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

  /** Newest first. Only the query is taken from the link to the next page: the key goes nowhere else. */
  async page<T>(path: string, item: z.ZodType<T>, call: Call, query = `?limit=${PAGE_SIZE}`) {
    const Page = z.object({
      _embedded: z.record(z.string(), z.array(item)),
      _links: z.object({ next: z.object({ href: z.url() }).nullable() }),
    });
    const { _embedded, _links } = await this.get(path + query, Page, call);
    const next = _links.next ? new URL(_links.next.href).search : undefined;
    return { items: Object.values(_embedded).flat(), next };
  }

  async *list<T>(path: string, item: z.ZodType<T>, call: Call): AsyncGenerator<T> {
    let query: string | undefined;
    do {
      const page = await this.page(path, item, call, query);
      yield* page.items;
      query = page.next;
    } while (query);
  }

  async all<T>(path: string, item: z.ZodType<T>, call: Call): Promise<T[]> {
    const items = [];
    for await (const one of this.list(path, item, call)) items.push(one);
    return items;
  }

  private async request(method: HttpRequest['method'], path: string, call: Call, extra = {}, body?: string) {
    const headers = { authorization: `Bearer ${this.apiKey}`, ...extra };
    const reply = await send({ method, url: `${this.baseUrl}/v2${path}`, headers, body }, call);
    if (reply.status >= 300) throw faultOf(reply, this.apiKey);
    return reply;
  }
}

function misconfigurationOf(status: number, problem?: z.infer<typeof Problem>): Misconfiguration | undefined {
  if (status === 401) return 'credentials';
  const aboutAccount = ACCOUNT_FIELDS.has(problem?.field ?? '') || ACCOUNT_WORDS.test(problem?.detail ?? '');
  return status === 403 || (status === 422 && aboutAccount) ? 'configuration' : undefined;
}

function faultOf({ status, text }: HttpReply, apiKey: string): ProviderFault {
  const problem = Problem.safeParse(jsonOf(text)).data;
  const cause = problem ? `: ${redacted(problem.detail, [apiKey])}` : '';
  return new ProviderFault(faultKindOf(status), {
    code: problem?.field ? `invalid_${problem.field}` : `http_${status}`,
    message: `Mollie answered ${status}${cause}`,
    httpStatus: status,
    misconfigured: misconfigurationOf(status, problem),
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
