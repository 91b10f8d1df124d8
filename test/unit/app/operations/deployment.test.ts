import { readFileSync } from 'node:fs';
import path from 'node:path';
import { parse } from 'yaml';
import { SEARCH_ATTRIBUTE_TYPES } from '../../../../src/domain/search-attributes';
import { readConfig } from '../../../../src/app/wiring/config';
import { settings } from '../../../../src/platform/settings/config';
import { newKeyEntry } from '../../../../src/platform/keys/key-ring';
import { temporalSettings, temporalVariables } from '../../../../src/platform/settings/temporal';

const read = (file) => readFileSync(path.join(__dirname, '../../../..', file), 'utf8');
const { services } = parse(read('docker-compose.yml'), { merge: true });
const known = [...Object.keys(settings.shape), ...Object.keys(temporalVariables.shape)];
const defaults = readConfig({ DATABASE_URL: 'postgres://db', PERENNIAL_ENCRYPTION_KEYS: newKeyEntry('k') });

describe('the compose file', () => {
  const all = Object.values(services);

  test('publishes ports on loopback only', () => {
    const hosts = all.flatMap(({ ports = [] }) => ports.map((port) => port.split(':')[0]));
    expect(new Set(hosts)).toEqual(new Set(['127.0.0.1']));
  });

  test('demands every secret, and .env.example gives none', () => {
    const secrets = all
      .flatMap(({ environment }) => Object.entries(environment))
      .filter(([name]) => /PASSWORD|PWD|KEY|DATABASE_URL/.test(name));
    expect(secrets).not.toEqual([]);
    for (const [, value] of secrets) {
      const [, name] = /\$\{(\w+):\?/.exec(value);
      expect(read('.env.example')).toContain(`\n${name}=\n`);
    }
  });

  test('registers the search attributes that the workflows set', () => {
    const pairs = services['temporal-namespace'].environment.SEARCH_ATTRIBUTES.split(' ');
    expect(Object.fromEntries(pairs.map((pair) => pair.split('=')))).toEqual(SEARCH_ATTRIBUTE_TYPES);
  });

  test('gives Perennial only settings that it reads', () => {
    expect(known).toEqual(expect.arrayContaining(Object.keys(services.api.environment)));
  });

  test('checks the health of every service that keeps running', () => {
    expect(all.filter(({ restart, healthcheck }) => restart && !healthcheck)).toEqual([]);
  });

  test('gives a worker longer to stop than it gives its calls', () => {
    expect(parseInt(services.worker.stop_grace_period)).toBeGreaterThan(
      3 * defaults.PERENNIAL_PSP_TIMEOUT_SECONDS,
    );
  });
});

describe('docs/operations.md', () => {
  const rows = [...read('docs/operations.md').matchAll(/^\| `([A-Z_]+)` \|([^|]*)\|/gm)];

  test('lists exactly the settings that are read', () => {
    const providers = Object.keys(defaults.providerUrls).map((name) => `PERENNIAL_${name.toUpperCase()}_URL`);
    const page = read('docs/operations.md');
    expect(rows.map(([, name]) => name).sort()).toEqual(known.toSorted());
    expect(providers.filter((name) => !page.includes(name))).toEqual([]);
  });

  test('gives their real defaults', () => {
    const withDefault = rows.filter(
      ([, name]) => settings.shape[name]?.safeParse(undefined).data !== undefined,
    );
    expect(withDefault.map(([, name, shown]) => [name, shown.trim()])).toEqual(
      withDefault.map(([, name]) => [name, `\`${defaults[name]}\``]),
    );
  });
});

describe("Temporal's settings", () => {
  const PEM = '-----BEGIN CERTIFICATE-----';

  test.each([
    ['TEMPORAL_TLS', { TEMPORAL_TLS: 'yes' }],
    ['TEMPORAL_ADDRESS', { TEMPORAL_ADDRESS: 'https://127.0.0.1:7233' }],
    ['TEMPORAL_API_KEY', { TEMPORAL_API_KEY: 'key\n' }],
    ['TEMPORAL_TLS_SERVER_CA_CERT_PATH', { TEMPORAL_TLS_SERVER_CA_CERT_PATH: path.join(__dirname, 'none') }],
    ['TEMPORAL_TLS_SERVER_CA_CERT_DATA', { TEMPORAL_TLS_SERVER_CA_CERT_DATA: 'ca.pem' }],
    ['TEMPORAL_TLS_CLIENT_KEY_PATH', { TEMPORAL_TLS_CLIENT_CERT_DATA: PEM }],
  ])('a wrong %s is named', (name, env) => {
    expect(() => temporalSettings(env)).toThrow(new RegExp(`^${name}: `));
  });

  test('an API key turns TLS on', () => {
    expect(temporalSettings({ TEMPORAL_API_KEY: 'key' }).connectionOptions.tls).toBe(true);
  });
});
