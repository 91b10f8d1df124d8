import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';
import path from 'node:path';
import { msToTs } from '@temporalio/common';
import { DefaultLogger, NativeConnection, Runtime } from '@temporalio/worker';
import { readMigrationFiles } from 'drizzle-orm/migrator';
import { Client } from 'pg';
import { migrate, MIGRATIONS_FOLDER } from '../../../../src/platform/db/migrate';
import { SEARCH_ATTRIBUTE_TYPES } from '../../../../src/domain/search-attributes';
import { checkNamespace, ensureSearchAttributes } from '../../../../src/app/operations/namespace';
import { preflight } from '../../../../src/app/operations/preflight';
import { randomToken } from '../../../../src/platform/keys/ids';
import { newKeyEntry } from '../../../../src/platform/keys/key-ring';
import { closeContext, openContext } from '../../../../src/app/wiring/open';
import { temporalSettings } from '../../../../src/platform/settings/temporal';
import { createTenant } from '../../../../src/app/tenants/tenants';
import { perennial } from '../../../support/cli';
import { scratchDir } from '../../../support/scratch';
import { createDatabase, query, temporalAddress } from '../../../support/servers';
import { eventually } from '../../../support/wait';

let env;
beforeAll(async () => {
  Runtime.install({ logger: new DefaultLogger('ERROR') });
  env = {
    DATABASE_URL: await createDatabase(),
    TEMPORAL_ADDRESS: temporalAddress(),
    PERENNIAL_ENCRYPTION_KEYS: (await perennial({}, 'keys', 'generate')).stdout.trim(),
    PERENNIAL_PUBLIC_URL: 'http://127.0.0.1:1',
    PERENNIAL_LOG_LEVEL: 'silent',
    PORT: '0',
  };
  await migrate(env.DATABASE_URL);
});

async function within(settings, work) {
  const ctx = openContext({ ...env, ...settings });
  try {
    return await work(ctx);
  } finally {
    await closeContext(ctx);
  }
}

test('migrations run at once and again are each applied once', async () => {
  const url = await createDatabase();
  await Promise.all([migrate(url), migrate(url), migrate(url)]);
  expect(await perennial({ DATABASE_URL: url }, 'migrate')).toMatchObject({ code: 0 });
  expect(await query(url, 'select from drizzle.__drizzle_migrations')).toHaveLength(
    readMigrationFiles({ migrationsFolder: MIGRATIONS_FOLDER }).length,
  );
});

test.each(['psp_accounts', 'tenants'])(
  'the start outlasts a Postgres that drops the connection while %s are checked',
  async (table) => {
    const url = await createDatabase();
    await migrate(url);
    const holder = new Client(url);
    await holder.connect();
    await holder.query(`begin; lock table ${table}`);

    const starting = within({ DATABASE_URL: url, PERENNIAL_PUBLIC_URL: '' }, preflight);
    const dropWaiters = `select pg_terminate_backend(pid) from pg_stat_activity
      where datname = current_database() and wait_event_type = 'Lock'`;
    await eventually(async () => expect(await query(url, dropWaiters)).toHaveLength(1));
    await Promise.all([holder.end(), expect(starting).resolves.toBeUndefined()]);
  },
);

describe('the start is refused', () => {
  test.each(['api', 'worker'])('for the %s on a database that was never migrated', async (role) => {
    expect(await perennial({ ...env, DATABASE_URL: await createDatabase() }, role)).toMatchObject({
      code: 1,
      stderr: 'The database at DATABASE_URL is not up to date. Run `perennial migrate`.\n',
    });
  });

  test('on a wrong database password, without showing it', async () => {
    const url = Object.assign(new URL(env.DATABASE_URL), { password: 'mistaken' });
    await expect(within({ DATABASE_URL: url.href }, preflight)).rejects.toThrow(
      /^DATABASE_URL: password authentication failed for user "\w+"$/,
    );
  });

  test('on keys that cannot open stored credentials', async () => {
    await within({}, async (ctx) => {
      const { tenant } = await createTenant(ctx, 'Shop', false);
      await query(
        env.DATABASE_URL,
        `insert into psp_accounts (id, tenant_id, provider, live, sealed_credentials) values ('psp_1', $1, 'stripe', false, $2)`,
        [tenant.id, ctx.keyRing.seal('{}', 'psp_1')],
      );
      await preflight(ctx);
    });
    const [name] = env.PERENNIAL_ENCRYPTION_KEYS.split(':');
    for (const keys of [newKeyEntry(name), newKeyEntry('other')]) {
      await expect(within({ PERENNIAL_ENCRYPTION_KEYS: keys }, preflight)).rejects.toThrow(
        `PERENNIAL_ENCRYPTION_KEYS: cannot open psp_accounts.sealed_credentials of psp_1. The key "${name}"`,
      );
    }
  });

  test('without a public address, once a tenant is live', async () => {
    await within({ PERENNIAL_PUBLIC_URL: '' }, async (ctx) => {
      await preflight(ctx);
      await createTenant(ctx, 'Shop', true);
      await expect(preflight(ctx)).rejects.toThrow(/^PERENNIAL_PUBLIC_URL: must be set/);
    });
  });

  test('on the sandbox with a live tenant, and warns if that has no mail server', async () => {
    const DATABASE_URL = await createDatabase();
    await migrate(DATABASE_URL);
    const live = { DATABASE_URL, PERENNIAL_PUBLIC_URL: 'https://pay.example.com' };
    const sandboxed = { ...live, PERENNIAL_SANDBOX_URL: 'http://127.0.0.1:4010' };
    const create = (settings) => perennial({ ...env, ...settings }, 'tenant', 'create', 'Shop', '--live');
    const warnings = (settings) =>
      within(settings, async (ctx) => {
        const warn = jest.spyOn(ctx.log, 'warn');
        await preflight(ctx);
        return warn.mock.calls.flat();
      });

    expect(await create(sandboxed)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^PERENNIAL_SANDBOX_URL/),
    });
    expect(await warnings(sandboxed)).toEqual([]);
    expect(await create(live)).toMatchObject({
      code: 0,
      stderr: expect.stringMatching(/^PERENNIAL_SMTP_URL/),
    });
    await expect(warnings(sandboxed)).rejects.toThrow(
      /^PERENNIAL_SANDBOX_URL: cannot be set with a live tenant/,
    );
    expect(await warnings(live)).toEqual([expect.stringMatching(/^PERENNIAL_SMTP_URL is not set/)]);
    expect(await warnings({ ...live, PERENNIAL_SMTP_URL: 'smtp://127.0.0.1:4025' })).toEqual([]);
  });

  test('on a namespace that does not exist', () =>
    expect(within({ TEMPORAL_NAMESPACE: 'misspelt' }, preflight)).rejects.toThrow(
      'TEMPORAL_NAMESPACE: the server has no namespace "misspelt"',
    ));
});

