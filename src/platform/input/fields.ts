import { z } from 'zod';
import { canonicalTimeZone } from '../../domain/calendar';
import { isCurrency, MAX_AMOUNT } from '../../domain/money';
import { laterOf } from '../../domain/time';
import { isEmailAddress, MAX_EMAIL_LENGTH } from './email-addresses';

// The building blocks of request and response schemas.

/** Comes before a check that takes more than linear time, as Zod goes on after a `max` that fails. */
const notFarBeyond = (length: number) =>
  z.refine<string>((text) => text.length <= 4 * length, {
    abort: true,
    error: `is longer than ${length} characters`,
  });

const FEW_PAIRS = 100;

/**
 * As `z.record`, which words an error for every wrong pair. Of a large object this reads only as far as the
 * first wrong one, or as far as `enough` to refuse it for its size.
 */
export function pairs<Value extends z.ZodType>(key: z.ZodString, value: Value, enough = Infinity) {
  const shortened = (input: unknown) => {
    const names = typeof input === 'object' && input && !Array.isArray(input) ? Object.keys(input) : [];
    if (names.length <= FEW_PAIRS) return input;
    const first = names.slice(0, enough).map((name) => [name, Reflect.get(Object(input), name)] as const);
    const wrong = first.find(
      ([name, given]) => !key.safeParse(name).success || !value.safeParse(given).success,
    );
    return Object.fromEntries(wrong ? [wrong] : first);
  };
  return z.preprocess(shortened, z.record(key, value));
}

export const id = z.string().min(1).max(64);
export const shortText = z.string().min(1).max(255);
export const amount = z.int().min(1).max(MAX_AMOUNT).describe('In ISO 4217 minor units: 1050 is 10.50 EUR.');

export const currency = z
  .string()
  .length(3)
  .toUpperCase()
  .refine(isCurrency, 'is not an ISO 4217 currency')
  .describe('An ISO 4217 code, in either case.');

export const instant = z.iso
  .datetime({ offset: true, error: 'must be an RFC 3339 time with an offset, such as 2026-03-01T00:00:00Z' })
  .transform((text) => new Date(text))
  .refine(
    (date) => date.getUTCFullYear() >= 1970 && date.getUTCFullYear() < 3000,
    'must lie between 1970 and 2999',
  );

export const timeZone = z
  .string()
  .max(64)
  .transform(canonicalTimeZone)
  .pipe(z.string({ error: 'is not an IANA time zone, such as Europe/Paris' }));

export const locale = z
  .string()
  .max(35, { abort: true })
  .refine(isLocale, 'is not a BCP 47 language tag, such as en-GB')
  .describe('A BCP 47 tag. It decides how money and dates are written.');

function isLocale(tag: string): boolean {
  try {
    return Intl.getCanonicalLocales(tag).length === 1;
  } catch {
    return false;
  }
}

export const email = z
  .string()
  .trim()
  .check(notFarBeyond(MAX_EMAIL_LENGTH))
  .normalize()
  .max(MAX_EMAIL_LENGTH)
  .refine(isEmailAddress, 'is not an e-mail address')
  .describe('An e-mail address, in any script.');

const MAX_URL_LENGTH = 1000;

export const webUrl = z
  .string()
  .trim()
  .check(notFarBeyond(MAX_URL_LENGTH), z.url({ protocol: /^https?$/, error: 'must be an http or https URL' }))
  .max(MAX_URL_LENGTH);

const MAX_METADATA = 50;

export const metadata = pairs(z.string().min(1).max(40), z.string().max(500), MAX_METADATA + 1)
  .refine((given) => Object.keys(given).length <= MAX_METADATA, `has more than ${MAX_METADATA} keys`)
  .describe(
    'Up to 50 pairs of your own: keys to 40 characters, values to 500. A payment passes on what its provider has room for.',
  );

export const timestamp = z.iso.datetime();
export const storedMetadata = z.record(z.string(), z.string());
export const jsonObject = z.record(z.string(), z.unknown());

/** The schema of an object that the API shows. */
export const resource = <Name extends string, Shape extends z.ZodRawShape>(name: Name, shape: Shape) =>
  z
    .strictObject({
      id: z.string(),
      object: z.literal(name),
      ...shape,
      created_at: timestamp,
      updated_at: timestamp,
    })
    .meta({ id: name });

/** Spread this after `object`: V8 builds a literal that begins with a spread some ten times slower. */
export const heading = (row: { id: string; createdAt: Date; updatedAt?: Date | null }) => ({
  id: row.id,
  created_at: row.createdAt.toISOString(),
  updated_at: laterOf(row.createdAt, row.updatedAt ?? row.createdAt).toISOString(),
});

export const isoOrNull = (date: Date | null | undefined): string | null => date?.toISOString() ?? null;

const COUNTRY_NAMES = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
/** Codes that have a name but are no country's. */
const NOT_COUNTRIES = ['EU', 'EZ', 'UK', 'UN', 'ZZ', 'QO', 'XA', 'XB'];

export const country = z
  .string()
  .length(2)
  .toUpperCase()
  .refine(
    (code) =>
      /^[A-Z]{2}$/.test(code) && !NOT_COUNTRIES.includes(code) && COUNTRY_NAMES.of(code) !== undefined,
    'is not an ISO 3166-1 country code, such as GB',
  )
  .describe('An ISO 3166-1 code of two letters, in either case.');

export const address = z.strictObject({
  line1: shortText.optional(),
  line2: shortText.optional(),
  city: shortText.optional(),
  region: shortText.optional(),
  postal_code: z.string().min(1).max(20).optional(),
  country,
});

const hasFourDecimals = (value: number) => Math.round(value * 10_000) / 10_000 === value;
export const percent = z.number().min(0).max(100).refine(hasFourDecimals, 'has more than 4 decimals');
