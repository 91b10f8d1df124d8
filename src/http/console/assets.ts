import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import path from 'node:path';

/** Its address changes with its content, so browsers may keep it for good. */
function asset(extension: string, files: string[]) {
  const content = files
    .map((file) => readFileSync(path.join(__dirname, 'styles', `${file}.${extension}`), 'utf8'))
    .join('\n');
  const version = createHash('sha256').update(content).digest('hex').slice(0, 10);
  return { url: `/console/assets/${version}.${extension}`, extension, content };
}

export const STYLESHEET = asset('css', [
  'base',
  'shell',
  'layout',
  'controls',
  'forms',
  'blocks',
  'tables',
  'billing',
  'history',
  'finance',
]);
export const LOGO = asset('svg', ['logo']);
