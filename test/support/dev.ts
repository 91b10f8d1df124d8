import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { jsonClient } from './http';
import { PERENNIAL } from './stack';
import { eventually } from './wait';

const started = [];

afterAll(() => Promise.all(started.map((run) => run.interrupt())));

/** A `perennial` command as a user runs it. Whatever still runs after the file's tests gets Ctrl-C. */
export function perennial(args, env = {}, program = PERENNIAL) {
  const { PATH, HOME, XDG_CACHE_HOME, PERENNIAL_TEMPORAL_CLI } = process.env;
  const child = spawn(process.execPath, [program, ...args], {
    env: { PATH, HOME, XDG_CACHE_HOME, PERENNIAL_TEMPORAL_CLI, ...env },
  });
  const run = {
    pid: child.pid,
    output: '',
    ended: once(child, 'close').then(([code]) => ({ code, output: run.output })),
    prints: (text) => eventually(() => expect(run.output).toContain(text), { timeout: 150_000 }),
    interrupt(signal = 'SIGINT') {
      child.kill(signal);
      return run.ended;
    },
  };
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (run.output += text));
  started.push(run);
  return run;
}

/** Runs `perennial dev` on free ports until it is ready, and adds its dev.json and clients for its servers. */
export async function startDev(dir, flags = [], env = {}, program = PERENNIAL) {
  const run = perennial(['dev', '--dir', dir, '--port', '0', ...flags], env, program);
  const file = path.join(dir, 'dev.json');
  await run.prints('Ctrl-C stops everything');
  await eventually(() => expect(existsSync(file)).toBe(true));
  const addresses = JSON.parse(readFileSync(file, 'utf8'));
  return Object.assign(run, {
    addresses,
    api: jsonClient(`${addresses.api_url}/v1`, { authorization: `Bearer ${addresses.api_key}` }),
    control: jsonClient(`${addresses.sandbox_url}/_control`),
  });
}
