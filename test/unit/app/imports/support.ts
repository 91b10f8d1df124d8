import { NO_CATALOG } from '../../../../src/app/imports/catalog';
import { asFlag, importOptions } from '../../../../src/app/imports/options';
import { readRow } from '../../../../src/app/imports/read-row';
import { survey } from '../../../../src/app/imports/survey';
import { TokenFile } from '../../../../src/app/imports/token-file';

const account = { id: 'psp_1', provider: 'stripe' };

/** The pieces are small, so that characters and rows straddle them. */
export function fileOf(content, size = 7) {
  const bytes = Buffer.from(content);
  async function* pieces() {
    for (let start = 0; start < bytes.length; start += size) yield bytes.subarray(start, start + size);
  }
  return { size: bytes.length, read: pieces };
}

export const optionsOf = (options = {}) => ({ ...importOptions.parse(options), spell: asFlag });

/** Each row's subscriber or errors. */
export async function read(content, { catalog, tokens, ...given } = {}) {
  const options = optionsOf(given);
  const reading = {
    ...(await survey(fileOf(content), options, { ...NO_CATALOG, ...catalog })),
    accounts: [account],
    defaultAccount: account,
    tokens: tokens && (await TokenFile.read(fileOf(tokens), options)),
  };
  const rows = [];
  for await (const row of reading.sheet.rows()) rows.push(readRow(row, reading));
  return rows;
}

/** Writes files whose rows each differ from `usual` in the cells that are given. */
export const filesLike =
  (usual) =>
  (...changes) => {
    const rows = changes.map((change) => ({ ...usual, ...change }));
    const header = [...new Set(rows.flatMap(Object.keys))].filter((name) =>
      rows.some((row) => row[name] !== undefined),
    );
    return [header, ...rows.map((row) => header.map((name) => row[name]))]
      .map((cells) => cells.join(';'))
      .join('\n');
  };

export const csv = filesLike({
  email: 'a@example.com',
  psp_token: 'pm_1',
  amount: '9.99',
  currency: 'EUR',
  frequency: 'month',
  paid_through: '2030-03-15',
});

export const refused = (column, cause) => [{ column, message: expect.stringContaining(cause) }];

export const at = (time) => new Date(`${time}Z`);
