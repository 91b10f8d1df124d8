import { once } from 'node:events';
import { createServer } from 'node:http';
import express from 'express';
import { collectDefaultMetrics, Registry } from 'prom-client';
import { installationMetrics } from '../app/operations/gauges';
import { processMetrics } from '../platform/metrics/process-metrics';
import type { Context } from '../platform/context/context';
import { UserError } from '../platform/errors/user-error';
import { health, type Readiness } from './health';

/** Serves metrics and health apart from the public API, if PERENNIAL_METRICS_PORT asks. Gives a function that stops it. */
export async function startMonitor(ctx: Context, isReady: Readiness): Promise<() => void> {
  const { PERENNIAL_METRICS_PORT: port, PERENNIAL_METRICS_HOST: host } = ctx.config;
  if (port === undefined) return () => undefined;

  collectDefaultMetrics({ register: processMetrics });
  const app = express()
    .use(health(ctx, isReady))
    .get('/metrics', async (_request, response) => {
      const all = Registry.merge([processMetrics, await installationMetrics(ctx)]);
      response.type(all.contentType).end(await all.metrics());
    });
  const server = createServer(app);
  await once(server.listen(port, host), 'listening').catch(({ code }: NodeJS.ErrnoException) => {
    throw new UserError(
      `PERENNIAL_METRICS_PORT: cannot listen on ${host}:${port} (${code}). Each process needs its own.`,
    );
  });
  ctx.log.info({ address: server.address() }, 'serving metrics');
  return () => server.close().closeAllConnections();
}
