import { Problem } from '../../platform/errors/problems';
import type { Rereadable } from '../../platform/input/rereadable';
import { identifier, ifReadable, optional } from './cells';
import { CellError, type Column, type Row } from './columns';
import { flawsOf } from './flaws';
import { unreadable, type ImportOptions } from './options';
import { openSheet } from './sheet';

/** Our own columns, or those of Stripe's customers, Recurly's accounts or Chargebee's payment sources. */
const TOKENS = {
  columns: { external_id: 'id', customer: 'account_code', psp_token: 'Card ID' },
  others: ['reference_id', 'customers.id'],
  translate: (under: Row['under']) => ({
    external_id: under('customers.id') || under('id'),
    psp_token: under('Card ID') || under('reference_id'),
  }),
  required: [['external_id', 'customer', 'email']] satisfies Column[][],
};

const idOf = (row: Row) =>
  ifReadable(() => optional(row, row.cell('external_id') ? 'external_id' : 'customer', identifier));
const addressOf = (row: Row) => row.cell('email').toLowerCase();

type Entry = string | CellError;

const SEVERAL = new CellError('psp_token', 'has several tokens in the file of tokens: keep one');

/** A second file, which gives each customer's token. */
export class TokenFile {
  private readonly byId = new Map<string, Entry>();
  private readonly byAddress = new Map<string, Entry>();

  static async read(file: Rereadable, options: ImportOptions): Promise<TokenFile> {
    const tokens = new TokenFile();
    try {
      const sheet = await openSheet(file, options, TOKENS);
      for await (const row of sheet.rows()) {
        const [flaw] = flawsOf(row, sheet);
        if (flaw) throw unreadable(`Line ${row.line} ${flaw.message}.`);
        tokens.add(row);
      }
      if (tokens.byId.size + tokens.byAddress.size === 0)
        throw unreadable('No row has a token under psp_token, Card ID or reference_id.');
    } catch (error) {
      throw error instanceof Problem ? unreadable(`In the file of tokens: ${error.message}`) : error;
    }
    return tokens;
  }

  private add(row: Row): void {
    if (!row.cell('psp_token')) return;
    const entry =
      ifReadable(() => optional(row, 'psp_token', identifier)) ??
      new CellError('psp_token', `cannot be read on line ${row.line} of the file of tokens`);
    const put = (entries: Map<string, Entry>, key?: string) =>
      key && entries.set(key, (entries.get(key) ?? entry) === entry ? entry : SEVERAL);
    put(this.byId, idOf(row));
    put(this.byAddress, addressOf(row));
  }

  /** Two customers may share an address, so it counts only where there are no ids to join by. */
  tokenFor(row: Row): string | undefined {
    const id = idOf(row);
    const entry = id && this.byId.size ? this.byId.get(id) : this.byAddress.get(addressOf(row));
    if (entry instanceof CellError) throw entry;
    return entry;
  }
}
