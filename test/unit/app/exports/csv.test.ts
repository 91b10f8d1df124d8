import { text } from 'node:stream/consumers';
import { parse } from 'csv-parse/sync';
import { csvOf } from '../../../../src/app/exports/csv';

async function written(cells, separator = 'comma') {
  const file = await text(csvOf({ id: () => 'x', cell: (cell) => cell }, [cells], separator));
  return parse(file, { delimiter: separator === 'comma' ? ',' : ';', columns: true }).map(({ cell }) => cell);
}

test('text that a spreadsheet would run or rewrite gets an apostrophe', async () => {
  const risky = [
    '=1+1',
    '+44 20 7946',
    '-2+3',
    '@SUM(A1)',
    '\t=1',
    '  =1',
    '＝1',
    '01234',
    '8835511210681145',
    '12E5',
    '3/4',
  ];
  expect(await written(risky)).toEqual(risky.map((cell) => `'${cell}`));
});

test.each(['comma', 'semicolon'])('other text comes back as it is, with a %s', async (separator) => {
  const plain = [
    'Müller, "Söhne"; 李',
    'two\nlines',
    'a\rb',
    '10115',
    'INV-000012',
    '2026-000012',
    'v1.2',
    '1,5',
  ];
  expect(await written(plain, separator)).toEqual(plain);
});

test("money has its currency's decimals, and a negative sum stays a number", async () => {
  const sums = [
    { amount: -1050, currency: 'EUR' },
    { amount: 600, currency: 'JPY' },
    { amount: 1234, currency: 'KWD' },
    5.5,
  ];
  expect(await written(sums)).toEqual(['-10.50', '600', '1.234', '5.5']);
  expect(await written(sums, 'semicolon')).toEqual(['-10,50', '600', '1,234', '5,5']);
});

test('it reads no further ahead than its reader', async () => {
  let made = 0;
  async function* endless() {
    for (;;) yield Array(1000).fill(`row ${made++}`.padEnd(100));
  }
  await csvOf({ cell: (cell) => cell }, endless(), 'comma')
    .take(5)
    .toArray();
  expect(made).toBeLessThan(15);
});
