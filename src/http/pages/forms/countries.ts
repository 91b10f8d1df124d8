import { languageOf } from '../../../domain/languages';
import * as field from '../../../platform/input/fields';

const LETTERS = [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'];

/** A code that has been replaced, such as DD, still has its successor's name. */
const isCurrent = (code: string) => new Intl.Locale(`und-${code}`).region === code;

const CODES = LETTERS.flatMap((first) => LETTERS.map((second) => first + second)).filter(
  (code) => field.country.safeParse(code).success && isCurrent(code),
);

export const nameOfCountry = (code: string, locale: string): string =>
  new Intl.DisplayNames(languageOf(locale), { type: 'region' }).of(code) ?? code;

export function countriesIn(locale: string): { code: string; name: string }[] {
  const language = languageOf(locale);
  const names = new Intl.DisplayNames(language, { type: 'region' });
  const { compare } = new Intl.Collator(language);
  return CODES.map((code) => ({ code, name: names.of(code) ?? code })).sort((a, b) =>
    compare(a.name, b.name),
  );
}
