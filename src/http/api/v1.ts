import { Router, type Request } from 'express';
import { z } from 'zod';
import type { Context, TenantContext } from '../../platform/context/context';
import { withSpooled, type Rereadable } from '../../platform/input/rereadable';
import { parseInput } from '../../platform/input/validation';
import { sendAnswer, type Answer } from '../requests/answer';
import { BULK_BYTES, BulkLanes } from '../requests/bulk-lanes';
import { once } from '../requests/idempotency';
import { readJson } from '../requests/json';
import { problemAnswer } from '../requests/problem-details';
import { RateLimit } from '../requests/rate-limit';
import { screen } from '../requests/screen';
import { sendFile, type Download } from '../requests/send-file';
import { admit, allowOnly, receiveBody } from './admission';
import { permissionOf, type Route } from './route';
import { ROUTES } from './routes';

const NOTHING = z.strictObject({});

export function v1({ config }: Context): Router {
  const router = Router();
  const limit = new RateLimit(config.PERENNIAL_REQUESTS_PER_SECOND);
  const lanes = new BulkLanes();
  for (const route of ROUTES) {
    router[route.method](`/v1${route.path}`, async (request, response) => {
      const ctx = await admit(request, response, limit, permissionOf(route));
      if (!route.batch) lanes.giveWay();
      if (!route.upload) await receiveBody(request, response, route.batch?.maxBytes);
      response.set('Cache-Control', 'no-store');
      const work = () => serve(ctx, route, request);
      const isBulk = route.batch && request.body?.length >= BULK_BYTES;
      const answer = await (isBulk ? lanes.run(ctx.tenant.id, work) : work());
      if (route.download && answer.status < 400)
        await sendFile(response, route.download, answer.body as Download);
      else await sendAnswer(response, answer);
    });
  }
  for (const path of new Set(ROUTES.map(({ path }) => path))) {
    router.all(
      `/v1${path}`,
      allowOnly(ROUTES.filter((route) => route.path === path).map(({ method }) => method)),
    );
  }
  return router;
}

async function serve(ctx: TenantContext, route: Route, request: Request): Promise<Answer> {
  const id = String(request.params.id ?? '');
  const key = route.method === 'post' ? request.get('idempotency-key') : undefined;
  screen({ id, 'Idempotency-Key': key });
  screen(request.query);
  const json = await readJson(request.body);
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
