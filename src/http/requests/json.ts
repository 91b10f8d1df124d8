import { Problem } from '../../platform/errors/problems';
import { nextTurn, takingTurns } from '../../platform/tasks/turns';
import { BULK_BYTES } from './bulk-lanes';
import { MAX_NESTING, nestingTooDeep, screen, screenBody } from './screen';

/** `JSON.parse` cannot be interrupted, and its time goes by the values more than by the bytes. */
export const MAX_VALUES = 40_000;
/** Nor is a long body parsed to learn where it nests too deep. */
const FAR_TOO_DEEP = 1000;

/** `JSON.parse` rounds a long number, so these are checked as they were written. */
const LONG_NUMBERS = /[:,[]\s*\d{13,19}(?=\s*[,}\]])/g;

const [QUOTE, BACKSLASH, COMMA, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\,[]{}');

/** Counts a body's values without parsing it. */
export function refuseTooManyValues(body: Buffer): void {
  if (body.length <= MAX_VALUES) return;
  let [values, depth, inString] = [0, 0, false];
  for (let at = 0; at < body.length && values <= MAX_VALUES; at++) {
    const byte = body[at];
    if (byte === QUOTE) inString = !inString;
    else if (inString) at += Number(byte === BACKSLASH);
    else if (byte === COMMA) values++;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    else if (byte === OPEN_LIST || byte === OPEN_OBJECT) {
      values++;
      if (++depth > FAR_TOO_DEEP) throw nestingTooDeep();
    }
  }
  if (values <= MAX_VALUES) return;
  if (depth > MAX_NESTING) throw nestingTooDeep();
  throw new Problem(413, 'body_too_large', `The body can hold ${MAX_VALUES} values at most.`);
}

/** Gives a body's value, screened. An empty body counts as `{}`. */
export async function readJson(body: unknown): Promise<unknown> {
  if (!Buffer.isBuffer(body)) return {};
  const isLarge = body.length >= BULK_BYTES;
  if (isLarge) await nextTurn();
  refuseTooManyValues(body);
  const text = body.toString().replace(/^\uFEFF/, '');
  const value = parsed(text);
  if (isLarge) await nextTurn();
  await screenBody(value);
  const giveWay = takingTurns();
  for (const [number] of text.matchAll(LONG_NUMBERS)) {
    await giveWay();
    screen(number);
  }
  // Its validation comes next.
  if (isLarge) await nextTurn();
  return value;
}

function parsed(text: string): unknown {
  try {
    return text.trim() ? JSON.parse(text) : {};
  } catch {
    throw new Problem(400, 'invalid_json', 'The body is not valid JSON.');
  }
}
