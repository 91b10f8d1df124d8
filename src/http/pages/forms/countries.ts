import { languageOf } from '../../../domain/languages';
import { COUNTRY_CODES } from '../../../platform/input/countries';

export const nameOfCountry = (code: string, locale: string): string =>
  new Intl.DisplayNames(languageOf(locale), { type: 'region' }).of(code) ?? code;

export function countriesIn(locale: string): { code: string; name: string }[] {
  const language = languageOf(locale);
  const names = new Intl.DisplayNames(language, { type: 'region' });
  const { compare } = new Intl.Collator(language);
  return COUNTRY_CODES.map((code) => ({ code, name: names.of(code) ?? code })).sort((a, b) =>
    compare(a.name, b.name),
  );
}
