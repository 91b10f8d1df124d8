import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { scratchDir, writeFiles } from './scratch';

/** The code blocks of a page under docs/ that are in one language. */
export const blocksOf = (page, language) =>
  [
    ...readFileSync(path.join(__dirname, '../../docs', page), 'utf8').matchAll(/^```(\w+)\n(.*?)^```/gms),
  ].flatMap(([, kind, text]) => (kind === language ? text : []));

/** What the commands print in a folder where `npm start` runs, with `shop` as its tenant. */
export async function runAsReader(shop, commands) {
  const addresses = { api_url: shop.stack.url, api_key: shop.apiKey, sandbox_url: shop.stack.sandbox.url };
  const cwd = writeFiles(scratchDir(), { '.perennial/dev.json': JSON.stringify(addresses) });
  return (await promisify(execFile)('sh', ['-ec', commands.join('')], { cwd })).stdout;
}
