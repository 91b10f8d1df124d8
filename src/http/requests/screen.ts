import { containsCardNumber, isSiret, searchForCardNumber } from '../../domain/card-numbers';
import { Problem } from '../../platform/errors/problems';
import { nextTurn, takingTurns } from '../../platform/tasks/turns';

export const MAX_BODY_BYTES = 256 * 1024;
export const MAX_NESTING = 8;
/** No field takes more, and validation would word an error for each. */
export const MAX_ITEMS = 1000;

const UNSTORABLE = /[\0\p{Surrogate}]/u;
/** Screening this many characters takes a millisecond at worst. */
const STEP = 4096;

const paramOf = (path: string[]) => (path.length ? path.join('.').slice(0, 200) : undefined);

const refusal = (code: string, what: string, path: string[]) =>
  new Problem(400, code, `${paramOf(path) ?? 'The request'} holds ${what}.`, paramOf(path));

export const nestingTooDeep = (path: string[] = []): Problem =>
  new Problem(400, 'nesting_too_deep', `JSON can nest ${MAX_NESTING} deep at most.`, paramOf(path));

/** In the order written, so that each key of a path has been screened before a refusal quotes it. */
function* textsIn(value: unknown, path: string[] = []): Generator<[text: string, path: string[]]> {
  if (typeof value === 'string') yield [value, path];
  if (typeof value !== 'object' || value === null) return;
  if (path.length >= MAX_NESTING) throw nestingTooDeep(path);
  if (Array.isArray(value) && value.length > MAX_ITEMS)
    throw refusal('invalid_field', `more than ${MAX_ITEMS} items`, path);
  for (const key of Object.keys(value)) {
    if (!Array.isArray(value)) yield [key, path];
    if (key === '__proto__')
      throw new Problem(400, 'invalid_field', '__proto__ cannot be used as a key.', paramOf(path));
    const inner: unknown = Reflect.get(value, key);
    if (typeof inner === 'string') yield [inner, [...path, key]];
    else if (typeof inner === 'object') yield* textsIn(inner, [...path, key]);
  }
}

const cardNumberAt = (path: string[]) =>
  refusal(
    'card_number_refused',
    "what looks like a card number. Send a provider's or a vault's token instead",
    path,
  );

function refuseUnstorable(text: string, path: string[]): void {
  if (UNSTORABLE.test(text)) throw refusal('invalid_text', 'a NUL or broken Unicode', path);
}

function screenText(text: string, path: string[]): void {
  const isCompanyNumber = path.at(-1) === 'registration_id' && isSiret(text);
  if (!isCompanyNumber && containsCardNumber(text)) throw cardNumberAt(path);
  refuseUnstorable(text, path);
}

async function screenLongText(text: string, path: string[]): Promise<void> {
  if (Buffer.byteLength(text) > MAX_BODY_BYTES)
    throw refusal('invalid_field', `a text of more than ${MAX_BODY_BYTES} bytes`, path);
  await nextTurn();
  const giveWay = takingTurns();
  for (const found of searchForCardNumber(text)) {
    if (found) throw cardNumberAt(path);
    await giveWay();
  }
  refuseUnstorable(text, path);
}

/** Refuses what must never be stored or logged. It runs before anything else reads a request, and quotes no value. */
export function screen(value: unknown): void {
  for (const [text, path] of textsIn(value)) screenText(text, path);
}

/** As `screen`, for what may be larger than a request's headers. Other requests go on meanwhile. */
export async function screenBody(value: unknown): Promise<void> {
  const giveWay = takingTurns();
  let read = 0;
  for (const [text, path] of textsIn(value)) {
    if (text.length > STEP) await screenLongText(text, path);
    else screenText(text, path);
    if ((read += text.length + 1) > STEP) {
      await giveWay();
      read = 0;
    }
  }
}
