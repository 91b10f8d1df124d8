import { once } from 'node:events';
import { createServer } from 'node:http';
import express, { type Express } from 'express';
import helmet from 'helmet';
import { watchForRestores } from '../app/restores/watch';
import type { Context } from '../platform/context/context';
import { Problem } from '../platform/errors/problems';
import { UserError } from '../platform/errors/user-error';
import { v1 } from './api/v1';
import { consoleRoutes } from './console/router';
import { apiReference } from './docs/routes';
import { health } from './health';
import { invoiceLinks } from './invoice-links';
import { customerPages } from './pages/router';
import { inboundWebhooks } from './provider-webhooks';
import { readLongQueries } from './requests/forms';
import { answerWithProblem } from './requests/problem-details';
import { withRequestContext } from './requests/request-context';

function createApp(ctx: Context): Express {
  return express()
    .disable('etag')
    .use(helmet())
    .use(health(ctx))
    .use(withRequestContext(ctx))
    .use(readLongQueries)
    .use(inboundWebhooks())
    .use(customerPages())
    .use(invoiceLinks())
    .use(v1(ctx))
    .use(consoleRoutes())
    .use(apiReference(ctx))
    .use(() => {
      throw new Problem(404, 'unknown_route', 'There is no such route. /docs lists them all.');
    })
    .use(answerWithProblem);
}

/** Gives a function that stops listening and waits for the requests in flight. */
export async function startApi(ctx: Context): Promise<() => Promise<void>> {
  const { PORT, PERENNIAL_HOST } = ctx.config;
  const leaveLastMark = await watchForRestores(ctx);
  const server = createServer({ keepAliveTimeout: 65_000 }, createApp(ctx));
  await once(server.listen(PORT, PERENNIAL_HOST), 'listening').catch((error: NodeJS.ErrnoException) => {
    throw new UserError(
      `Cannot listen on ${PERENNIAL_HOST}:${PORT} (${error.code}). Set PORT to a free port.`,
    );
  });
  ctx.log.info({ address: server.address() }, 'api listening');
  return async () => {
    const closed = once(server.close(), 'close');
    // A connection that was busy a moment ago would otherwise be kept alive.
    const sweep = setInterval(() => server.closeIdleConnections(), 50);
    await closed.finally(() => clearInterval(sweep));
    await leaveLastMark();
  };
}
