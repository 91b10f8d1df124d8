import { cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { ROOT } from '../support/installation';

const SAFEGUARD = {
  file: 'dist/src/app/payments/charging/submit.js',
  text: 'if (!payment.firstSentAt) return',
};

/** Copies the build to `root`, and makes the copy resend a charge in doubt without looking for it first. */
export function sabotagedCopy(root: string): string {
  for (const part of ['bin', 'dist', 'package.json'])
    cpSync(path.join(ROOT, part), path.join(root, part), { recursive: true });
  symlinkSync(path.join(ROOT, 'node_modules'), path.join(root, 'node_modules'));

  const file = path.join(root, SAFEGUARD.file);
  const code = readFileSync(file, 'utf8');
  if (!code.includes(SAFEGUARD.text)) throw new Error(`${SAFEGUARD.file} no longer has "${SAFEGUARD.text}"`);
  writeFileSync(file, code.replace(SAFEGUARD.text, 'return'));
  return root;
}
