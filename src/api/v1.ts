import express, { Router, type Request, type Response } from 'express';
import { z } from 'zod';
import type { TenantContext } from '../runtime/context';
import { Problem } from '../runtime/problems';
import { withSpooled, type Rereadable } from '../runtime/rereadable';
import { parseInput } from '../runtime/validation';
import { authenticate } from '../tenants/api-keys';
import { once, type Answer } from './idempotency';
import { problemAnswer, sendAnswer } from './problem-details';
import { contextOf } from './request-context';
import type { Route } from './route';
import { ROUTES } from './routes';
import { MAX_BODY_BYTES, readJson, screen } from './screen';

const NOTHING = z.strictObject({});

/** Any content type is read as JSON: `curl -d` sends the wrong one, and a bearer key needs no CSRF defence. */
const rawBody = express.raw({ type: () => true, limit: MAX_BODY_BYTES });

export function v1(): Router {
  const router = Router();
  for (const route of ROUTES) {
    router[route.method](
      `/v1${route.path}`,
      route.upload ? [] : [rawBody],
      async (request: Request, response: Response) => {
        const ctx = await tenantContext(request);
        sendAnswer(response.set('Cache-Control', 'no-store'), await serve(ctx, route, request));
      },
    );
  }
  return router;
}

export async function tenantContext(request: Request): Promise<TenantContext> {
  const ctx = contextOf(request);
  const [, secret] = /^Bearer +(\S+)$/i.exec(request.get('authorization') ?? '') ?? [];
  const match = secret && (await authenticate(ctx, secret));
  if (!match)
    throw new Problem(401, 'unauthorized', 'Send a valid API key as "Authorization: Bearer <api_key>".');
  return { ...ctx, tenant: match.tenant, actor: `api:${match.keyId}` };
}

async function serve(ctx: TenantContext, route: Route, request: Request): Promise<Answer> {
  const id = String(request.params.id ?? '');
  const key = route.method === 'post' ? request.get('idempotency-key') : undefined;
  screen({ id, 'Idempotency-Key': key });
  screen(request.query);
  const json = readJson(request.body);
  const query = parseInput(route.query ?? NOTHING, request.query);
  const body = parseInput(route.body ?? NOTHING, json);

  const status = route.status ?? 200;
  const work = async (ctx: TenantContext, file?: Rereadable): Promise<Answer> => {
    try {
      return { status, body: await route.handle(ctx, { id, body, query, file }) };
    } catch (error) {
      return problemAnswer(ctx, error);
    }
  };
  const answer = (content: unknown, file?: Rereadable) => {
    if (key === undefined) return work(ctx, file);
    const attempt = { key, status, answersWith: kindOfAnswer(route), request: [route.name, id, content] };
    return once(ctx, { ...attempt, slow: file !== undefined }, (ctx) => work(ctx, file));
  };
  if (!route.upload) return answer(json);
  // The socket has to outlive a body that is too large, or the caller would not hear why.
  return withSpooled(request.iterator({ destroyOnReturn: false }), route.upload.maxBytes, (file, digest) =>
    answer([query, digest], file),
  ).finally(() => request.resume());
}

function kindOfAnswer({ answer }: Route): string | undefined {
  const kind: unknown = answer instanceof z.ZodObject && answer.shape.object;
  return kind instanceof z.ZodLiteral ? String(kind.value) : undefined;
}
