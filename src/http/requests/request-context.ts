import type { Request, RequestHandler } from 'express';
import { measureRequest } from '../../platform/metrics/process-metrics';
import type { Context } from '../../platform/context/context';
import { newId } from '../../platform/keys/ids';

const contexts = new WeakMap<Request, Context>();

/** Gives each request an id, and logs it by its route's pattern: its own path and query may hold a secret. */
export const withRequestContext =
  (base: Context): RequestHandler =>
  (request, response, next) => {
    const requestId = newId('req');
    const log = base.log.child({ requestId });
    const started = performance.now();
    contexts.set(request, { ...base, requestId, log });
    response.set('Request-Id', requestId).on('finish', () => {
      const ms = Math.round(performance.now() - started);
      measureRequest(request.method, routeOf(request), response.statusCode, ms);
      log.info(
        { method: request.method, route: routeOf(request), status: response.statusCode, ms },
        'request',
      );
    });
    next();
  };

const routeOf = (request: Request): string => String(request.route?.path ?? 'none');

export function contextOf(request: Request): Context {
  const ctx = contexts.get(request);
  if (!ctx) throw new Error('withRequestContext must come before this handler');
  return ctx;
}
