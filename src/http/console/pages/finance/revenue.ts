import { mainCurrencyOf, revenueByMonth, type MonthOfRevenue } from '../../../../app/reports/movements';
import { MOVEMENTS } from '../../../../platform/db/schema';
import { html, type Html } from '../../../../platform/markup/html';
import { legendEntry } from '../../parts/bars';
import { card, empty, tabs, twoLines } from '../../parts/blocks';
import { movementsChart, revenueChart } from '../../parts/chart';
import { table, type Column } from '../../parts/tables';
import { inWords, money, monthOfYear } from '../../words';
import { downloadLink, financePage } from './frame';

export const revenuePage = financePage(
  'Revenue',
  'Monthly recurring revenue, after lasting coupons and without tax',
  async (visit, chosen) => {
    const { db, tenant } = visit.ctx;
    const all = await revenueByMonth(db, tenant.id, chosen.period);
    const currencies = [...new Set(all.map(({ currency }) => currency))];
    const currency = currencies.find((each) => each === visit.input.currency) ?? mainCurrencyOf(all);
    if (!currency)
      return html`<div class="card">
        ${empty('No revenue up to this time', 'A subscription counts once it has paid.')}
      </div>`;

    const months = all.filter((row) => row.currency === currency);
    const options = currencies.map((label) => ({
      label,
      href: `?${chosen.query}&currency=${label}`,
      current: label === currency,
    }));
    return html`${options.length > 1 && html`<div class="period">${tabs(options)}</div>`}
      <div class="halves">
        ${card("At each month's end", html`${endsOf(months, currency)}${revenueChart(months)}`)}
        ${card('Movements', movementsChart(months, currency))}
      </div>
      ${card('By month', monthTable(months), downloadLink(visit, 'movements', chosen))}`;
  },
);

const endsOf = (months: MonthOfRevenue[], currency: string) =>
  html`<ul class="legend ends">
    ${legendEntry('opening', money({ amount: months[0]?.opening ?? 0, currency }))}
    ${legendEntry('closing', money({ amount: months.at(-1)?.closing ?? 0, currency }))}
  </ul>`;

function monthTable(months: MonthOfRevenue[]): Html {
  const sum = (amount: number, { currency }: MonthOfRevenue) => money({ amount, currency });
  return table(months.toReversed(), [
    { title: 'Month', cell: (row) => monthOfYear(new Date(row.month)) },
    {
      title: 'Opening',
      style: 'figure',
      cell: (row) =>
        twoLines(sum(row.opening, row), row.carried_over > 0 && `${sum(row.carried_over, row)} carried over`),
    },
    ...MOVEMENTS.map((kind): Column<MonthOfRevenue> => ({
      title: inWords(kind),
      style: 'figure minor',
      cell: (row) => (row[kind] ? sum(row[kind], row) : '—'),
    })),
    { title: 'Closing', style: 'figure', cell: (row) => html`<strong>${sum(row.closing, row)}</strong>` },
  ]);
}
