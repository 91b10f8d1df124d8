import type { Request } from 'express';
import { brandOf, type Brand } from '../../../app/tenants/brand';
import { languageOf } from '../../../domain/languages';
import type { Tenant } from '../../../platform/db/schema';
import * as field from '../../../platform/input/fields';
import { WORDS } from '../words';
import type { Words } from '../words/en';

/** Whom a page is for, and in whose name it speaks. */
export interface Reader {
  locale: string;
  words: Words;
  /** Absent where the address alone must not tell who the merchant is. */
  brand?: Brand;
  test: boolean;
}

export type BrandedReader = Reader & { brand: Brand };

const readers = new WeakMap<Request, Reader>();

const wordsFor = (locale: string): Words => WORDS[languageOf(locale)];

/** Remembered for the request, so that a page about an error looks and speaks like the rest. */
export function greet(request: Request, tenant: Tenant, locale: string): BrandedReader {
  const brand = brandOf(tenant);
  const reader = { locale, words: wordsFor(locale), brand, test: brand.test };
  readers.set(request, reader);
  return reader;
}

/** The first of the browser's locales whose language we speak. */
export const browserLocale = (request: Request): string | undefined =>
  request
    .acceptsLanguages()
    .find((tag) => tag.toLowerCase().startsWith(languageOf(tag)) && field.locale.safeParse(tag).success);

/** Until `greet`, all that is known is what the browser says. */
export function readerOf(request: Request): Reader {
  const locale = browserLocale(request) ?? 'en';
  return readers.get(request) ?? { locale, words: wordsFor(locale), test: false };
}