test('a new namespace gets the search attributes', () =>
  within({ TEMPORAL_NAMESPACE: randomToken(8) }, async (ctx) => {
    const { connection, options } = ctx.temporal;
    const { namespace } = options;
    await connection.workflowService.registerNamespace({
      namespace,
      workflowExecutionRetentionPeriod: msToTs('1 day'),
    });
    await eventually(async () => {
      await ensureSearchAttributes(ctx);
      const { customAttributes } = await connection.operatorService.listSearchAttributes({ namespace });
      expect(Object.keys(customAttributes).sort()).toEqual(Object.keys(SEARCH_ATTRIBUTE_TYPES).sort());
    });
  }));

describe('a Temporal server that demands TLS, a client certificate and an API key', () => {
  const calls = [];
  const sessions = [];
  let server, settings;

  function selfSigned(name) {
    const [key, cert] = ['key', 'cert'].map((file) => path.join(scratchDir(), file));
    const request = `req -x509 -nodes -days 1 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=${name}
      -addext subjectAltName=DNS:${name} -addext basicConstraints=critical,CA:FALSE`;
    execFileSync('openssl', [...request.split(/\s+/), '-keyout', key, '-out', cert], { stdio: 'pipe' });
    return { key: readFileSync(key, 'utf8'), cert: readFileSync(cert, 'utf8'), certPath: cert };
  }

  /** Answers every gRPC call with an empty message, or with UNAUTHENTICATED. */
  function answer(request, response) {
    const { authorization } = request.headers;
    calls.push({ authorization, client: request.socket.getPeerCertificate().subject.CN });
    response.setHeader('content-type', 'application/grpc');
    response.addTrailers({ 'grpc-status': authorization === 'Bearer right-key' ? 0 : 16 });
    request.resume().on('end', () => response.end(Buffer.alloc(5)));
  }

  beforeAll(async () => {
    const [ours, theirs] = [selfSigned('perennial.test'), selfSigned('temporal.test')];
    server = createSecureServer({ ...theirs, ca: ours.cert, requestCert: true }, answer);
    server.on('session', (session) => sessions.push(session));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    settings = {
      TEMPORAL_ADDRESS: `127.0.0.1:${server.address().port}`,
      TEMPORAL_API_KEY: 'right-key',
      TEMPORAL_TLS_SERVER_NAME: 'temporal.test',
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: theirs.certPath,
      TEMPORAL_TLS_CLIENT_CERT_PATH: ours.certPath,
      TEMPORAL_TLS_CLIENT_KEY_DATA: ours.key,
    };
  });
  beforeEach(() => void calls.splice(0));
  afterAll(() => {
    server.close();
    for (const session of sessions) session.destroy();
  });

  const credentials = { authorization: 'Bearer right-key', client: 'perennial.test' };

  test('gets them from the client', async () => {
    await within(settings, checkNamespace);
    expect(calls).toContainEqual(credentials);
  });

  test("gets them from the worker's connection", async () => {
    const connection = await NativeConnection.connect(temporalSettings(settings).connectionOptions);
    await connection.close();
    expect(calls).toContainEqual(credentials);
  });

  test('has a wrong key named at the start', () =>
    expect(within({ ...settings, TEMPORAL_API_KEY: 'wrong-key' }, preflight)).rejects.toThrow(
      /^TEMPORAL_API_KEY .*not accepted/,
    ));

  test('is told nothing if its certificate is not trusted', async () => {
    const untrusted = {
      ...settings,
      TEMPORAL_TLS_SERVER_CA_CERT_PATH: settings.TEMPORAL_TLS_CLIENT_CERT_PATH,
    };
    await expect(NativeConnection.connect(temporalSettings(untrusted).connectionOptions)).rejects.toThrow();
    expect(calls).toEqual([]);
  });
});
