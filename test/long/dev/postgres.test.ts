import { execFileSync } from 'node:child_process';
import { cpSync, lstatSync, readdirSync, statSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { freePort } from '../../../src/dev/ports';
import { startPostgres } from '../../../src/dev/postgres';
import { findPostgresPrograms, installedPostgresPackage } from '../../../src/dev/postgres-programs';
import { scratchDir } from '../../support/scratch';
import { query } from '../../support/servers';

describe('a Postgres in a folder that only its owner can enter', () => {
  const dir = scratchDir();
  let options, postgres;

  const note = (body) => query(postgres.url, 'insert into notes values ($1)', [body]);
  const notes = async () => (await query(postgres.url, 'select body from notes')).map(({ body }) => body);

  beforeAll(async () => {
    options = { dir, port: await freePort() };
    postgres = await startPostgres(options);
    await query(postgres.url, 'create table notes (body text)');
  });
  afterAll(() => postgres.stop());

  test('is durable, speaks UTF-8 and listens on loopback only', async () => {
    const [settings] = await query(
      postgres.url,
      `select current_setting('fsync') as fsync, current_setting('listen_addresses') as host, lower('ÉΩ') as lower`,
    );

    expect(settings).toEqual({ fsync: 'on', host: '127.0.0.1', lower: 'éω' });
  });

  test('leaves the folder private, and needs the password kept there', async () => {
    const guess = Object.assign(new URL(postgres.url), { password: 'guess' });

    await expect(query(guess.href, 'select 1')).rejects.toThrow('password authentication failed');
    expect(statSync(dir).mode & 0o777).toBe(0o700);
    expect(statSync(path.join(dir, 'password')).mode & 0o777).toBe(0o600);
  });

  test.each(['stop', 'kill'])('carries on with its data after %s()', async (end) => {
    await note(end);

    await postgres[end]();
    await expect(notes()).rejects.toThrow();
    postgres = await startPostgres(options);

    expect(await notes()).toContain(end);
  });

  test('starts although its lock names a process that is now something else', async () => {
    await note('before the reboot');
    await postgres.stop();
    writeFileSync(path.join(dir, 'data/postmaster.pid'), `${process.pid}\n`);

    postgres = await startPostgres(options);

    expect(await notes()).toContain('before the reboot');
  });

  test('refuses a second server on its port or its data, and keeps running', async () => {
    await expect(startPostgres(options)).rejects.toThrow(`Port ${options.port}, for Postgres, is in use`);
    await expect(startPostgres({ dir, port: await freePort() })).rejects.toThrow(
      `Another Postgres is using ${dir}`,
    );

    expect(await query(postgres.url, 'select 1 as alive')).toEqual([{ alive: 1 }]);
  });
});

test('a package whose install script never ran works, and is left as it was', async () => {
  const packageDir = scratchDir();
  cpSync(installedPostgresPackage(), packageDir, {
    recursive: true,
    filter: (file) => !lstatSync(file).isSymbolicLink(),
  });
  const before = readdirSync(packageDir, { recursive: true });
  const environment = jest.replaceProperty(process, 'env', { ...process.env, XDG_CACHE_HOME: scratchDir() });

  const binDir = await findPostgresPrograms(undefined, packageDir).finally(() => environment.restore());

  expect(execFileSync(path.join(binDir, 'initdb'), ['--version']).toString()).toContain('PostgreSQL');
  expect(readdirSync(packageDir, { recursive: true })).toEqual(before);
});
