import { DevFolder } from '../dev/folder';
import type { DevOptions } from '../dev/options';
import { Teardown } from '../dev/teardown';
import { shutdownRequested } from './shutdown';

export async function runDev(options: DevOptions): Promise<never> {
  const interrupted = shutdownRequested();
  // Whoever reads our output may go away first, as `| tee` does on Ctrl-C.
  process.stdout.on('error', () => undefined);
  const folder = new DevFolder(options.dir);
  folder.removeAbandonedAddresses();

  const teardown = new Teardown();
  const running = import('../dev/launch.js').then(({ launch }) => launch(options, folder, teardown));
  try {
    await Promise.race([interrupted, teardown.died, running.then(() => interrupted)]);
    console.log('\nStopping…');
  } finally {
    await teardown.run();
  }
  console.log('Stopped. The next start carries on with the same data.');
  process.exit(0);
}
