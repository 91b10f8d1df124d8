import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { freePort } from '../../src/dev/ports';
import { startPostgres } from '../../src/dev/postgres';
import { startTemporal } from '../../src/dev/temporal';
import { SEARCH_ATTRIBUTE_TYPES } from '../../src/domain/search-attributes';

/** Builds, then starts the one Postgres and the one Temporal that all system tests share. */
export default async function globalSetup() {
  execFileSync(process.execPath, [path.join(__dirname, '../../scripts/build.js')], { stdio: 'inherit' });

  const dir = mkdtempSync(path.join(tmpdir(), 'perennial-test-'));
  const postgres = startPostgres({ dir: path.join(dir, 'postgres'), port: await freePort(), durable: false });
  const temporal = freePort().then((port) =>
    startTemporal({
      dir: path.join(dir, 'temporal'),
      port,
      headless: true,
      durable: false,
      searchAttributes: SEARCH_ATTRIBUTE_TYPES,
      onProgress: console.error,
    }),
  );

  globalThis.stopTestServers = async () => {
    // Nothing in Temporal is worth the seconds that it takes to stop in good order.
    await Promise.allSettled([postgres.then(({ stop }) => stop()), temporal.then(({ kill }) => kill())]);
    rmSync(dir, { recursive: true, force: true });
  };

  try {
    const [{ url }, { address }] = await Promise.all([postgres, temporal]);
    process.env.TEST_DATABASE_URL = url;
    process.env.TEST_TEMPORAL_ADDRESS = address;
  } catch (error) {
    await globalThis.stopTestServers();
    throw error;
  }
}
