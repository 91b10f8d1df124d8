import { apiIsReady } from '../http/health';
import { startMonitor } from '../http/monitor';
import { startApi } from '../http/server';
import { migrate } from '../platform/db/migrate';
import { preflight } from '../app/operations/preflight';
import { databaseSettings, parseSettings } from '../platform/settings/config';
import { closeContext, openContext } from '../app/wiring/open';
import { shutdownRequested } from './shutdown';

export async function runApi(): Promise<void> {
  const ctx = openContext(process.env);
  await preflight(ctx);
  let running = false;
  const stopMonitor = await startMonitor(ctx, (parts) => running && apiIsReady(parts));
  const stop = await startApi(ctx);
  running = true;
  await shutdownRequested();
  running = false;
  await stop();
  stopMonitor();
  await closeContext(ctx);
}

export async function runWorker(): Promise<void> {
  const ctx = openContext(process.env);
  await preflight(ctx);
  let running = false;
  const stopMonitor = await startMonitor(
    ctx,
    ({ postgres, temporal }) => running && postgres === 'up' && temporal === 'up',
  );
  const { startWorker } = await import('../worker/worker.js');
  const worker = await startWorker(ctx, process.env);
  running = true;
  try {
    await Promise.race([shutdownRequested(), worker.stopped]);
  } finally {
    running = false;
    await worker.stop();
    stopMonitor();
    await closeContext(ctx);
  }
}

export async function runMigrate(): Promise<void> {
  await migrate(parseSettings(databaseSettings, process.env).DATABASE_URL);
  console.log('The database is up to date.');
}
