import { randomBytes } from 'node:crypto';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz234567';

export const randomToken = (length: number): string =>
  Array.from(randomBytes(length), (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('');

/** 100 random bits. A payment's id doubles as its reference, which one provider cuts at 25 characters. */
export const newId = (prefix: string): string => `${prefix}_${randomToken(20)}`;
