import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { Client } from 'pg';
import { closeContext, openContext } from '../../src/app/wiring/open';
import { freePort, LOOPBACK } from '../../src/dev/ports';
import { startPostgres } from '../../src/dev/postgres';
import { startSandbox } from '../../src/dev/sandbox/server';
import { startTemporal } from '../../src/dev/temporal';
import { SEARCH_ATTRIBUTE_TYPES } from '../../src/domain/search-attributes';
import type { Context } from '../../src/platform/context/context';
import { subscriptions } from '../../src/platform/db/schema';
import { newKeyEntry } from '../../src/platform/keys/key-ring';
import { unlessNotRunning } from '../../src/platform/outbox/courier';
import type { Env } from '../../src/platform/settings/config';
import { mapConcurrently } from '../../src/platform/tasks/concurrency';
import { ApiClient, control } from './http';
import { perennialRole, Service, type Role } from './service';

/** The checkout, seen from dist/bench/support. */
export const ROOT = path.join(__dirname, '../../..');

const commandIn = (root: string) => path.resolve(root, 'bin/perennial.js');

export interface InstallationOptions {
  /** For data and logs. */
  dir: string;
  apis: number;
  workers: number;
  /** Each gets a sandbox of its own, so that each can be given its own faults. */
  providers: string[];
  settings?: Env;
  /** For its own Postgres. */
  postgresSettings?: Record<string, string>;
  /** The copy of Perennial to run, if not this one. */
  root?: string;
  /** An existing Postgres. The installation makes a database of its own there, and drops it afterwards. */
  databaseUrl?: string;
  /** An existing Temporal. The installation has task queues of its own there, and ends its subscriptions afterwards. */
  temporalAddress?: string;
}

export interface Merchant {
  id: string;
  api: ApiClient;
  /** The ids of its `psp_accounts`, by provider. */
  accounts: Record<string, string>;
}

/** Postgres, Temporal, API processes and workers as real processes on loopback, with sandboxes in this one. */
export class Installation {
  readonly apis: Role[] = [];
  readonly workers: Role[] = [];
  /** Postgres and Temporal, unless they were given. */
  readonly servers: Service[] = [];
  readonly apiUrls: string[] = [];
  readonly env: Env = { PATH: process.env.PATH };
  private readonly sandboxUrls = new Map<string, string>();
  private readonly launches = new Map<Role, { command: string }>();
  private command: string;
  private serverUrl = '';
  private readonly undo: (() => Promise<unknown>)[] = [];
  private context?: Context;

  private constructor(private readonly options: InstallationOptions) {
    this.command = commandIn(options.root ?? ROOT);
  }

  /** Starts one, hands it to `work`, and takes it down again whatever happens. */
  static async use<T>(
    options: InstallationOptions,
    work: (installation: Installation) => Promise<T>,
  ): Promise<T> {
    const installation = new Installation(options);
    try {
      await installation.start();
      return await work(installation);
    } finally {
      for (const step of installation.undo.reverse())
        await step().catch((error: unknown) => console.error(`While cleaning up: ${String(error)}`));
    }
  }

  /** For reading the installation's tables and its Temporal from this process. */
  get ctx(): Context {
    return (this.context ??= openContext({ ...this.env, PERENNIAL_LOG_LEVEL: 'silent' }));
  }

  get services(): Service[] {
    return [...this.servers, ...this.apis, ...this.workers];
  }

  sandboxUrl(provider: string): string {
    const url = this.sandboxUrls.get(provider);
    if (!url) throw new Error(`This installation has no sandbox for ${provider}`);
    return url;
  }

  /** A tenant with an account at each provider. Its client gives up when `signal` aborts. */
  async addMerchant(signal: AbortSignal, accountFields: object = {}): Promise<Merchant> {
    const { id, api_key: apiKey } = JSON.parse(
      await this.perennial('tenant', 'create', 'Bench Shop', '--json'),
    );
    const api = new ApiClient(this.apiUrls, apiKey, signal);
    const accounts: Merchant['accounts'] = {};
    for (const [provider, url] of this.sandboxUrls) {
      const { credentials } = await control<{ credentials: object }>(url, 'POST', '/accounts', { provider });
      // No front end runs here, and version 1 takes no such key.
      const account = { provider, credentials: { ...credentials, publishable_key: undefined } };
      const { id, webhook_url } = await api.send<{ id: string; webhook_url: string }>(
        'POST',
        '/psp_accounts',
        {
          ...account,
          ...accountFields,
        },
      );
      await control(url, 'POST', '/accounts', { ...account, webhook_url });
      accounts[provider] = id;
    }
    return { id, api, accounts };
  }

  /** What a `perennial` command prints, whatever its exit code. */
  perennial(...args: string[]): Promise<string> {
    return new Promise((resolve, reject) =>
      execFile(
        process.execPath,
        [this.command, ...args],
        { env: this.env, maxBuffer: Infinity },
        (error, stdout) => (stdout || !error ? resolve(stdout) : reject(error)),
      ),
    );
  }

  /** Migrates the database to the release in `root`, whose commands are used from then on. */
  async migrateTo(root: string): Promise<void> {
    this.command = commandIn(root);
    await this.perennial('migrate');
  }

  /** Stops a process in good order. Its next start is of the release that was last migrated to. */
  async retire(role: Role): Promise<void> {
    await role.end('stop');
    Object.assign(this.launches.get(role) ?? {}, { command: this.command });
  }

