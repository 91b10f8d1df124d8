import type { Rereadable } from '../../platform/input/rereadable';
import { unreadable, type ImportOptions } from './options';

const NOT_CSV: Record<string, string> = {
  '504b0304': 'a workbook or a ZIP archive',
  d0cf11e0: 'an Excel workbook',
  '1f8b': 'compressed',
  fffe0000: 'in UTF-32',
  '0000feff': 'in UTF-32',
};
const BYTE_ORDER_MARKS: Record<string, string> = { efbbbf: 'utf-8', fffe: 'utf-16le', feff: 'utf-16be' };

export const FALLBACK_ENCODING = 'windows-1252';

/** What other code pages and UTF-8 look like when they are read as Windows-1252. */
const GARBLED = /[^\p{ASCII}]{4}|Ã[\u00A1-\u00BF]/u;
export const looksGarbled = (text: string): boolean => GARBLED.test(text);

const bySignature = (table: Record<string, string>, head: Buffer) =>
  Object.entries(table).find(([signature]) => head.toString('hex', 0, 4).startsWith(signature))?.[1];

/** A byte-order mark outranks the option. Undefined if the file is in some code page and nothing says which. */
export async function detectEncoding(file: Rereadable, options: ImportOptions): Promise<string | undefined> {
  const head = await firstPiece(file);
  const kind = bySignature(NOT_CSV, head);
  if (kind) throw unreadable(`The file is ${kind}. Save it as CSV in UTF-8.`);
  const known = bySignature(BYTE_ORDER_MARKS, head) ?? options.encoding ?? unmarkedUtf16(head);
  return known ?? ((await isUtf8(file)) ? 'utf-8' : undefined);
}

async function firstPiece(file: Rereadable): Promise<Buffer> {
  for await (const piece of file.read()) return piece;
  throw unreadable('The file is empty.');
}

/** In UTF-16, every other byte of Latin text is zero. */
function unmarkedUtf16(head: Buffer): string | undefined {
  const zerosAt = (parity: number) => head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > head.length / 4) return 'utf-16le';
  return zerosAt(0) > head.length / 4 ? 'utf-16be' : undefined;
}

async function isUtf8(file: Rereadable): Promise<boolean> {
  const decoder = new TextDecoder('utf-8', { fatal: true });
  try {
    for await (const piece of file.read()) decoder.decode(piece, { stream: true });
    decoder.decode();
    return true;
  } catch (error) {
    if (Reflect.get(Object(error), 'code') !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    return false;
  }
}

/** The file's text, from the character at `offset` on. */
export async function* textOf(file: Rereadable, encoding: string, offset = 0): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  let toSkip = offset;
  for await (const piece of file.read()) {
    const text = decoder.decode(piece, { stream: true });
    yield text.slice(toSkip);
    toSkip = Math.max(0, toSkip - text.length);
  }
  yield decoder.decode();
}
