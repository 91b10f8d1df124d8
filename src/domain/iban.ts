/** The countries of the IBAN registry, by how many characters their numbers have. */
const COUNTRIES_BY_LENGTH = {
  15: 'NO',
  16: 'BE',
  18: 'DK FI FK FO GL NL SD',
  19: 'MK SI',
  20: 'AT BA EE KZ LT LU MN XK',
  21: 'CH HR LI LV',
  22: 'BG BH CR DE GB GE IE ME RS VA',
  23: 'AE GI IL IQ OM SO TL',
  24: 'AD CZ ES MD PK RO SA SE SK TN VG',
  25: 'LY PT ST',
  26: 'IS TR',
  27: 'BI DJ FR GR IT MC MR SM',
  28: 'AL AZ BY CY DO GT HN HU LB NI PL SV',
  29: 'BR EG PS QA UA',
  30: 'JO KW MU YE',
  31: 'MT SC',
  32: 'LC',
  33: 'RU',
};

const shapes = Object.entries(COUNTRIES_BY_LENGTH).map(
  ([length, countries]) =>
    String.raw`(?:${countries.replaceAll(' ', '|')}) ?\d\d(?:[\s.-]?[a-z\d]){${Number(length) - 4}}`,
);
const IBAN_SHAPE = new RegExp(String.raw`(?<![a-z\d])(?:${shapes.join('|')})(?![a-z\d])`, 'gi');

/** ISO 7064: with the first four characters moved to the end, and A as 10, it leaves 1 when divided by 97. */
function hasRightCheckDigits(written: string): boolean {
  const iban = written.replace(/\W/g, '');
  let remainder = 0;
  for (const character of iban.slice(4) + iban.slice(0, 4)) {
    const value = parseInt(character, 36);
    remainder = (remainder * (value > 9 ? 100 : 10) + value) % 97;
  }
  return remainder === 1;
}

export const replaceIbans = (text: string, replacement: string): string =>
  text.replace(IBAN_SHAPE, (found) => (hasRightCheckDigits(found) ? replacement : found));
