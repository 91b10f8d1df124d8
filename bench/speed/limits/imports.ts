import { MAX_COLUMNS, MAX_ROW_LENGTH } from '../../../src/app/imports/records';
import { ACCENTS, filling, listOf, type Case } from './case';

const MAX_FILE_BYTES = 32 * 2 ** 20;
const HEADER = 'email,psp_token,amount,currency,frequency,paid_through,name';

const row = (index: number, { name = 'Café', frequency = 'month', date = '2090-03-15' } = {}) =>
  `user${index}@example.com,pm_${index},9.99,EUR,${frequency},${date},${name}\n`;

const fileOf = (rows: string[], header = HEADER) => `${header}\n${rows.join('')}`;
const huge = (unit: string) => filling(unit, MAX_ROW_LENGTH);

const sending =
  (query: string) =>
  (name: string, body: string | Buffer, status: number, says: string, times = 1): Case => ({
    name: `import: ${name}`,
    path: `/v1/imports?${query}`,
    body,
    status,
    says,
    times,
  });

export function importCases(): Case[] {
  const [real, dry] = [sending('dry_run=false'), sending('dry_run=true&allow_overdue=true')];
  const sound = fileOf(listOf(1000, row));
  const cells = (name: string, fields: Parameters<typeof row>[1]) =>
    dry(name, fileOf(listOf(3, (index) => row(index, fields))), 201, '"failed":3', 10);
  const fees = listOf(MAX_COLUMNS - 7, (index) => `fee ${index}`);
  const wide = listOf(100, (index) => row(index, { name: `A,${fees.map(() => 1).join()}` }));
  return [
    dry('a million blank lines', fileOf(['\n'.repeat(1e6), row(0)]), 201, '"created":1'),
    dry('junk lines', fileOf(['x\n'.repeat(1000)]), 201, '"failed":1000', 10),
    dry('no header', `${'a,;\t|'.repeat(250)}\n`.repeat(50), 422, 'No header', 10),
    dry('accents as a header', `a,;\t|${huge(ACCENTS)}`, 422, 'No header', 10),
    cells('cells of accents', { name: huge(ACCENTS) }),
    cells('cells of digits and spaces', { name: huge('1 ') }),
    cells('a frequency of digits', { frequency: `"${huge('1')}\nx"` }),
    dry('the most columns, all refused', fileOf(wide, [HEADER, ...fees].join()), 201, '"failed":100'),
    dry('an unclosed quote in 32 MiB', fileOf(['"', filling('a', MAX_FILE_BYTES)]), 422, 'unclosed'),
    dry('too large', 'a'.repeat(MAX_FILE_BYTES + 1), 413, 'body_too_large'),
    dry(
      'days overdue since 2020',
      fileOf([row(0, { frequency: 'day', date: '2020-01-01' })]),
      201,
      '"overdue":1',
    ),
    dry('a dry run in UTF-16', Buffer.from(sound, 'utf16le'), 201, '"created":1000'),
    real('subscribers in Windows-1252', Buffer.from(sound, 'latin1'), 201, '"created":1000'),
  ];
}
