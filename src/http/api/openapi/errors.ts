import { STATUS_CODES } from 'node:http';
import { problemDetails } from '../../requests/problem-details';
import { MAX_BODY_BYTES } from '../../requests/screen';
import type { Route } from '../route';
import { idOf } from './example-values';
import type { Components } from './schemas';
import type { Reply } from './types';

interface Refusal {
  status: number;
  description: string;
  example: [code: string, detail: string, param?: string];
  /** Whether only a request that changes something can get it. */
  writes?: true;
}

const REFUSALS: Refusal[] = [
  {
    status: 400,
    description:
      'The request cannot be read, or a field is missing, unknown, invalid or holds a card number.',
    example: ['missing_field', 'currency is required.', 'currency'],
  },
  {
    status: 401,
    description: 'The API key is missing, wrong or expired.',
    example: ['unauthorized', 'Send a valid API key as "Authorization: Bearer <api_key>".'],
  },
  {
    status: 403,
    description: "The key's role does not allow this.",
    example: ['forbidden', 'This takes the role admin or support, and yours is viewer.'],
  },
  {
    status: 404,
    description: "An id names nothing, or another tenant's object.",
    example: ['not_found', `There is no object with the id ${idOf('customer')}.`, 'customer'],
  },
  {
    status: 409,
    description: 'The object is in no state for this, or the first request with this key is still running.',
    example: ['idempotency_key_in_use', 'The first request with this Idempotency-Key is still running.'],
    writes: true,
  },
  {
    status: 413,
    description: 'The body is too large.',
    example: ['body_too_large', `The body can be ${MAX_BODY_BYTES} bytes at most.`],
    writes: true,
  },
  {
    status: 415,
    description: 'The body is compressed in an unknown way.',
    example: ['malformed_request', 'The address, headers or encoding of the request could not be read.'],
    writes: true,
  },
  {
    status: 422,
    description: 'The request is well formed, but its values cannot be used.',
    example: ['amount_too_small', 'Stripe charges at least 0.50 EUR.', 'amount'],
    writes: true,
  },
  {
    status: 429,
    description: 'The tenant is over its request rate. Nothing was done; wait for `Retry-After` seconds.',
    example: ['rate_limited', 'The limit is 1000 requests a second.'],
  },
  {
    status: 500,
    description: 'Something failed on our side. Repeat the request with the same `Idempotency-Key`.',
    example: ['internal_error', 'Something failed on our side.'],
  },
  {
    status: 503,
    description: 'A provider that had to be asked did not answer. Try again.',
    example: ['provider_unavailable', 'The token could not be checked, so try again.'],
    writes: true,
  },
];

const nameOf = (status: number) => String(STATUS_CODES[status]).replaceAll(' ', '');

const RETRY_AFTER = { 'Retry-After': { description: 'In seconds.', schema: { type: 'integer' } } };

export function errorComponents(components: Components): Record<string, Reply> {
  const schema = components.describe(problemDetails, 'output');
  return Object.fromEntries(
    REFUSALS.map(({ status, description, example: [code, detail, param = null] }) => {
      const title = STATUS_CODES[status];
      const example = { type: 'about:blank', title, status, detail, code, param, request_id: idOf('req') };
      const content = { 'application/problem+json': { schema, example } };
      return [nameOf(status), { description, content, ...(status === 429 && { headers: RETRY_AFTER }) }];
    }),
  );
}

/** A file can be one that its object does not have. */
const canGive = ({ method, download }: Route, { status, writes }: Refusal) =>
  !writes || method !== 'get' || (download !== undefined && status === 409);

export const errorsOf = (route: Route): Record<string, Reply> =>
  Object.fromEntries(
    REFUSALS.filter((refusal) => canGive(route, refusal)).map(({ status }) => [
      status,
      { $ref: `#/components/responses/${nameOf(status)}` },
    ]),
  );
