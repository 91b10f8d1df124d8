import type { Router } from 'express';
import { z } from 'zod';
import type { KeyRules } from '../../idempotency';
import { Refusal, type Handler, type Reply } from '../../replies';
import type { Records } from './records';

export interface ApiRequest {
  /** The API key. */
  account: string;
  /** The object named in the path. */
  id: string;
  params: Record<string, unknown>;
  expand: string[];
}

export type Endpoint = (request: ApiRequest) => Reply | Promise<Reply>;

export const ok = (body: object): Reply => ({ status: 200, body });

export const errorReply = (status: number, error: object): Reply => ({
  status,
  body: { error: { type: 'invalid_request_error', ...error } },
});

export const invalid = (code: string | undefined, message: string, param?: string, status = 400): Refusal =>
  new Refusal(errorReply(status, { code, message, param }));

/** An object that is named in the path is missing with 404, and one named in `param` with 400. */
export function existing<Row>(row: Row | undefined, what: string, param?: string): Row {
  if (row === undefined)
    throw invalid('resource_missing', `No such ${what}`, param ?? 'id', param ? 400 : 404);
  return row;
}

export const ownedBy = <Row extends { account: string }>(account: string, row: Row | undefined) =>
  row?.account === account ? row : undefined;

export function checkEnabled(records: Records, account: string): void {
  if (records.account(account)?.refuses !== 'configuration') return;
  throw invalid('testmode_charges_only', 'Your account cannot currently make live charges.');
}

export const integer = z.string().regex(/^\d+$/).transform(Number);
export const flag = z.stringbool();
export const metadata = z.record(z.string().max(40), z.string().max(500)).default({});
export const pageFields = {
  limit: integer.pipe(z.int().min(1).max(100)).default(10),
  starting_after: z.string().optional(),
};
/** Without a lower bound, everything. */
export const createdField = z.strictObject({ gte: integer }).default({ gte: 0 });

export function parse<Output>(schema: z.ZodType<Output>, params: unknown): Output {
  const result = schema.safeParse(params, { reportInput: true });
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const isUnknown = issue?.code === 'unrecognized_keys';
  const [first, ...rest] = [...(issue?.path ?? []), ...(isUnknown ? issue.keys.slice(0, 1) : [])].map(String);
  const param = `${first}${rest.map((key) => `[${key}]`).join('')}`;
  if (param === 'payment_method_types') {
    throw invalid('payment_method_types_no_longer_supported', 'Use allowed_payment_method_types', param);
  }
  if (isUnknown) throw invalid('parameter_unknown', `Received unknown parameter: ${param}`, param);
  if (issue?.input === undefined)
    throw invalid('parameter_missing', `Missing required param: ${param}`, param);
  throw invalid('parameter_invalid', `Invalid ${param}: ${issue.message}`, param);
}

/** One page, newest first, of rows that are given oldest first. */
export function listOf<Row, Item>(
  rows: Row[],
  page: { limit: number; starting_after?: string },
  idOf: (row: Row) => string,
  present: (row: Row) => Item,
) {
  const newestFirst = rows.toReversed();
  const start = newestFirst.findIndex((row) => idOf(row) === page.starting_after) + 1;
  const data = newestFirst.slice(start, start + page.limit).map(present);
  return { object: 'list' as const, data, has_more: start + page.limit < rows.length };
}

/** Replies that come before the endpoint has begun its work, which Stripe does not store. */
export const beforeExecution = new WeakSet<Reply>();

const KEY_RULES: KeyRules = {
  keeps: (reply) => [200, 402, 500].includes(reply.status) && !beforeExecution.has(reply),
  inFlight: errorReply(409, {
    code: 'idempotency_key_in_use',
    message: 'A request with this key is in progress',
  }),
  mismatch: errorReply(400, {
    type: 'idempotency_error',
    message: 'This key was used with other parameters',
  }),
  replay: (first) => ({ ...first, headers: { 'idempotent-replayed': 'true' } }),
};

const expandSchema = z.looseObject({ expand: z.array(z.string()).default([]) });

function keyOf(request: Parameters<Handler>[0]): string {
  const [scheme = '', value = ''] = request.get('authorization')?.split(' ') ?? [];
  return scheme === 'Basic' ? Buffer.from(value, 'base64').toString().replace(/:.*/, '') : value;
}

export const isPublishable = (key: string): boolean => key.startsWith('pk_');

/** Gives a function that adds an endpoint behind Stripe's authentication and idempotency layer. */
export function endpointsOn(router: Router, records: Records) {
  return (
    method: 'get' | 'post' | 'delete',
    path: string,
    endpoint: Endpoint,
    { publishable = false } = {},
  ): void => {
    const handler: Handler = (request) => {
      const account = keyOf(request);
      if (!/^[srp]k_test_\w+$/.test(account) || (isPublishable(account) && !publishable)) {
        return errorReply(401, { message: `Invalid API Key provided: ${account}` });
      }
      if (records.account(account)?.refuses === 'credentials') {
        const message = `Expired API Key provided: sk_test_****${account.slice(-4)}`;
        return errorReply(401, { code: 'api_key_expired', message });
      }
      const sent = (method === 'get' ? request.query : (request.body ?? {})) as Record<string, unknown>;
      const { expand, ...params } = parse(expandSchema, sent);
      const key = method === 'post' ? request.get('idempotency-key') : undefined;
      return records.once({ account, key, content: [request.path, sent] }, KEY_RULES, () =>
        endpoint({ account, id: request.params.id ?? '', params, expand }),
      );
    };
    router[method](`/v1${path}`, records.serve(handler));
  };
}

export type AddEndpoint = ReturnType<typeof endpointsOn>;
