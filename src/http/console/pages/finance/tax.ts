import { taxByRate, type TaxLine, type TaxSum } from '../../../../app/reports/tax';
import { html } from '../../../../platform/markup/html';
import { card, empty, twoLines } from '../../parts/blocks';
import { table, type Column } from '../../parts/tables';
import { countryName, inWords, money, number } from '../../words';
import { downloadLink, financePage } from './frame';

const WITHOUT_TAX = { reverse_charge: 'Reverse charge', exempt: 'Exempt', no_rate: 'No rate applied' };

const rateOf = ({ treatment, name, percent }: TaxLine) =>
  treatment === 'taxed' ? `${name} ${percent}%` : WITHOUT_TAX[treatment];

const sumColumn = <Name extends string>(name: Name): Column<Record<Name, number> & { currency: string }> => ({
  title: inWords(name),
  style: 'figure',
  cell: (row) => money({ amount: row[name], currency: row.currency }),
});

export const taxPage = financePage(
  'Tax',
  'Issued invoices less credit notes, each on its own day of issue in UTC',
  async (visit, chosen) => {
    const { data, totals } = await taxByRate(visit.ctx.db, visit.ctx.tenant.id, chosen.period);
    if (totals.length === 0)
      return html`<div class="card">
        ${empty('Nothing was issued in this time', 'Choose another period.')}
      </div>`;

    const inAll = table<TaxSum>(totals, [
      { title: 'Currency', cell: ({ currency }) => currency },
      { title: 'Invoices', style: 'figure minor', cell: ({ invoices }) => number(invoices) },
      { title: 'Credit notes', style: 'figure minor', cell: (row) => number(row.credit_notes) },
      sumColumn('net'),
      sumColumn('tax'),
      sumColumn('total'),
    ]);
    const byRate = table<TaxLine>(data, [
      {
        title: 'Country and rate',
        cell: (line) => twoLines(line.country ? countryName(line.country) : 'Not known', rateOf(line)),
      },
      { title: 'Currency', style: 'minor', cell: ({ currency }) => currency },
      sumColumn('net'),
      sumColumn('tax'),
    ]);
    return html`${card('In all', inAll)}
    ${card('By country and rate', byRate, downloadLink(visit, 'tax', chosen))}`;
  },
);
