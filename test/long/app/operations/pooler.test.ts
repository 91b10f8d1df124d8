import { chmodSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { findOnPath } from '../../../../src/dev/find-program';
import { freePort } from '../../../../src/dev/ports';
import { supervise } from '../../../../src/dev/processes';
import { perennial } from '../../../support/cli';
import { scratchDir } from '../../../support/scratch';
import { createDatabase, query } from '../../../support/servers';
import { useStack } from '../../../support/stack';

let pooler;
afterAll(() => pooler?.kill());

/** A real PgBouncer in transaction pooling, with few enough connections that they change hands all the time. */
async function behindPooler(direct) {
  const [dir, port, url] = [scratchDir(), await freePort(), new URL(direct)];
  const target = `host=${url.hostname} port=${url.port} user=${url.username} password=${url.password || 'none'}`;
  const settings = {
    listen_addr: '127.0.0.1',
    listen_port: port,
    unix_socket_dir: '',
    auth_type: 'any',
    pool_mode: 'transaction',
    default_pool_size: 5,
  };
  const file = path.join(dir, 'pgbouncer.ini');
  writeFileSync(
    file,
    [
      '[databases]',
      `* = ${target}`,
      '[pgbouncer]',
      ...Object.entries(settings).map((pair) => pair.join(' = ')),
    ].join('\n'),
  );
  chmodSync(dir, 0o755);
  pooler = supervise({
    name: 'PgBouncer',
    command: findOnPath('pgbouncer') ?? '/usr/sbin/pgbouncer',
    args: [...(process.getuid() === 0 ? ['--user', 'nobody'] : []), file],
    logFile: path.join(dir, 'pgbouncer.log'),
    stopSignal: 'SIGTERM',
    orphanSignal: 'SIGKILL',
  });
  url.port = String(port);
  await pooler.waitUntil(() => query(url.href, 'select 1').then(Boolean, () => false));
  return url.href;
}

const stack = useStack(async () => {
  const DATABASE_URL = await behindPooler(await createDatabase());
  const migrations = await Promise.all([1, 2].map(() => perennial({ DATABASE_URL }, 'migrate')));
  expect(migrations).toMatchObject([{ code: 0 }, { code: 0 }]);
  return { DATABASE_URL };
});

test('behind PgBouncer in transaction pooling, it migrates and bills, and leaves no lock behind', async () => {
  const shop = await stack.merchant();
  const subs = await Promise.all([1, 2, 3, 4].map(() => shop.subscriber({ now: '2026-01-01T00:00Z' })));
  await Promise.all(subs.map((sub) => sub.advance('2026-03-01T00:00Z')));
  for (const sub of subs) expect(await sub.card.taken()).toEqual([1000, 1000, 1000]);
  const locks =
    "select from pg_locks l join pg_database d on d.oid = l.database where locktype = 'advisory' and datname = current_database()";
  expect(await stack.sql(locks)).toEqual([]);
});
