import { existsSync, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import path from 'node:path';
import { issueApiKey } from '../../../src/app/tenants/api-keys';
import { transact } from '../../../src/platform/context/transaction';
import { Installation } from '../../support/installation';
import { signIn } from '../back-office/back-office';
import { round, until } from '../measures';
import { Shop } from '../shop';
import { bookCases } from './books';
import { listOf, type Case } from './case';
import { formCases } from './forms';
import { importCases } from './imports';
import { jsonCases, REFERENCE, templateCases, usageCases } from './json';
import type { Worst } from './probe';
import { webhookCases } from './webhooks';

const HEAP_CAP_MB = 256;

/** Sends each kind of input at its limits to one API process, and gives how long each held the event loop. */
export function limits(parent: string) {
  const dir = path.join(parent, 'limits');
  mkdirSync(dir);
  const settings = {
    NODE_OPTIONS: `--max-old-space-size=${HEAP_CAP_MB} --require ${JSON.stringify(require.resolve('./probe'))}`,
    PROBE_DIR: dir,
  };
  return Installation.use(
    { dir, apis: 1, workers: 1, providers: ['stripe'], settings },
    async (installation) => {
      const { ctx, api, sandboxUrl } = await Shop.open(installation, {});
      const url = ctx.config.publicUrl;
      const { secret } = await transact(ctx, (tx) => issueApiKey(tx, ctx.tenant));
      const stage = { ctx, api, sandboxUrl, cookie: await signIn(`${url}/console`, secret) };
      const cases = [
        ...REFERENCE,
        ...jsonCases(),
        ...templateCases(),
        ...(await usageCases(stage)),
        ...(await formCases(stage)),
        ...(await bookCases(stage)),
        ...importCases(),
        ...(await webhookCases(stage)),
      ];
      // What the cases set off is not measured here, and would take the API's processor.
      await Promise.all(installation.workers.map((worker) => worker.end('kill')));
      // Nor should the sender take it.
      setPriority(constants.priority.PRIORITY_LOW);
      return measure(cases, dir, (each) => send(each, url, secret));
    },
  );
}

async function measure(cases: Case[], dir: string, send: (each: Case) => Promise<string | undefined>) {
  const faults = new Set<string>();
  const measured: (Worst & { name: string })[] = [];
  await worstSinceLast(dir);
  for (const each of cases) {
    const { times = 1 } = each;
    const name = times > 1 ? `${each.name} ×${times}` : each.name;
    for (const fault of await Promise.all(listOf(times, () => send(each))))
      if (fault) faults.add(`${name}: ${fault}`);
    measured.push({ name, ...(await worstSinceLast(dir)) });
  }
  if (faults.size) throw new Error(`Wrong answers:\n${[...faults].join('\n')}`);

  const most = (figure: keyof Worst) => round(Math.max(...measured.map((each) => each[figure])));
  const lines = measured.map(({ name, holdMs, busyMs, heapMb, memoryMb }) => [
    name,
    `held ${round(holdMs)} ms, busy ${round(busyMs)} ms, heap ${round(heapMb)} MB, memory ${round(memoryMb)} MB`,
  ]);
  return {
    limits: {
      heap_cap_mb: HEAP_CAP_MB,
      longest_hold_ms: most('holdMs'),
      longest_busy_ms: most('busyMs'),
      peak_heap_mb: most('heapMb'),
      peak_memory_mb: most('memoryMb'),
      cases: Object.fromEntries(lines),
    },
  };
}

async function worstSinceLast(dir: string): Promise<Worst> {
  const file = path.join(dir, 'worst.json');
  rmSync(file, { force: true });
  process.kill(Number(readFileSync(path.join(dir, 'api.pid'), 'utf8')), 'SIGUSR2');
  await until('the probe has answered', async () => existsSync(file), 5);
  return JSON.parse(readFileSync(file, 'utf8'));
}

/** Gives what is wrong with the answer, if anything. */
async function send(sent: Case, url: string, key: string): Promise<string | undefined> {
  const { body, method = body ? 'POST' : 'GET', status, says = '', enoughBytes = Infinity } = sent;
  const headers = { authorization: `Bearer ${key}`, ...sent.headers };
  const response = await fetch(new URL(sent.path, url), { method, headers, body, redirect: 'manual' });
  const pieces: Uint8Array[] = [];
  let bytes = 0;
  for await (const piece of (response.body ?? []) as AsyncIterable<Uint8Array>) {
    pieces.push(piece);
    if ((bytes += piece.length) >= enoughBytes) break;
  }
  const answer = Buffer.concat(pieces);
  if (response.status === status && answer.includes(says)) return undefined;
  return `${response.status} ${answer.toString('utf8', 0, 160).replace(/\s+/g, ' ')}`;
}
