import { Client, Connection } from '@temporalio/client';
import { freePort } from '../../../src/dev/ports';
import { startTemporal } from '../../../src/dev/temporal';
import { SEARCH_ATTRIBUTE_TYPES } from '../../../src/domain/search-attributes';
import { launchBrowser } from '../../support/browser';
import { scratchDir } from '../../support/scratch';

let options, temporal;

async function withWorkflows(use) {
  const connection = await Connection.connect({ address: temporal.address });
  return use(new Client({ connection }).workflow).finally(() => connection.close());
}

const startRun = (workflowId) =>
  withWorkflows((workflows) =>
    workflows.start('idle', {
      workflowId,
      taskQueue: 'unattended',
      searchAttributes: { PerennialStatus: ['active'] },
    }),
  );

beforeAll(async () => {
  options = {
    dir: scratchDir(),
    port: await freePort(),
    uiPort: await freePort(),
    searchAttributes: SEARCH_ATTRIBUTE_TYPES,
  };
  temporal = await startTemporal(options);
});
afterAll(() => temporal.kill());

test('once started, it takes a run with search attributes and shows it in the UI', async () => {
  await startRun('on-show');

  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    await page.route(
      (url) => url.origin !== temporal.uiUrl,
      (route) => route.abort(),
    );
    await page.goto(`${temporal.uiUrl}/namespaces/default/workflows`);
    expect(await page.getByRole('link', { name: 'on-show' }).first().textContent()).toContain('on-show');
  } finally {
    await browser.close();
  }
});

test.each(['stop', 'kill'])('it carries on with its runs after %s()', async (end) => {
  await startRun(end);

  await temporal[end]();
  temporal = await startTemporal(options);

  const { status } = await withWorkflows((workflows) => workflows.getHandle(end).describe());
  expect(status.name).toBe('RUNNING');
});

test('a port in use is named, with what to do', async () => {
  await expect(startTemporal({ ...options, port: await freePort() })).rejects.toThrow(
    `Port ${options.uiPort}, for the Temporal UI, is in use. Stop what holds it`,
  );
});

test('a server that cannot start is reported with the end of its log', async () => {
  const unusable = { dir: scratchDir(), port: await freePort(), searchAttributes: { Odd: 'Colour' } };

  await expect(startTemporal(unusable)).rejects.toThrow(/Temporal stopped while starting.*Colour/s);
});
