import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client } from 'pg';
import { UserError } from '../platform/errors/user-error';
import { assertPortFree, LOOPBACK } from './ports';
import { type Account, accountFor, handOver, launchIn } from './postgres-account';
import { findPostgresPrograms } from './postgres-programs';
import { environmentWithout, makeServerDir, type Program, type RunningProcess, supervise } from './processes';

const USER = 'perennial';
const PREDECESSOR_TIMEOUT_MS = 3000;
const DATA_IN_USE = /lock file "postmaster.pid" already exists|pre-existing shared memory block/;

const SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  max_connections: 300,
  timezone: 'UTC',
  // Statements and the details of errors can quote personal data.
  log_error_verbosity: 'terse',
  log_min_error_statement: 'panic',
};
const WITHOUT_DURABILITY = { fsync: 'off', synchronous_commit: 'off', full_page_writes: 'off' };

export interface PostgresOptions {
  /** Holds the data, the password and the log. It is created if need be. */
  dir: string;
  port: number;
  /** True unless given. False is faster, but a crash may lose what was committed. */
  durable?: boolean;
  /** Of the server, beside our own. */
  settings?: Record<string, string>;
}

export interface RunningPostgres extends RunningProcess {
  url: string;
}

interface Cluster {
  dir: string;
  dataDir: string;
  passwordFile: string;
  binDir: string;
  account: Account | undefined;
  durable: boolean;
  settings?: Record<string, string>;
}

function run(cluster: Cluster, dataDir: string, program: Pick<Program, 'command' | 'args' | 'stdin'>) {
  const { dataPath, options } = launchIn(dataDir, cluster.account);
  return supervise({
    ...program,
    ...options,
    name: 'Postgres',
    command: path.join(cluster.binDir, program.command),
    args: ['-D', dataPath, ...program.args],
    env: { ...environmentWithout('PG'), LC_ALL: 'C' },
    logFile: path.join(cluster.dir, 'postgres.log'),
    stopSignal: 'SIGINT',
    orphanSignal: 'SIGQUIT',
  });
}

/** Works in a draft folder, so that an interrupted first start leaves nothing half made. */
async function initialise(cluster: Cluster): Promise<void> {
  const draft = `${cluster.dataDir}.draft`;
  fs.rmSync(draft, { recursive: true, force: true });
  fs.mkdirSync(draft, { mode: 0o700 });
  fs.writeFileSync(cluster.passwordFile, randomBytes(24).toString('hex'), { mode: 0o600 });
  handOver(draft, cluster.account);
  handOver(cluster.passwordFile, cluster.account);

  const password = fs.openSync(cluster.passwordFile, 'r');
  const initdb = run(cluster, draft, {
    command: 'initdb',
    args: [
      `--username=${USER}`,
      '--pwfile=/dev/stdin',
      '--auth=scram-sha-256',
      '--encoding=UTF8',
      '--locale=C',
      // Knows the cases of all letters, whichever locales the machine has.
      '--locale-provider=builtin',
      '--builtin-locale=C.UTF-8',
      ...(cluster.durable ? [] : ['--no-sync']),
    ],
    stdin: password,
  });
  fs.closeSync(password);
  if ((await initdb.exited) !== 0) throw initdb.failure('could not create its data folder');
  fs.renameSync(draft, cluster.dataDir);
}

/** Postgres clears the lock of a dead process itself, but not if that is a zombie or its id was reused. */
function removeStaleLock(dataDir: string): void {
  if (process.platform !== 'linux') return;
  const readIfThere = (file: string) => {
    try {
      return fs.readFileSync(file, 'utf8');
    } catch {
      return '';
    }
  };
  const lock = path.join(dataDir, 'postmaster.pid');
  const holder = Number.parseInt(readIfThere(lock));
  if (!readIfThere(`/proc/${holder}/cmdline`).includes('postgres')) fs.rmSync(lock, { force: true });
}

async function answers(url: string): Promise<boolean> {
  const client = new Client({ connectionString: url, ssl: false, connectionTimeoutMillis: 5000 });
  try {
    await client.connect();
    return true;
  } catch {
    return false;
  } finally {
    // Not awaited: a server in recovery can leave a refused connection open for a minute.
    client
      .on('error', () => undefined)
      .end()
      .catch(() => undefined);
  }
}

async function serve(cluster: Cluster, port: number): Promise<RunningPostgres> {
  const settings = { ...SETTINGS, ...(cluster.durable ? {} : WITHOUT_DURABILITY), ...cluster.settings, port };
  const args = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const password = fs.readFileSync(cluster.passwordFile, 'utf8').trim();
  const url = `postgres://${USER}:${password}@${LOOPBACK}:${port}/postgres`;

  removeStaleLock(cluster.dataDir);
  const { waitUntil, stop, kill, exited } = run(cluster, cluster.dataDir, { command: 'postgres', args });
  await waitUntil(() => answers(url));
  return { url, stop, kill, exited };
}

/** After a crash, the last server's processes take a moment to let go of the data. */
async function serveOnceFree(cluster: Cluster, port: number): Promise<RunningPostgres> {
  const deadline = Date.now() + PREDECESSOR_TIMEOUT_MS;
  do {
    try {
      return await serve(cluster, port);
    } catch (error) {
      if (!(error instanceof UserError && DATA_IN_USE.test(error.message))) throw error;
      await sleep(200);
    }
  } while (Date.now() < deadline);
  throw new UserError(
    `Another Postgres is using ${cluster.dir}. Stop the \`perennial dev\` that runs there, or choose another folder with --dir.`,
  );
}

/** Starts a private Postgres on loopback, carrying on with the data in `dir` if there is any. */
export async function startPostgres(options: PostgresOptions): Promise<RunningPostgres> {
  await assertPortFree(options.port, 'Postgres');
  const dir = makeServerDir(options.dir);
  const dataDir = path.join(dir, 'data');
  const account = accountFor(dataDir);
  const cluster: Cluster = {
    dir,
    dataDir,
    passwordFile: path.join(dir, 'password'),
    binDir: await findPostgresPrograms(account),
    account,
    durable: options.durable ?? true,
    settings: options.settings,
  };
  if (!fs.existsSync(dataDir)) await initialise(cluster);
  return serveOnceFree(cluster, options.port);
}
