import type { Separator } from '../../../../app/exports/csv';
import { exportQuery, EXPORTS, type ExportName } from '../../../../app/exports/exports';
import { after } from '../../../../domain/time';
import { daysOf } from '../../../../platform/db/ranges';
import { parseInput } from '../../../../platform/input/validation';
import { html } from '../../../../platform/markup/html';
import { card, rows, twoLines } from '../../parts/blocks';
import { hidden, select } from '../../parts/forms';
import type { Page } from '../../visit';
import { day } from '../../words';
import { financePage } from './frame';

const OFFERED: Record<ExportName, [title: string, holds: string]> = {
  documents: ['Documents', 'One archive with the PDF of each invoice and credit note, and both their sheets'],
  invoices: ['Invoices', 'Those issued in the period, with buyer, net and tax'],
  credit_notes: ['Credit notes', 'Those issued in the period, each with its invoice'],
  payments: ['Payments', "Every attempt made in the period, with the provider's reference"],
  refunds: ['Refunds', 'Those made in the period, here or at the provider'],
  tax: ['Tax report', 'By country, rate and currency'],
  movements: ['Recurring revenue', 'By month and currency, with its movements'],
  subscriptions: ['Subscriptions', 'Those created in the period, as they stand today'],
  customers: ['Customers', 'Those created in the period, as they stand today'],
};

const FORMATS: [Separator, string][] = [
  ['comma', 'Commas, and 1234.56'],
  ['semicolon', 'Semicolons, and 1234,56'],
];

export const exportsPage = financePage(
  'Exports',
  'Files for a spreadsheet or an accountant',
  (_, { period }) => {
    const { from = '', to = '' } = daysOf(period);
    const files = Object.entries(OFFERED).map(
      ([name, [title, holds]]) =>
        html`<div>${twoLines(title, holds)}</div>
          <button
            class="button"
            formaction="/console/finance/exports/${name}"
            aria-label="Download ${title.toLowerCase()}"
          >
            ${name === 'documents' ? 'ZIP' : 'CSV'}
          </button>`,
    );
    const title = `${day(period.from)} to ${day(after(period.to, -1))}`;
    return html`<form>
      ${hidden({ from, to })} ${card(title, rows(files), select('Format', 'separator', FORMATS))}
    </form>`;
  },
);

export const downloads = Object.entries(EXPORTS).map(([name, { mediaType, make }]): Page => ({
  path: `/finance/exports/${name}`,
  as: `get /exports/${name}`,
  get: async ({ ctx, input }) => ({ mediaType, download: await make(ctx, parseInput(exportQuery, input)) }),
}));
