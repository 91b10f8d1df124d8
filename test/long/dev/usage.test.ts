import { once } from 'node:events';
import { createServer } from 'node:net';
import { version } from '../../../package.json';
import { newKeyEntry } from '../../../src/platform/keys/key-ring';
import { perennial } from '../../support/dev';
import { createDatabase, temporalAddress } from '../../support/servers';

const TENANT_CREATE = 'tenant create Shop';
const run = (line, env) => perennial(line.split(' '), env).ended;

async function settings(overrides) {
  return {
    DATABASE_URL: await createDatabase(),
    PORT: '0',
    TEMPORAL_ADDRESS: temporalAddress(),
    PERENNIAL_ENCRYPTION_KEYS: newKeyEntry('test'),
    ...overrides,
  };
}

async function expectRefusal(line, env, message) {
  const { code, output } = await run(line, env);
  expect(output).toMatch(message);
  expect(output).not.toMatch(/^\s+at /m);
  expect(code).toBe(1);
}

async function expectHelp(words) {
  const { code, output } = await perennial([...words, '--help']).ended;
  expect(code).toBe(0);
  expect(output).toMatch(new RegExp(`^Usage: ${['perennial', ...words].join(' ')} .*\n\n\\w+ \\w+`));
  const listed = [...(output.split('Commands:')[1] ?? '').matchAll(/^ {2}(?!help)(\w+)/gm)];
  const below = await Promise.all(listed.map(([, name]) => expectHelp([...words, name])));
  return [words.join(' '), ...below.flat()];
}

test('every command explains itself under --help', async () => {
  expect(await expectHelp([])).toEqual(
    expect.arrayContaining(['dev', 'api', 'worker', 'migrate', 'tenant create']),
  );
});

test("--version prints the package's version", async () =>
  expect(await run('--version')).toMatchObject({ code: 0, output: `${version}\n` }));

test.each(['api', 'worker'])("the %s's help names the settings that it needs", async (role) => {
  expect((await run(`${role} --help`)).output).toMatch(/DATABASE_URL[^]*PERENNIAL_ENCRYPTION_KEYS/);
});

test('dev refuses a port that is no port', () =>
  expectRefusal('dev --port 70000', {}, /--port.*a number from 0 to 65535/));

test.each(['api', 'worker', 'migrate', TENANT_CREATE])('%s names a wrong setting', async (line) =>
  expectRefusal(line, await settings({ DATABASE_URL: 'shop' }), /^DATABASE_URL: must be/),
);

test('migrate names a database that it cannot reach', async () => {
  const hangsUp = createServer((socket) => socket.destroy());
  await once(hangsUp.listen(0, '127.0.0.1'), 'listening');
  const DATABASE_URL = `postgres://127.0.0.1:${hangsUp.address().port}/shop`;
  await expectRefusal('migrate', { DATABASE_URL }, /^DATABASE_URL: /).finally(() => hangsUp.close());
});

test('tenant create names a database that does not exist', async () => {
  const env = await settings();
  env.DATABASE_URL += '_missing';
  await expectRefusal(TENANT_CREATE, env, /^DATABASE_URL: .*does not exist/);
});

test('tenant create says to migrate first', async () =>
  expectRefusal(TENANT_CREATE, await settings(), /perennial migrate/));
