import type { MonthOfRevenue } from '../../../app/reports/movements';
import { OUTCOMES, type RenewalHistory, type Span } from '../../../app/reports/renewals';
import { sumOf } from '../../../domain/invoicing/arithmetic';
import { exponentOf } from '../../../domain/money';
import { MOVEMENTS } from '../../../platform/db/schema';
import type { Html } from '../../../platform/markup/html';
import { day, dayOfMonth, money, month, monthOfYear, number } from '../words';
import { barChart, legendEntry, type Bar } from './bars';

/** How many renewals ended each way. The bars count renewals, as currencies cannot be added. */
export function renewalChart({ buckets, totals }: RenewalHistory, unit: Span['unit']): Html {
  const [label, fullName] = unit === 'day' ? [dayOfMonth, day] : [month, monthOfYear];
  const bars = buckets.map(({ start, counts }) => ({
    label: label(start),
    summary: `${fullName(start)}: ${OUTCOMES.map((outcome) => `${number(counts[outcome])} ${outcome}`).join(', ')}`,
    layers: OUTCOMES.map((series) => ({ series, value: counts[series] })),
  }));
  const legend = OUTCOMES.map((outcome) => {
    const sums = totals.filter((total) => total.outcome === outcome);
    return legendEntry(outcome, number(sumOf(sums, ({ count }) => count)), sums.map(money));
  });
  return barChart(`Renewals by ${unit}`, bars, legend);
}

type Figure = 'closing' | (typeof MOVEMENTS)[number];

function barOf(row: MonthOfRevenue, figures: readonly Figure[]): Bar {
  const { currency } = row;
  const start = new Date(row.month);
  const inFull = figures.map((figure) => `${money({ amount: row[figure], currency })} ${figure}`);
  return {
    label: month(start),
    summary: `${monthOfYear(start)}: ${inFull.join(', ')}`,
    layers: figures.map((series) => ({ series, value: row[series] / 10 ** exponentOf(currency) })),
  };
}

/** The months are of one currency. */
export const revenueChart = (months: MonthOfRevenue[]): Html =>
  barChart(
    "Recurring revenue at each month's end",
    months.map((row) => barOf(row, ['closing'])),
  );

export const movementsChart = (months: MonthOfRevenue[], currency: string): Html =>
  barChart(
    'Movements by month',
    months.map((row) => barOf(row, MOVEMENTS)),
    MOVEMENTS.map((kind) =>
      legendEntry(kind, money({ amount: sumOf(months, (row) => row[kind]), currency })),
    ),
  );
