import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { JsonObject } from '../../../domain/json';
import { faultKindOf, ProviderFault, type FaultKind } from '../../transport/faults';
import { basicAuth, jsonOf, send, type Call } from '../../transport/http';
import type { Connection } from '../port';
import { hostOf, type Credentials } from './credentials';

export const OK = '0';

const text = z.string().optional();
const count = z.string().regex(/^\d+$/).transform(Number);

const outcome = z.object({
  errorcode: z.string().regex(/^\d+$/),
  errordata: z.array(z.unknown()).optional(),
  transactionreference: text,
});

const transaction = outcome.extend({
  transactionreference: z.string().min(1),
  requesttypedescription: z.string(),
  parenttransactionreference: text,
  orderreference: text,
  baseamount: count.optional(),
  settlebaseamount: count.optional(),
  currencyiso3a: text,
  settlestatus: text,
  acquirerresponsecode: text,
  acquireradvicecode: text,
  maskedpan: text,
  expirydate: text,
  paymenttypedescription: text,
  schemereferencedata: text,
  enrolled: text,
  status: text,
  eci: text,
  threedversion: text,
});

const envelope = z.object({ requestreference: z.string(), response: z.tuple([outcome.loose()]) });
const matches = z.object({ found: count, records: z.array(transaction).default([]) });

export type Outcome = z.infer<typeof outcome>;
export type Transaction = z.infer<typeof transaction>;
type Filter = 'transactionreference' | 'parenttransactionreference' | 'orderreference';

/** The codes that prove that nothing was done. Any other, such as 60010 (bank error), leaves it open. */
const REFUSALS: Record<string, [FaultKind, string]> = {
  10205: ['rejected', 'the request is not valid JSON'],
  20004: ['rejected', 'the parent transaction is missing'],
  20005: ['not_sent', 'the payment has not settled yet'],
  20007: ['rejected', 'the refund is too large'],
  20012: ['not_sent', 'the payment has not settled yet'],
  20033: ['rejected', 'the parent transaction is not valid'],
  30000: ['rejected', 'a field is not valid'],
  30006: ['rejected', 'this user may not use this site'],
  40000: ['rejected', 'the site has no account for this currency, card and kind of payment'],
  60014: ['rejected', 'there is no such transaction'],
  60016: ['rejected', 'the amount to settle is too large'],
  60017: ['rejected', 'the transaction can no longer be changed'],
  60018: ['rejected', 'the request type is not valid'],
  60019: ['rejected', 'the filter is not valid'],
  60023: ['rejected', 'the site is suspended'],
  60040: ['rejected', 'the request names its type twice'],
  79001: ['not_sent', 'the transaction is locked'],
};
const TOO_EARLY = new Set(['20005', '20012', '79001']);

export const isRefusal = ({ errorcode }: Outcome): boolean => errorcode in REFUSALS;

export function faultOf({ errorcode, errordata = [] }: Outcome): ProviderFault {
  const [kind, meaning] = REFUSALS[errorcode] ?? ['unknown', 'ask its support for the outcome'];
  // Field names only: other error data can quote what was sent.
  const fields = errordata.filter((item) => typeof item === 'string' && /^[a-z]+(\d[a-z]?)?$/.test(item));
  return new ProviderFault(kind, {
    code: TOO_EARLY.has(errorcode) ? 'not_ready' : errorcode,
    arrived: kind === 'unknown',
    message: [`Trust Payments answered ${errorcode}: ${meaning}`, ...fields].join(', '),
  });
}

export const unrecognised = (what: string): ProviderFault =>
  new ProviderFault('unknown', { code: 'unrecognised_reply', message: `Trust Payments gave ${what}` });

function parse<T>(schema: z.ZodType<T>, value: unknown): T {
  const parsed = schema.safeParse(value);
  if (!parsed.success) throw unrecognised('a reply of an unknown shape');
  return parsed.data;
}

/** The transaction that a request made, whether it passed or not. */
export function transactionOf(reply: Outcome): Transaction {
  if (isRefusal(reply) || !reply.transactionreference) throw faultOf(reply);
  return parse(transaction, reply);
}

/** The Webservices JSON API. It has no idempotency keys, so nothing here is ever sent twice. */
export class Webservices {
  constructor(private readonly connection: Connection<Credentials>) {}

  submit(type: string, fields: JsonObject, call: Call, carrier = send): Promise<Outcome> {
    const sitereference = this.connection.credentials.site_reference;
    return this.exchange(type, { sitereference, ...fields }, call, carrier);
  }

  async query(field: Filter, value: string, call: Call): Promise<Transaction[]> {
    const reply = await this.exchange('TRANSACTIONQUERY', { filter: this.filter(field, value) }, call);
    if (reply.errorcode !== OK) throw faultOf(reply);
    const { found, records } = parse(matches, reply);
    if (records.length < found) throw unrecognised('only some of the records that it found');
    return records;
  }

  /** For a reference that the provider gave us. If it does not show, that is lag and never absence. */
  async read(ref: string, call: Call): Promise<Transaction> {
    const [record] = await this.query('transactionreference', ref, call);
    if (!record) throw unrecognised(`no record of its transaction ${ref}`);
    return record;
  }

  update(ref: string, updates: JsonObject, call: Call): Promise<Outcome> {
    const filter = this.filter('transactionreference', ref);
    return this.exchange('TRANSACTIONUPDATE', { filter, updates }, call);
  }

  private filter(field: Filter, value: string): JsonObject {
    return { sitereference: [{ value: this.connection.credentials.site_reference }], [field]: [{ value }] };
  }

  private async exchange(type: string, fields: JsonObject, call: Call, carrier = send): Promise<Outcome> {
    const { credentials, baseUrl } = this.connection;
    const requestreference = `A${randomBytes(4).toString('hex')}`;
    const request = [{ requesttypedescriptions: [type], requestreference, ...fields }];
    const { status, text } = await carrier(
      {
        method: 'POST',
        url: `${baseUrl ?? hostOf('webservices', credentials)}/json/`,
        headers: {
          authorization: basicAuth(credentials.username, credentials.password),
          'content-type': 'application/json;charset=utf-8',
          accept: 'application/json',
          requestreference,
        },
        body: JSON.stringify({ alias: credentials.username, version: '1.00', request }),
      },
      call,
    );
    if (status !== 200) {
      const hint = status === 401 ? ': check the user name, password and allowed IP addresses' : '';
      const message = `Trust Payments answered HTTP ${status}${hint}`;
      throw new ProviderFault(faultKindOf(status), { code: `http_${status}`, message, httpStatus: status });
    }
    const reply = parse(envelope, jsonOf(text));
    if (reply.requestreference !== requestreference) throw unrecognised('the reply to another request');
    return reply.response[0];
  }
}
