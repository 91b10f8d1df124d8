import { startApi } from '../api/server';
import { migrate } from '../db/migrate';
import { databaseSettings, parseSettings } from '../runtime/config';
import { closeContext, openContext } from '../runtime/open';
import { shutdownRequested } from './shutdown';

export async function runApi(): Promise<void> {
  const ctx = openContext(process.env);
  const stop = await startApi(ctx);
  await shutdownRequested();
  await stop();
  await closeContext(ctx);
}

export async function runWorker(): Promise<void> {
  const ctx = openContext(process.env);
  const { startWorker } = await import('../worker/worker.js');
  const worker = await startWorker(ctx, process.env);
  try {
    await Promise.race([shutdownRequested(), worker.stopped]);
  } finally {
    await worker.stop();
    await closeContext(ctx);
  }
}

export async function runMigrate(): Promise<void> {
  await migrate(parseSettings(databaseSettings, process.env).DATABASE_URL);
  console.log('The database is up to date.');
}
