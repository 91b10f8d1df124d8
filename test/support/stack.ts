import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { overdueSchedule } from '../../src/domain/temporal-names';
import { jsonClient } from './http';
import { Merchant } from './merchant';
import { createDatabase, query, temporalAddress } from './servers';

const { closeContext, openContext } = requireBuilt('src/app/wiring/open');
const { freePort } = requireBuilt('src/dev/ports');
const { supervise } = requireBuilt('src/dev/processes');
const { startSandbox } = requireBuilt('src/dev/sandbox/server');
const { migrate } = requireBuilt('src/platform/db/migrate');
const { randomToken } = requireBuilt('src/platform/keys/ids');
const { newKeyEntry } = requireBuilt('src/platform/keys/key-ring');

/** A process that lives for seconds never earns back V8's optimising compiler, or a small young heap. */
const SHORT_LIVED = ['--no-opt', '--min-semi-space-size=32', '--max-semi-space-size=32'];

export const PERENNIAL = path.join(__dirname, '../../bin/perennial.js');

/** A whole installation: its own database, task queue and sandbox, with the API and a worker as real processes. */
export class Stack {
  dir = mkdtempSync(path.join(tmpdir(), 'perennial-stack-'));
  processes = [];

  /** `seed` fills the database before it is migrated, and gives the sandbox's options. */
  async start(settings = {}, seed) {
    const [databaseUrl, port] = await Promise.all([createDatabase(), freePort()]);
    this.url = `http://127.0.0.1:${port}`;
    const sandbox = await startSandbox({ port: 0, smtpPort: 0, ...(await seed?.(databaseUrl, this)) });
    this.sandbox = sandbox;
    this.control = jsonClient(`${sandbox.url}/_control`);
    this.env = {
      PATH: process.env.PATH,
      DATABASE_URL: databaseUrl,
      PORT: String(port),
      TEMPORAL_ADDRESS: temporalAddress(),
      PERENNIAL_TASK_QUEUE: `test-${randomToken(8)}`,
      PERENNIAL_PUBLIC_URL: this.url,
      PERENNIAL_ENCRYPTION_KEYS: newKeyEntry('test'),
      PERENNIAL_SANDBOX_URL: sandbox.url,
      PERENNIAL_ALLOW_PRIVATE_WEBHOOKS: 'true',
      PERENNIAL_WORKER_HANDOVER_SECONDS: '5',
      PERENNIAL_PSP_LOOKUP_LAG_SECONDS: '1',
      PERENNIAL_BREAKER_COOLDOWN_SECONDS: '0.5',
      ...(typeof settings === 'function' ? await settings(this) : settings),
    };
    await migrate(databaseUrl);
    this.ctx = openContext({ ...this.env, PERENNIAL_LOG_LEVEL: 'silent' });
    this.temporal = this.ctx.temporal;
    [this.api, this.worker] = await Promise.all([this.run('api'), this.run('worker')]);
  }

  /** Starts `perennial api` or `perennial worker`, and gives it with `stop` and `kill` once it is ready. */
  async run(role, settings = {}) {
    const logFile = path.join(this.dir, `${role}-${this.processes.length}.log`);
    const args = [...SHORT_LIVED, PERENNIAL, role];
    const program = { name: role, command: process.execPath, args, logFile };
    const running = supervise({
      ...program,
      env: { ...this.env, ...settings },
      stopSignal: 'SIGTERM',
      orphanSignal: 'SIGKILL',
    });
    const log = () => readFileSync(logFile, 'utf8');
    this.processes.push({ ...running, log });
    await running.waitUntil(async () => /api listening|worker running/.test(log()));
    return running;
  }

  /** A new tenant with a sandbox account at each of the providers, the first its default. */
  merchant(...providers) {
    return Merchant.create(this, providers.length ? providers : ['stripe']);
  }

  sql(statement, values) {
    return query(this.env.DATABASE_URL, statement, values);
  }

  logs() {
    return this.processes.map(({ log }) => log()).join('');
  }

  /** Puts the sandbox back to behaving well. */
  async calm() {
    await this.control.delete('/faults');
    await this.control.post('/webhooks', { mode: 'normal' });
    await this.control.post('/refunds', { mode: 'normal' });
  }

  get schedule() {
    return this.temporal?.schedule.getHandle(overdueSchedule(this.env.PERENNIAL_TASK_QUEUE));
  }

  async stop() {
    await Promise.all(this.processes.map((running) => running.kill()));
    // It would go on firing in the Temporal that all stacks share. A worker that never ran has made none.
    await this.schedule?.delete().catch(() => undefined);
    await Promise.all([this.sandbox?.close(), this.ctx && closeContext(this.ctx)]);
    rmSync(this.dir, { recursive: true });
  }
}

/** One stack for the file. A test fails if a process logged an error, unless it says `stack.expectErrors()`. */
export function useStack(settings, seed) {
  const stack = new Stack();
  const errors = () =>
    stack
      .logs()
      .split('\n')
      .filter((line) => /"level":"error"|Failing workflow task/.test(line));
  let seen, expected;
  stack.expectErrors = () => (expected = true);

  beforeAll(() => stack.start(settings, seed));
  beforeEach(() => void ([seen, expected] = [errors(), false]));
  afterEach(async () => {
    await stack.calm();
    if (!expected) expect(errors().filter((line) => !seen.includes(line))).toEqual([]);
  });
  afterAll(() => stack.stop());
  return stack;
}
