export const LANGUAGES = ['en', 'de', 'fr', 'es', 'nl'] as const;
export type Language = (typeof LANGUAGES)[number];

/** The language that we speak to a locale: `de` for `de-CH`, and English for any that we lack. */
export function languageOf(locale: string): Language {
  const [spoken] = locale.toLowerCase().split('-');
  return LANGUAGES.find((language) => language === spoken) ?? 'en';
}
