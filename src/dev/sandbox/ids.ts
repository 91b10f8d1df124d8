import { randomInt } from 'node:crypto';

export const DIGITS = '0123456789';
export const UPPER_CASE = `ABCDEFGHIJKLMNOPQRSTUVWXYZ${DIGITS}`;
const MIXED_CASE = `abcdefghijklmnopqrstuvwxyz${UPPER_CASE}`;

export function randomText(length: number, alphabet = MIXED_CASE): string {
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join('');
}
