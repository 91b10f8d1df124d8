import { promisify } from 'node:util';
import express, { type Request, type RequestHandler, type Response } from 'express';
import { checkAllowed, type Operation } from '../../app/members/permissions';
import { authenticate } from '../../app/tenants/api-keys';
import type { TenantContext } from '../../platform/context/context';
import { bodyTooLarge, Problem } from '../../platform/errors/problems';
import type { RateLimit } from '../requests/rate-limit';
import { contextOf } from '../requests/request-context';
import { MAX_BODY_BYTES } from '../requests/screen';

/** Finds the caller's tenant, counts the request and checks the key's role, from the headers alone. */
export async function admit(
  request: Request,
  response: Response,
  limit: RateLimit,
  operation: Operation,
): Promise<TenantContext> {
  const ctx = contextOf(request);
  const [, secret] = /^Bearer +(\S+)$/i.exec(request.get('authorization') ?? '') ?? [];
  const match = secret && (await authenticate(ctx, secret));
  if (!match)
    throw new Problem(401, 'unauthorized', 'Send a valid API key as "Authorization: Bearer <api_key>".');

  const wait = limit.take(match.tenant.id);
  if (wait) {
    response.set('Retry-After', String(wait));
    throw new Problem(429, 'rate_limited', `The limit is ${limit.perSecond} requests a second.`);
  }
  checkAllowed(match.role, operation);
  return { ...ctx, tenant: match.tenant, actor: `api:${match.keyId}` };
}

/** Any content type is read as JSON: `curl -d` sends the wrong one, and a bearer key needs no CSRF defence. */
const readerOf = (limit: number) => promisify(express.raw({ type: () => true, limit }));

export async function receiveBody(
  request: Request,
  response: Response,
  limit = MAX_BODY_BYTES,
): Promise<void> {
  // Express would refuse it too, but only after its last byte.
  if (Number(request.get('content-length')) > limit) throw bodyTooLarge(limit);
  await readerOf(limit)(request, response);
  // Express skips the body of a caller who has hung up, and an empty body can mean "refund everything".
  const promised = Number(request.get('content-length')) > 0 || request.get('transfer-encoding');
  if (promised && !Buffer.isBuffer(request.body))
    throw new Problem(400, 'malformed_request', 'The connection closed before the body was read.');
}

export const allowOnly =
  (methods: string[]): RequestHandler =>
  (_request, response) => {
    const allowed = methods.join(', ').toUpperCase();
    response.set('Allow', allowed);
    throw new Problem(405, 'method_not_allowed', `This route takes ${allowed}.`);
  };
