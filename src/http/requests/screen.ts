import { containsCardNumber, isSiret } from '../../domain/card-numbers';
import { Problem } from '../../platform/errors/problems';

export const MAX_BODY_BYTES = 256 * 1024;
export const MAX_NESTING = 8;

const UNSTORABLE = /[\0\p{Surrogate}]/u;
/** `JSON.parse` rounds a long number, so these are checked as they were written. */
const LONG_NUMBERS = /[:,[]\s*\d{13,19}(?=\s*[,}\]])/g;

export const bodyTooLarge = (limit?: number): Problem =>
  new Problem(413, 'body_too_large', `The body can be ${limit} bytes at most.`);

const cardNumberRefused = (param?: string) =>
  new Problem(
    400,
    'card_number_refused',
    `${param ?? 'The request'} holds what looks like a card number. Send a provider's or a vault's token instead.`,
    param,
  );

const paramOf = (path: string[]) => (path.length ? path.join('.').slice(0, 200) : undefined);

function screenText(text: string, path: string[]): void {
  const isCompanyNumber = path.at(-1) === 'registration_id' && isSiret(text);
  if (!isCompanyNumber && containsCardNumber(text)) throw cardNumberRefused(paramOf(path));
  if (!UNSTORABLE.test(text)) return;
  const param = paramOf(path);
  throw new Problem(400, 'invalid_text', `${param ?? 'The request'} holds a NUL or broken Unicode.`, param);
}

/** Refuses what must never be stored or logged. It runs before anything else reads a request, and quotes no value. */
export function screen(value: unknown, path: string[] = []): void {
  if (typeof value === 'string') return screenText(value, path);
  if (typeof value !== 'object' || value === null) return;
  if (path.length >= MAX_NESTING)
    throw new Problem(400, 'nesting_too_deep', `JSON can nest ${MAX_NESTING} deep at most.`, paramOf(path));
  if (Array.isArray(value)) return value.forEach((inner, index) => screen(inner, [...path, String(index)]));
  for (const [key, inner] of Object.entries(value)) {
    screenText(key, path);
    if (key === '__proto__')
      throw new Problem(400, 'invalid_field', '__proto__ cannot be used as a key.', paramOf(path));
    screen(inner, [...path, key]);
  }
}

/** An empty body counts as `{}`. */
export function readJson(body: unknown): unknown {
  const text = Buffer.isBuffer(body) ? body.toString().replace(/^\uFEFF/, '') : '';
  let value: unknown;
  try {
    value = text.trim() ? JSON.parse(text) : {};
  } catch {
    throw new Problem(400, 'invalid_json', 'The body is not valid JSON.');
  }
  screen(value);
  if (text.match(LONG_NUMBERS)?.some(containsCardNumber)) throw cardNumberRefused();
  return value;
}