  /** Copies the database, which shuts everyone out for a moment. Gives a function that puts the copy back. */
  async backUp(): Promise<() => Promise<void>> {
    const live = new URL(this.env.DATABASE_URL ?? '').pathname.slice(1);
    const copy = `${live}_backup`;
    const run = (...statements: string[]) => execute(this.serverUrl, ...statements);
    this.undo.push(() => run(`drop database if exists ${copy}`));
    const make = () =>
      run(
        `select pg_terminate_backend(pid) from pg_stat_activity where datname = '${live}' and usename = user`,
        `create database ${copy} template ${live}`,
      );
    await run(`alter database ${live} allow_connections false`);
    // A connection that was just being made can outlive the first try.
    await make().catch(make);
    await run(`alter database ${live} allow_connections true`);
    return () => run(`drop database ${live} with (force)`, `alter database ${copy} rename to ${live}`);
  }

  private async start(): Promise<void> {
    const { env, options } = this;
    const ports = await Promise.all(Array.from({ length: options.apis }, freePort));
    this.apiUrls.push(...ports.map((port) => `http://${LOOPBACK}:${port}`));
    Object.assign(env, {
      PERENNIAL_PUBLIC_URL: this.apiUrls[0],
      PERENNIAL_TASK_QUEUE: `bench-${randomBytes(6).toString('hex')}`,
      PERENNIAL_ENCRYPTION_KEYS: newKeyEntry('bench'),
      ...options.settings,
    });
    this.undo.push(() => Promise.all(this.servers.map((server) => server.end('stop'))));
    await allFinished([this.startDatabase(), this.startTemporal(), this.startSandboxes()]);
    this.undo.push(() => closeContext(this.ctx));
    if (options.temporalAddress) this.undo.push(() => this.terminateSubscriptions());

    const role = (kind: 'api' | 'worker', number: number, own: Env = {}) => {
      const logFile = path.join(options.dir, `${kind}-${number}.log`);
      const launch = { command: this.command, env: { ...env, ...own }, logFile };
      const made = perennialRole(`${kind} ${number}`, kind, launch);
      this.launches.set(made, launch);
      return made;
    };
    this.apis.push(...ports.map((port, index) => role('api', index + 1, { PORT: String(port) })));
    this.workers.push(...Array.from({ length: options.workers }, (_, index) => role('worker', index + 1)));
    const roles = [...this.apis, ...this.workers];
    this.undo.push(() => Promise.all(roles.map((each) => each.end('kill'))));
    await allFinished(roles.map((each) => each.start()));
  }

  private async startDatabase(): Promise<void> {
    const serverUrl = (this.serverUrl = this.options.databaseUrl ?? (await this.startOwnPostgres()));
    const url = new URL(serverUrl);
    const name = `perennial_bench_${randomBytes(6).toString('hex')}`;
    await execute(serverUrl, `create database ${name}`);
    if (this.options.databaseUrl)
      this.undo.push(() => execute(serverUrl, `drop database ${name} with (force)`));
    url.pathname = name;
    this.env.DATABASE_URL = url.href;
    await this.perennial('migrate');
  }

  private async startOwnPostgres(): Promise<string> {
    const where = { dir: path.join(this.options.dir, 'postgres'), port: await freePort() };
    const postgres = new Service('Postgres', () =>
      startPostgres({ ...where, settings: this.options.postgresSettings }),
    );
    this.servers.push(postgres);
    return (await postgres.start()).url;
  }

  private async startTemporal(): Promise<void> {
    const { dir, temporalAddress } = this.options;
    if (temporalAddress) {
      const settings = Object.entries(process.env).filter(([name]) => name.startsWith('TEMPORAL_'));
      Object.assign(this.env, Object.fromEntries(settings), { TEMPORAL_ADDRESS: temporalAddress });
      return;
    }
    const where = { dir: path.join(dir, 'temporal'), port: await freePort() };
    const temporal = new Service('Temporal', () =>
      startTemporal({ ...where, searchAttributes: SEARCH_ATTRIBUTE_TYPES, onProgress: console.error }),
    );
    this.servers.push(temporal);
    this.env.TEMPORAL_ADDRESS = (await temporal.start()).address;
  }

  private async startSandboxes(): Promise<void> {
    for (const provider of this.options.providers) {
      const sandbox = await startSandbox({ port: 0, smtpPort: 0 });
      this.undo.push(() => sandbox.close());
      this.sandboxUrls.set(provider, sandbox.url);
      this.env[`PERENNIAL_${provider.toUpperCase()}_URL`] = `${sandbox.url}/${provider}`;
      // Covers the providers that are not in use, so that none has its real address.
      this.env.PERENNIAL_SANDBOX_URL = sandbox.url;
    }
  }

  private async terminateSubscriptions(): Promise<void> {
    const { db, temporal } = this.ctx;
    await mapConcurrently(await db.select({ id: subscriptions.id }).from(subscriptions), 16, ({ id }) =>
      temporal.workflow.getHandle(id).terminate('The run is over').catch(unlessNotRunning),
    );
  }
}

/** Fails only once all have ended, so that nothing is still starting during the clean-up. */
export async function allFinished(tasks: Promise<unknown>[]): Promise<void> {
  await Promise.allSettled(tasks);
  await Promise.all(tasks);
}

async function execute(url: string, ...statements: string[]): Promise<void> {
  const client = new Client(url);
  await client.connect();
  try {
    for (const statement of statements) await client.query(statement);
  } finally {
    await client.end();
  }
}
