import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { scratchDir, writeFiles } from './scratch';

const ROOT = path.join(__dirname, '../..');
const TIME_LIMIT_MS = 120_000;

/** A page's code blocks in one language. `sh` is for a reader to paste, and `text` is what that prints. */
export const blocksOf = (page, language) =>
  [...readFileSync(path.join(ROOT, 'docs', page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms)].flatMap(
    ([, kind, block]) => (kind === language ? block : []),
  );

/** A folder with what the commands use of a checkout. Its curl notes each answer's status, even one that they drop. */
export function readersFolder() {
  const folder = writeFiles(scratchDir(), { '.curlrc': 'write-out = "%{stderr}%{http_code} %{url}\\n"' });
  for (const name of ['docs', 'bin']) symlinkSync(path.join(ROOT, name), path.join(folder, name));
  return folder;
}

/** What the commands print in that folder. It throws if one fails, or if a request is refused. */
export async function paste(cwd, commands) {
  const env = { PATH: process.env.PATH, CURL_HOME: cwd };
  const shell = spawn('sh', ['-ec', commands.join('')], { cwd, env, detached: true, timeout: TIME_LIMIT_MS });
  const output = Promise.all([text(shell.stdout), text(shell.stderr)]);
  const [code] = await once(shell, 'exit');
  try {
    process.kill(-shell.pid);
  } catch {
    // They left nothing running.
  }
  const [printed, notes] = await output;
  const complaints = notes.replace(/^[23]\d\d .*\n/gm, '');
  if (code !== 0 || complaints)
    throw new Error(`The commands ended with ${code}:\n${complaints}\n${printed}`);
  return printed;
}

/** What the commands print in a folder where `npm start` runs, with `shop` as its tenant. */
export function runAsReader(shop, commands) {
  const addresses = { api_url: shop.stack.url, api_key: shop.apiKey, sandbox_url: shop.stack.sandbox.url };
  return paste(writeFiles(readersFolder(), { '.perennial/dev.json': JSON.stringify(addresses) }), commands);
}
