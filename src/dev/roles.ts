import { openSync } from 'node:fs';
import { destination } from 'pino';
import { startApi } from '../http/server';
import { migrate } from '../platform/db/migrate';
import { closeContext, openContext } from '../app/wiring/open';
import { startSandbox } from './sandbox/server';
import { startWorker } from '../worker/worker';
import type { DevFolder } from './folder';
import type { JsonClient } from './json-client';
import type { Teardown } from './teardown';
import { prepareTestTenant } from './test-tenant';

interface Plan {
  env: Record<string, string>;
  ports: { api: number; sandbox: number; smtp: number };
  control: JsonClient;
  withWorker: boolean;
}

/** Runs the sandbox, the API and the worker in this process, and gives the test tenant's API key. */
export async function runRoles(plan: Plan, folder: DevFolder, teardown: Teardown): Promise<string> {
  const { env, ports, control } = plan;
  const logFile = folder.path('perennial.log');
  const logTo = destination({ dest: openSync(logFile, 'a', 0o600), sync: true });

  const stateFile = folder.path('sandbox.jsonl');
  await teardown.start(
    () => startSandbox({ port: ports.sandbox, smtpPort: ports.smtp, stateFile }),
    (sandbox) => sandbox.close(),
  );
  const ctx = await teardown.start(
    () => openContext({ ...env, PORT: String(ports.api) }, logTo),
    closeContext,
  );
  await migrate(ctx.config.DATABASE_URL);
  const apiKey = await prepareTestTenant(ctx, folder, control);
  await teardown.start(
    () => startApi(ctx),
    (stop) => stop(),
  );

  if (plan.withWorker) {
    const worker = await teardown.start(
      () => startWorker(ctx, env),
      ({ stop }) => stop(),
    );
    teardown.watch('The worker', worker.stopped, logFile);
  }
  return apiKey;
}
