import { sql } from 'drizzle-orm';
import { Router } from 'express';
import type { Context } from '../platform/context/context';

type State = 'up' | 'down';
export type Readiness = (parts: { postgres: State; temporal: State }) => boolean;

/** Ready means that Postgres answers. Without Temporal the API still takes requests, and the outbox keeps them. */
export const apiIsReady: Readiness = ({ postgres }) => postgres === 'up';

export function health({ db, temporal }: Context, isReady = apiIsReady): Router {
  const works = (check: Promise<unknown>): Promise<State> =>
    check.then(
      () => 'up',
      () => 'down',
    );
  return Router()
    .get('/healthz', (_request, response) => void response.json({ status: 'ok' }))
    .get('/readyz', async (_request, response) => {
      const [postgres, temporalState] = await Promise.all([
        works(db.execute(sql`select from tenants limit 1`)),
        works(temporal.withDeadline(Date.now() + 1000, () => temporal.workflowService.getSystemInfo({}))),
      ]);
      const ready = isReady({ postgres, temporal: temporalState });
      response
        .status(ready ? 200 : 503)
        .json({ status: ready ? 'ok' : 'unavailable', postgres, temporal: temporalState });
    });
}
