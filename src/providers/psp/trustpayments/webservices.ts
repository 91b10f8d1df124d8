import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { JsonObject } from '../../../domain/json';
import { faultKindOf, misconfigured, ProviderFault } from '../../transport/faults';
import { basicAuth, jsonOf, send, type Call } from '../../transport/http';
import type { Connection } from '../port';
import { faultOf, isRefusal, OK } from './codes';
import { hostOf, isLive, type Credentials } from './credentials';

const text = z.string().optional();
const count = z.string().regex(/^\d+$/).transform(Number);

const outcome = z.object({
  errorcode: z.string().regex(/^\d+$/),
  errordata: z.array(z.unknown()).optional(),
  transactionreference: text,
  livestatus: text,
  acquirerresponsecode: text,
  acquireradvicecode: text,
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
  transactionstartedtimestamp: text,
  accounttypedescription: text,
  credentialsonfile: text,
  subscriptiontype: text,
  customfield4: text,
  maskedpan: text,
  expirydate: text,
  paymenttypedescription: text,
  schemereferencedata: text,
  enrolled: text,
  status: text,
  eci: text,
  threedversion: text,
  cavv: text,
  xid: text,
  threeddirectorytransactionreference: text,
});

const envelope = z.object({ requestreference: z.string(), response: z.tuple([outcome.loose()]) });
const matches = z.object({ found: count, records: z.array(transaction).default([]) });

export type Outcome = z.infer<typeof outcome>;
export type Transaction = z.infer<typeof transaction>;
type Filter = 'transactionreference' | 'parenttransactionreference' | 'orderreference';

export const timestampOf = (time: Date): string => time.toISOString().slice(0, 19).replace('T', ' ');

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

/** Through a vault, the same login may fail only because the vault's address is not allowed. */
function httpFault(status: number, relayed: boolean): ProviderFault {
  const details = {
    code: `http_${status}`,
    message: `Trust Payments answered HTTP ${status}`,
    httpStatus: status,
  };
  if (status !== 401 && status !== 403) return new ProviderFault(faultKindOf(status), details);
  const message = `${details.message}: check the user name, password and allowed IP addresses`;
  return misconfigured(relayed ? 'configuration' : 'credentials', { ...details, message });
}

export const notSwitchedToLive = (): ProviderFault =>
  misconfigured('configuration', {
    code: 'test_mode',
    message:
      'Trust Payments made a test transaction on this live site: ask its support to switch the site to live',
  });

/** Real money on a test account, or a known payment that was only a test: a person must look. */
export const wrongMode = (): ProviderFault =>
  new ProviderFault('unknown', {
    code: 'wrong_mode',
    message: "The transaction's livestatus is not that of this account, so it does not count as paid",
    arrived: true,
  });

/** The Webservices JSON API. It has no idempotency keys, so nothing here is ever sent twice. */
export class Webservices {
  constructor(private readonly connection: Connection<Credentials>) {}

  submit(type: string, fields: JsonObject, call: Call, carrier = send): Promise<Outcome> {
    const sitereference = this.connection.credentials.site_reference;
    return this.exchange(type, { sitereference, ...fields }, call, carrier);
  }

  /** What a site does before it is switched to live: it moves no money, whatever its answer says. */
  isRehearsal({ livestatus }: Outcome): boolean {
    return livestatus === '0' && isLive(this.connection.credentials);
  }

  inWrongMode(outcome: Outcome): boolean {
    return this.isRehearsal(outcome) || (outcome.livestatus === '1' && !isLive(this.connection.credentials));
  }

  /** It may give fewer `records` than it `found`. */
  async search(fields: Record<string, string>, call: Call) {
    const reply = await this.exchange('TRANSACTIONQUERY', { filter: this.filter(fields) }, call);
    if (reply.errorcode !== OK) throw faultOf(reply);
    return parse(matches, reply);
  }

  async query(field: Filter, value: string, call: Call): Promise<Transaction[]> {
    const { found, records } = await this.search({ [field]: value }, call);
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
    const filter = this.filter({ transactionreference: ref });
    return this.exchange('TRANSACTIONUPDATE', { filter, updates }, call);
  }

  private filter(fields: Record<string, string>): JsonObject {
    const all = { sitereference: this.connection.credentials.site_reference, ...fields };
    return Object.fromEntries(Object.entries(all).map(([name, value]) => [name, [{ value }]]));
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
    if (status !== 200) throw httpFault(status, carrier !== send);
    const reply = parse(envelope, jsonOf(text));
    if (reply.requestreference !== requestreference) throw unrecognised('the reply to another request');
    return reply.response[0];
  }
}
