import fc from 'fast-check';
import { isUpgrade } from '../../../src/app/portal/choices';
import { brandOf, PALETTE } from '../../../src/app/tenants/brand';
import { contrast, readableOn } from '../../../src/domain/colors';
import { languageOf } from '../../../src/domain/languages';
import { countriesIn } from '../../../src/http/pages/forms/countries';
import { describePricing } from '../../../src/http/pages/look/phrases';
import { WORDS } from '../../../src/http/pages/words';

test('contrast is as WCAG gives it', () => {
  expect(contrast('#000000', '#ffffff')).toBeCloseTo(21);
  expect(contrast('#767676', '#ffffff')).toBeCloseTo(4.54);
});

test('any brand colour leaves text readable', () => {
  const colors = fc.integer({ min: 0, max: 0xffffff }).map((rgb) => `#${rgb.toString(16).padStart(6, '0')}`);
  const isReadable = (brand_color) => {
    const { color, onColor, ink } = brandOf({ name: 'Shop', live: true, settings: { brand_color } });
    const pairs = [
      [color, onColor],
      [ink, PALETTE.page],
      [ink, PALETTE.card],
      [readableOn('#1b1f26', color), '#1b1f26'],
    ];
    return pairs.every((pair) => contrast(...pair) >= 4.5);
  };
  fc.assert(fc.property(colors, isReadable), { seed: 14, numRuns: 500 });
});

test('a locale is spoken to in its language, or else in English', () => {
  expect(['de-CH', 'FR', 'es-419', 'nl-BE', 'pl', 'dsb'].map(languageOf)).toEqual([
    'de',
    'fr',
    'es',
    'nl',
    'en',
    'en',
  ]);
});

test.each(['de', 'fr', 'es', 'nl'])('no %s sentence drops a sum, a date or a name', (language) => {
  const valuesIn = (words) =>
    Object.fromEntries(
      Object.entries(words).flatMap(([key, entry]) => {
        if (typeof entry === 'object') return [[key, valuesIn(entry)]];
        return typeof entry === 'function' && key !== 'every'
          ? [[key, entry('<1>', '<2>', '<3>').match(/<\d>/g).sort()]]
          : [];
      }),
    );
  expect(valuesIn(WORDS[language])).toEqual(valuesIn(WORDS.en));
});

test('each country is listed once', () => {
  const names = countriesIn('de').map(({ name }) => name);
  expect(new Set(names).size).toBe(names.length);
  expect(names).toEqual(expect.arrayContaining(['Deutschland', 'Vereinigtes Königreich', 'Serbien']));
});

test.each([
  [{ model: 'per_unit', unitAmount: '0.04' }, '€0.0004 each'],
  [
    { model: 'package', unitAmount: '500', packageSize: 1000, freeUnits: 100 },
    '€5.00 per 1,000, the first 100 are free',
  ],
  [
    {
      model: 'graduated',
      tiers: [
        { upTo: 5, unitAmount: '0', flatAmount: 2000 },
        { upTo: null, unitAmount: '300', flatAmount: 0 },
      ],
    },
    'up to 5: €20.00; above that: €3.00 each',
  ],
])('a price is put into words: %j', (pricing, text) => {
  expect(describePricing({ locale: 'en', words: WORDS.en }, pricing, 'EUR')).toBe(text);
});

test.each([
  ['more a month', [1000, 'month'], [1001, 'month'], true],
  ['the same', [1000, 'month'], [1000, 'month'], false],
  ['a year with a discount', [1000, 'month'], [10_000, 'year'], false],
  ['a dearer year', [1000, 'month'], [30_000, 'year'], true],
  ['a dearer month in place of a paid year', [10_000, 'year'], [3000, 'month'], false],
])('whether it is an upgrade: %s', (_title, from, to, expected) => {
  const terms = ([amount, frequency]) => ({ amount, frequency, interval: 1 });
  expect(isUpgrade(terms(from), terms(to))).toBe(expected);
});
