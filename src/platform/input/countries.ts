import * as field from './fields';

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

/** A code that has been replaced, such as DD, still has its successor's name. */
const isCurrent = (code: string) => new Intl.Locale(`und-${code}`).region === code;

export const COUNTRY_CODES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
  (code) => field.country.safeParse(code).success && isCurrent(code),
);
