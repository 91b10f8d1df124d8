import { execFile } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { PSP_PROVIDERS } from '../../../../src/providers/psp/registry';
import { VAULT_PROVIDERS } from '../../../../src/providers/vault/registry';
import { launchBrowser } from '../../../support/browser';
import { blocksOf, runAsReader } from '../../../support/manual';
import { useReceiver } from '../../../support/receiver';
import { scratchDir, writeFiles } from '../../../support/scratch';
import { useStack } from '../../../support/stack';
import { collectionOf, exampleFor, furnish, ID_FIELDS } from './support/furnish';
import { allHistories, databaseDump } from './support/remains';
import { Spec } from './support/spec';
import { tour } from './support/tour';

const ROOT = path.join(__dirname, '../../../..');
const read = (file) => readFileSync(path.join(ROOT, file), 'utf8');

const receiver = useReceiver();
const stack = useStack(({ sandbox }) => ({
  PERENNIAL_SMTP_URL: sandbox.smtpUrl,
  PERENNIAL_LOG_LEVEL: 'debug',
}));

let spec, owner;
beforeAll(async () => {
  spec = await Spec.load(stack);
  owner = await tour(stack, spec, receiver);
}, 180_000);

async function run(cwd, command, ...args) {
  const { stdout } = await promisify(execFile)(command, args, { cwd }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** An integrator's own folder, with the document and our development tools in it. */
function project(files = {}) {
  const dir = writeFiles(scratchDir(), { 'openapi.json': JSON.stringify(spec.document), ...files });
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(dir, 'node_modules'));
  return (tool, ...args) =>
    run(dir, tool === 'node' ? process.execPath : `node_modules/.bin/${tool}`, ...args);
}

describe('the OpenAPI document', () => {
  test('is valid OpenAPI 3.1', async () => {
    expect(spec.document.openapi).toBe('3.1.0');
    expect(JSON.parse(await project()('validate-api', 'openapi.json'))).toEqual({ valid: true });
  });

  test('has examples that match their schemas', () => {
    const { webhooks, components } = spec.document;
    const media = [...spec.operations, webhooks.event.post]
      .flatMap(({ requestBody, responses }) => [requestBody, ...Object.values(responses)])
      .concat(Object.values(components.responses))
      .flatMap((part) => Object.values(part?.content ?? {}));
    expect(media.length).toBeGreaterThan(spec.operations.length);
    expect(media.filter(({ example, schema }) => spec.errorsIn(example, schema).length)).toEqual([]);
  });

  test('matches a real answer of every operation', () => {
    expect(spec.operations.map(({ name }) => name).filter((name) => !spec.exercised.has(name))).toEqual([]);
  });

  test('matches the webhooks that are sent', () => {
    const { parameters, requestBody } = spec.document.webhooks.event.post;
    expect(receiver.requests.length).toBeGreaterThan(10);
    for (const { headers, body } of receiver.requests) {
      expect(Object.keys(headers)).toEqual(expect.arrayContaining(parameters.map(({ name }) => name)));
      expect(spec.errorsIn(JSON.parse(body), requestBody.content['application/json'].schema)).toEqual([]);
    }
  });

  test('matches each event with the webhook of its type', () => {
    const misfits = receiver.requests
      .map(({ body }) => JSON.parse(body))
      .flatMap((event) => {
        const { schema } = spec.document.webhooks[event.type].post.requestBody.content['application/json'];
        return spec.errorsIn(event, schema).map((error) => ({ type: event.type, ...error }));
      });
    expect(misfits).toEqual([]);
  });

  test('shows the columns of each CSV file', async () => {
    const sheets = spec.operations.filter(({ responses }) => responses[200]?.content['text/csv']);
    const header = (text) => text.trim().split(/\r?\n/)[0];
    expect(sheets).not.toEqual([]);
    for (const { name, responses } of sheets)
      expect(header(await owner.api(name))).toBe(header(responses[200].content['text/csv'].example));
  });

  test.each([
    ['createPspAccount', PSP_PROVIDERS],
    ['createVaultAccount', VAULT_PROVIDERS],
  ])("%s tells one provider's credentials from another's", async (operation, providers) => {
    const { schema } = spec.operations.find(({ name }) => name === operation).body;
    for (const { name } of providers) {
      const { credentials } = await stack.control.post('/accounts', { provider: name });
      const fits = (provider) => !spec.errorsIn({ provider, credentials }, schema).length;
      expect(providers.map((provider) => provider.name).filter(fits)).toEqual([name]);
    }
  });

  test('generates a typed client that renews a subscription', async () => {
    const tool = project({ 'main.ts': read('test/system/http/api/support/generated-client.ts.txt') });
    await tool('openapi-typescript', 'openapi.json', '-o', 'perennial.d.ts', '--default-non-nullable=false');
    await tool('tsc', 'main.ts', '--strict', '--skipLibCheck', '--module', 'node20', '--types', 'node');

    const shop = await stack.merchant();
    const { psp_token } = await stack.control.post('/cards', { behavior: 'succeed' });
    const items = JSON.parse(await tool('node', 'main.js', stack.url, shop.apiKey, psp_token));
    expect(items).toEqual(['2026-03-31 succeeded', '2026-02-28 succeeded', '2026-01-31 succeeded']);
    expect(await shop.sandboxCard(psp_token).taken()).toEqual([1900, 1900, 1900]);
  }, 120_000);
});

describe('the docs', () => {
  test('/docs shows every operation, fetches nothing else and fits a phone', async () => {
    const browser = await launchBrowser();
    try {
      const page = await browser.newPage({ viewport: { width: 390, height: 800 } });
      const fetched = [];
      page.on('request', (request) => fetched.push(request.url()));
      await page.goto(`${stack.url}/docs`);
      const { ids, targets, width } = await page.locator('html').evaluate((root) => ({
        ids: [...root.querySelectorAll('[id]')].map(({ id }) => id),
        targets: [...root.querySelectorAll('a[href^="#"]')].map(({ hash }) => hash.slice(1)),
        width: root.scrollWidth,
      }));
      expect(ids).toEqual(expect.arrayContaining([...spec.operations.map(({ name }) => name), ...targets]));
      expect(await page.locator('#createSubscription').innerText()).toMatch(/customer.*required/);
      expect([fetched, width]).toEqual([[`${stack.url}/docs`], 390]);
    } finally {
      await browser.close();
    }
  });

  test("the guide's commands print what the guide says", async () => {
    const shop = await stack.merchant();
    expect(await runAsReader(shop, blocksOf('guide.md', 'sh'))).toBe(blocksOf('guide.md', 'text').join(''));
    expect(await shop.list('/subscriptions')).toMatchObject([{ status: 'active' }]);
  });

  test('and so do those for selling seats', async () => {
    const page = 'sell-seats.md';
    expect(await runAsReader(await stack.merchant(), blocksOf(page, 'sh'))).toBe(
      blocksOf(page, 'text').join(''),
    );
  });
});

describe('tenants', () => {
  let stranger;
  beforeAll(async () => void (stranger = await furnish(stack, spec, receiver)));

  const requestFor = (operation, { ids }) => ({
    id: ids[collectionOf(operation)],
    body: exampleFor(operation, ids, receiver),
  });
  const withId = () =>
    spec.operations.filter((each) => each.path.includes('{id}') && collectionOf(each) !== 'email_templates');

  async function expectRefusal(apiKey, name, request, expected) {
    const { status, body } = await spec.call(apiKey, name, request);
    expect({ name, ...body, status }).toMatchObject({ name, ...expected });
  }

  test.each([
    ['no key', undefined],
    ['a wrong key', 'prn_test_wrong'],
  ])('every route refuses %s', async (_, apiKey) => {
    for (const operation of spec.operations) {
      await expectRefusal(apiKey, operation.name, requestFor(operation, owner), { status: 401 });
    }
  });

  test("another tenant's id in a path is not found", async () => {
    for (const operation of withId()) {
      const request = { ...requestFor(operation, stranger), id: owner.ids[collectionOf(operation)] };
      await expectRefusal(stranger.shop.apiKey, operation.name, request, { status: 404, param: 'id' });
    }
  });

  test("another tenant's id in a body is not found", async () => {
    let tried = 0;
    for (const operation of spec.operations) {
      const fields = Object.keys(spec.resolve(operation.body?.schema)?.properties ?? {});
      for (const param of fields.filter((name) => ID_FIELDS[name])) {
        const { id, body } = requestFor(operation, stranger);
        const token = param === 'vault_account' && { psp_token: undefined, vault_token: 'token' };
        const request = { id, body: { ...body, ...token, [param]: owner.ids[ID_FIELDS[param]] } };
        await expectRefusal(stranger.shop.apiKey, operation.name, request, { status: 404, param });
        tried++;
      }
    }
    expect(tried).toBeGreaterThan(10);
    const body = { routing_rules: [{ psp_account: owner.ids.psp_accounts }] };
    await expectRefusal(stranger.shop.apiKey, 'updateSettings', { body }, { status: 404 });
  });

  test("no list shows, filters by or starts after another tenant's objects", async () => {
    for (const operation of spec.operations.filter(({ query }) =>
      query.some(({ name }) => name === 'starting_after'),
    )) {
      const { name, query } = operation;
      const { id } = requestFor(operation, stranger);
      const theirs = (await owner.api(name, requestFor(operation, owner))).data.map((object) => object.id);
      const ours = (await stranger.api(name, { id, query: { limit: 100 } })).data;
      expect(ours.filter((object) => theirs.includes(object.id))).toEqual([]);

      const after = { id, query: { starting_after: theirs[0] } };
      await expectRefusal(stranger.shop.apiKey, name, after, { status: 404, param: 'starting_after' });
      for (const filter of query.filter((each) => ID_FIELDS[each.name])) {
        const filtered = { id, query: { [filter.name]: owner.ids[ID_FIELDS[filter.name]] } };
        expect((await stranger.api(name, filtered)).data).toEqual([]);
      }
    }
  });

  test("one tenant's wording of a notice is not another's", async () => {
    const id = owner.ids.email_templates;
    await owner.api('updateEmailTemplate', { id, body: { subject: 'Ours alone' } });
    expect((await stranger.api('getEmailTemplate', { id })).overridden).toEqual([]);
  });
});

describe('after a full run', () => {
  const SANDBOX_CARD = /(?<!\d)400000\d{10}(?!\d)/g;
  const ADDRESS = /\w+(@|%40)example\.com/g;

  test.each([
    ['the logs', () => stack.logs(), [SANDBOX_CARD, ADDRESS]],
    ['the workflow histories', () => allHistories(stack), [SANDBOX_CARD, ADDRESS]],
    ['the tables', () => databaseDump(stack), [SANDBOX_CARD]],
  ])('%s hold nothing that they must not', async (_, gather, patterns) => {
    const text = await gather();
    const secrets = [...owner.secrets, stack.env.PERENNIAL_ENCRYPTION_KEYS.split(':')[1]];
    expect(text).toMatch(/\b(req|sub)_\w{20}/);
    expect(secrets.filter((secret) => secret.length > 8).length).toBeGreaterThan(15);
    expect(secrets.filter((secret) => text.includes(secret))).toEqual([]);
    expect(patterns.flatMap((pattern) => text.match(pattern) ?? [])).toEqual([]);
  });
});
