import { createHash, randomBytes } from 'node:crypto';

const ALPHABET = 'abcdefghijklmnopqrstuvwxyz234567';

export const randomToken = (length: number): string =>
  Array.from(randomBytes(length), (byte) => ALPHABET.charAt(byte % ALPHABET.length)).join('');

/** What is stored of an API key or a session's token. Each holds 200 random bits, so a fast hash is as safe as a slow one. */
export const hashOfToken = (token: string): string => createHash('sha256').update(token).digest('hex');

/** 100 random bits. A payment's id doubles as its reference, which one provider cuts at 25 characters. */
export const newId = (prefix: string): string => `${prefix}_${randomToken(20)}`;
