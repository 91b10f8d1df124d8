import { exec, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';
import { promisify } from 'node:util';
import { assertPortFree, freePort } from '../../../src/dev/ports';
import { perennial, startDev } from '../../support/dev';
import { answerAtBank } from '../../support/http';
import { scratchDir } from '../../support/scratch';
import { eventually } from '../../support/wait';

jest.setTimeout(180_000);

const dir = scratchDir();
const devJson = path.join(dir, 'dev.json');
const portsUsed = () => Object.values(JSON.parse(readFileSync(path.join(dir, 'state.json'), 'utf8')).ports);

function processes() {
  const table = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,stat=,args='], { encoding: 'utf8' });
  return [...table.matchAll(/^ *(\d+) +(\d+) +[^Z ]\S* +(.*)$/gm)].map(([, pid, parent, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    command,
  }));
}

const childrenOf = (run) => processes().filter(({ parent }) => parent === run.pid);

async function expectAllGone(children) {
  const pids = children.map(({ pid }) => pid);
  expect(pids.length).toBeGreaterThan(0);
  await eventually(() => expect(processes().filter(({ pid }) => pids.includes(pid))).toEqual([]));
  for (const port of portsUsed()) await assertPortFree(port, 'a part of the last run');
  expect(existsSync(devJson)).toBe(false);
}

// Stands in for the user's real servers, and holds a port.
const visits = [];
const elsewhere = createServer((_request, response) => response.end()).on('connection', () => visits.push(1));
let elsewherePort, first;

beforeAll(async () => {
  await once(elsewhere.listen(0, '127.0.0.1'), 'listening');
  elsewherePort = elsewhere.address().port;
});
afterAll(() => elsewhere.close());

/** What the four customers of the printed story have in a collection. */
async function ofTheFour({ api }, collection) {
  const lists = ['ada', 'bo', 'cleo', 'dan'].map(async (name) => {
    const [customer] = (await api.get(`/customers?email=${name}@example.com`)).data;
    return (await api.get(`/${collection}?customer=${customer.id}`)).data;
  });
  return (await Promise.all(lists)).flat();
}

describe('the first start', () => {
  beforeAll(async () => {
    const address = `127.0.0.1:${elsewherePort}`;
    first = await startDev(dir, [], {
      DATABASE_URL: `postgres://${address}/live`,
      PGSSLMODE: 'require',
      PORT: String(elsewherePort),
      TEMPORAL_ADDRESS: address,
      TEMPORAL_NAMESPACE: 'live',
      PERENNIAL_STRIPE_URL: `http://${address}`,
      PERENNIAL_SMTP_URL: `smtp://${address}`,
      PERENNIAL_PSP_CREDENTIALS: '{}',
      PERENNIAL_PSP_CONCURRENCY: '7',
    });
  });

  it('writes dev.json for its owner alone, and keeps the logs off the terminal', () => {
    const { api_url, api_key, sandbox_url, temporal_ui_url } = first.addresses;
    expect(statSync(devJson).mode & 0o777).toBe(0o600);
    for (const shown of [`${api_url}/console`, `${api_url}/docs`, api_key, sandbox_url, temporal_ui_url])
      expect(first.output).toContain(shown);
    expect(first.output).not.toContain('"level"');
    expect(readFileSync(path.join(dir, 'perennial.log'), 'utf8')).toContain('worker running');
  });

  it("takes tuning from the user's settings, and never their servers or credentials", () => {
    expect(first.addresses.env.PERENNIAL_PSP_CONCURRENCY).toBe('7');
    expect(JSON.stringify(first.addresses.env)).not.toContain(`:${elsewherePort}`);
    expect(first.addresses.env).not.toHaveProperty('PERENNIAL_PSP_CREDENTIALS');
    expect(visits).toEqual([]);
  });

  it('opens an account at every provider and vault, with Stripe the default', async () => {
    const { data: psps } = await first.api.get('/psp_accounts');
    const { data: vaults } = await first.api.get('/vault_accounts');
    expect([psps.length, vaults.length]).toEqual([6, 3]);
    expect(psps.filter((account) => account.default)).toMatchObject([{ provider: 'stripe' }]);
  });

  it('prints the story as it happened', () => {
    const text = first.output.replace(/\s+/g, ' ');
    expect(text).toMatch(
      /2[89] Feb 31 Mar 30 Apr 31 May 30 Jun 31 Jul │ 31 Aug 30 Sep 31 Oct 30 Nov 31 Dec 31 Jan/,
    );
    expect(text).toContain(
      'asks for 3-D Secure 10 Feb ✓ The bank answers: authenticated 10 Feb ✓ Subscribed',
    );
    expect(text).toContain('retry on 5 Mar 5 Mar ✓ Recovered, paid €49.00; still renews on 1 Apr');
    expect(text).toContain('retry on 12 Mar 12 Mar ✗ Declined (insufficient_funds) 12 Mar ■ Suspended');
  });

  it('has charged at the sandbox what the story says', async () => {
    const paid = (await ofTheFour(first, 'payments')).map(({ id }) => id);
    const charges = (await first.control.get('/charges')).data.filter(({ reference }) =>
      paid.includes(reference),
    );
    const count = (wanted) => charges.filter(({ status }) => status === wanted).length;
    expect([count('succeeded'), count('failed')]).toEqual([13 + 2 + 3 + 1, 2 + 4]);
  });

  it("goes on to play a small business's year", async () => {
    await eventually(
      async () => expect(first.output).toMatch(/The year has been played|could not be finished/),
      { timeout: 240_000 },
    );
    const { data: months } = await first.api.get('/reports/movements');
    const { data: rates } = await first.api.get('/reports/tax');
    expect(months.map(({ closing }) => closing > 0)).toEqual(Array(12).fill(true));
    for (const kind of ['new', 'expansion', 'contraction', 'churn'])
      expect(months.some((month) => month[kind])).toBe(true);
    expect(new Set(rates.map(({ treatment }) => treatment))).toEqual(
      new Set(['taxed', 'reverse_charge', 'no_rate']),
    );
    expect((await first.api.get('/usage_events?status=billed')).data).toHaveLength(4);
  }, 250_000);

  it('prints a curl that works', async () => {
    const [command] = /curl .*/.exec(first.output);
    const { stdout } = await promisify(exec)(command, { env: { PATH: process.env.PATH } });
    expect(JSON.parse(stdout).data).toMatchObject([{ object: 'subscription' }]);
  });

  it('leaves the runs to be found in the Temporal UI', async () => {
    const { data } = await first.api.get('/subscriptions?status=suspended');
    const query = new URLSearchParams({ query: "PerennialStatus = 'suspended'" });
    await eventually(async () => {
      const response = await fetch(
        `${first.addresses.temporal_ui_url}/api/v1/namespaces/default/workflows?${query}`,
      );
      expect(await response.json()).toMatchObject({
        executions: [{ execution: { workflowId: data[0].id } }],
      });
    });
  });

  it('turns away a second start in the same folder, and keeps its dev.json', async () => {
    const { code, output } = await perennial(['dev', '--dir', dir, '--port', '0']).ended;
    expect([code, output]).toEqual([1, expect.stringContaining('choose another folder with --dir')]);
    expect(JSON.parse(readFileSync(devJson, 'utf8'))).toEqual(first.addresses);
  });

  it('stops at Ctrl-C, and leaves no process behind', async () => {
    const children = childrenOf(first);
    expect((await first.interrupt()).code).toBe(0);
    await expectAllGone(children);
  });
});

describe('a later start', () => {
  it('says what to do about a port in use, and removes a stale dev.json', async () => {
    writeFileSync(devJson, '{}');
    const { code, output } = await perennial(['dev', '--dir', dir, '--port', String(elsewherePort)]).ended;
    expect(code).toBe(1);
    expect(output).toMatch(new RegExp(`Port ${elsewherePort}, for the API, is in use.*--port`));
    expect(existsSync(devJson)).toBe(false);
  });

  it('stops at Ctrl-C while it is still starting', async () => {
    const run = perennial(['dev', '--dir', dir, '--port', '0']);
    await run.prints('Starting Temporal');
    const children = childrenOf(run);
    expect((await run.interrupt()).code).toBe(0);
    await expectAllGone(children);
  });

  describe('on another port, without a worker', () => {
    let dev;
    beforeAll(async () => {
      dev = await startDev(dir, ['--no-worker', '--port', String(await freePort())]);
    });

    it('carries on with the same key, data and other ports, and plays no story', async () => {
      const { api_key, sandbox_url, temporal_ui_url } = first.addresses;
      expect(dev.addresses).toMatchObject({ api_key, sandbox_url, temporal_ui_url });
      expect(await ofTheFour(dev, 'subscriptions')).toHaveLength(4);
      expect((await dev.api.get('/psp_accounts')).data).toHaveLength(6);
      expect(dev.output).not.toContain('Subscribed');
    });

    it("lets a worker join with dev.json's env, and gets webhooks at its new address", async () => {
      const worker = perennial(['worker'], dev.addresses.env);
      const customer = await dev.api.post('/customers', {});
      const { psp_token } = await dev.control.post('/cards', { behavior: '3ds' });
      const method = await dev.api.post('/payment_methods', { customer: customer.id, psp_token });
      const terms = { customer: customer.id, payment_method: method.id, amount: 500, currency: 'EUR' };
      const payment = await dev.api.post('/payments', terms);
      await answerAtBank(payment);
      await worker.prints('worker running');

      await eventually(async () => {
        expect((await dev.api.get(`/payments/${payment.id}`)).status).toBe('succeeded');
        expect((await dev.control.get('/webhooks')).pending).toBe(0);
      });
      expect((await worker.interrupt()).code).toBe(0);
    });

    it('says so and stops when Temporal dies', async () => {
      const children = childrenOf(dev);
      process.kill(children.find(({ command }) => command.includes('start-dev')).pid, 'SIGKILL');
      const { code, output } = await dev.ended;
      expect([code, output]).toEqual([1, expect.stringContaining('Temporal stopped unexpectedly')]);
      await expectAllGone(children);
    });
  });
});
