import { readFileSync } from 'node:fs';
import path from 'node:path';
import { csv, read } from './support';

const SAMPLE = readFileSync(path.join(__dirname, '../../../../docs/examples/subscribers.csv'), 'utf8');

const withValues = (column, values) => csv(...values.map((value) => ({ [column]: value })));
const amounts = async (values, options) =>
  (await read(withValues('amount', values), options)).map(({ amount }) => amount);
const dates = async (values, options) =>
  (await read(withValues('paid_through', values), options)).map(({ paidThrough }) =>
    paidThrough.toISOString().slice(0, 16),
  );

describe('a file as people save it', () => {
  test('the sample gives its amounts in minor units and its dates at local midnight', async () => {
    expect(
      (await read(SAMPLE)).map(({ name, amount, paidThrough }) => [name, amount, paidThrough.toISOString()]),
    ).toEqual([
      ['Café Example', 999, '2030-03-14T23:00:00.000Z'],
      ['Example Books, Inc.', 120050, '2030-07-04T04:00:00.000Z'],
      ['Example Studio', 800, '2030-02-28T00:00:00.000Z'],
      ['Example Shop', 3000, '2030-03-31T15:00:00.000Z'],
    ]);
  });

  test.each([
    ['a byte-order mark', `\uFEFF${SAMPLE}`],
    ['UTF-16', Buffer.from(`\uFEFF${SAMPLE}`, 'utf16le')],
    ['unmarked big-endian UTF-16', Buffer.from(SAMPLE, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(SAMPLE, 'latin1')],
    ['semicolons and decimal commas', SAMPLE.replace(/,(?! )/g, ';').replace(/(\d)\.(\d)/g, '$1,$2')],
    ['ids written as 1001.0', SAMPLE.replace('1001', '1001.0')],
    ['a code fence', `\`\`\`csv\n${SAMPLE}\`\`\`\n`],
    ['tabs', SAMPLE.replace(/,(?! )/g, '\t')],
    [
      'other headers',
      SAMPLE.replace('email', 'E-Mail').replace('amount', 'PRICE').replace('paid_through', 'Paid Until'),
    ],
    ['a title and empty rows', `Our "best, subscribers\n\n${SAMPLE.replaceAll('\n', '\r\n,,,\r\n\r\n')}`],
  ])('%s changes nothing', async (_, content) => expect(await read(content)).toEqual(await read(SAMPLE)));

  test('another code page has to be named', async () => {
    const content = Buffer.from(csv({ name: '\xCA\xE0\xF4\xE5' }), 'latin1');
    await expect(read(content)).rejects.toThrow(/Line 2.*--encoding/);
    expect(await read(content, { encoding: 'windows-1251' })).toMatchObject([{ name: 'Кафе' }]);
  });

  test('Windows-1252 is not taken for Latin-1', async () => {
    const [row] = await read(Buffer.from(csv({ name: '\x8Aop\x92s', amount: '9,99 \x80' }), 'latin1'));
    expect(row).toMatchObject({ name: 'Šop’s', amount: 999 });
  });

  test.each([
    ['', 'The file is empty'],
    ['PK\x03\x04', 'a workbook'],
    ['one,two\n1,2', 'No header'],
    ['email,token,price,frequency\n', 'no column for paid_through'],
    [csv({ price: '1.00' }), '"amount" and "price" both'],
    [csv({}, { email: '"a@example.com' }, {}), 'Line 3: a quote is unclosed'],
  ])('%j is refused with its cause', (content, cause) => expect(read(content)).rejects.toThrow(cause));
});

describe('amounts', () => {
  test.each([
    [['1000'], /Line 2.*"1000".*--amount-unit minor/],
    [['10.00', '1000'], /Line 3.*"1000".*--amount-unit minor/],
    [['1.234'], /Line 2.*"1.234".*--decimal-mark comma/],
    [['9.99', '9,99', '1.234'], /Line 4.*--decimal-mark/],
  ])('%j is ambiguous', (values, message) => expect(amounts(values)).rejects.toThrow(message));

  test.each([
    [['1000'], { amount_unit: 'minor' }, [1000]],
    [['1000'], { amount_unit: 'major' }, [100000]],
    [['1.234'], { amount_unit: 'major', decimal_mark: 'comma' }, [123400]],
    [['120', '9.9'], {}, [12000, 990]],
    [['1.234', '999,50'], {}, [123400, 99950]],
    [['€10', '1 234,50 EUR'], {}, [1000, 123450]],
  ])('%j with %j is %j', async (values, options, expected) =>
    expect(await amounts(values, options)).toEqual(expected),
  );

  test('a header in cents settles the unit', async () => {
    expect(await read(csv({ amount: '1000' }).replace('amount', 'Price (cents)'))).toMatchObject([
      { amount: 1000 },
    ]);
  });
});

describe('dates', () => {
  test.each([
    [['03/04/2026'], /Line 2.*"03\/04\/2026".*2026-04-03 \(--date-order dmy\) or 2026-03-04/],
    [['13/04/2026', '04/13/2026'], /"13\/04\/2026" on line 2, "04\/13\/2026" on line 3/],
  ])('%j is ambiguous', (values, message) => expect(dates(values)).rejects.toThrow(message));

  test.each([
    [['03/04/2026'], { date_order: 'mdy' }, '2026-03-04T00:00'],
    [['03.04.2026', '25.04.2026'], {}, '2026-04-03T00:00'],
    [['3/4/26 1:30 PM', '4/25/26'], {}, '2026-03-04T13:30'],
    [['March 4, 2026'], {}, '2026-03-04T00:00'],
    [['2026-03-04T10:00:00+02:00'], { inclusive_dates: 'true' }, '2026-03-04T08:00'],
    [['2026-03-31'], { inclusive_dates: 'true' }, '2026-04-01T00:00'],
    [['1772582400'], {}, '2026-03-04T00:00'],
  ])('%j with %j starts with %s', async (values, options, expected) =>
    expect((await dates(values, options))[0]).toBe(expected),
  );
});

describe('errors', () => {
  test.each([
    ['email', 'nobody', 'not an e-mail address'],
    ['psp_token', '8.41568E+15', 'rounded by a spreadsheet'],
    ['amount', '-5.00', 'not a positive amount'],
    ['amount', '9.9999', 'more decimals'],
    ['amount', '£9.99', "not in the row's currency"],
    ['frequency', 'bimonthly', 'not day, week'],
    ['interval', '200', '10 years'],
    ['paid_through', '2030-02-30', 'not a date'],
    ['anchor_at', '2030-01-14', 'whole number of periods'],
    ['provider', 'adyen', 'one of your accounts'],
    ['status', 'canceled', 'not active'],
    ['notes', '4242 4242 4242 4242', 'card number'],
  ])('%s of %s is refused', async (column, value, cause) => {
    expect(await read(csv({ [column]: value }))).toEqual([
      [{ row: 2, column, message: expect.stringContaining(cause) }],
    ]);
  });

  test('rows are numbered by their line, past titles, gaps and line breaks in cells', async () => {
    const rows = await read(
      `Title\r\n\r\n${csv({ name: '"two\r\nlines"' }, { name: '', email: 'x', amount: 'x' })}`,
    );
    expect(rows[1]).toMatchObject([
      { row: 6, column: 'email' },
      { row: 6, column: 'amount' },
    ]);
  });
});
