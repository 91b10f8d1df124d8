import { readFileSync } from 'node:fs';
import path from 'node:path';
import { PALETTE, type Brand } from '../../../app/tenants/brand';
import { readableOn } from '../../../domain/colors';

const DARK = { page: '#101317', card: '#1b1f26', text: '#eaedf1', soft: '#a6aebb', line: '#333a45' };
/** For a page that names no merchant. */
const NEUTRAL = { color: PALETTE.text, onColor: PALETTE.card, ink: PALETTE.text };

const asset = (name: string) => readFileSync(path.join(__dirname, 'assets', name), 'utf8');

const RULES = ['base.css', 'blocks.css', 'controls.css'].map(asset).join('').replace(/\s+/g, ' ');
export const SCRIPT = asset('enhance.js');

const variables = (colors: Record<string, string>) =>
  `:root { ${Object.entries(colors)
    .map(([name, color]) => `--${name}: ${color};`)
    .join(' ')} }`;

export function styleOf({ color, onColor, ink }: Pick<Brand, keyof typeof NEUTRAL> = NEUTRAL): string {
  const light = variables({ ...PALETTE, brand: color, 'on-brand': onColor, ink });
  const dark = variables({ ...DARK, ink: readableOn(DARK.card, color) });
  return `${light} @media (prefers-color-scheme: dark) { ${dark} } ${RULES}`;
}
