import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { assertPortFree, freePort } from '../../../src/dev/ports';
import { scratchDir } from '../../support/scratch';
import { eventually } from '../../support/wait';

const PARENT = `
  const [dir, postgresPort, temporalPort] = process.argv.slice(1);
  Promise.all([
    require('./dist/src/dev/postgres').startPostgres({ dir: dir + '/pg', port: +postgresPort, durable: false }),
    require('./dist/src/dev/temporal').startTemporal({ dir, port: +temporalPort, searchAttributes: {} }),
  ]).then(([postgres]) => {
    process.on('SIGINT', async () => {
      const client = new (require('pg').Client)(postgres.url);
      await client.connect();
      process.send((await client.query("select 'still serving' as state")).rows[0].state);
    });
    process.send('ready');
  });
`;

test("the servers leave Ctrl-C to their parent, and do not survive the parent's SIGKILL", async () => {
  const ports = [await freePort(), await freePort()];
  const parent = spawn(process.execPath, ['-e', PARENT, scratchDir(), ...ports], {
    detached: true,
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  try {
    await once(parent, 'message');
    process.kill(-parent.pid, 'SIGINT');
    expect(await once(parent, 'message')).toContain('still serving');
  } finally {
    parent.kill('SIGKILL');
  }

  await eventually(() => Promise.all(ports.map((port) => assertPortFree(port, 'an orphan'))));
});
