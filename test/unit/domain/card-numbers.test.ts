import fc from 'fast-check';
import { containsCardNumber } from '../../../src/domain/card-numbers';
import { screen } from '../../../src/http/requests/screen';

const always = (values, holds) => fc.assert(fc.property(values, holds), { seed: 14, numRuns: 500 });
const digits = (count) => fc.stringMatching(new RegExp(`^[0-9]{${count}}$`));
const inGroups = (text, size, gap = ' ') => text.match(new RegExp(`.{1,${size}}`, 'g')).join(gap);

function withLuhnDigit(body) {
  const sum = [...body]
    .reverse()
    .map((digit, at) => (at % 2 ? +digit : [0, 2, 4, 6, 8, 1, 3, 5, 7, 9][digit]));
  return body + ((10 - (sum.reduce((a, b) => a + b) % 10)) % 10);
}

function iban(country, account) {
  const numeric = [...`${account}${country}00`].map((character) => parseInt(character, 36)).join('');
  return country + String(98n - (BigInt(numeric) % 97n)).padStart(2, '0') + account;
}

const card = fc
  .constantFrom(
    ['4', 16],
    ['4', 19],
    ['4915', 16],
    ['42', 13],
    ['51', 16],
    ['2221', 16],
    ['37', 15],
    ['36', 14],
    ['3528', 16],
    ['62', 19],
  )
  .chain(([prefix, length]) =>
    digits(length - prefix.length - 1).map((rest) => withLuhnDigit(prefix + rest)),
  );

test('a card number is found however it is grouped, and whatever stands beside it', () => {
  const beside = ['', 'card ', '+49 151 12345678 ', 'DE89 3704 0044 0532 0130 00 ', '22.03.2026 ', '7 '];
  const written = fc.tuple(
    card,
    fc.constantFrom(1, 2, 3, 4, 6, 19),
    fc.constantFrom(' ', '-', ' - ', '\u00a0', '–'),
    fc.constantFrom(...beside),
    fc.constantFrom('', ' 12 28', ' 12/28 123', ' 01.12.2028'),
  );
  always(written, ([number, size, gap, before, after]) =>
    containsCardNumber(before + inGroups(number, size, gap) + after),
  );
});

test.each(['+4242424242424242', '+1 4242 4242 4242 4242', '+378282246310005', 'AT00 4242 4242 4242 4242'])(
  '%s is a card number in disguise',
  (text) => expect(containsCardNumber(text)).toBe(true),
);

test.each([
  '+49 151 ',
  '+49151',
  '49176',
  '0049 160 ',
  '00 49 152 ',
  '+49 (0) 157 ',
  '+49-301-',
  '+43 664 ',
  '0151 ',
])('a phone number that begins %s is not one', (prefix) =>
  always(digits(8), (rest) => !containsCardNumber(`Tel. ${prefix}${rest}`)),
);

test.each([
  ['DE', 18],
  ['FR', 23],
  ['AT', 16],
  ['ES', 20],
  ['PL', 24],
])('an IBAN from %s is not one, with or without spaces', (country, length) => {
  always(digits(length), (account) => {
    const number = iban(country, account);
    return ![number, inGroups(number, 4), `IBAN: ${inGroups(number, 4).toLowerCase()}.`].some(
      containsCardNumber,
    );
  });
});

test('a range of dates is not one', () => {
  const date = fc.date({ min: new Date('2020-01-01'), max: new Date('2040-01-01'), noInvalidDate: true });
  const german = date.map((day) => day.toISOString().slice(0, 10).split('-').reverse().join('.'));
  always(fc.tuple(german, german), (range) => !containsCardNumber(range.join(' - ')));
});

test("a SIRET passes where it cannot be taken for a Diners card's number", () => {
  const siret = withLuhnDigit(`${withLuhnDigit('38012986')}0001`);
  const spaced = siret.replace(/(...)(...)(...)/, '$1 $2 $3 ');
  expect(() => screen({ registration_id: siret, footer: `SIRET : ${siret}`, name: spaced })).not.toThrow();
  expect(() => screen({ name: siret })).toThrow('card number');
  expect(() => screen({ registration_id: '36227206271667' })).toThrow('card number');
});
